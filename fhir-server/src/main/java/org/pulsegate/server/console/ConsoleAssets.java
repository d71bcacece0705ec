package org.pulsegate.server.console;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.util.Optional;

/** The console's files. */
public final class ConsoleAssets {
  /**
   * The start of a Content-Security-Policy. The console and the report each add their sources for
   * scripts and styles.
   */
  public static final String POLICY = "default-src 'none'; base-uri 'none'; form-action 'none'; ";

  private ConsoleAssets() {}

  /** Empty if the console has no file of that name. */
  public static Optional<String> read(String name) throws IOException {
    if (!name.matches("(\\w[\\w-]*\\.)+(js|css|html|svg)")) {
      return Optional.empty();
    }
    try (InputStream in = ConsoleAssets.class.getResourceAsStream("/console/" + name)) {
      return in == null ? Optional.empty() : Optional.of(new String(in.readAllBytes(), UTF_8));
    }
  }
}
