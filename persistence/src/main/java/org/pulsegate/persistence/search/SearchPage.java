package org.pulsegate.persistence.search;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One page of a search.
 *
 * @param next the sort values after which the following page starts; null on the last
 * @param total null if it was not asked for and is not evident
 */
public record SearchPage(
    List<StoredResource> results, @Nullable List<String> next, @Nullable Long total) {}
