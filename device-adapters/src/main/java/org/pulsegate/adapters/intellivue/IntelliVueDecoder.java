package org.pulsegate.adapters.intellivue;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static java.nio.charset.StandardCharsets.UTF_16BE;

import java.nio.ByteBuffer;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.driver.Alarm;
import org.pulsegate.adapters.driver.Decoder;
import org.pulsegate.adapters.driver.Identity;
import org.pulsegate.adapters.driver.Sink;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Priority;

/** Associates with a monitor, keeps it polled, and reads its results. */
final class IntelliVueDecoder extends Decoder {
  private static final long PATIENCE_MS = 10_000;
  private static final int DEMO_MODE = 0x2000;

  private final Frames frames = new Frames(this::read, this::reject);
  private final Dialogue dialogue = new Dialogue();
  private NumericObjects numerics;
  private WaveObjects waves;
  private @Nullable Integer lastTicks;
  private long nowUs;
  private boolean dated;

  IntelliVueDecoder(Sink sink) {
    super(sink);
    numerics = new NumericObjects(sink);
    waves = new WaveObjects(sink);
  }

  @Override
  protected void take(int value) {
    frames.take(value);
  }

  @Override
  public void end() {
    frames.end();
  }

  @Override
  protected List<byte[]> due() {
    if (!dialogue.isApart() && msSinceFrame() > PATIENCE_MS) {
      dialogue.parted();
    }
    return dialogue.due(nowMs());
  }

  @Override
  public List<byte[]> farewell() {
    return dialogue.isApart() ? List.of() : List.of(Messages.framed(Messages.RELEASE));
  }

  private void read(ByteBuffer message) {
    try {
      switch (Byte.toUnsignedInt(message.get(0))) {
        case 0x0e -> {
          // Handles and scales hold for one association.
          numerics = new NumericObjects(sink);
          waves = new WaveObjects(sink);
          dialogue.accepted();
        }
        case 0x0c -> {
          dialogue.parted();
          sink.alarms(
              "association",
              List.of(
                  Alarm.technical(
                      Nomenclature.PROTOCOL, "refused", "The monitor refuses to export data")));
        }
        case 0x0a, 0x19 -> dialogue.parted();
        case 0xe1 -> data(new Mder(message));
        default -> throw new Mder.Malformed();
      }
      countFrame();
    } catch (Mder.Malformed e) {
      reject(message.limit());
    }
  }

  private void data(Mder message) {
    int operation = message.skip(4).u16();
    Mder rest = message.block().skip(operation == Messages.PARTIAL_RESULT ? 2 : 0);
    int invokeId = rest.u16();
    int command = rest.u16();
    if (operation == Messages.ERROR) {
      sink.alarms(
          "association",
          List.of(
              Alarm.technical(
                  Nomenclature.PROTOCOL,
                  "error-" + command,
                  command == 2
                      ? "The monitor denies access; another client may have its waves"
                      : "The monitor refused a request")));
    } else if (operation == Messages.REQUEST && command == Messages.CONFIRMED_EVENT) {
      event(invokeId, rest.block().skip(6));
    } else if (operation != Messages.REQUEST && command == Messages.ACTION) {
      result(rest.block().skip(6));
    }
  }

  private void event(int invokeId, Mder body) {
    int ticks = body.i32();
    if (body.u16() != Messages.CREATED) {
      return;
    }
    Map<Integer, Mder> attributes = body.block().skip(6).attributes();
    Mder absolute = attributes.get(0x0987);
    Mder relative = attributes.get(0x098f);
    OptionalLong absoluteUs = absolute == null ? OptionalLong.empty() : absolute.absoluteUs();
    if (absoluteUs.isPresent() && relative != null) {
      lastTicks = relative.i32();
      nowUs = absoluteUs.getAsLong();
      dated = true;
      sink.clock(nowUs, true);
    }
    monitor(attributes);
    sink.alarms("association", List.of());
    dialogue.created(invokeId, ticks);
  }

  private void result(Mder body) {
    int action = body.u16();
    Mder result = body.block().skip(action == Messages.EXTENDED_POLL ? 4 : 2);
    int ticks = result.i32();
    int objectClass = result.skip(10).u16();
    List<List<Map.Entry<Integer, Map<Integer, Mder>>>> contexts =
        result
            .skip(2)
            .list(
                context -> {
                  int id = context.u16();
                  return context.list(
                      object -> Map.entry(id << 16 | object.u16(), object.attributes()));
                });
    if (contexts.stream().allMatch(List::isEmpty)) {
      return;
    }
    // The counter wraps after six days and can step back, so its signed steps are added up in 64
    // bits.
    nowUs += lastTicks == null ? 0 : (ticks - lastTicks) * (long) Messages.TICK_US;
    lastTicks = ticks;
    sink.clock(nowUs, dated);
    if (objectClass == Messages.NUMERICS) {
      numerics.read(contexts.stream().flatMap(List::stream).toList(), ticks, nowUs);
      dialogue.want(numerics.arteryWave());
      return;
    }
    contexts.stream()
        .flatMap(List::stream)
        .forEach(
            object -> {
              switch (objectClass) {
                case Messages.WAVES -> waves.read(object.getKey(), object.getValue(), nowUs);
                case Messages.MONITOR -> monitor(object.getValue());
                case Messages.ALARMS -> alarms(object.getValue());
                default -> {}
              }
            });
  }

  private void monitor(Map<Integer, Mder> attributes) {
    Optional.ofNullable(attributes.get(0x0946))
        .filter(mode -> (mode.u16() & DEMO_MODE) != 0)
        .ifPresent(mode -> sink.demo());
    Optional.ofNullable(attributes.get(0x0928))
        .ifPresent(
            labels -> {
              labels.block();
              sink.identity(new Identity(labels.text(US_ASCII), "", ""));
            });
    Optional.ofNullable(attributes.get(0x092d))
        .ifPresent(
            production -> {
              // The monitor itself comes first, then its parts.
              Map<Integer, String> byKind = new HashMap<>();
              production
                  .list(item -> Map.entry(item.u16(), item.skip(2).text(US_ASCII)))
                  .forEach(item -> byKind.putIfAbsent(item.getKey(), item.getValue()));
              sink.identity(
                  new Identity(
                      "",
                      byKind.getOrDefault(1, ""),
                      byKind.getOrDefault(4, byKind.getOrDefault(5, ""))));
            });
  }

  private void alarms(Map<Integer, Mder> attributes) {
    for (int list : List.of(0x0902, 0x0904)) {
      Optional.ofNullable(attributes.get(list))
          .ifPresent(
              entries ->
                  sink.alarms(
                      "list " + list,
                      entries.list(IntelliVueDecoder::alarm).stream()
                          .flatMap(Optional::stream)
                          .toList()));
    }
  }

  /** Empty for one that is switched off. */
  private static Optional<Alarm> alarm(Mder entry) {
    int source = entry.u16();
    int code = entry.u16();
    int type = entry.u16();
    int state = entry.u16();
    boolean hasText = entry.skip(6).u16() == 0x0204;
    Mder details = entry.block();
    String text = hasText ? details.skip(10).text(UTF_16BE) : "";
    int level = (type | type >> 8) & 7;
    DeviceCode named =
        Nomenclature.code(code, text, 0)
            .at(Messages.u16(source).toUpperCase(Locale.ROOT))
            .saying(type >= 0x100 ? "physiological" : "technical");
    Priority priority =
        level >= 4
            ? Priority.HIGH
            : level >= 2 ? Priority.MEDIUM : level == 1 ? Priority.LOW : Priority.UNSTATED;
    return (state & 0x8000) != 0 ? Optional.empty() : Optional.of(new Alarm(named, priority));
  }
}
