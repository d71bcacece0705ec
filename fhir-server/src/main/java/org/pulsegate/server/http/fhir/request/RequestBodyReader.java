package org.pulsegate.server.http.fhir.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import jakarta.servlet.http.HttpServletRequest;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.Charset;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;
import org.jspecify.annotations.Nullable;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.fhir.format.XmlReader;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.node.ObjectNode;

/** Reads the body of a request, JSON or XML, within its limits. */
public final class RequestBodyReader {
  public static final int LONGEST = 16 << 20;

  /**
   * The byte limit alone does not bound memory: two bytes of text can become a node of about a
   * hundred.
   */
  private static final int MOST_ELEMENTS = 1_200_000;

  private static final Pattern CHARSET =
      Pattern.compile("(?i)(?:charset=|<\\?xml[^>]* encoding=)[\"']?([\\w.:-]+)");

  private RequestBodyReader() {}

  /** Parses the body. Returns null if the request has none. */
  public static @Nullable ObjectNode read(HttpServletRequest request) throws IOException {
    byte[] bytes = bytes(request);
    String type = Objects.requireNonNullElse(request.getContentType(), "");
    if (bytes.length == 0) {
      return null;
    }
    if (!type.isEmpty() && !ResponseFormat.isNamedBy(type)) {
      throw new RequestException(
          415,
          "not-supported",
          "the Content-Type must be application/fhir+json or application/fhir+xml; the only formats"
              + " are json and xml");
    }
    String text = decode(bytes, type).replaceFirst("^[\\uFEFF\\s]+", "");
    boolean xml = text.startsWith("<");
    if (elements(text, xml) > MOST_ELEMENTS) {
      throw new RequestException(
          413, "too-long", "the body may have at most " + MOST_ELEMENTS + " elements");
    }
    return Json.read(xml ? XmlReader.read(text) : text);
  }

  /** Estimates the number of nodes in the body's tree, without building it. */
  private static int elements(String text, boolean xml) {
    int elements = 0;
    boolean quoted = false;
    for (int at = 0; at < text.length(); at++) {
      char letter = text.charAt(at);
      if (xml) {
        elements += letter == '<' && !text.startsWith("/", at + 1) ? 1 : 0;
      } else if (quoted && letter == '\\') {
        at++;
      } else if (letter == '"') {
        quoted = !quoted;
      } else if (!quoted && (letter == ',' || letter == '{' || letter == '[')) {
        elements++;
      }
    }
    return elements;
  }

  /** Reads the body as text, for a posted form. */
  public static String text(HttpServletRequest request) throws IOException {
    return decode(bytes(request), "");
  }

  private static byte[] bytes(HttpServletRequest request) throws IOException {
    String encoding =
        Objects.requireNonNullElse(request.getHeader("Content-Encoding"), "identity").strip();
    if (!encoding.matches("(?i)identity|(x-)?gzip")) {
      throw new RequestException(415, "not-supported", "the only Content-Encoding is gzip");
    }
    try {
      InputStream in =
          encoding.equalsIgnoreCase("identity")
              ? request.getInputStream()
              : new GZIPInputStream(request.getInputStream());
      byte[] bytes =
          request.getContentLengthLong() > LONGEST ? new byte[0] : in.readNBytes(LONGEST + 1);
      if (bytes.length > LONGEST || request.getContentLengthLong() > LONGEST) {
        throw new RequestException(
            413, "too-long", "the body may have at most " + LONGEST + " bytes, unpacked");
      }
      return bytes;
    } catch (ZipException | EOFException e) {
      throw RequestException.invalid(
          "the body is cut off, or is not the gzip that it is said to be");
    }
  }

  /**
   * Decodes the body. A byte-order mark or the zero bytes of UTF-16 decide first, then the
   * Content-Type, then the XML declaration. The default is UTF-8.
   */
  static String decode(byte[] bytes, String contentType) {
    String head = new String(bytes, 0, Math.min(bytes.length, 200), ISO_8859_1);
    Matcher declared = CHARSET.matcher(contentType + " " + (head.startsWith("<?xml") ? head : ""));
    String name =
        head.matches("(?s)(\\xff\\xfe\\x00\\x00|\\x00\\x00\\xfe\\xff).*")
            ? "UTF-32"
            : head.matches("(?s)(\\xff\\xfe|\\xfe\\xff).*")
                ? "UTF-16"
                : head.matches("(?s).\\x00.\\x00.*")
                    ? "UTF-16LE"
                    : head.matches("(?s)\\x00.\\x00.*")
                        ? "UTF-16BE"
                        : !head.startsWith("\u00ef\u00bb\u00bf") && declared.find()
                            ? declared.group(1)
                            : "UTF-8";
    try {
      return Charset.forName(name).newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException | IllegalArgumentException e) {
      throw RequestException.invalid("the body is not text in " + name + "; FHIR is UTF-8");
    }
  }
}
