package org.pulsegate.adapters.ingest;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.ArrayList;
import java.util.List;
import org.pulsegate.adapters.driver.Identity;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Event;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Sha256;

/**
 * What is said about a recording that is sent whole. Its samples follow it on the wire.
 *
 * @param assumedTime whether the start is a guess from the file's modification time
 * @param settings those changed for this recording, as {@code key=value} joined by semicolons
 * @param entries cuff readings and events, timed from the start
 * @param manufacturer of the device that recorded it; empty if that is not known
 */
public record Upload(
    String patient,
    String fileName,
    long startUs,
    boolean assumedTime,
    boolean simulated,
    String settings,
    List<Entry> entries,
    String manufacturer,
    Identity device) {
  static final String NAME_PREFIX = "recording-";

  private static final int VERSION = 2;
  private static final String MAGIC = "PGR";
  private static final String CUFF = "cuff";

  public Upload {
    Ids.patient(patient);
    entries = List.copyOf(entries);
  }

  /** The device that stands for a recording: one for each content and patient. */
  public Source source(Recording recording) {
    return new Source(
        NAME_PREFIX + Sha256.hex(patient + " " + recording.contentHash()).substring(0, 24),
        manufacturer,
        device.model().isEmpty() ? fileName : device.model() + ", in " + fileName,
        simulated,
        device.serial(),
        device.firmware());
  }

  void write(OutputStream stream, Recording recording) throws IOException {
    DataOutputStream out = new DataOutputStream(new BufferedOutputStream(stream));
    out.writeBytes(MAGIC + VERSION);
    out.writeUTF(patient);
    out.writeUTF(fileName);
    out.writeLong(startUs);
    out.writeBoolean(assumedTime);
    out.writeBoolean(simulated);
    out.writeUTF(settings);
    out.writeShort(entries.size());
    for (Entry entry : entries) {
      out.writeLong(entry.timeUs());
      if (entry instanceof Entry.Cuff cuff) {
        out.writeUTF(CUFF);
        out.writeDouble(cuff.systolicMmHg());
        out.writeDouble(cuff.diastolicMmHg());
      } else if (entry instanceof Entry.Marker marker) {
        out.writeUTF(marker.event().id());
      }
    }
    for (String text : List.of(manufacturer, device.model(), device.serial(), device.firmware())) {
      out.writeUTF(text);
    }
    for (Chunk chunk : recording.chunks()) {
      Wire.writeChunk(out, chunk);
    }
    Wire.endChunks(out);
    out.flush();
  }

  /** Reads an upload, and its samples into a recording. */
  public static Upload read(InputStream stream, Recording into) {
    DataInputStream in = new DataInputStream(new BufferedInputStream(stream));
    try {
      int version = Wire.version(in, MAGIC, VERSION);
      Upload upload =
          new Upload(
              Wire.readText(in),
              Wire.readText(in),
              in.readLong(),
              in.readBoolean(),
              in.readBoolean(),
              Wire.readText(in),
              readEntries(in),
              version == 1 ? "" : Wire.readText(in),
              version == 1
                  ? Identity.UNKNOWN
                  : new Identity(Wire.readText(in), Wire.readText(in), Wire.readText(in)));
      Wire.readChunks(in, into::add);
      return upload;
    } catch (IOException e) {
      throw new BadInputException("the upload is cut off or damaged", e);
    }
  }

  private static List<Entry> readEntries(DataInputStream in) throws IOException {
    List<Entry> entries = new ArrayList<>();
    for (int left = in.readUnsignedShort(); left > 0; left--) {
      long timeUs = in.readLong();
      String kind = Wire.readText(in);
      entries.add(
          kind.equals(CUFF)
              ? new Entry.Cuff(timeUs, in.readDouble(), in.readDouble(), "")
              : new Entry.Marker(timeUs, Named.parse(Event.class, kind), ""));
    }
    return entries;
  }
}
