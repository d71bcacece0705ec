package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;
import static org.awaitility.Awaitility.await;

import com.sun.net.httpserver.HttpServer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.pulsegate.runtime.Ports;

/** A server that cannot open one of its ports says so and ends, and never says that it is ready. */
class ListenersIT {
  @TempDir Path folder;

  private void assertEndsNaming(Program server, int port) throws IOException {
    assertThat(server.exitStatus()).isEqualTo(1);
    assertThat(server.out()).isEmpty();
    assertThat(server.err()).contains("in use", Integer.toString(port)).hasLineCount(1);
    assertThat(folder.resolve("data/postgres/data/postmaster.pid")).doesNotExist();
  }

  @Test
  void aHealthyStrangerThatTakesThePortDuringTheStartIsNotTakenForTheServer() throws IOException {
    int port = TestPorts.next();
    try (Program server = Program.start(folder, "serve --data data --port", port)) {
      // The launcher has found the port free by the time that it makes the database.
      await().atMost(Api.PATIENCE).until(() -> Files.exists(folder.resolve("data/postgres")));
      HttpServer stranger = HttpServer.create(new InetSocketAddress(Ports.LOOPBACK, port), 0);
      stranger.createContext("/health", exchange -> exchange.sendResponseHeaders(200, -1));
      stranger.start();
      try {
        assertEndsNaming(server, port);
      } finally {
        stranger.stop(0);
      }
    }
  }

  @Test
  void aPortThatIsTakenOnlyOnTheOutsideAddressIsNamed() throws IOException {
    int port = TestPorts.next();
    Files.writeString(
        folder.resolve("site.conf"),
        "listen.address = 127.0.0.2\nlisten.port = " + port + "\nlisten.without-tls = true\n");

    try (ServerSocket taken = new ServerSocket(port, 1, InetAddress.getByName("127.0.0.2"));
        Program server = Program.start(folder, "serve --data data --port 0 --config site.conf")) {
      assertEndsNaming(server, taken.getLocalPort());
    }
  }
}
