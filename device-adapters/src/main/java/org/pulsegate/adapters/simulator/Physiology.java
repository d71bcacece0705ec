package org.pulsegate.adapters.simulator;

/**
 * The true state of a simulated patient at one moment.
 *
 * @param depth of anesthesia, from 0 awake to 1
 * @param pulseAmplitude of the PPG, 1 when awake
 * @param breathingEffort 1 in calm breathing
 */
public record Physiology(
    double heartRatePerMin,
    double systolicMmHg,
    double diastolicMmHg,
    double spo2Percent,
    double depth,
    double pulseAmplitude,
    double skinConductanceUs,
    double skinTemperatureC,
    double lfPowerMs2,
    double hfPowerMs2,
    double breathingEffort) {}
