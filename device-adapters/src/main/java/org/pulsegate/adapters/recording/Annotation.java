package org.pulsegate.adapters.recording;

/**
 * A mark in a recording, timed from its start.
 *
 * @param durationS NaN if it has none
 */
public record Annotation(double onsetS, double durationS, String text) {}
