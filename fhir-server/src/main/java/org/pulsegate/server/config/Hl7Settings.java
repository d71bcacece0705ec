package org.pulsegate.server.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.net.URLEncoder;
import java.nio.charset.Charset;
import java.time.Duration;
import java.time.ZoneId;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.hl7.Person;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.signal.BadInputException;

/** The site's settings for HL7 v2. */
public record Hl7Settings(Settings site) {
  public static final Setting PORT =
      Setting.whole("hl7.port", 0, 0, 0xffff, "The port for HL7 v2 over MLLP. 0 is off.");

  private static final Setting MRN_SYSTEM =
      new Setting(
          "hl7.mrn-system",
          "urn:pulsegate:mrn",
          "a URI",
          text -> matching(text, "[a-z][a-z0-9+.-]*:[^\\s;|]+"),
          "The FHIR identifier system of the site's own patient ids. Set it before the first"
              + " message.");
  private static final Setting AUTHORITIES =
      names(
          "hl7.authorities",
          "The assigning authorities in PID-3, by name or OID, that all mean the site's own patient"
              + " ids. An empty one always does.");
  private static final Setting FACILITY =
      new Setting(
          "hl7.facility",
          "",
          "a name",
          text -> matching(text, "[^;^]+"),
          "The facility of a bed that names none, so that a monitor's bed is the one that the"
              + " admissions name.");
  private static final Setting ZONES =
      bySender(
          "hl7.sender-zones",
          "ZONE",
          ZoneId::of,
          "The zone of a sender's times that have no offset, where it is not `zone`.");
  private static final Setting CHARSETS =
      bySender(
          "hl7.sender-charsets",
          "CHARSET",
          Charset::forName,
          "A sender's character set, such as GB18030, where MSH-18 is wrong or empty.");
  private static final Setting ALWAYS_AA =
      names(
          "hl7.always-aa",
          "Senders that stall on any answer but `AA`. Their refused messages are still kept.");
  private static final Setting RETRY_S =
      Setting.whole(
          "hl7.retry-s",
          300,
          1,
          86_400,
          "Seconds for which one message may go on failing by a timeout or a lock, while the"
              + " database is otherwise sound, before it is refused to let the next ones through.");
  public static final Setting TEST_ADT =
      Setting.toggle(
          "hl7.test-adt",
          false,
          "Obeys ADT messages whose MSH-11 says training or debugging. For a test system only; the"
              + " demo does.");

  public static final Setting ADDRESS =
      Setting.text(
          "hl7.address",
          "127.0.0.1",
          "an IP address",
          text -> AccessSettings.isAddress(text),
          "Where that port is.");
  public static final Setting TLS =
      Setting.toggle("hl7.tls", false, "MLLP over TLS, with the key of `tls.keystore`.");
  public static final Setting CERTIFICATES =
      Setting.file(
          "hl7.client-certificates",
          "PEM certificates. With them, a sender must show one of these, or one that they have"
              + " signed.");
  private static final Setting SENDERS =
      Setting.text(
          "hl7.senders",
          "",
          "IP addresses joined by commas",
          text -> items(text).allMatch(AccessSettings::isAddress),
          "Who may connect. With none, loopback may, or anybody with a client certificate.");

  public static final List<Setting> ALL =
      List.of(
          PORT,
          ADDRESS,
          TLS,
          CERTIFICATES,
          SENDERS,
          MRN_SYSTEM,
          AUTHORITIES,
          FACILITY,
          ZONES,
          CHARSETS,
          ALWAYS_AA,
          RETRY_S,
          TEST_ADT);

  /** The name that a bed is stored under. */
  public @Nullable String name(@Nullable Bed bed) {
    return bed == null ? null : bed.within(site.text(FACILITY)).toString();
  }

  /** Refuses settings that would leave the port open to anybody, or unencrypted by accident. */
  public void check(boolean hasKey, boolean mayBeClear) {
    if (site.isOn(TLS) ? !hasKey : site.isSet(CERTIFICATES)) {
      throw new BadInputException(
          "hl7.client-certificates needs hl7.tls, and that needs tls.keystore");
    }
    if (port() > 0
        && !AccessSettings.isLoopback(site.text(ADDRESS))
        && (!(site.isOn(TLS) || mayBeClear)
            || !(site.isSet(SENDERS) || site.isSet(CERTIFICATES)))) {
      throw new BadInputException(
          "hl7.address is beyond loopback, so it needs hl7.tls or listen.without-tls, and"
              + " hl7.senders or hl7.client-certificates");
    }
  }

  public List<String> senders() {
    return items(site.text(SENDERS)).toList();
  }

  public int port() {
    return site.whole(PORT);
  }

  public ZoneId zone(String sender) {
    return ZoneId.of(of(ZONES, sender).orElse(site.text(Site.ZONE)));
  }

  public Optional<Charset> charset(String sender) {
    return of(CHARSETS, sender).map(Charset::forName);
  }

  public boolean alwaysAa(String sender) {
    return items(site.text(ALWAYS_AA)).anyMatch(sender::equalsIgnoreCase);
  }

  public Duration retryFor() {
    return Duration.ofSeconds(site.whole(RETRY_S));
  }

  public boolean obeysTestAdt() {
    return site.isOn(TEST_ADT);
  }

  /** The FHIR identifier system of a patient's id. */
  public String system(Person.Id id) {
    boolean own =
        (id.authority() + id.oid()).isEmpty()
            || items(site.text(AUTHORITIES))
                .anyMatch(name -> name.equalsIgnoreCase(id.authority()) || name.equals(id.oid()));
    if (own) {
      return site.text(MRN_SYSTEM);
    }
    return id.oid().matches("[0-2](\\.(0|[1-9]\\d*+))++")
        ? "urn:oid:" + id.oid()
        : "urn:pulsegate:authority:"
            + URLEncoder.encode(id.oid().isEmpty() ? id.authority() : id.oid(), UTF_8);
  }

  private Optional<String> of(Setting setting, String sender) {
    return items(site.text(setting))
        .map(item -> item.split(":", 2))
        .filter(pair -> pair[0].strip().equalsIgnoreCase(sender))
        .map(pair -> pair[1].strip())
        .findFirst();
  }

  private static Setting names(String key, String meaning) {
    return new Setting(key, "", "names joined by commas", text -> matching(text, "[^;]+"), meaning);
  }

  private static Setting bySender(String key, String what, Consumer<String> check, String meaning) {
    return new Setting(
        key,
        "",
        "SENDER:" + what + ", joined by commas",
        text -> {
          items(text)
              .forEach(
                  item -> check.accept(matching(item, "[^:;]+:[^;]+").split(":", 2)[1].strip()));
          return text;
        },
        meaning);
  }

  private static Stream<String> items(String text) {
    return Stream.of(text.split(",", -1)).map(String::strip).filter(item -> !item.isEmpty());
  }

  private static String matching(String text, String form) {
    if (!text.matches(form)) {
      throw new IllegalArgumentException();
    }
    return text;
  }
}
