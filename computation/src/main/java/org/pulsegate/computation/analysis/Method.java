package org.pulsegate.computation.analysis;

import java.util.List;

/**
 * A calculation as users and Provenance know it.
 *
 * @param version rises whenever the same samples and settings would give another number
 * @param settings every setting that its results depend on
 */
public record Method(String id, int version, String title, List<Setting> settings) {}
