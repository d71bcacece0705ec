package org.pulsegate.persistence;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * One page of a search.
 *
 * @param next where the following page starts; null on the last
 * @param total null if it was not asked for and is not evident
 */
public record Page(List<Stored> results, Search.@Nullable Position next, @Nullable Long total) {
  record Hit(Stored stored, Search.Position position) {}
}
