package org.pulsegate.adapters.ingest;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.DataInputStream;
import java.io.DataOutputStream;
import java.io.IOException;
import java.util.function.Consumer;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.ChunkCodec;

/** The pieces that batches and uploads are made of. The layouts are in docs/formats.md. */
final class Wire {

  private static final int MAX_CHUNK_BYTES = 4 << 20;

  private Wire() {}

  /** Reads the mark at the start, whose last character is the version. */
  static int version(DataInputStream in, String magic, int newest) throws IOException {
    String mark = new String(in.readNBytes(magic.length() + 1), UTF_8);
    if (!mark.matches(magic + "[1-" + newest + "]")) {
      throw new BadInputException(
          "the body does not start with " + magic + "1 to " + magic + newest);
    }
    return mark.charAt(magic.length()) - '0';
  }

  static void writeChunk(DataOutputStream out, Chunk chunk) throws IOException {
    byte[] bytes = ChunkCodec.encode(chunk);
    out.writeInt(bytes.length);
    out.write(bytes);
  }

  static void endChunks(DataOutputStream out) throws IOException {
    out.writeInt(0);
  }

  static void readChunks(DataInputStream in, Consumer<Chunk> consumer) throws IOException {
    for (int length = in.readInt(); length != 0; length = in.readInt()) {
      if (length < 0 || length > MAX_CHUNK_BYTES) {
        throw new BadInputException("a chunk claims " + length + " bytes");
      }
      byte[] bytes = new byte[length];
      in.readFully(bytes);
      consumer.accept(ChunkCodec.decode(bytes));
    }
  }

  /** Reads text, refusing control characters: it ends up in FHIR and in log lines. */
  static String readText(DataInputStream in) throws IOException {
    String text = in.readUTF();
    if (text.chars().anyMatch(Character::isISOControl)) {
      throw new BadInputException("a name holds a control character");
    }
    return text;
  }
}
