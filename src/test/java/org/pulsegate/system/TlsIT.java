package org.pulsegate.system;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assertions.assertDoesNotThrow;

import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.hl7.fhir.r4.model.AuditEvent;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.adapters.hl7.Mllp;

/**
 * A server with TLS from its settings. It listens on a second address of loopback, in place of a
 * real one.
 */
class TlsIT {
  @TempDir static Path folder;

  private static final String OUTSIDE = "127.0.0.2";
  private static final String PASSWORD = "p<a&ss ${word}";
  private static Program server;
  private static Api api;
  private static int httpsPort;
  private static int hl7Port;

  @BeforeAll
  static void start() throws IOException {
    for (String name : List.of("server", "gateway", "stranger")) {
      keytool(name, "-genkeypair -keyalg EC -dname CN=" + name + " -ext san=ip:" + OUTSIDE);
    }
    keytool("gateway", "-exportcert -rfc -file gateway.pem");
    httpsPort = TestPorts.next();
    hl7Port = TestPorts.next();
    Files.writeString(folder.resolve("password"), PASSWORD + "\n");
    Files.writeString(
        folder.resolve("site.conf"),
        """
        listen.address = %1$s
        listen.port = %2$d
        tls.keystore = %4$s/server.p12
        tls.password-file = %4$s/password
        hl7.port = %3$d
        hl7.tls = true
        hl7.client-certificates = %4$s/gateway.pem
        hl7.senders = 127.0.0.1
        sign-in.failures-per-minute = 3
        """
            .formatted(OUTSIDE, httpsPort, hl7Port, folder));
    server = Program.start(folder, "serve --port 0 --data data --config site.conf");
    api = server.awaitReady(folder.resolve("data"));
  }

  @AfterAll
  static void stop() {
    server.close();
  }

  private static void keytool(String name, String words) throws IOException {
    Program tool =
        new Program(
            folder,
            List.of(
                Path.of(System.getProperty("java.home"), "bin/keytool").toString(),
                "-storepass",
                PASSWORD),
            Map.of(),
            words,
            "-alias key -keystore " + name + ".p12");
    assertThat(tool.exitStatus()).as(tool.out()).isZero();
  }

  /** Trusts the server, and shows the named certificate. */
  private static SSLContext context(String own) throws IOException, GeneralSecurityException {
    KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
    keys.init(
        KeyStore.getInstance(folder.resolve(own + ".p12").toFile(), PASSWORD.toCharArray()),
        PASSWORD.toCharArray());
    TrustManagerFactory trusted = TrustManagerFactory.getInstance("PKIX");
    trusted.init(
        KeyStore.getInstance(folder.resolve("server.p12").toFile(), PASSWORD.toCharArray()));
    SSLContext context = SSLContext.getInstance("TLS");
    context.init(keys.getKeyManagers(), trusted.getTrustManagers(), null);
    return context;
  }

  private static String admit(String certificate, String from) throws GeneralSecurityException {
    try (Socket socket =
        context(certificate)
            .getSocketFactory()
            .createSocket(
                InetAddress.getLoopbackAddress(), hl7Port, InetAddress.getByName(from), 0)) {
      socket.setSoTimeout((int) Api.PATIENCE.toMillis());
      socket
          .getOutputStream()
          .write(
              Mllp.frame(
                  "MSH|^~\\&|HIS||||20260101120000||ADT^A01|1|P|2.6\rPID|||77||Zimmerling^Ottilie\rPV1||I|ICU^1^A"
                      .getBytes(UTF_8)));
      byte[] answer = new byte[1000];
      return new String(answer, 0, Math.max(0, socket.getInputStream().read(answer)), UTF_8);
    } catch (IOException e) {
      return "";
    }
  }

  @Test
  void httpsAndMllpTakeOnlyWhomTheyShouldAndTheLogsHoldNoTokenOrName()
      throws IOException, GeneralSecurityException, InterruptedException {
    assertThat(List.of(admit("stranger", "127.0.0.1"), admit("gateway", OUTSIDE))).containsOnly("");
    assertThat(admit("gateway", "127.0.0.1")).contains("MSA|AA|1");
    String token = Program.run(folder, "credentials --add ward-7 --role clinician").out().strip();
    String outside = "https://" + OUTSIDE + ":" + httpsPort + "/fhir/";
    HttpClient https = HttpClient.newBuilder().sslContext(context("stranger")).build();
    assertThat(
            https
                .send(
                    HttpRequest.newBuilder(URI.create(outside + "Patient?name=Zimmerling"))
                        .header("Authorization", "Bearer " + token)
                        .build(),
                    HttpResponse.BodyHandlers.ofString())
                .body())
        .contains("Ottilie", outside + "Patient/");
    assertThat(api.all(AuditEvent.class, "subtype=association&altid=mllp:CN%3Dgateway")).hasSize(1);

    Api guesser = new Api(api.root(), "Zimmerling");
    assertThat(
            Stream.generate(
                    () ->
                        assertDoesNotThrow(
                                () -> guesser.send("GET", "/fhir/Patient?name=Ottilie", ""))
                            .statusCode())
                .limit(5))
        .containsExactly(401, 401, 401, 429, 429);
    assertThat(Program.run(folder, "credentials").out())
        .containsPattern("ward-7 +clinician")
        .doesNotContain(token);
    Program.run(folder, "credentials --revoke ward-7");
    assertThat(new Api(api.root(), token).send("GET", "/fhir/Patient", "").statusCode())
        .isEqualTo(401);
    try (Stream<Path> files = Files.walk(folder.resolve("data"))) {
      for (Path log : files.filter(file -> file.toString().endsWith(".log")).toList()) {
        assertThat(Files.readString(log, ISO_8859_1))
            .as(log.toString())
            .doesNotContain(token, api.token(), "Zimmerling", "Ottilie", PASSWORD);
      }
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          listen.address = 0.0.0.0                                         | needs tls.keystore
          hl7.port = 2575;hl7.address = 0.0.0.0;hl7.senders = 192.0.2.1    | needs hl7.tls
          hl7.port = 2575;hl7.address = 0.0.0.0;listen.without-tls = true  | hl7.senders
          oidc.issuer = http://idp.invalid                                 | https URL
          """)
  void settingsThatWouldLeaveItOpenAreRefused(String lines, String cause) throws IOException {
    Program refused =
        Program.start(
            folder,
            "serve --port 0 --data open --config",
            Files.writeString(folder.resolve("open.conf"), lines.replace(';', '\n')));
    assertThat(refused.exitStatus()).isEqualTo(1);
    assertThat(refused.err()).contains(cause).hasLineCount(1);
  }
}
