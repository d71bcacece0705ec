package org.pulsegate.server.association;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.transaction.Transactional;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.hl7.fhir.r4.model.Patient;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.alerts.Rule;
import org.pulsegate.computation.alerts.Series;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.oximetry.SleepStudy;
import org.pulsegate.computation.oximetry.StudyRules;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.association.AdmissionRepository;
import org.pulsegate.persistence.association.DeviceSessionRepository;
import org.pulsegate.persistence.association.PatientSettingRepository;
import org.pulsegate.persistence.association.PatientSettingRepository.Row;
import org.pulsegate.persistence.db.DatabaseClock;
import org.pulsegate.persistence.fhir.ResourceRepository;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.PatientSettings;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.store.ResourceReader;

/**
 * Reads and changes a patient's own settings. A clinician can set any of them. The patient can set
 * only their bedtime, their rising time and what a clinician has unlocked.
 */
@ApplicationScoped
@Transactional
public class PatientSettingsService {
  private static final Set<String> UNLOCKED_AT_FIRST =
      Set.of(StudyRules.BEDTIME.key(), StudyRules.RISING_TIME.key());

  private static final Set<Series> SITE_SERIES =
      Set.of(Series.UNASSIGNED, Series.REFUSED, Series.QUEUE_AGE, Series.PARKED);

  @Inject private PatientSettingRepository rows;
  @Inject private StayRuleUpdater stayRules;
  @Inject private AdmissionRepository admissions;
  @Inject private DatabaseClock clock;
  @Inject private ResourceRepository resources;
  @Inject private AuditRecorder audit;
  @Inject private DeviceSessionRepository deviceSessions;

  /**
   * The values set for a patient. Where a setting is unlocked, the patient's own value goes before
   * the clinician's.
   */
  public Map<String, String> values(String patientId) {
    Map<String, String> values = new TreeMap<>();
    for (Row row : stayRules.of(patientId)) {
      Optional.ofNullable(isUnlocked(row) ? row.patientValue() : null)
          .or(() -> Optional.ofNullable(row.clinicianValue()))
          .ifPresent(value -> values.put(row.key(), value));
    }
    return values;
  }

  /** The age at a time by {@code Patient.birthDate}, as a setting; nothing if that is not known. */
  public Map<String, String> age(String patientId, long atUs) {
    // Most patients have no birth date, and this runs at every turn of a worker, so the text is
    // searched before it is parsed.
    return resources
        .find("Patient", patientId)
        .filter(stored -> stored.body().contains("\"birthDate\""))
        .map(
            stored ->
                ((Patient) ResourceReader.render("Patient", stored))
                    .getBirthDateElement()
                    .getValueAsString())
        .map(
            text ->
                LocalDate.parse((text + (text.length() == 4 ? "-07-01" : "-15")).substring(0, 10)))
        .map(
            born ->
                ChronoUnit.DAYS.between(
                        born, LocalDate.ofInstant(Span.instant(atUs), ZoneOffset.UTC))
                    / 365.25)
        .filter(years -> years >= 0 && years <= 130)
        .map(years -> Map.of(Site.AGE.key(), Decimals.rounded(years, 1).toPlainString()))
        .orElse(Map.of());
  }

  /**
   * Applies lines of {@code KEY=VALUE}, {@code unset=KEY}, {@code lock=KEY}, {@code unlock=KEY} and
   * {@code lasting=KEY}, all or none, and gives the settings as they then are. A clinician who
   * names a record that has been merged means its survivor.
   */
  public Map<String, Object> change(
      String namedId, List<String> lines, boolean byPatient, Caller caller) {
    if (!resources.exists("Patient", namedId)) {
      throw new BadInputException("Patient/" + namedId + " does not exist");
    }
    if (!lines.isEmpty()) {
      // No merge may change the survivor between the look-up and the write.
      deviceSessions.lockShared();
    }
    String patientId = byPatient ? namedId : admissions.survivor(namedId);
    if (lines.isEmpty()) {
      rows.lock(patientId);
    } else {
      deviceSessions.lockToChangeSettings(patientId);
    }
    audit.note(
        caller,
        lines.isEmpty() ? AuditAction.READ : AuditAction.SETTINGS,
        patientId,
        "settings",
        String.join("; ", lines));
    for (String line : lines) {
      String[] pair = line.split("=", 2);
      if (pair.length != 2) {
        throw new BadInputException(
            "a setting is written KEY=VALUE, not '" + TextFiles.excerpt(line) + "'");
      }
      rows.put(patientId, changed(patientId, pair[0].strip(), pair[1].strip(), byPatient));
    }
    return describe(patientId);
  }

  private Map<String, Object> describe(String patientId) {
    Set<String> unlocked = new TreeSet<>(UNLOCKED_AT_FIRST);
    rows.of(patientId)
        .forEach(
            row -> {
              unlocked.remove(row.key());
              if (isUnlocked(row)) {
                unlocked.add(row.key());
              }
            });
    Map<String, Object> answer = new HashMap<>(values(patientId));
    answer.putAll(Map.of("status", "stored", "unlocked", String.join(",", unlocked)));
    String lasting =
        rows.of(patientId).stream()
            .filter(Row::lasting)
            .map(Row::key)
            .collect(Collectors.joining(","));
    if (!lasting.isEmpty()) {
      answer.put("lasting", lasting);
    }
    return answer;
  }

  private Row changed(String patientId, String word, String text, boolean byPatient) {
    boolean locking = word.equals("lock") || word.equals("unlock");
    boolean unsetting = word.equals("unset");
    boolean lasting = word.equals("lasting");
    Setting setting =
        PatientSettings.defaults().find(locking || unsetting || lasting ? text : word);
    String key = setting.key();
    Row row =
        stayRules.of(patientId).stream()
            .filter(held -> held.key().equals(key))
            .findFirst()
            .orElse(new Row(key, null, null, null, null, 0, false));
    if (byPatient && (locking || !isUnlocked(row))) {
      throw new BadInputException(key + " is locked; only a clinician can change that");
    }
    if (lasting) {
      if (!StayRuleExpiry.isRule(key) || row.clinicianValue() == null) {
        throw new BadInputException(
            "only an alert rule that is set for this patient can be made lasting, and "
                + key
                + " is none");
      }
      return new Row(key, row.clinicianValue(), null, null, row.encounterId(), row.setUs(), true);
    }
    if (locking) {
      if (!SleepStudy.METHOD.settings().contains(setting)) {
        throw new BadInputException(
            "only the settings of a sleep study can be left to a patient, and " + key + " is none");
      }
      return new Row(
          key,
          row.clinicianValue(),
          row.patientValue(),
          word.equals("unlock"),
          null,
          row.setUs(),
          false);
    }
    String value =
        unsetting ? null : PatientSettings.defaults().with(Map.of(key, text)).text(setting);
    if (value != null && StayRuleExpiry.isRule(key)) {
      checkAboutPatient(key, value);
    }
    return new Row(
        key,
        byPatient ? row.clinicianValue() : value,
        byPatient ? value : null,
        row.unlocked(),
        stayRules.encounter(patientId),
        clock.nowUs(),
        false);
  }

  /**
   * Refuses a rule about the whole site, which would be stored for the patient and never applied.
   */
  private static void checkAboutPatient(String key, String text) {
    for (Rule rule : Rule.parse(key, text)) {
      Series series = rule.clauses().get(0).series();
      if (SITE_SERIES.contains(series)) {
        throw new BadInputException(
            series.name() + " is about no one patient; set " + key + " for the site");
      }
    }
  }

  private static boolean isUnlocked(Row row) {
    return Objects.requireNonNullElse(row.unlocked(), UNLOCKED_AT_FIRST.contains(row.key()));
  }
}
