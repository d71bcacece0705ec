package org.pulsegate.cli.config;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.ArgSpec;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.ParameterException;

/** One of several files on a command line, with the options that are about it. */
public record FileArgument(Path file, FileOptions options) {
  private record Given(OptionSpec option, String value) {}

  /** Lets a command take an option once for each file. {@link #allOf} refuses any other repeat. */
  public static final class Repeatable implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec spec) {
      spec.parser().overwrittenOptionsAllowed(true);
      return spec;
    }
  }

  /**
   * Gives each of the {@link FileOptions} to the file before it, and those before the first file to
   * all files.
   */
  public static List<FileArgument> allOf(CommandSpec spec, List<Path> files) {
    Set<String> ofFile = CommandSpec.forAnnotatedObject(new FileOptions()).optionsMap().keySet();
    List<Given> common = new ArrayList<>();
    List<List<Given>> own = new ArrayList<>();
    IdentityHashMap<ArgSpec, Integer> seen = new IdentityHashMap<>();
    for (ArgSpec arg : spec.commandLine().getParseResult().matchedArgs()) {
      int before = seen.merge(arg, 1, Integer::sum) - 1;
      if (!(arg instanceof OptionSpec option)) {
        own.add(new ArrayList<>());
      } else if (ofFile.contains(option.longestName())) {
        (own.isEmpty() ? common : own.get(own.size() - 1))
            .add(new Given(option, option.originalStringValues().get(before)));
      } else if (before > 0 && !option.isMultiValue()) {
        throw new ParameterException(
            spec.commandLine(),
            "option '" + option.longestName() + "' should be specified only once");
      }
    }
    if (files.size() > 1) {
      refuseUnclear(spec, common, own);
    }
    return IntStream.range(0, files.size())
        .mapToObj(
            i ->
                new FileArgument(
                    files.get(i), parse(spec, Stream.concat(common.stream(), own.get(i).stream()))))
        .toList();
  }

  /** Whoever writes each option before its file would otherwise give it to the wrong one. */
  private static void refuseUnclear(CommandSpec spec, List<Given> common, List<List<Given>> own) {
    for (Given given : common) {
      String name = given.option().longestName();
      if (name.equals("--start")
          || own.stream()
              .flatMap(List::stream)
              .anyMatch(other -> other.option().equals(given.option()))) {
        throw new ParameterException(
            spec.commandLine(),
            "with several files, put each " + name + " after the file that it is about");
      }
    }
  }

  private static FileOptions parse(CommandSpec spec, Stream<Given> given) {
    FileOptions options = new FileOptions();
    try {
      new CommandLine(options)
          .setExpandAtFiles(false)
          .setCaseInsensitiveEnumValuesAllowed(true)
          .parseArgs(
              given
                  .flatMap(one -> Stream.of(one.option().longestName(), one.value()))
                  .toArray(String[]::new));
    } catch (ParameterException e) {
      throw new ParameterException(spec.commandLine(), e.getMessage(), e);
    }
    return options;
  }
}
