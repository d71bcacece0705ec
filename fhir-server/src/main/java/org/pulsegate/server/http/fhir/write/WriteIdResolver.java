package org.pulsegate.server.http.fhir.write;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.server.support.RequestException;

/**
 * Decides which resource each write of a transaction is about. The caller must hold the locks of
 * the writes' conditions.
 */
final class WriteIdResolver {
  /** Conditions that name each other to a greater depth are taken to form a circle. */
  private static final int LONGEST_CHAIN = 50;

  private final ConditionalMatcher conditions;
  private final Predicate<WriteRequest> exists;

  /** The predicate tells whether a resource is stored under a write's id. */
  WriteIdResolver(ConditionalMatcher conditions, Predicate<WriteRequest> exists) {
    this.conditions = conditions;
    this.exists = exists;
  }

  /**
   * Finds or generates the id of each write. No condition matches a resource that is to be deleted.
   */
  void resolve(List<WriteRequest> deletes, List<WriteRequest> saves) {
    deletes.forEach(write -> write.attempt(() -> resolveId(write, Map.of(), Set.of())));
    Set<String> deleted = deletes.stream().map(WriteRequest::reference).collect(Collectors.toSet());
    Map<String, WriteRequest> creators = new HashMap<>();
    Map<String, WriteRequest> byUrl = new HashMap<>();
    saves.forEach(write -> byUrl.put(write.fullUrl, write));
    saves.forEach(
        write -> resolveInOrder(write, byUrl, 0, one -> resolveId(one, creators, deleted)));
  }

  /**
   * Resolves a write after the entries that its condition names by fullUrl, because it needs their
   * ids.
   */
  private static void resolveInOrder(
      WriteRequest write,
      Map<String, WriteRequest> byUrl,
      int depth,
      Consumer<WriteRequest> resolver) {
    if (depth > LONGEST_CHAIN) {
      throw RequestException.invalid("the conditions of the entries name each other in a circle")
          .in(write.name);
    }
    write.relink(
        value -> {
          WriteRequest named = value.isEmpty() ? null : byUrl.get(value);
          if (named != null && named.id.isEmpty()) {
            resolveInOrder(named, byUrl, depth + 1, resolver);
          }
          return named == null ? value : named.reference();
        });
    write.attempt(() -> resolver.accept(write));
  }

  /**
   * Sets a write's id. {@code creators} holds the earlier writes that create a resource, by their
   * condition.
   */
  private void resolveId(
      WriteRequest write, Map<String, WriteRequest> creators, Set<String> deleted) {
    if (!write.id.isEmpty()) {
      return;
    }
    WriteRequest creator = write.condition.isEmpty() ? null : creators.get(write.conditionKey());
    List<String> found =
        creator != null
            ? List.of(creator.id)
            : write.condition.isEmpty() ? List.of() : conditions.matches(write, deleted);
    if (found.size() > 1) {
      throw new RequestException(
          412, "multiple-matches", "the search matches more than one " + write.resourceType.type());
    }
    String given = write.is("PUT") ? write.givenId() : "";
    if (!found.isEmpty()) {
      write.id = found.get(0);
      write.matched = write.is("POST");
      if (!given.isEmpty() && !given.equals(write.id)) {
        throw RequestException.invalid(
            "the search matches " + write.reference() + ", but the resource has another id");
      }
    } else if (!write.is("DELETE")) {
      write.fresh = given.isEmpty();
      write.id = write.fresh ? WriteRequest.newId() : given;
      if (!write.fresh && Ids.isFhirId(given) && exists.test(write)) {
        throw new RequestException(
            409, "conflict", write.reference() + " exists, but does not match the search");
      }
      creators.put(write.conditionKey(), write);
    }
    if (!write.matched && !write.id.isEmpty()) {
      WriteRequest.checkId(write.id);
    }
  }
}
