package org.pulsegate.system;

import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.Map;
import java.util.UUID;
import java.util.stream.Collectors;
import org.junit.jupiter.api.extension.BeforeAllCallback;
import org.junit.jupiter.api.extension.ExtensionContext;
import org.pulsegate.computation.signal.Sha256;
import org.pulsegate.runtime.DataFolder;
import org.pulsegate.runtime.Database;
import org.pulsegate.runtime.EmbeddedPostgres;
import org.pulsegate.runtime.WildFly;
import org.pulsegate.server.boot.Environment;

/** Starts a real PostgreSQL, and tells Arquillian how to start the provisioned server on it. */
final class TestStack implements BeforeAllCallback {
  static final Path ROOT = Path.of(System.getProperty("pulsegate.root"));
  static final Path DIST = ROOT.resolve("deploy/target/pulsegate");

  private static final String TOKEN = UUID.randomUUID().toString();
  private static Api api;
  private static Database database;
  private static int hl7Port;
  private static Issuer issuer;

  static Issuer issuer() {
    return issuer;
  }

  static Api api() {
    return api;
  }

  static int hl7Port() {
    return hl7Port;
  }

  static Connection connect() throws SQLException {
    return DriverManager.getConnection(database.url(), database.user(), database.password());
  }

  @Override
  public void beforeAll(ExtensionContext context) throws IOException {
    if (api != null) {
      return;
    }
    DataFolder data = new DataFolder(Files.createTempDirectory("pulsegate-arquillian"));
    EmbeddedPostgres postgres = new EmbeddedPostgres(data);
    context
        .getRoot()
        .getStore(ExtensionContext.Namespace.GLOBAL)
        .put(
            TestStack.class,
            (AutoCloseable)
                () -> {
                  postgres.close();
                  DataFolder.deleteTree(data.root());
                });
    postgres.ensureRunning();
    database = postgres.database();
    Path base = Files.createTempDirectory(Path.of("target").toAbsolutePath(), "wildfly");
    WildFly.configure(DIST.resolve("server"), base);
    int port = TestPorts.next();
    int managementPort = TestPorts.next();
    Map<String, String> environment = new HashMap<>(database.environment());
    environment.put(Environment.TOKEN_SHA256, Sha256.hex(TOKEN));
    hl7Port = TestPorts.next();
    issuer = new Issuer();
    environment.put(Environment.DATA, data.root().toString());
    environment.put(
        Environment.SETTINGS,
        "hl7.port="
            + hl7Port
            + ";hl7.retry-s=15;hl7.sender-zones=BERLIN:Europe/Berlin"
            + ";oidc.issuer="
            + issuer.site.url()
            + ";oidc.client-id=console;oidc.audience=pulsegate;oidc.roles=it=administrator,nurses=clinician;sign-in.failures-per-minute=100000;audit.summary-s=2"
            + ";subscriptions.retry-hours=0.002;alert.delivery-late=queue-age-s>3;ward.strict.alert.spo2-low=spo2<96");
    System.setProperty("stack.home", DIST.resolve("server").toString());
    System.setProperty("stack.managementPort", Integer.toString(managementPort));
    System.setProperty(
        "stack.options",
        Program.QUICK_START
            + " -Xmx1g -XX:+UseParallelGC \"-Djboss.server.base.dir="
            + base
            + "\" -Djboss.http.port="
            + port
            + " -Djboss.management.http.port="
            + managementPort
            + environment.entrySet().stream()
                .map(
                    entry ->
                        " -Denv." + entry.getKey() + "=" + entry.getValue().replace("<", "&lt;"))
                .collect(Collectors.joining()));
    api = new Api(URI.create("http://127.0.0.1:" + port), TOKEN);
  }

  /** A file of the public reference data. Without it, the test is skipped. */
  static Path shared(String name) {
    Path file = Path.of(System.getProperty("pulsegate.shared"), name).toAbsolutePath();
    assumeTrue(
        Files.exists(file),
        "needs the public reference data; name its folder with -Dpulsegate.shared");
    return file;
  }
}
