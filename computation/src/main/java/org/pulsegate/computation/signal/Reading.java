package org.pulsegate.computation.signal;

/** One sample with its time. The value is NaN where the device said that it had none. */
public record Reading(long timeUs, double value, Channel channel) {}
