package org.pulsegate.persistence.association;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.GeneratedValue;
import jakarta.persistence.GenerationType;
import jakarta.persistence.Id;
import jakarta.persistence.Table;
import java.util.Comparator;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;

/** Samples of one device about which their sender said the same patient and bed. */
@Entity
@Table(name = "sighting")
public class DeviceSession {
  private static final String CUFF = "cuff";

  @Id
  @GeneratedValue(strategy = GenerationType.IDENTITY)
  private long id;

  private String deviceId;
  private long startUs;
  private long endUs;
  private boolean closed;
  private @Nullable String patientId;
  private @Nullable String bed;
  private boolean simulated;
  private String model = "";
  private String serial = "";
  private String firmware = "";
  private boolean recording;
  private boolean assumedTime;
  private String settings = "";
  private String entries = "";

  @Column(name = "carriers")
  private String transports = "";

  @SuppressWarnings("UnusedVariable") // The SQL of alerts reads it.
  private long arrivedUs;

  /** Who sent the samples from a time on, and with which software. */
  public record Transport(long fromUs, String credential, String software) {}

  protected DeviceSession() {}

  /** The patient and the bed are null where the sender names none. */
  public DeviceSession(
      String deviceId,
      Span span,
      @Nullable String patientId,
      @Nullable String bed,
      boolean simulated) {
    this.deviceId = deviceId;
    startUs = span.startUs();
    endUs = span.endUs();
    this.patientId = patientId;
    this.bed = bed;
    this.simulated = simulated;
  }

  /** Makes this a whole recording, to which nothing will be added. */
  public DeviceSession ofRecording(boolean timeIsAssumed) {
    recording = true;
    assumedTime = timeIsAssumed;
    closed = true;
    return this;
  }

  public long id() {
    return id;
  }

  public String deviceId() {
    return deviceId;
  }

  public Span span() {
    return new Span(startUs, endUs);
  }

  public void resize(Span span) {
    startUs = span.startUs();
    endUs = span.endUs();
  }

  /** Notes that samples have come, whatever their own time. */
  public void receive(long nowUs) {
    arrivedUs = nowUs;
  }

  public boolean isClosed() {
    return closed;
  }

  /**
   * Records that the device has moved on. Only samples that adjoin the session can still be added.
   */
  public void close() {
    closed = true;
  }

  public @Nullable String patientId() {
    return patientId;
  }

  public @Nullable String bed() {
    return bed;
  }

  public boolean isSimulated() {
    return simulated;
  }

  public void markSimulated() {
    simulated = true;
  }

  public String model() {
    return model;
  }

  public String serial() {
    return serial;
  }

  public String firmware() {
    return firmware;
  }

  /** Adds what the device says of itself, and tells whether any of it is new. */
  public boolean updateIdentity(String newModel, String newSerial, String newFirmware) {
    List<String> before = List.of(model, serial, firmware);
    model = newModel.isEmpty() ? model : newModel;
    serial = newSerial.isEmpty() ? serial : newSerial;
    firmware = newFirmware.isEmpty() ? firmware : newFirmware;
    return !before.equals(List.of(model, serial, firmware));
  }

  public boolean isRecording() {
    return recording;
  }

  public boolean hasAssumedTime() {
    return assumedTime;
  }

  /** The settings given with a recording, as {@code key=value} joined by semicolons. */
  public String settings() {
    return settings;
  }

  /** The cuff readings and events given with a recording, timed from its start. */
  public List<Entry> entries() {
    return Stream.of(entries.split(";", -1))
        .filter(text -> !text.isEmpty())
        .map(text -> text.split(":", -1))
        .<Entry>map(
            parts ->
                parts[1].equals(CUFF)
                    ? new Entry.Cuff(
                        Long.parseLong(parts[0]) - startUs,
                        Double.parseDouble(parts[2]),
                        Double.parseDouble(parts[3]),
                        "")
                    : new Entry.Marker(
                        Long.parseLong(parts[0]) - startUs, Named.parse(Event.class, parts[1]), ""))
        .toList();
  }

  /** Replaces the settings and entries given with a recording. Entries are timed from its start. */
  public void setImported(String newSettings, List<Entry> newEntries) {
    settings = newSettings;
    entries =
        newEntries.stream()
            .map(
                entry ->
                    (startUs + entry.timeUs())
                        + ":"
                        + (entry instanceof Entry.Cuff cuff
                            ? CUFF + ":" + cuff.systolicMmHg() + ":" + cuff.diastolicMmHg()
                            : ((Entry.Marker) entry).event().id()))
            .collect(Collectors.joining(";"));
  }

  /** Records who has sent samples, unless the same sender and software sent the last ones. */
  public void addTransport(Transport transport) {
    String who = "\t" + transport.credential() + "\t" + transport.software() + "\n";
    if (!transports.endsWith(who)) {
      transports += transport.fromUs() + who;
    }
  }

  /** The transports by which the samples of a span may have come, earliest first. */
  public List<Transport> transports(Span span) {
    List<Transport> begun =
        transports
            .lines()
            .map(line -> line.split("\t", -1))
            .map(parts -> new Transport(Long.parseLong(parts[0]), parts[1], parts[2]))
            .filter(one -> one.fromUs() < span.endUs())
            .sorted(Comparator.comparingLong(Transport::fromUs))
            .toList();
    return begun.subList(
        (int) Math.max(0, begun.stream().filter(one -> one.fromUs() <= span.startUs()).count() - 1),
        begun.size());
  }
}
