package org.pulsegate.server.security;

import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the token in an Authorization header. */
public final class BearerToken {
  private static final Pattern BEARER = Pattern.compile("(?i)Bearer +(\\S+) *");

  private BearerToken() {}

  /** Returns empty text if the header has no bearer token. */
  public static String of(String header) {
    Matcher bearer = BEARER.matcher(header);
    return bearer.matches() ? bearer.group(1) : "";
  }
}
