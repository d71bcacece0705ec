package org.pulsegate.server.http.admin;

import static org.assertj.core.api.Assertions.assertThat;

import jakarta.servlet.ServletOutputStream;
import jakarta.servlet.WriteListener;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;

class UnflushedResponseTest {
  private final List<String> calls = new ArrayList<>();

  /** The stream of a client that has hung up. */
  private final ServletOutputStream broken =
      new ServletOutputStream() {
        @Override
        public void write(int value) throws IOException {
          calls.add("write");
          throw new IOException("broken pipe");
        }

        @Override
        public void flush() {
          calls.add("flush");
        }

        @Override
        public void close() {
          calls.add("close");
        }

        @Override
        public boolean isReady() {
          return true;
        }

        @Override
        public void setWriteListener(WriteListener listener) {}
      };

  private final HttpServletResponse response =
      new UnflushedResponse(
          (HttpServletResponse)
              Proxy.newProxyInstance(
                  getClass().getClassLoader(),
                  new Class<?>[] {HttpServletResponse.class},
                  (proxy, method, arguments) -> broken));

  @Test
  void nothingSendsTheResponseBeforeItIsAudited() throws IOException {
    response.getOutputStream().flush();
    response.getOutputStream().close();
    assertThat(calls).isEmpty();
  }

  @Test
  void aClientThatHangsUpDoesNotEndTheRequestBeforeItIsAudited() throws IOException {
    response.getOutputStream().write(new byte[2]);
    assertThat(calls).containsExactly("write");
  }
}
