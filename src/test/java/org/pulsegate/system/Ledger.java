package org.pulsegate.system;

import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.UUID;
import org.pulsegate.adapters.ingest.Batch;

/** The batches that the product has promised to keep: those acknowledged, and those spooled. */
final class Ledger {
  private final Map<String, Map<UUID, NavigableMap<Long, byte[]>>> batches = new TreeMap<>();

  synchronized void add(byte[] encoded) {
    Batch batch = Batch.decode(encoded);
    batches
        .computeIfAbsent(batch.source().name(), name -> new LinkedHashMap<>())
        .computeIfAbsent(batch.stream(), stream -> new TreeMap<>())
        .put(batch.sequence(), encoded);
  }

  synchronized List<String> devices() {
    return List.copyOf(batches.keySet());
  }

  /** Each once, in the order in which they were made. */
  synchronized List<byte[]> of(String device) {
    return batches.getOrDefault(device, Map.of()).values().stream()
        .flatMap(stream -> stream.values().stream())
        .toList();
  }
}
