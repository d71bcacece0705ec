package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.openjdk.jmh.annotations.Benchmark;
import org.openjdk.jmh.annotations.BenchmarkMode;
import org.openjdk.jmh.annotations.Fork;
import org.openjdk.jmh.annotations.Measurement;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.annotations.OutputTimeUnit;
import org.openjdk.jmh.annotations.Scope;
import org.openjdk.jmh.annotations.State;
import org.openjdk.jmh.annotations.Warmup;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.Derivation;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.analysis.Archive;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.ChunkCodec;
import org.pulsegate.computation.signal.Span;

/**
 * The signal code, each on ten simulated minutes of an operation. It runs only when it is named;
 * see docs/performance.md.
 */
@State(Scope.Benchmark)
@BenchmarkMode(Mode.AverageTime)
@OutputTimeUnit(TimeUnit.MILLISECONDS)
@Fork(1)
@Warmup(iterations = 4, time = 1)
@Measurement(iterations = 5, time = 1)
public class SignalBenchmark {
  private static final Span ALL = new Span(0, 600 * Span.SECOND_US);

  private final Simulator simulator = new Simulator(Scenario.OPERATION, 1);
  private final List<Chunk> chunks =
      IntStream.range(0, 60).boxed().flatMap(i -> simulator.chunks(10L * i, 10).stream()).toList();
  private final List<byte[]> encoded = encode();

  @Test
  void run() throws RunnerException {
    assertThat(
            new Runner(
                    new OptionsBuilder()
                        .include(getClass().getName())
                        .shouldFailOnError(true)
                        .build())
                .run())
        .hasSize(5);
  }

  @Benchmark
  public List<byte[]> encode() {
    return chunks.stream().map(ChunkCodec::encode).toList();
  }

  @Benchmark
  public List<Chunk> decode() {
    return encoded.stream().map(ChunkCodec::decode).toList();
  }

  @Benchmark
  public int ecgBeats() {
    Derivation derivation = derivation();
    derivation.episode().begin(ALL, List.of());
    return derivation.beats().ecg(ALL).size();
  }

  @Benchmark
  public int pulses() {
    Derivation derivation = derivation();
    derivation.episode().begin(ALL, List.of());
    return derivation.beats().ppg(ALL).size();
  }

  @Benchmark
  public List<Derivation.Step> defaultMethods() {
    List<Derivation.Step> steps = new ArrayList<>();
    derivation().derive(0, 60, simulator.entries(ALL), steps::add);
    return steps;
  }

  private Derivation derivation() {
    return new Derivation(
        (signal, span) ->
            chunks.stream()
                .filter(chunk -> chunk.signal() == signal && chunk.span().overlaps(span))
                .toList(),
        Methods.defaults(),
        0,
        Archive.EMPTY);
  }
}
