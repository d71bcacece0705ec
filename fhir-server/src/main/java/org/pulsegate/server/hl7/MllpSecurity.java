package org.pulsegate.server.hl7;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLServerSocket;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.TrustManagerFactory;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.config.Hl7Settings;

/** Opens the MLLP port as the settings say, and tells who is at the other end of a connection. */
record MllpSecurity(Hl7Settings settings) {
  private static final int HANDSHAKE_MS = 10_000;

  ServerSocket listen(int backlog) throws IOException {
    Settings site = settings.site();
    InetAddress address = InetAddress.getByName(site.text(Hl7Settings.ADDRESS));
    if (!site.isOn(Hl7Settings.TLS)) {
      return new ServerSocket(settings.port(), backlog, address);
    }
    try {
      boolean certified = site.isSet(Hl7Settings.CERTIFICATES);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(
          new AccessSettings(site).keyManagers(),
          certified
              ? trusted(Path.of(site.text(Hl7Settings.CERTIFICATES))).getTrustManagers()
              : null,
          null);
      SSLServerSocket socket =
          (SSLServerSocket)
              context
                  .getServerSocketFactory()
                  .createServerSocket(settings.port(), backlog, address);
      socket.setEnabledProtocols(new String[] {"TLSv1.3", "TLSv1.2"});
      socket.setNeedClientAuth(certified);
      return socket;
    } catch (GeneralSecurityException e) {
      throw new IOException(
          Hl7Settings.CERTIFICATES.key() + " must hold certificates in PEM: " + e.getMessage(), e);
    }
  }

  /**
   * Whether an address may connect. Without a list of senders, any address may if client
   * certificates are required; otherwise only loopback may.
   */
  boolean isListed(InetAddress address) throws IOException {
    for (String listed : settings.senders()) {
      if (InetAddress.getByName(listed).equals(address)) {
        return true;
      }
    }
    return settings.senders().isEmpty()
        && (address.isLoopbackAddress() || settings.site().isSet(Hl7Settings.CERTIFICATES));
  }

  /**
   * The sender's name for the audit trail. Throws if it has no certificate that we trust, where one
   * is needed.
   */
  String name(Socket socket) throws IOException {
    if (socket instanceof SSLSocket secure) {
      secure.setSoTimeout(HANDSHAKE_MS);
      secure.startHandshake();
      if (secure.getNeedClientAuth()) {
        return "mllp:" + DeviceCode.plain(secure.getSession().getPeerPrincipal().getName());
      }
    }
    return "mllp:" + socket.getInetAddress().getHostAddress();
  }

  private static TrustManagerFactory trusted(Path file)
      throws IOException, GeneralSecurityException {
    KeyStore store = KeyStore.getInstance("PKCS12");
    store.load(null, null);
    try (InputStream in = Files.newInputStream(file)) {
      for (Certificate certificate :
          CertificateFactory.getInstance("X.509").generateCertificates(in)) {
        store.setCertificateEntry("trusted-" + store.size(), certificate);
      }
    }
    TrustManagerFactory factory = TrustManagerFactory.getInstance("PKIX");
    factory.init(store);
    return factory;
  }
}
