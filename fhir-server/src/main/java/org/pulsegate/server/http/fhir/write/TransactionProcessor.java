package org.pulsegate.server.http.fhir.write;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Subscription;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.persistence.association.AssociationRepository;
import org.pulsegate.persistence.fhir.ResourceRepository;
import org.pulsegate.persistence.search.StoredResource;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.delivery.subscription.SubscriptionService;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.search.PlusSignResolver;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.http.fhir.request.IncomingResourceValidator;
import org.pulsegate.server.security.AuthorizedStore;
import org.pulsegate.server.store.ResourceReader;
import org.pulsegate.server.store.ResourceWriter;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.node.ObjectNode;

/** Applies writes together, all or nothing. One alone is a transaction of one entry. */
@ApplicationScoped
public class TransactionProcessor {
  private static final Pattern CONDITIONAL =
      Pattern.compile("([A-Z][A-Za-z]+)\\?(.+)", Pattern.DOTALL);

  private static final int LONGEST_CHAIN = 50;

  @Inject private ResourceRepository resources;
  @Inject private AssociationRepository associations;
  @Inject private ResourceReader reader;
  @Inject private ResourceWriter writer;
  @Inject private AuthorizedStore store;
  @Inject private ConditionalMatcher conditions;
  @Inject private AuditRecorder audit;
  @Inject private SubscriptionService subscriptions;

  /** Gives each its answer. Deletes come first, whatever the order. */
  @Transactional
  public void apply(List<WriteRequest> changes, String base) {
    changes.forEach(
        entry ->
            entry.attempt(
                () -> store.limits(entry.request.caller(), entry.resourceType, entry.letter())));
    // Match and write are one step to whoever has the same condition. Conditions are locked before
    // ids, always.
    resources.lockAll(
        changes.stream()
            .filter(entry -> !entry.condition.isEmpty())
            .map(WriteRequest::conditionKey)
            .toList());
    List<WriteRequest> deletes = changes.stream().filter(entry -> entry.is("DELETE")).toList();
    List<WriteRequest> others = changes.stream().filter(entry -> !entry.is("DELETE")).toList();
    deletes.forEach(entry -> entry.attempt(() -> resolve(entry, Map.of(), Set.of())));
    Set<String> deleted = deletes.stream().map(WriteRequest::reference).collect(Collectors.toSet());
    Map<String, WriteRequest> creators = new HashMap<>();
    Map<String, WriteRequest> byUrl = new HashMap<>();
    others.forEach(entry -> byUrl.put(entry.fullUrl, entry));
    others.forEach(
        entry -> resolveInOrder(entry, byUrl, 0, one -> resolve(one, creators, deleted)));
    List<WriteRequest> writing =
        changes.stream().filter(entry -> !entry.matched && !entry.id.isEmpty()).toList();
    Set<String> references = new HashSet<>();
    writing.stream()
        .filter(entry -> !references.add(entry.reference()))
        .findFirst()
        .ifPresent(
            entry -> {
              throw RequestException.invalid(
                  "the transaction writes " + entry.reference() + " twice");
            });
    resources.lockAll(
        writing.stream().filter(entry -> !entry.fresh).map(WriteRequest::reference).toList());
    List<WriteRequest> replacing = writing.stream().filter(entry -> !entry.fresh).toList();
    replacing.forEach(
        entry -> entry.request.seen().addAll(store.patients(entry.resourceType, entry.id)));
    checkWrites(replacing);
    deletes.forEach(entry -> entry.attempt(() -> delete(entry)));
    write(others, base);
    refuseTwins(others);
    others.stream()
        .filter(entry -> entry.matched)
        .forEach(
            entry ->
                entry.attempt(
                    () ->
                        entry.answerWith(
                            new ResourceWriter.Written(
                                reader
                                    .find(entry.resourceType.type(), entry.id, null)
                                    .filter(found -> !found.isDeletion())
                                    .orElseThrow(
                                        () ->
                                            new RequestException(
                                                409,
                                                "conflict",
                                                entry.reference()
                                                    + " was deleted meanwhile; try again")),
                                false,
                                false,
                                ""))));
    checkWrites(writing);
    changes.stream()
        .findFirst()
        .ifPresent(
            first ->
                audit.record(
                    first.request.caller(), changes.stream().map(WriteRequest::entry).toList()));
  }

  /** Neither what is there nor what takes its place may lie outside the caller's scopes. */
  private void checkWrites(List<WriteRequest> changes) {
    changes.forEach(
        entry ->
            entry.attempt(
                () ->
                    store.checkWrite(
                        entry.request.caller(), entry.resourceType, entry.letter(), entry.id)));
  }

  /** A condition may name another entry by its fullUrl, whose id must then be known first. */
  private static void resolveInOrder(
      WriteRequest entry,
      Map<String, WriteRequest> byUrl,
      int depth,
      Consumer<WriteRequest> resolver) {
    if (depth > LONGEST_CHAIN) {
      throw RequestException.invalid("the conditions of the entries name each other in a circle")
          .in(entry.name);
    }
    entry.relink(
        value -> {
          WriteRequest named = value.isEmpty() ? null : byUrl.get(value);
          if (named != null && named.id.isEmpty()) {
            resolveInOrder(named, byUrl, depth + 1, resolver);
          }
          return named == null ? value : named.reference();
        });
    entry.attempt(() -> resolver.accept(entry));
  }

  /** A conditional update that found nothing must not have meant what another entry creates. */
  private void refuseTwins(List<WriteRequest> changes) {
    Set<ResourceType> plain =
        changes.stream()
            .filter(entry -> entry.condition.isEmpty())
            .map(entry -> entry.resourceType)
            .collect(Collectors.toSet());
    changes.stream()
        .filter(entry -> entry.is("PUT") && entry.fresh && plain.contains(entry.resourceType))
        .forEach(
            entry ->
                entry.attempt(
                    () -> {
                      if (conditions.matches(entry, Set.of()).size() > 1) {
                        throw RequestException.invalid(
                            "the transaction writes what this search matches twice");
                      }
                    }));
  }

  private void resolve(
      WriteRequest entry, Map<String, WriteRequest> creators, Set<String> deleted) {
    if (!entry.id.isEmpty()) {
      return;
    }
    WriteRequest twin = entry.condition.isEmpty() ? null : creators.get(entry.conditionKey());
    List<String> found =
        twin != null
            ? List.of(twin.id)
            : entry.condition.isEmpty() ? List.of() : conditions.matches(entry, deleted);
    if (found.size() > 1) {
      throw new RequestException(
          412, "multiple-matches", "the search matches more than one " + entry.resourceType.type());
    }
    String given = entry.is("PUT") ? entry.givenId() : "";
    if (!found.isEmpty()) {
      entry.id = found.get(0);
      entry.matched = entry.is("POST");
      if (!given.isEmpty() && !given.equals(entry.id)) {
        throw RequestException.invalid(
            "the search matches " + entry.reference() + ", but the resource has another id");
      }
    } else if (!entry.is("DELETE")) {
      entry.fresh = given.isEmpty();
      entry.id = entry.fresh ? WriteRequest.newId() : given;
      if (!entry.fresh
          && Ids.isFhirId(given)
          && reader
              .find(entry.resourceType.type(), given, null)
              .filter(held -> !held.isDeletion())
              .isPresent()) {
        throw new RequestException(
            409, "conflict", entry.reference() + " exists, but does not match the search");
      }
      creators.put(entry.conditionKey(), entry);
    }
    if (!entry.matched && !entry.id.isEmpty()) {
      WriteRequest.checkId(entry.id);
    }
  }

  private void delete(WriteRequest entry) {
    if (entry.resourceType == ResourceType.PATIENT && associations.hasAny(entry.id)) {
      throw new RequestException(
          409, "conflict", entry.reference() + " has samples of a device, and cannot be deleted");
    }

    Optional<StoredResource> deletion =
        entry.id.isEmpty()
            ? Optional.empty()
            : writer.delete(entry.resourceType.type(), entry.id, entry.expectedVersion());
    if (entry.resourceType == ResourceType.SUBSCRIPTION) {
      subscriptions.remove(entry.id);
    }
    String json =
        entry.request.prefers("return=minimal")
            ? null
            : Json.write(
                FhirResponse.outcome(
                    "information",
                    "informational",
                    List.of(
                        deletion.isPresent()
                            ? entry.reference() + " is deleted"
                            : "there was nothing to delete")));
    int status = json == null ? 204 : 200;
    entry.answer =
        deletion
            .map(version -> FhirResponse.about(status, json, version))
            .orElse(new FhirResponse(status, json, Map.of()));
  }

  /** Those with a conditional reference wait for the others, since it may mean one of them. */
  private void write(List<WriteRequest> changes, String base) {
    BundleReferenceResolver links =
        new BundleReferenceResolver(
            changes.stream()
                .filter(entry -> !entry.fullUrl.isEmpty())
                .collect(
                    Collectors.toMap(
                        entry -> entry.fullUrl,
                        WriteRequest::reference,
                        (one, other) -> {
                          throw RequestException.invalid("two entries have the same fullUrl");
                        })));
    List<WriteRequest> waiting =
        new ArrayList<>(changes.stream().filter(entry -> !entry.matched).toList());
    waiting.forEach(entry -> links.rewrite(entry.body(), entry.fullUrl));
    Map<String, List<String>> resolved = new HashMap<>();
    for (boolean first = true; !waiting.isEmpty(); first = false) {
      boolean searching = !first;
      resolved.values().removeIf(List::isEmpty);
      List<WriteRequest> ready = new ArrayList<>();
      List<ResourceWriter.Write> checked = new ArrayList<>();
      waiting.forEach(
          entry ->
              entry.attempt(
                  () -> {
                    if (conditionals(entry)
                        .allMatch(
                            holder -> searching && resolve(holder, entry.request, resolved))) {
                      ready.add(entry);
                      checked.add(check(entry, base));
                    }
                  }));
      if (ready.isEmpty() && searching) {
        throw new RequestException(
            412,
            "not-found",
            "the conditional reference '"
                + DeviceCode.plain(
                    Json.text(
                        conditionals(waiting.get(0)).findFirst().orElseThrow().path("reference")))
                + "' matches nothing");
      }
      List<ResourceWriter.Written> written = writer.putAll(checked, base);
      IntStream.range(0, ready.size()).forEach(i -> ready.get(i).answerWith(written.get(i)));
      waiting.removeIf(entry -> entry.answer != null);
    }
  }

  private ResourceWriter.Write check(WriteRequest entry, String base) {
    ResourceWriter.Write write =
        IncomingResourceValidator.check(
            entry.body(), entry.id, entry.fresh, entry.expectedVersion(), base);
    if (write.resource() instanceof Subscription subscription) {
      subscriptions.admit(entry.body(), subscription, entry.id, base, entry.request.caller());
      return IncomingResourceValidator.check(
          entry.body(), entry.id, entry.fresh, entry.expectedVersion(), base);
    }
    return write;
  }

  /** Only in a Bundle is such a reference a search. */
  private static Stream<ObjectNode> conditionals(WriteRequest entry) {
    return entry.name.isEmpty()
        ? Stream.empty()
        : BundleReferenceResolver.holders(entry.body()).stream()
            .filter(holder -> CONDITIONAL.matcher(Json.text(holder.path("reference"))).matches());
  }

  private boolean resolve(
      ObjectNode holder, FhirRequest request, Map<String, List<String>> resolved) {
    String[] parts = Json.text(holder.path("reference")).split("\\?", 2);
    List<String> found =
        resolved.computeIfAbsent(
            parts[0] + "?" + parts[1],
            key ->
                conditions.matches(
                    request, ResourceType.of(parts[0]), PlusSignResolver.inText(parts[1])));
    if (found.size() > 1) {
      throw new RequestException(
          412, "multiple-matches", "a conditional reference matches more than one " + parts[0]);
    }
    found.forEach(id -> holder.put("reference", parts[0] + "/" + id));
    return !found.isEmpty();
  }
}
