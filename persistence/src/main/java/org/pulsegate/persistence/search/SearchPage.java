package org.pulsegate.persistence.search;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One page of a search.
 *
 * @param next the sort values after which the next page starts; null on the last page
 * @param total null unless it was asked for or the first page holds every result
 */
public record SearchPage(
    List<StoredResource> results, @Nullable List<String> next, @Nullable Long total) {}
