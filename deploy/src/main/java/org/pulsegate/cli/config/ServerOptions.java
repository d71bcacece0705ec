package org.pulsegate.cli.config;

import java.io.BufferedReader;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.ingest.IngestClient;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.runtime.Home;
import org.pulsegate.runtime.Ports;
import picocli.CommandLine.Option;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

/** How a command reaches a server. */
public final class ServerOptions {

  @Option(
      names = "--server",
      paramLabel = "URL",
      split = ",",
      description =
          "The server, as http://127.0.0.1:8080. Repeats, or takes commas, for the nodes of one"
              + " site. Default: the one running here.")
  List<String> servers = new ArrayList<>();

  @Option(
      names = "--token-file",
      paramLabel = "FILE",
      description = "The file with its token. Default: that of the server running here.")
  @Nullable Path tokenFile;

  public IngestClient client() throws IOException {
    List<URI> roots = roots();
    return new IngestClient(roots, token(roots));
  }

  /** One client for each node, with no failover to the others. */
  public List<IngestClient> nodes() throws IOException {
    List<URI> roots = roots();
    String token = token(roots);
    return roots.stream().map(root -> new IngestClient(root, token)).toList();
  }

  public URI firstRoot() throws IOException {
    return roots().get(0);
  }

  private List<URI> roots() throws IOException {
    return servers.isEmpty()
        ? List.of(root("http://" + Ports.LOOPBACK + ":" + Home.localPort()))
        : servers.stream().map(text -> root(text.strip())).toList();
  }

  private String token(List<URI> roots) throws IOException {
    // A local server's token is never sent anywhere else.
    URI root = roots.stream().filter(one -> !isLocal(one)).findFirst().orElse(roots.get(0));
    boolean local = isLocal(root);
    Path file =
        tokenFile != null ? tokenFile : local ? Home.tokenFile(root.getPort()).orElse(null) : null;
    if (file == null) {
      throw new IOException(
          servers.isEmpty()
              ? "no server is running here; start one with 'pulsegate serve', or give --server and"
                  + " --token-file"
              : "no server of this user is known at "
                  + root
                  + "; give its token with --token-file");
    }
    String token;
    try (BufferedReader reader = TextFiles.text(file)) {
      token = TextFiles.trim(Objects.requireNonNullElse(reader.readLine(), ""));
    } catch (BadInputException e) {
      token = "";
    }
    if (!token.matches("[!-~]+")) {
      throw new BadInputException(file + " does not hold a token");
    }
    return token;
  }

  private static boolean isLocal(URI root) {
    return Set.of(Ports.LOOPBACK, "localhost").contains(root.getHost());
  }

  /** Calls a route under /api. */
  public JsonNode call(String method, String path, String json) throws IOException {
    return call(client(), method, path, json);
  }

  public static JsonNode call(IngestClient client, String method, String path, String json)
      throws IOException {
    JsonMapper mapper = JsonMapper.shared();
    return mapper.readTree(
        client.api(method, path, json, body -> mapper.readTree(body).path("error").asString(body)));
  }

  /** Also takes the FHIR address that the ready line shows. */
  private static URI root(String text) {
    try {
      URI root = new URI(text.replaceFirst("(/fhir)?/*$", ""));
      if (root.getHost() != null
          && root.getPort() <= 0xffff
          && root.getUserInfo() == null
          && String.valueOf(root.getScheme()).matches("https?")) {
        return root;
      }
      throw new URISyntaxException(text, "not an HTTP server");
    } catch (URISyntaxException e) {
      throw new BadInputException("--server must look like http://127.0.0.1:8080", e);
    }
  }
}
