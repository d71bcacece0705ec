package org.pulsegate.server.boot;

import java.util.Objects;

/** What the launcher tells the server. As in WildFly's own files, {@code -Denv.NAME} overrides. */
public final class Environment {
  /** The SHA-256 of the token, in hexadecimal. The server never sees the token's file. */
  public static final String TOKEN_SHA256 = "PULSEGATE_TOKEN_SHA256";

  /** The site's settings, as {@code key=value} joined by semicolons. */
  public static final String SETTINGS = "PULSEGATE_SETTINGS";

  /** The data folder, for what must be kept out of the database. */
  public static final String DATA = "PULSEGATE_DATA";

  /** Identifies this run of this node. It is part of the names of its database sessions. */
  public static final String NODE = "PULSEGATE_NODE";

  /** If set, the operator's log is also written to standard output. */
  public static final String ECHO = "PULSEGATE_ECHO_LOG";

  private Environment() {}

  public static String get(String name) {
    return System.getProperty("env." + name, Objects.requireNonNullElse(System.getenv(name), ""));
  }
}
