package org.pulsegate.cli.config;

import java.util.regex.Matcher;
import java.util.regex.Pattern;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.ParameterException;

/** Takes apart the values of options such as {@code --set KEY=VALUE}. */
final class OptionValues {
  static final Pattern PAIR = Pattern.compile("(.+)=([^=]*)");

  private OptionValues() {}

  static Matcher match(CommandSpec spec, Pattern pattern, String option, String text) {
    Matcher matcher = pattern.matcher(text.strip());
    if (!matcher.matches()) {
      throw new ParameterException(
          spec.commandLine(),
          "%s takes %s, not '%s'".formatted(option, spec.findOption(option).paramLabel(), text));
    }
    return matcher;
  }
}
