package org.pulsegate.adapters;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.ResourceLock;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.adapters.driver.Alarm;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.hl7.Acknowledgement;
import org.pulsegate.adapters.hl7.Adt;
import org.pulsegate.adapters.hl7.Hl7Speaker;
import org.pulsegate.adapters.hl7.Message;
import org.pulsegate.adapters.hl7.Report;
import org.pulsegate.adapters.ingest.Batch;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.adapters.intellivue.IntelliVueDriver;
import org.pulsegate.adapters.playback.OfflinePlayback;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.ChunkCodec;
import org.pulsegate.computation.signal.Signal;

/**
 * Damages valid input in seeded ways. A parser may refuse it with a {@link BadInputException}, and
 * do nothing else: not crash, not hang, and not hold on to what it cannot use.
 */
@Timeout(120)
@Tag("slow")
@ResourceLock("processor")
class FuzzTest {
  private static final int ROUNDS = Integer.getInteger("fuzz.rounds", 150);
  private static final byte[] TELLING =
      "\0\1\u000b\u001c\r\n|^~\\&=,;-+.09\u007d\u007e\u007f\u0080\u00ab\u00ba\u00c0\u00c1\u00ff"
          .getBytes(ISO_8859_1);

  @TempDir static Path folder;

  static Stream<Driver> drivers() throws IOException {
    Path settings =
        Files.writeString(
            folder.resolve("sensor.conf"),
            "rate-hz = 50\nfield.2 = ppg-red\nfield.3 = skin-temperature\ncounter = 1");
    return Stream.concat(Drivers.all().stream(), Drivers.named("line:" + settings).stream());
  }

  static byte[] damaged(byte[] valid, Random random) {
    byte[] bytes = valid.clone();
    for (int left = 1 + random.nextInt(8); left > 0 && bytes.length > 1; left--) {
      int at = random.nextInt(random.nextBoolean() ? bytes.length : Math.min(bytes.length, 1200));
      int length = Math.min(bytes.length - at, 1 + random.nextInt(random.nextBoolean() ? 4 : 200));
      switch (random.nextInt(40) == 0 ? -1 : random.nextInt(6)) {
        case -1 -> bytes = Arrays.copyOf(bytes, at + 1);
        case 0 -> bytes[at] = (byte) random.nextInt();
        case 1 -> bytes[at] = TELLING[random.nextInt(TELLING.length)];
        case 2 -> Arrays.fill(bytes, at, at + length, TELLING[random.nextInt(TELLING.length)]);
        case 3 ->
            bytes =
                ByteBuffer.allocate(bytes.length - length)
                    .put(bytes, 0, at)
                    .put(bytes, at + length, bytes.length - at - length)
                    .array();
        case 4 ->
            bytes =
                ByteBuffer.allocate(bytes.length + length)
                    .put(bytes, 0, at + length)
                    .put(bytes, at, bytes.length - at)
                    .array();
        default -> bytes[at] += (byte) (random.nextBoolean() ? 1 : -1);
      }
    }
    return bytes;
  }

  private static byte[] capture(Driver driver, int seconds) throws IOException {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    OfflinePlayback.play(
        driver.speaker(new Simulator(Scenario.OPERATION, 1), 1_800_000_000),
        driver.decoder(Sink.NONE),
        seconds,
        out);
    return out.toByteArray();
  }

  /** Gives the number of inputs that were read without a refusal. */
  private static int survivors(
      Path file, byte[] valid, UnaryOperator<byte[]> damage, Path named, String protocol)
      throws IOException {
    int read = 0;
    for (int round = 0; round < ROUNDS; round++) {
      Files.write(file, round == 0 ? valid : damage.apply(valid));
      try (Recording recording = new Recording()) {
        RecordingFiles.read(
            named,
            new ReadOptions(protocol, null, Map.of(), Set.of(), null, ZoneOffset.UTC),
            recording);
        recording.contentHash();
        read++;
      } catch (BadInputException e) {
        assertThat(round).as(e.getMessage()).isPositive();
      }
    }
    return read;
  }

  @ParameterizedTest
  @MethodSource("drivers")
  void aDamagedStreamDecodesTheSameInAnyPiecesAndTheDecoderRecovers(Driver driver)
      throws IOException {
    byte[] valid = capture(driver, 7);
    Random random = new Random(1);
    for (int round = 0; round < ROUNDS / 3; round++) {
      byte[] bytes = damaged(valid, random);
      Heard whole = new Heard(driver).feed(bytes);
      Heard pieces = new Heard(driver);
      for (int from = 0, to; from < bytes.length; from = to) {
        to = Math.min(bytes.length, from + 1 + random.nextInt(300));
        pieces.feed(Arrays.copyOfRange(bytes, from, to));
      }
      assertThat(pieces.values.equals(whole.values)).isTrue();

      long before = whole.decoder.frames();
      assertThat(whole.feed(valid).decoder.frames()).isGreaterThan(before);
    }
  }

  @ParameterizedTest
  @MethodSource("drivers")
  void noiseGivesNoNumberAndAnEndlessFrameIsNotHeld(Driver driver) throws IOException {
    byte[] bytes = new byte[1 << 18];
    new Random(2).nextBytes(bytes);
    Heard noise = new Heard(driver).feed(bytes);
    assertThat(noise.values).isEmpty();

    for (byte filler : new byte[] {'A', 0x7d, (byte) 0xff}) {
      Arrays.fill(bytes, filler);
      Heard heard = new Heard(driver).feed(Arrays.copyOf(capture(driver, 1), 6)).feed(bytes);
      assertThat(heard.decoder.rejectedBytes()).isGreaterThan(bytes.length - 5000);
    }
  }

  /**
   * Damage inside frames whose checksums are then made good, so that it reaches the parsers behind
   * them.
   */
  @ParameterizedTest
  @ValueSource(strings = {"intellivue", "ge-s5", "bis-binary"})
  void damageBehindAGoodChecksumIsSurvived(String protocol) throws IOException {
    Random random = new Random(3);
    Path file = folder.resolve("capture");
    UnaryOperator<byte[]> damage =
        valid ->
            switch (protocol) {
              case "intellivue" ->
                  rebuilt(
                      new IntelliVueDriver().messages(valid),
                      random,
                      new IntelliVueDriver()::frame);
              case "ge-s5" -> rebuilt(geRecords(valid), random, FuzzTest::geFrame);
              default -> rebuilt(bisBodies(valid), random, FuzzTest::bisFrame);
            };

    assertThat(survivors(file, capture(Drivers.named(protocol).get(0), 7), damage, file, protocol))
        .isGreaterThan(ROUNDS / 2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "nonin",
        "contec",
        "bci",
        "masimo",
        "nellcor",
        "bis",
        "ge-s5",
        "intellivue",
        "hl7"
      })
  void aDamagedCaptureIsReadOrRefused(String protocol) throws IOException {
    Random random = new Random(4);
    Path file = folder.resolve("capture");
    byte[] valid =
        protocol.equals("hl7")
            ? new Hl7Speaker(new Simulator(Scenario.RECOVERY, 1), 1_800_000_000, "p").speak(60)
            : capture(Drivers.named(protocol).get(0), 7);

    assertThat(survivors(file, valid, bytes -> damaged(bytes, random), file, protocol))
        .isGreaterThan(1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "formats/edf/test_uneven_samp.edf",
        "formats/edf/resmed_20250202_223717_EVE.edf",
        "formats/edf/resmed_20250202_223725_SAD.edf",
        "consumer/cms50e-live.SpO2",
        "consumer/cms50e-live.csv",
        "formats/wfdb/3000003_0003.hea",
        "formats/wfdb/041s/041s.hea",
        "formats/wfdb/1003.atr"
      })
  void aDamagedFileIsReadOrRefused(String name, @TempDir Path copy) throws IOException {
    Path original = Heard.shared("data/" + name);
    try (Stream<Path> siblings = Files.list(original.getParent())) {
      for (Path sibling :
          siblings
              .filter(path -> path.toString().matches(".*(1003|_0003|041s0.)\\.(hea|dat)"))
              .toList()) {
        Files.copy(sibling, copy.resolve(sibling.getFileName()));
      }
    }
    Path file = copy.resolve(original.getFileName());
    Random random = new Random(5);
    byte[] valid = Files.readAllBytes(original);
    int refused = 0;
    for (int round = 0; round < ROUNDS; round++) {
      Files.write(file, damaged(valid, random));
      try (Recording recording = new Recording()) {
        if (name.matches(".*(EVE.edf|atr)")) {
          RecordingFiles.annotations(file);
        } else {
          RecordingFiles.read(
              file,
              new ReadOptions(
                  null,
                  null,
                  name.contains("uneven") ? Map.of("1", Signal.ECG) : Map.of(),
                  Set.of(),
                  null,
                  ZoneOffset.UTC),
              recording);
        }
      } catch (BadInputException e) {
        refused++;
      }
    }
    assertThat(refused).isBetween(1, ROUNDS - 1);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "ADT^A40|1|P|2.6|||AL|AL||8859/1\r"
            + "EVN||20260101\r"
            + "PID|||1^^^H&1.2&ISO^MR~2||A\\T\\\\X41\\^B||19800101|F\r"
            + "MRG|3\r"
            + "PV1||I|U^R^B^F||||||||||||||||9",
        "ORU^R40|1|P|2.6\r"
            + "PID|||1\r"
            + "OBR|1\r"
            + "OBX|1|CWE|196616^A^MDC|1.1.1.1.1|196670^L^MDC|||PH~SP\r"
            + "OBX|2|NM|150456^^MDC|1.1.1.1.2|85\r"
            + "OBX|3|ST|68481^^MDC||start",
        "ORU^R01|1|P|2.6\r"
            + "ORC||||||||||||||||||S\r"
            + "OBR|1||||||20260101120000|20260101120001\r"
            + "OBX|1|NA|131330^^MDC|1.1|1^2.5^-3|mV\r"
            + "OBX|2|NM|0^MDC_ATTR_NU_MSMT_RES^MDC|1.1.1|0.01|mV\r"
            + "OBX|3|SN|1^^L||^1^:^2\r"
            + "OBX|4|NM|150364^^MDC||98.6|[degF]"
      })
  void aDamagedMessageIsAnsweredAndReadOrRefused(String rest) {
    byte[] valid = ("MSH|^~\\&|GW^1^EUI-64|F|||20260101120001.0000+0100||" + rest).getBytes(UTF_8);
    Random random = new Random(6);
    int refused = 0;
    for (int round = 0; round < 10 * ROUNDS; round++) {
      try {
        Message message = Message.decode(damaged(valid, random), sender -> Optional.empty());
        Acknowledgement.ERROR.answers(
            message,
            message.type() + message.controlId() + message.isTimed(),
            "1",
            Instant.EPOCH,
            false);
        if (Adt.kindOf(message).isPresent()) {
          Adt.read(message, ZoneOffset.UTC, Instant.EPOCH);
        } else {
          Report.read(message, ZoneOffset.UTC, Instant.EPOCH)
              .forEach(report -> report.chunks().forEach(ChunkCodec::encode));
        }
      } catch (BadInputException e) {
        refused++;
      }
    }
    assertThat(refused).isBetween(1, 10 * ROUNDS - 1);
  }

  @Test
  void aDamagedBatchIsReadOrRefused() {
    List<Chunk> chunks = new ArrayList<>(new Simulator(Scenario.APNEA_NIGHT, 1).chunks(0, 1));
    chunks.add(
        new Chunk(Alarm.sensorOff(Signal.SPO2).channel(), 0, new int[] {0, 5}, new int[] {4, 0}));
    byte[] valid =
        new Batch(
                new UUID(0, 0), 0, new Source("a", "b", "c", true), "p", chunks, Bed.parse("U^R^B"))
            .encode();
    Random random = new Random(7);
    int refused = 0;
    for (int round = 0; round < 10 * ROUNDS; round++) {
      try {
        Batch.decode(damaged(valid, random)).span();
      } catch (BadInputException e) {
        refused++;
      }
    }
    assertThat(refused).isBetween(1, 10 * ROUNDS - 1);
  }

  private static byte[] rebuilt(List<byte[]> messages, Random random, UnaryOperator<byte[]> frame) {
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    messages.forEach(
        message ->
            out.writeBytes(
                frame.apply(random.nextInt(4) == 0 ? damaged(message, random) : message)));
    return out.toByteArray();
  }

  private static List<byte[]> geRecords(byte[] wire) {
    return Stream.of(new String(wire, ISO_8859_1).split("~"))
        .filter(piece -> !piece.isEmpty())
        .map(piece -> piece.replace("}^", "~").replace("}]", "}"))
        .map(piece -> piece.substring(2, piece.length() - 1).getBytes(ISO_8859_1))
        .toList();
  }

  private static byte[] geFrame(byte[] afterLength) {
    String record =
        ""
            + (char) (afterLength.length + 2 & 0xff)
            + (char) (afterLength.length + 2 >> 8)
            + new String(afterLength, ISO_8859_1);
    return ("~"
            + (record + (char) (record.chars().sum() & 0xff)).replace("}", "}]").replace("~", "}^")
            + "~")
        .getBytes(ISO_8859_1);
  }

  private static List<byte[]> bisBodies(byte[] wire) {
    List<byte[]> bodies = new ArrayList<>();
    for (int at = 0, length; at < wire.length; at += length + 10) {
      length = Byte.toUnsignedInt(wire[at + 4]);
      bodies.add(Arrays.copyOfRange(wire, at + 8, at + 8 + length));
    }
    return bodies;
  }

  private static byte[] bisFrame(byte[] body) {
    ByteBuffer frame =
        ByteBuffer.allocate(body.length + 10)
            .order(ByteOrder.LITTLE_ENDIAN)
            .putInt(0xabba)
            .putShort((short) body.length)
            .putShort((short) 1)
            .put(body);
    return frame
        .putShort(
            (short)
                IntStream.range(2, body.length + 8)
                    .map(i -> Byte.toUnsignedInt(frame.get(i)))
                    .sum())
        .array();
  }
}
