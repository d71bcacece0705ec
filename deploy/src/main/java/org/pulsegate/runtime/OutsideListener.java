package org.pulsegate.runtime;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.util.Collections;
import java.util.Map;
import java.util.UUID;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.server.config.AccessSettings;

/**
 * The listener on {@code listen.address}, as changes to WildFly's configuration. Values go by the
 * environment, so none needs escaping.
 */
record OutsideListener(Settings site) {
  private static final String OPTIONS =
      "name=\"outside\" socket-binding=\"outside\" max-post-size=\"4294967296\""
          + " allow-unescaped-characters-in-url=\"true\"";

  /**
   * WildFly would take a ${ in a password for an expression, so it is given a copy of the keystore
   * under one of ours.
   */
  Map<String, String> environment(Path privateFolder) throws IOException {
    if (!isOn() || !isSecure()) {
      return Map.of();
    }
    char[] theirs = new AccessSettings(site).password().toCharArray();
    String ours = UUID.randomUUID().toString();
    Path copy = privateFolder.resolve("tls.p12");
    try (OutputStream out = Files.newOutputStream(copy)) {
      KeyStore store =
          KeyStore.getInstance(Path.of(site.text(AccessSettings.KEYSTORE)).toFile(), theirs);
      for (String alias : Collections.list(store.aliases())) {
        if (store.isKeyEntry(alias)) {
          store.setKeyEntry(
              alias,
              store.getKey(alias, theirs),
              ours.toCharArray(),
              store.getCertificateChain(alias));
        }
      }
      store.store(out, ours.toCharArray());
    } catch (GeneralSecurityException e) {
      throw new IOException("tls.keystore cannot be read: " + e.getMessage(), e);
    }
    return Map.of("PULSEGATE_KEYSTORE", copy.toString(), "PULSEGATE_KEYSTORE_PASSWORD", ours);
  }

  String configure(String xml) {
    if (!isOn()) {
      return xml;
    }
    String address = site.text(AccessSettings.ADDRESS);
    String password = "<credential-reference clear-text=\"${env.PULSEGATE_KEYSTORE_PASSWORD}\"/>";
    String bound =
        xml.replace(
                "</interfaces>",
                "<interface name=\"outside\">"
                    + (address.equals("0.0.0.0")
                        ? "<any-address/>"
                        : "<inet-address value=\"" + address + "\"/>")
                    + "</interface></interfaces>")
            .replace(
                "<socket-binding name=\"ajp\"",
                "<socket-binding name=\"outside\" interface=\"outside\" port=\""
                    + site.whole(AccessSettings.PORT)
                    + "\"/><socket-binding name=\"ajp\"")
            .replace(
                "<host name=\"default-host\"",
                (isSecure() ? "<https-listener ssl-context=\"outside\" " : "<http-listener ")
                    + OPTIONS
                    + "/><host name=\"default-host\"");
    return !isSecure()
        ? bound
        : bound
            .replace(
                "</key-stores>",
                "<key-store name=\"outside\">"
                    + password
                    + "<implementation type=\"PKCS12\"/><file path=\"${env.PULSEGATE_KEYSTORE}\""
                    + " required=\"true\"/></key-store></key-stores>")
            .replace(
                "</key-managers>",
                "<key-manager name=\"outside\" key-store=\"outside\">"
                    + password
                    + "</key-manager></key-managers>")
            .replace(
                "</server-ssl-contexts>",
                "<server-ssl-context name=\"outside\" key-manager=\"outside\" protocols=\"TLSv1.3"
                    + " TLSv1.2\""
                    + " cipher-suite-filter=\"TLS_ECDHE_ECDSA_WITH_AES_256_GCM_SHA384:TLS_ECDHE_RSA_WITH_AES_256_GCM_SHA384:TLS_ECDHE_ECDSA_WITH_AES_128_GCM_SHA256:TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256\""
                    + " cipher-suite-names=\"TLS_AES_256_GCM_SHA384:TLS_AES_128_GCM_SHA256\"/></server-ssl-contexts>");
  }

  boolean isOn() {
    return site.isSet(AccessSettings.ADDRESS);
  }

  private boolean isSecure() {
    return site.isSet(AccessSettings.KEYSTORE);
  }
}
