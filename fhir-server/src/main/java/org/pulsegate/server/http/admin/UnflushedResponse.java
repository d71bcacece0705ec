package org.pulsegate.server.http.admin;

import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import java.io.IOException;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * A response that RESTEasy can neither flush nor close. The access filter audits a request after
 * its handler, and a response that fits the container's buffer must not leave before that. A failed
 * write throws nothing, or a client could avoid the audit by hanging up partway through a long
 * response.
 */
final class UnflushedResponse extends HttpServletResponseWrapper {
  private static final Logger LOG = LoggerFactory.getLogger(UnflushedResponse.class);

  UnflushedResponse(HttpServletResponse response) {
    super(response);
  }

  @Override
  public void flushBuffer() {
    // The container sends the response once the filters have returned.
  }

  @Override
  public ServletOutputStream getOutputStream() throws IOException {
    ServletOutputStream out = super.getOutputStream();
    // OutputStream's own flush and close do nothing.
    return new ServletOutputStream() {
      @Override
      public void write(int value) {
        write(new byte[] {(byte) value}, 0, 1);
      }

      @Override
      public void write(byte[] bytes, int offset, int length) {
        try {
          out.write(bytes, offset, length);
        } catch (IOException e) {
          LOG.debug("The client has gone", e);
        }
      }

      @Override
      public boolean isReady() {
        return out.isReady();
      }

      @Override
      public void setWriteListener(WriteListener listener) {
        throw new IllegalStateException("responses are written by blocking");
      }
    };
  }
}
