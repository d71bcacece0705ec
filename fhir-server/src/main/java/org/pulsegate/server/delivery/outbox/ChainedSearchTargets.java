package org.pulsegate.server.delivery.outbox;

import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.server.fhir.search.ResourceType;
import org.pulsegate.server.fhir.search.SearchParam;
import org.pulsegate.server.store.ResourceReader;

/**
 * Finds the resources that some new versions refer to along a search's chains. Only those need be
 * tested, however many others the chains match. It may return too many, but never too few. It
 * caches what it reads, so each write gets its own instance.
 */
final class ChainedSearchTargets {
  private record Target(ResourceType type, String id) {}

  private final ResourceReader reader;
  private final Set<Target> written;
  private final Set<Target> asked = new HashSet<>();
  private final Map<Target, Resource> resources = new HashMap<>();

  ChainedSearchTargets(ResourceReader reader, ResourceType type, List<String> ids) {
    this.reader = reader;
    written = ids.stream().map(id -> new Target(type, id)).collect(Collectors.toSet());
  }

  /** The ids that are reached by any link of any parameter, such as device.location.name. */
  Map<ResourceType, List<String>> along(Collection<String> parameters) {
    Set<Target> reached = new HashSet<>();
    for (String parameter : parameters) {
      String[] links = parameter.split("\\.", -1);
      Set<Target> from = written;
      for (int i = 0; i < links.length - 1; i++) {
        String name = links[i].split(":", 2)[0];
        from = name.equals("device") ? withWholes(follow(from, name)) : follow(from, name);
        reached.addAll(from);
      }
    }
    return byType(reached.stream());
  }

  /** A device's Observations are those of all its parts, so each Device above counts too. */
  private Set<Target> withWholes(Set<Target> parts) {
    Set<Target> all = new HashSet<>(parts);
    parts.stream()
        .filter(part -> ServerIds.isOne(part.id()))
        .forEach(part -> all.add(new Target(ResourceType.DEVICE, part.id().split("\\.", 2)[0])));
    for (Set<Target> level = Set.copyOf(all); !level.isEmpty(); ) {
      Set<Target> above = follow(level, "parent");
      above.addAll(follow(level, "source"));
      above.removeAll(all);
      all.addAll(above);
      level = above;
    }
    return all;
  }

  private Set<Target> follow(Set<Target> from, String name) {
    load(from);
    return from.stream()
        .flatMap(source -> pointedAt(source, name))
        .collect(Collectors.toCollection(HashSet::new));
  }

  private Stream<Target> pointedAt(Target source, String name) {
    Resource resource = resources.get(source);
    SearchParam parameter = source.type().parameters().get(name);
    return resource == null || parameter == null
        ? Stream.empty()
        : parameter
            .targetsIn(resource)
            .flatMap(
                id ->
                    ResourceType.find(id.getResourceType()).stream()
                        .map(type -> new Target(type, id.getIdPart())));
  }

  private void load(Set<Target> targets) {
    byType(targets.stream().filter(asked::add))
        .forEach(
            (type, ids) ->
                reader
                    .search(type, SearchQuery.first(ids.size(), List.of(new SearchQuery.Ids(ids))))
                    .results()
                    .forEach(
                        stored ->
                            resources.put(
                                new Target(type, stored.id()),
                                ResourceReader.render(type.type(), stored))));
  }

  private static Map<ResourceType, List<String>> byType(Stream<Target> targets) {
    return targets.collect(
        Collectors.groupingBy(Target::type, Collectors.mapping(Target::id, Collectors.toList())));
  }
}
