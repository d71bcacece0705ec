package org.pulsegate.persistence.fhir;

import java.util.ArrayList;
import java.util.List;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.persistence.db.Sql;
import org.pulsegate.persistence.db.Where;
import org.pulsegate.persistence.search.SearchConditions;
import org.pulsegate.persistence.search.SearchQuery;

/**
 * Translates the search parameter device of Observations into an SQL condition. A device's
 * Observations are those of all its metrics. The id of a metric of the server's contains its
 * device's id, but a client's metrics have to be looked up.
 */
record DeviceFilter(Sql sql) {
  Where of(SearchQuery.Tokens tokens) {
    List<String> devices = withParts(idsOf("Device", tokens));
    List<String> ownMetrics = new ArrayList<>();
    // These have no column of their own, and are found among the hashed keys.
    List<SearchQuery.Match> keys = new ArrayList<>();
    tokens.anyOf().stream()
        .filter(match -> match.system() != null && !match.system().startsWith("Device"))
        .forEach(keys::add);
    for (String id : idsOf("DeviceMetric", tokens)) {
      if (ServerIds.deviceOfMetric(id).isPresent()) {
        ownMetrics.add(id);
      } else if (!ServerIds.isOne(id)) {
        keys.add(new SearchQuery.Match("DeviceMetric", id));
      }
    }
    metricsOf(devices).forEach(id -> keys.add(new SearchQuery.Match("DeviceMetric", id)));
    keys.stream()
        .map(SearchQuery.Match::code)
        .filter(id -> id != null && ServerIds.isOne(id))
        .forEach(ownMetrics::add);

    List<Where> choices = new ArrayList<>();
    if (!devices.isEmpty()) {
      choices.add(new Where().andIn("device_id", devices));
    }
    if (!ownMetrics.isEmpty()) {
      List<String> theirDevices =
          ownMetrics.stream()
              .map(id -> ServerIds.deviceOfMetric(id).orElse(id))
              .distinct()
              .toList();
      choices.add(new Where().andIn("device_id", theirDevices).andIn("metric_id", ownMetrics));
    }
    if (!keys.isEmpty()) {
      choices.add(ObservationFilters.keys("device", keys));
    }
    return new Where().andAny(choices);
  }

  private static List<String> idsOf(String type, SearchQuery.Tokens tokens) {
    return ObservationFilters.codes(
        tokens, match -> match.system() == null || match.system().equals(type));
  }

  /**
   * Returns the metrics whose parent is one of the devices, and clients' metrics whose source is.
   */
  private List<String> metricsOf(List<String> devices) {
    Where pointing =
        SearchConditions.tokens(
            devices.stream().map(id -> new SearchQuery.Match("Device", id)).toList(),
            SearchQuery.Mode.EXACT);
    return sql.query(
        row -> row.getString(1),
        "select substr(reference, 14) from resource_token where parameter in ('source', 'parent')"
            + " and starts_with(reference, 'DeviceMetric/') and (parameter = 'parent' or not "
            + ServerIds.referredToIn("reference", "DeviceMetric")
            + ") and "
            + pointing.text(),
        pointing.values());
  }

  /**
   * Returns the devices and all their descendants. The server's own modules and channels are left
   * out below a whole device, because its id already finds their Observations.
   */
  private List<String> withParts(List<String> devices) {
    return sql.query(
        row -> row.getString(1),
        """
        with recursive part (id) as (select unnest(cast(? as text[])) collate "C" union
          select substr(t.reference, 8) from part join resource_token t on t.parameter = 'parent' and left(t.code, 200) = part.id
          where t.system = 'Device' and starts_with(t.reference, 'Device/') and not (%s and strpos(part.id, '.') = 0 and %s))
        select id from part
        """
            .formatted(ServerIds.in("part.id"), ServerIds.referredToIn("t.reference", "Device")),
        (Object) devices.toArray(String[]::new));
  }
}
