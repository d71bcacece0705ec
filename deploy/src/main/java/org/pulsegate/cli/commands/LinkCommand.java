package org.pulsegate.cli.commands;

import java.io.IOException;
import java.net.URI;
import java.util.concurrent.Callable;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.cli.config.ServerOptions;
import org.pulsegate.server.security.ConsoleSessionService;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** Prints a link that signs in to the console. */
@Command(
    name = "link",
    description =
        "Print a link that signs in to the console once, within "
            + ConsoleSessionService.LINK_MINUTES
            + " minutes, as the token's holder.")
public final class LinkCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServerOptions server;

  @Override
  public Integer call() throws IOException {
    spec.commandLine().getOut().println(link(server.firstRoot(), server.client()));
    return 0;
  }

  /** A browser sends no fragment to a server, so the code is in no proxy's log. */
  static String link(URI root, IngestClient client) throws IOException {
    return root
        + "/#code="
        + ServerOptions.call(client, "POST", "/session/link", "").path("code").asString();
  }
}
