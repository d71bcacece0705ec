package org.pulsegate.cli.commands;

import java.io.IOException;
import java.io.PrintWriter;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.pulsegate.cli.config.ServerOptions;
import org.pulsegate.cli.terminal.TablePrinter;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import tools.jackson.databind.JsonNode;

/** Shows how subscriptions and routes stand, and deals with parked events. */
@Command(
    name = "deliveries",
    description = "Show the queues of subscriptions and routes; retry or drop parked events.")
public final class DeliveriesCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServerOptions server;

  @Option(
      names = "--retry",
      paramLabel = "OUTLET",
      description = "Try now, parked events too. OUTLET is Subscription/ID or route/NAME.")
  @Nullable String retried;

  @Option(names = "--drop", paramLabel = "OUTLET", description = "Give up its parked events.")
  @Nullable String dropped;

  @Option(names = "--event", paramLabel = "N", description = "Only this parked event.")
  @Nullable Long event;

  @Override
  public Integer call() throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    String outlet = retried != null ? retried : dropped;
    if ((retried != null && dropped != null)
        || (outlet == null ? event != null : !outlet.matches("(Subscription|route)/[\\w. -]+"))) {
      throw new ParameterException(
          spec.commandLine(), "give either --retry or --drop, with Subscription/ID or route/NAME");
    }
    if (outlet != null) {
      JsonNode done =
          server.call(
              "POST",
              "/deliveries/" + outlet.replace(" ", "%20") + (retried != null ? "/retry" : "/drop"),
              event == null ? "{}" : "{\"event\":" + event + "}");
      out.println(
          done.path("events").asInt() + (retried != null ? " will be tried again." : " dropped."));
      return 0;
    }
    JsonNode outlets = server.call("GET", "/deliveries", "").path("outlets");
    if (outlets.isEmpty()) {
      out.println("There are no subscriptions and no routes.");
    }
    TablePrinter.print(
        outlets,
        out,
        "outlet=/id",
        "status=/status",
        "waiting=/waiting",
        "oldest=/oldest",
        "parked=/parked",
        "error=/error");
    TablePrinter.print(
        outlets.valueStream().flatMap(one -> one.path("parkedEvents").valueStream()).toList(),
        out,
        "parked for=/outlet",
        "event=/event",
        "resource=/resource",
        "reason=/reason");
    return 0;
  }
}
