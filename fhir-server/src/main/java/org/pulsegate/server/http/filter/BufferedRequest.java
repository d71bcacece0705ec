package org.pulsegate.server.http.filter;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStreamReader;

/** A request whose body has been read up to a length, and can still be read from its start. */
final class BufferedRequest extends HttpServletRequestWrapper {
  private final int length;
  private final boolean whole;
  private final ServletInputStream body;

  BufferedRequest(HttpServletRequest request, int mostBytes) throws IOException {
    super(request);
    ServletInputStream rest = request.getInputStream();
    byte[] head = rest.readNBytes(mostBytes + 1);
    length = head.length;
    whole = length <= mostBytes;
    ByteArrayInputStream first = new ByteArrayInputStream(head);
    body =
        new ServletInputStream() {
          @Override
          public int read() throws IOException {
            return first.available() > 0 ? first.read() : rest.read();
          }

          @Override
          public int read(byte[] into, int offset, int most) throws IOException {
            return first.available() > 0
                ? first.read(into, offset, most)
                : rest.read(into, offset, most);
          }

          @Override
          public boolean isFinished() {
            return first.available() == 0 && rest.isFinished();
          }

          @Override
          public boolean isReady() {
            return first.available() > 0 || rest.isReady();
          }

          @Override
          public void setReadListener(ReadListener listener) {
            throw new IllegalStateException("bodies are read by blocking");
          }
        };
  }

  /** The length of the body as sent, before any inflating; negative if it is not known yet. */
  long bytes() {
    return whole ? length : getContentLengthLong();
  }

  @Override
  public ServletInputStream getInputStream() {
    return body;
  }

  @Override
  public BufferedReader getReader() {
    return new BufferedReader(new InputStreamReader(body, UTF_8));
  }
}
