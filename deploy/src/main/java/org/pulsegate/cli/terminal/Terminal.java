package org.pulsegate.cli.terminal;

import java.io.PrintWriter;

/** Messages to the person who runs a command. */
public final class Terminal {
  private Terminal() {}

  /** Says one line to the user, whatever the text holds. */
  public static void tell(PrintWriter err, String text) {
    err.println("pulsegate: " + text.strip().replaceAll("\\s*\\p{Cc}[\\s\\p{Cc}]*", " "));
    err.flush();
  }
}
