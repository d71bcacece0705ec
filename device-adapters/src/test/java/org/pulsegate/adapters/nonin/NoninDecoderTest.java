package org.pulsegate.adapters.nonin;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayOutputStream;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.adapters.Heard;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Identity;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Signal;

/** The frames are those of Nonin's specification, with checksums worked out by its rule. */
class NoninDecoderTest {
  private static final int MISSING = Chunk.MISSING;

  private final Heard heard = new Heard("nonin");
  private final Decoder decoder = heard.decoder;

  private List<Integer> samples(Signal signal) {
    return heard.of(signal.id()).stream().map(Heard.Value::count).toList();
  }

  private static byte[] packet(int format, int flags, int pleth, int... slots) {
    ByteBuffer bytes = ByteBuffer.allocate(125);
    for (int frame = 0; frame < 25; frame++) {
      int status = 0x80 | flags | (frame == 0 ? 1 : 0);
      int slot = frame < slots.length ? slots[frame] : 0;
      int[] head =
          format == 2
              ? new int[] {1, status, pleth, slot}
              : new int[] {status, pleth >> 8, pleth & 0xff, slot};
      IntStream.concat(IntStream.of(head), IntStream.of(IntStream.of(head).sum()))
          .forEach(value -> bytes.put((byte) value));
    }
    return bytes.array();
  }

  private void feed(byte[]... pieces) {
    Stream.of(pieces).forEach(piece -> decoder.accept(piece, piece.length));
  }

  private void feed(String hex) {
    feed(HexFormat.of().parseHex(hex.replace(" ", "")));
  }

  @Test
  void readsFormatTwo() {
    byte[] packet = packet(2, 0x02, 0x7a, 0x00, 0x48, 0x62);
    assertThat(HexFormat.of().formatHex(packet, 0, 5)).isEqualTo("01837a00fe");

    feed(packet);

    assertThat(samples(Signal.PPG)).hasSize(25).containsOnly(122 << 8);
    assertThat(samples(Signal.PULSE_RATE)).containsExactly(72);
    assertThat(samples(Signal.SPO2)).containsExactly(98);
  }

  @Test
  void readsFormatSevenWhereTheHighPulseByteWeighs128() {
    feed(packet(7, 0, 35_388, 0x01, 0x0c, 91));

    assertThat(samples(Signal.PPG)).hasSize(25).containsOnly(35_388);
    assertThat(samples(Signal.PULSE_RATE)).containsExactly(140);
    assertThat(samples(Signal.SPO2)).containsExactly(91);
  }

  @Test
  void readsFormatEightAndDropsItsFrozenValues() {
    feed("80 48 62 00".repeat(6) + "80 48 62 08" + "83 7f 7f 08" + "83 7f 7f 00" + "80");

    assertThat(samples(Signal.SPO2))
        .containsExactly(98, 98, 98, 98, 98, 98, MISSING, MISSING, MISSING);
    assertThat(samples(Signal.PULSE_RATE))
        .containsExactly(72, 72, 72, 72, 72, 72, MISSING, MISSING, MISSING);
    assertThat(samples(Signal.PPG)).isEmpty();
  }

  @Test
  void aByteLostFromFormatEightCostsItsFrameAndInventsNothing() {
    feed("80 48 62 00".repeat(7) + "80 62 00" + "80 48 62 00".repeat(7));

    assertThat(samples(Signal.SPO2))
        .hasSize(14)
        .containsOnly(98, MISSING)
        .containsOnlyOnce(MISSING);
  }

  @ParameterizedTest
  @ValueSource(ints = {0x08, 0x40})
  void thereIsNoNumberWhileTheSensorIsOffOrUnplugged(int flag) {
    feed(packet(7, flag, 1000, 0, 72, 98));

    assertThat(heard.values.stream().map(Heard.Value::count)).hasSize(27).containsOnly(MISSING);
  }

  @Test
  void aDamagedPacketKeepsItsPlaceInTime() {
    byte[] damaged = packet(7, 0, 1000, 0, 72, 97);
    damaged[13] = 60;

    feed(packet(7, 0, 1000, 0, 72, 98), damaged, packet(7, 0, 1000, 0, 72, 96));

    assertThat(samples(Signal.SPO2)).containsExactly(98, MISSING, 96);
    assertThat(samples(Signal.PPG)).hasSize(75);
    assertThat(decoder.rejectedBytes()).isEqualTo(125);
  }

  @Test
  void findsItsPlaceAfterNoiseInPiecesOfAnySize() {
    Random random = new Random(1);
    ByteArrayOutputStream stream = new ByteArrayOutputStream();
    for (int i = 0; i < 300; i++) {
      byte[] noise = new byte[random.nextInt(40)];
      random.nextBytes(noise);
      stream.writeBytes(noise);
      stream.writeBytes(packet(2, 0, random.nextInt(256), 0, 72, 70 + i % 30));
    }
    byte[] bytes = stream.toByteArray();

    for (int from = 0, to; from < bytes.length; from = to) {
      to = Math.min(bytes.length, from + 1 + random.nextInt(200));
      feed(Arrays.copyOfRange(bytes, from, to));
    }

    assertThat(samples(Signal.SPO2))
        .isEqualTo(IntStream.range(0, 300).mapToObj(i -> 70 + i % 30).toList());
  }

  /** A megabyte is 17 minutes of a line at full speed. */
  @Test
  void noiseAloneGivesNothing() {
    byte[] noise = new byte[1 << 20];
    new Random(2).nextBytes(noise);

    feed(noise);

    assertThat(heard.values).isEmpty();
  }

  @Test
  void aSilentDeviceIsAskedForFormatSevenAndOneThatStreamsWhoItIs() {
    assertThat(heard.asks(1600)).containsExactly("027002020703");
    assertThat(heard.asks(3200)).containsExactly("0270040207219E03");
    feed(packet(7, 0x20, 1000, 0, 72, 98, 17));
    assertThat(heard.asks(3300)).containsExactly("027402020203");
    feed("02 f4 0a 02 353031323334353637 03");

    assertThat(heard.identity).isEqualTo(new Identity("", "501234567", "17"));
    assertThat(heard.of("spo2").get(0).channel().doubtful()).isTrue();
    assertThat(decoder.rejectedBytes()).isZero();
  }
}
