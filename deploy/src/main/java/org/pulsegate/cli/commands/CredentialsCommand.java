package org.pulsegate.cli.commands;

import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.cli.config.ServerOptions;
import org.pulsegate.cli.terminal.TablePrinter;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** Makes, lists and revokes credentials. */
@Command(
    name = "credentials",
    description = "List, make or revoke the credentials of people, systems and agents.")
public final class CredentialsCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin ServerOptions server;

  @Option(
      names = "--add",
      paramLabel = "NAME",
      description = "Make one, and print its token. It is shown only this once.")
  @Nullable String added;

  @Option(
      names = "--revoke",
      paramLabel = "NAME",
      description = "End one, with its tokens and subscriptions.")
  @Nullable String revoked;

  @Option(
      names = "--role",
      paramLabel = "ROLE",
      description =
          "administrator, clinician, integration, auditor, patient, agent or app. Default: app.")
  String role = "app";

  @Option(
      names = "--scope",
      paramLabel = "SCOPE",
      description = "A SMART scope, such as system/Observation.rs. Repeats.")
  List<String> scopes = new ArrayList<>();

  @Option(
      names = "--patient",
      paramLabel = "ID",
      description = "For the role patient, or patient scopes.")
  String patient = "";

  @Option(
      names = "--device",
      paramLabel = "NAME",
      description = "For an agent: a device's --name, which may end in *. Repeats.")
  List<String> devices = new ArrayList<>();

  @Option(
      names = "--jwks",
      paramLabel = "FILE|URL",
      description = "Register a SMART client by its public keys, and make no token.")
  String keys = "";

  @Override
  public Integer call() throws IOException {
    PrintWriter out = spec.commandLine().getOut();
    if ((added != null && revoked != null) || (revoked != null && !revoked.matches("[\\w.-]+"))) {
      throw new ParameterException(
          spec.commandLine(), "give either --add or --revoke, with a credential's name");
    }
    if (added != null) {
      JsonNode made =
          server.call(
              "POST",
              "/credentials",
              JsonMapper.shared()
                  .createObjectNode()
                  .put("name", added)
                  .put("role", role)
                  .put("scopes", String.join(" ", scopes))
                  .put("patient", patient)
                  .put("devices", String.join(" ", devices))
                  .put(
                      "keys",
                      keys.isEmpty() || keys.matches("https?://.*")
                          ? keys
                          : TextFiles.secret(Path.of(keys)))
                  .toString());
      out.println(made.path("token").asString("The client id is " + added + "."));
    } else if (revoked != null) {
      server.call("POST", "/credentials/" + revoked + "/revoke", "");
      out.println("Revoked.");
    } else {
      JsonNode all = server.call("GET", "/credentials", "").path("credentials");
      TablePrinter.print(
          all,
          out,
          "name=/name",
          "role=/role",
          "kind=/kind",
          "revoked=/revoked",
          "patient=/patient",
          "devices=/devices",
          "scopes=/scopes");
      out.println(all.size() + " beside the token in the data folder.");
    }
    return 0;
  }
}
