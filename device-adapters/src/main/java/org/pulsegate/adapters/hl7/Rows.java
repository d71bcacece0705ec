package org.pulsegate.adapters.hl7;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.hl7.syntax.Segment;
import org.pulsegate.adapters.hl7.syntax.Times;

/** Makes rows of the OBX segments below one OBR, by the containment that OBX-4 gives. */
final class Rows {
  /** How many waves back an attribute may name the one that it is about. */
  private static final int MOST_WAVES = 64;

  private static final int MOST_ATTRIBUTES = 32;

  private final Segment request;
  private final Times times;
  private final Map<String, String> timesByPath = new HashMap<>();
  private final List<Row> waves = new ArrayList<>();

  /** The attributes that come before any wave, and so are about all. */
  private final List<Segment> shared = new ArrayList<>();

  Rows(Segment request, Times times) {
    this.request = request;
    this.times = times;
  }

  /** Empty for an attribute, which goes to its wave. */
  Optional<Row> read(Segment obx) {
    Row wave = describedBy(obx);
    if (wave != null) {
      wave.attributes().add(obx);
      return Optional.empty();
    }
    if (Wave.isAttribute(obx) && shared.size() < MOST_ATTRIBUTES) {
      shared.add(obx);
    }
    // 1.7.0.0 is the module that holds 1.7.4.2.
    String path = obx.get(4).length() > 100 ? "" : obx.get(4).replaceFirst("(\\.0)+$", "");
    String time = obx.get(14);
    if (!time.isEmpty() && !path.isEmpty() && obx.get(5).isEmpty() && !obx.get(2).equals("NA")) {
      timesByPath.put(path, time);
    }
    while (time.isEmpty() && path.contains(".")) {
      path = path.substring(0, path.lastIndexOf('.'));
      time = timesByPath.getOrDefault(path, "");
    }
    Row row =
        new Row(
            obx, request, times.firstUs(time, request.get(7)), !time.isEmpty(), new ArrayList<>());
    if (row.isWave()) {
      row.attributes().addAll(shared);
      waves.add(row);
    }
    return Optional.of(row);
  }

  private @Nullable Row describedBy(Segment obx) {
    if (waves.isEmpty() || obx.get(2).equals("NA")) {
      return null;
    }
    String place = obx.get(4);
    for (int i = waves.size() - 1; i >= Math.max(0, waves.size() - MOST_WAVES); i--) {
      String own = waves.get(i).obx().get(4);
      // Only a metric has four numbers; below fewer there may be numerics of their own.
      if (place.startsWith(own + ".")
          && (Wave.nameOf(obx).matches("MDC_(ATTR|EVT)_.*")
              || (own.matches("(\\d+\\.){3}[1-9]\\d*") && StandardCode.of(obx).isEmpty()))) {
        return waves.get(i);
      }
    }
    Row last = waves.get(waves.size() - 1);
    return Wave.isAttribute(obx)
            || (Wave.nameOf(obx).startsWith("MDC_ATTR_") && place.startsWith(last.obx().get(4)))
        ? last
        : null;
  }
}
