package org.pulsegate.adapters.intellivue;

import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.pulsegate.adapters.driver.Datagrams;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Driver;
import org.pulsegate.adapters.driver.Line;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.adapters.driver.Speaker;
import org.pulsegate.adapters.simulator.Simulator;

/** The MP and MX series, on their MIB port or their LAN. */
public final class IntelliVueDriver implements Driver, Datagrams {
  @Override
  public String protocol() {
    return Nomenclature.PROTOCOL;
  }

  @Override
  public String manufacturer() {
    return "Philips";
  }

  @Override
  public String model() {
    return "IntelliVue";
  }

  @Override
  public List<Line> lines() {
    return List.of(Line.plain(115_200), Line.plain(19_200));
  }

  /** A monitor keeps the association of a host that died for 10 s, and takes no other meanwhile. */
  @Override
  public Duration longestSilence() {
    return Duration.ofSeconds(14);
  }

  @Override
  public Optional<Datagrams> datagrams() {
    return Optional.of(this);
  }

  @Override
  public Decoder decoder(Sink sink) {
    return new IntelliVueDecoder(sink);
  }

  @Override
  public Speaker speaker(Simulator simulator, long startS) {
    return new IntelliVueSpeaker(simulator, startS);
  }

  @Override
  public int port() {
    return 24_105;
  }

  @Override
  public byte[] frame(byte[] message) {
    return Frames.frame(message);
  }

  @Override
  public List<byte[]> messages(byte[] frames) {
    List<byte[]> messages = new ArrayList<>();
    Frames reader =
        new Frames(
            message -> {
              byte[] copy = new byte[message.limit()];
              message.get(copy);
              messages.add(copy);
            },
            bytes -> {});
    for (byte value : frames) {
      reader.take(Byte.toUnsignedInt(value));
    }
    return messages;
  }
}
