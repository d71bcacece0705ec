package org.pulsegate.adapters;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.pulsegate.adapters.driver.Alarm;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Identity;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;

/** A decoder, and all that it has said. */
public final class Heard implements Sink {
  /** A sample or a reading, with the number of frames before it and the device's clock then. */
  public record Value(Channel channel, int count, long frame, long clockUs) {
    public double number() {
      return count == Chunk.MISSING ? Double.NaN : (count - channel.baseline()) / channel.gain();
    }

    /** The signal, or the device's own code. */
    public String name() {
      return channel.code() == null ? channel.signal().id() : channel.code().code().code();
    }
  }

  public final Decoder decoder;
  public final List<Value> values = new ArrayList<>();
  public final List<String> resumed = new ArrayList<>();
  public Identity identity = Identity.UNKNOWN;
  public boolean demo;
  private final Map<String, Collection<Alarm>> alarms = new TreeMap<>();
  private long clockUs;

  public Heard(Driver driver) {
    decoder = driver.decoder(this);
  }

  public Heard(String protocol) {
    this(Drivers.named(protocol).get(0));
  }

  /** A file among the public captures and recordings. The test is skipped where they are absent. */
  public static Path shared(String name) {
    Path file = Path.of(System.getProperty("pulsegate.shared"), name);
    assumeTrue(
        Files.exists(file), "needs the public captures; name their folder with -Dpulsegate.shared");
    return file;
  }

  public static Heard capture(String protocol, String name) throws IOException {
    Heard heard = new Heard(protocol).feed(Files.readAllBytes(shared("devices/captures/" + name)));
    heard.decoder.end();
    return heard;
  }

  /** The rows of a table with no commas in its cells, by column. */
  public static List<Map<String, String>> table(String name) throws IOException {
    List<String[]> lines =
        Files.readAllLines(shared(name)).stream().map(line -> line.split(",", -1)).toList();
    assertThat(lines).hasSizeGreaterThan(1);
    return lines.stream()
        .skip(1)
        .map(
            cells ->
                IntStream.range(0, cells.length)
                    .boxed()
                    .collect(Collectors.toMap(i -> lines.get(0)[i], i -> cells[i])))
        .toList();
  }

  /** NaN for an empty cell. */
  public static double[] column(List<Map<String, String>> rows, String name) {
    return rows.stream()
        .mapToDouble(
            row -> row.get(name).isEmpty() ? Double.NaN : Double.parseDouble(row.get(name)))
        .toArray();
  }

  public static byte[] hex(String bytes) {
    return HexFormat.of().parseHex(bytes.replaceAll("\\s", ""));
  }

  public Heard feed(byte[] bytes) {
    decoder.accept(bytes, bytes.length);
    return this;
  }

  public Heard lines(String... lines) {
    return feed((String.join("\r\n", lines) + "\r\n").getBytes(ISO_8859_1));
  }

  /** What the decoder would send at an age of the connection, in upper-case hexadecimal. */
  public List<String> asks(long ageMs) {
    return decoder.requests(ageMs).stream().map(HexFormat.of().withUpperCase()::formatHex).toList();
  }

  public List<Value> of(String name) {
    return values.stream().filter(value -> value.name().equals(name)).toList();
  }

  public double[] numbers(String name) {
    return of(name).stream().mapToDouble(Value::number).toArray();
  }

  public List<Alarm> alarms() {
    return alarms.values().stream().flatMap(Collection::stream).toList();
  }

  public List<String> alarmCodes() {
    return alarms().stream().map(alarm -> alarm.code().code().code()).toList();
  }

  @Override
  public void sample(Channel channel, int count) {
    values.add(new Value(channel, count, decoder.frames(), clockUs));
  }

  @Override
  public void resume(Channel channel, long ageUs) {
    resumed.add(channel.key());
  }

  @Override
  public void reading(Channel channel, int count, long ageUs) {
    values.add(new Value(channel, count, decoder.frames(), clockUs - ageUs));
  }

  @Override
  public void clock(long deviceUs, boolean dated) {
    clockUs = deviceUs;
  }

  @Override
  public void alarms(String group, Collection<Alarm> active) {
    alarms.put(group, active);
  }

  @Override
  public void identity(Identity said) {
    identity = identity.and(said);
  }

  @Override
  public void demo() {
    demo = true;
  }
}
