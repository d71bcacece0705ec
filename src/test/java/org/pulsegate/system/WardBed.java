package org.pulsegate.system;

import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Queue;
import java.util.Random;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;

/**
 * A simulated patient who sends a batch a second through the product's own client. The SpO2 falls
 * to 80% for 20 s of each minute, which the ready-made rule spo2-low must tell of.
 */
final class WardBed implements Callable<Void> {
  private static final int HISTORY_S = 60;
  private static final int DIP_EVERY_S = 60;
  private static final int DIP_S = 20;

  final String name;

  /** The seconds that have been acknowledged or put aside. */
  volatile int doneS;

  volatile boolean stopping;

  private record Late(int dueS, byte[] batch) {}

  private final Simulator simulator;
  private final IngestClient client;
  private final UUID stream = UUID.randomUUID();
  private final long startUs = (Instant.now().getEpochSecond() - HISTORY_S) * Span.SECOND_US;
  private final long startNs = System.nanoTime() - TimeUnit.SECONDS.toNanos(HISTORY_S);
  private final int firstDipS;
  private final Queue<Integer> delaysS = new ConcurrentLinkedQueue<>();
  private final List<Late> late = new ArrayList<>();

  WardBed(String name, Scenario scenario, long seed, IngestClient client) {
    this.name = name;
    this.client = client;
    simulator = new Simulator(scenario, seed);
    firstDipS = 5 + new Random(seed).nextInt(30);
  }

  /** The seconds that the patient has lived through. */
  int nowS() {
    return (int) TimeUnit.NANOSECONDS.toSeconds(System.nanoTime() - startNs);
  }

  /** Holds each of the next batches back, until so many later ones have been sent. */
  void delay(List<Integer> eachS) {
    delaysS.addAll(eachS);
  }

  /** The desaturations that were sent whole. */
  List<Span> dips() {
    return IntStream.iterate(
            firstDipS, fromS -> fromS + DIP_S <= doneS, fromS -> fromS + DIP_EVERY_S)
        .mapToObj(
            fromS ->
                new Span(fromS * Span.SECOND_US, (fromS + DIP_S) * Span.SECOND_US).shifted(startUs))
        .toList();
  }

  @Override
  public Void call() throws InterruptedException {
    for (int second = 0; !stopping; doneS = ++second) {
      TimeUnit.NANOSECONDS.sleep(
          startNs + TimeUnit.SECONDS.toNanos(second + 1L) - System.nanoTime());
      late.add(new Late(second + Objects.requireNonNullElse(delaysS.poll(), 0), batch(second)));
      sendUpTo(second);
    }
    sendUpTo(Integer.MAX_VALUE);
    return null;
  }

  private void sendUpTo(int second) throws InterruptedException {
    for (Late due : late.stream().filter(one -> one.dueS() <= second).toList()) {
      while (!isTaken(due.batch())) {
        Thread.sleep(500);
      }
      late.remove(due);
    }
  }

  private boolean isTaken(byte[] batch) {
    try {
      client.send(batch);
      return true;
    } catch (IOException e) {
      return false;
    }
  }

  private byte[] batch(int second) {
    boolean dip = second >= firstDipS && (second - firstDipS) % DIP_EVERY_S < DIP_S;
    List<Chunk> chunks =
        simulator.chunks(second, 1).stream()
            .map(
                chunk ->
                    chunk.signal() == Signal.SPO2
                        ? new Chunk(chunk.channel(), 0, second, new int[] {dip ? 80 : 97})
                        : chunk)
            .map(chunk -> chunk.shifted(startUs))
            .toList();
    return new Batch(stream, second, new Source(name, "Test", "Monitor", true), name, chunks)
        .encode();
  }
}
