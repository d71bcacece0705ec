package org.pulsegate.server.http.core;

import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * A path with variables, in JAX-RS's syntax: {@code {id}} stands for one segment, and {@code
 * {id:REGEX}} for whatever the regular expression matches.
 */
public record PathTemplate(String text, Pattern pattern) {
  private static final Pattern VARIABLE =
      Pattern.compile("\\{(\\w+)(?::((?:[^{}]|\\{[^{}]*})+))?}");

  static PathTemplate of(String text, boolean trailingSlash) {
    StringBuilder regex = new StringBuilder();
    Matcher variable = VARIABLE.matcher(text);
    int end = 0;
    while (variable.find()) {
      regex
          .append(Pattern.quote(text.substring(end, variable.start())))
          .append(
              "(?<%s>%s)"
                  .formatted(variable.group(1), Objects.toString(variable.group(2), "[^/]+")));
      end = variable.end();
    }
    regex.append(Pattern.quote(text.substring(end))).append(trailingSlash ? "/?" : "");
    return new PathTemplate(text, Pattern.compile(regex.toString()));
  }

  public boolean matches(String path) {
    return pattern.matcher(path).matches();
  }

  boolean hasVariables() {
    return text.contains("{");
  }

  /** The text before the first variable. */
  String prefix() {
    return hasVariables() ? text.substring(0, text.indexOf('{')) : text;
  }

  String variable(String path, String name) {
    Matcher matcher = pattern.matcher(path);
    if (!matcher.matches()) {
      throw new IllegalArgumentException("the path does not match " + text);
    }
    return matcher.group(name);
  }
}
