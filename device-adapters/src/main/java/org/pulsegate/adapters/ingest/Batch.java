package org.pulsegate.adapters.ingest;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Span;

/**
 * Live samples of one device, in Unix time. Sending a batch twice is harmless: its stream and
 * sequence number identify it.
 *
 * @param patient null if nobody has said whose samples these are
 * @param bed null if the sender does not say where the device is
 */
public record Batch(
    UUID stream,
    long sequence,
    Source source,
    @Nullable String patient,
    List<Chunk> chunks,
    @Nullable Bed bed) {
  private static final int VERSION = 3;
  private static final String MAGIC = "PGB";
  private static final int MAX_SAMPLES = 2_000_000;

  public Batch {
    if (patient != null) {
      Ids.patient(patient);
    }
    if (chunks.isEmpty()) {
      throw new BadInputException("the batch holds no samples");
    }
    chunks = List.copyOf(chunks);
  }

  public Batch(
      UUID stream, long sequence, Source source, @Nullable String patient, List<Chunk> chunks) {
    this(stream, sequence, source, patient, chunks, null);
  }

  public Span span() {
    return chunks.stream().map(Chunk::span).reduce(Span::hull).orElseThrow();
  }

  public byte[] encode() {
    ByteArrayOutputStream bytes = new ByteArrayOutputStream();
    try (DataOutputStream out = new DataOutputStream(bytes)) {
      out.writeBytes(MAGIC + VERSION);
      out.writeLong(stream.getMostSignificantBits());
      out.writeLong(stream.getLeastSignificantBits());
      out.writeLong(sequence);
      out.writeUTF(source.name());
      out.writeUTF(source.manufacturer());
      out.writeUTF(source.model());
      out.writeBoolean(source.simulated());
      out.writeUTF(patient == null ? "" : patient);
      out.writeUTF(source.serial());
      out.writeUTF(source.firmware());
      out.writeUTF(Objects.toString(bed, ""));
      out.writeUTF(source.software());
      for (Chunk chunk : chunks) {
        Wire.writeChunk(out, chunk);
      }
      Wire.endChunks(out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return bytes.toByteArray();
  }

  public static Batch decode(byte[] bytes) {
    try (DataInputStream in = new DataInputStream(new ByteArrayInputStream(bytes))) {
      int version = Wire.version(in, MAGIC, VERSION);
      UUID stream = new UUID(in.readLong(), in.readLong());
      long sequence = in.readLong();
      Source source =
          new Source(Wire.readText(in), Wire.readText(in), Wire.readText(in), in.readBoolean());
      String patient = Wire.readText(in);
      source =
          version == 1
              ? source
              : source.with(source.simulated(), Wire.readText(in), Wire.readText(in));
      String bed = version == 1 ? "" : Wire.readText(in);
      source = version < 3 ? source : source.readBy(DeviceCode.plain(Wire.readText(in)));
      List<Chunk> chunks = new ArrayList<>();
      AtomicInteger samples = new AtomicInteger();
      Wire.readChunks(
          in,
          chunk -> {
            if (samples.addAndGet(chunk.size()) > MAX_SAMPLES) {
              throw new BadInputException("a batch holds at most " + MAX_SAMPLES + " samples");
            }
            chunks.add(chunk);
          });
      return new Batch(
          stream,
          sequence,
          source,
          patient.isEmpty() ? null : patient,
          chunks,
          bed.isEmpty() ? null : Bed.parse(bed));
    } catch (IOException e) {
      throw new BadInputException("the batch is cut off or damaged", e);
    }
  }
}
