package org.pulsegate.cli;

import org.pulsegate.cli.commands.AgentCommand;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Option;

/** The command line of the agent's own archive, which has none of the server's libraries. */
@Command(
    name = "pulsegate",
    description = "The bedside agent. The other commands are in the server's archive.",
    versionProvider = Main.Release.class,
    subcommands = AgentCommand.class)
final class AgentMain {
  @Option(
      names = {"-h", "--help"},
      usageHelp = true,
      scope = CommandLine.ScopeType.INHERIT,
      description = "Show this help.")
  boolean help;

  @Option(names = "--version", versionHelp = true, description = "Show the release.")
  boolean version;

  private AgentMain() {}

  public static void main(String[] args) {
    Main.exit(new AgentMain(), args);
  }
}
