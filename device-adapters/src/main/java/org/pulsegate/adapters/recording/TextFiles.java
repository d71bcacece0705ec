package org.pulsegate.adapters.recording;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.BufferedInputStream;
import java.io.BufferedReader;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.pulsegate.computation.signal.BadInputException;

/** The one place where files that people save are opened: gzip and text encodings end here. */
public final class TextFiles {
  private static final int SNIFF_BYTES = 1 << 16;
  private static final int EXCERPT = 40;

  private TextFiles() {}

  /** The file's bytes, unpacked if it is gzipped. Sample files are known as such by name alone. */
  public static InputStream bytes(Path file, boolean mayLookLikeGzip) throws IOException {
    if (Files.isDirectory(file)) {
      throw new BadInputException("it is a folder, not a file");
    }
    BufferedInputStream in = new BufferedInputStream(Files.newInputStream(file), SNIFF_BYTES);
    boolean gzip =
        startsWith(peek(in, 3), 0x1f, 0x8b, 8)
            && (!mayLookLikeGzip || file.toString().endsWith(".gz"));
    return gzip ? new BufferedInputStream(new GZIPInputStream(in, SNIFF_BYTES), SNIFF_BYTES) : in;
  }

  /** The file's text: UTF-8, UTF-16 or UTF-32 with or without a mark, else Windows-1252. */
  public static BufferedReader text(Path file) throws IOException {
    InputStream in = bytes(file, false);
    try {
      BufferedReader reader =
          new BufferedReader(new InputStreamReader(in, charset(peek(in, SNIFF_BYTES))));
      reader.mark(1);
      while (reader.read() == '\uFEFF') {
        reader.mark(1);
      }
      reader.reset();
      return reader;
    } catch (IOException | RuntimeException e) {
      in.close();
      throw e;
    }
  }

  /** Text of no stated encoding: UTF-8 if it can be that, else Latin-1. */
  public static String guessed(byte[] bytes) {
    try {
      return UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException e) {
      return new String(bytes, ISO_8859_1);
    }
  }

  /** A piece of a file, short and plain enough for a one-line message. */
  public static String excerpt(String text) {
    String plain = text.replaceAll("\\p{Cc}", " ");
    return plain.length() > EXCERPT ? plain.substring(0, EXCERPT) + "..." : plain;
  }

  /** Trims as a person would, no-break and zero-width spaces included. */
  public static String trim(String text) {
    int from = 0;
    int to = text.length();
    while (from < to && isBlank(text.charAt(from))) {
      from++;
    }
    while (to > from && isBlank(text.charAt(to - 1))) {
      to--;
    }
    return text.substring(from, to);
  }

  /** An I/O failure in words, since many of Java's carry only a path. */
  public static String cause(IOException e) {
    if (e instanceof NoSuchFileException missing) {
      return "no such file: " + missing.getFile();
    }
    if (e instanceof AccessDeniedException denied) {
      return "permission denied: " + denied.getFile();
    }
    if (e instanceof FileAlreadyExistsException exists) {
      return "a file is in the way: " + exists.getFile();
    }
    if (e instanceof EOFException || e instanceof ZipException) {
      return "the file is cut off or damaged";
    }
    return Objects.requireNonNullElse(e.getMessage(), e.getClass().getSimpleName());
  }

  private static boolean isBlank(char c) {
    return c <= ' ' || Character.isSpaceChar(c) || c == '\u200B' || c == '\uFEFF';
  }

  private static Charset charset(byte[] head) {
    if (startsWith(head, 0xff, 0xfe, 0, 0) || startsWith(head, 0, 0, 0xfe, 0xff)) {
      return Charset.forName("UTF-32");
    }
    if (startsWith(head, 0xff, 0xfe) || startsWith(head, 0xfe, 0xff)) {
      return StandardCharsets.UTF_16;
    }
    int[] zeros = new int[2];
    for (int i = 0; i < head.length; i++) {
      zeros[i % 2] += head[i] == 0 ? 1 : 0;
    }
    if (Math.max(zeros[0], zeros[1]) > 0.45 * head.length
        && Math.min(zeros[0], zeros[1]) < 0.01 * head.length) {
      return zeros[0] > zeros[1] ? StandardCharsets.UTF_16BE : StandardCharsets.UTF_16LE;
    }
    if (startsWith(head, 'P', 'K', 3, 4)) {
      throw new BadInputException("it is a zip archive or a spreadsheet; save it as CSV");
    }
    if (zeros[0] + zeros[1] > 0) {
      throw new BadInputException(
          "it is not text; name a WFDB record by its .hea file, and a raw capture with --protocol");
    }
    boolean malformed =
        UTF_8
            .newDecoder()
            .decode(ByteBuffer.wrap(head), CharBuffer.allocate(head.length), false)
            .isError();
    return malformed ? Charset.forName("windows-1252") : UTF_8;
  }

  private static byte[] peek(InputStream in, int length) throws IOException {
    in.mark(length);
    byte[] head = in.readNBytes(length);
    in.reset();
    return head;
  }

  private static boolean startsWith(byte[] bytes, int... prefix) {
    return bytes.length >= prefix.length
        && IntStream.range(0, prefix.length)
            .allMatch(i -> Byte.toUnsignedInt(bytes[i]) == prefix[i]);
  }

  /** The whole text of a small file, such as a key or a password, trimmed. */
  public static String secret(Path file) {
    try (BufferedReader reader = text(file)) {
      return trim(reader.lines().collect(Collectors.joining("\n")).strip());
    } catch (IOException e) {
      throw new BadInputException(cause(e), e);
    }
  }
}
