package org.pulsegate.server.settings;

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
import org.hl7.fhir.r4.model.Patient;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.computation.oximetry.SleepStudy;
import org.pulsegate.computation.oximetry.StudyRules;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.persistence.PatientSettings;
import org.pulsegate.persistence.PatientSettings.Row;
import org.pulsegate.persistence.Resources;
import org.pulsegate.persistence.Sightings;
import org.pulsegate.persistence.Streams;
import org.pulsegate.server.Environment;
import org.pulsegate.server.access.Caller;
import org.pulsegate.server.audit.Audit;
import org.pulsegate.server.audit.Deed;
import org.pulsegate.server.store.Reads;

/**
 * The rules of the two tiers. All is locked but what a clinician unlocks, and the patient's
 * bedtime.
 */
@ApplicationScoped
@Transactional
public class PatientTuning {
  private static final Set<String> UNLOCKED_AT_FIRST =
      Set.of(StudyRules.BEDTIME.key(), StudyRules.RISING_TIME.key());

  @Inject private PatientSettings rows;
  @Inject private Resources resources;
  @Inject private Audit audit;
  @Inject private Streams streams;
  @Inject private Sightings sightings;

  /** What is set for a patient, the patient's own value winning where it is unlocked. */
  public Map<String, String> values(String patientId) {
    Map<String, String> values = new TreeMap<>();
    for (Row row : rows.of(patientId)) {
      Optional.ofNullable(isUnlocked(row) ? row.patientValue() : null)
          .or(() -> Optional.ofNullable(row.clinicianValue()))
          .ifPresent(value -> values.put(row.key(), value));
    }
    return values;
  }

  /** The age at a time by {@code Patient.birthDate}, as a setting; nothing if that is not known. */
  public Map<String, String> age(String patientId, long atUs) {
    // Most patients have none, and this runs at every turn of a worker.
    return resources
        .find("Patient", patientId)
        .filter(stored -> stored.body().contains("\"birthDate\""))
        .map(
            stored ->
                ((Patient) Reads.render("Patient", stored))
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
   * Applies lines of {@code KEY=VALUE}, {@code unset=KEY}, {@code lock=KEY} and {@code unlock=KEY},
   * all or none, and gives the settings as they then are.
   */
  Map<String, Object> change(
      String patientId, List<String> lines, boolean byPatient, Caller caller) {
    if (!resources.exists("Patient", patientId)) {
      throw new BadInputException("Patient/" + patientId + " does not exist");
    }
    if (!lines.isEmpty()) {
      // An admission ends the same streams, in an order of its own.
      sightings.holdStill();
    }
    rows.lock(patientId);
    audit.note(
        caller,
        lines.isEmpty() ? Deed.READ : Deed.SETTINGS,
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
    if (!lines.isEmpty()) {
      streams.endFor(patientId);
    }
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
    return answer;
  }

  private Row changed(String patientId, String word, String text, boolean byPatient) {
    boolean locking = word.equals("lock") || word.equals("unlock");
    boolean unsetting = word.equals("unset");
    Setting setting = Environment.patientDefaults().find(locking || unsetting ? text : word);
    String key = setting.key();
    Row row =
        rows.of(patientId).stream()
            .filter(held -> held.key().equals(key))
            .findFirst()
            .orElse(new Row(key, null, null, null));
    if (byPatient && (locking || !isUnlocked(row))) {
      throw new BadInputException(key + " is locked; only a clinician can change that");
    }
    if (locking) {
      if (!SleepStudy.METHOD.settings().contains(setting)) {
        throw new BadInputException(
            "only the settings of a sleep study can be left to a patient, and " + key + " is none");
      }
      return new Row(key, row.clinicianValue(), row.patientValue(), word.equals("unlock"));
    }
    String value =
        unsetting ? null : Environment.patientDefaults().with(Map.of(key, text)).text(setting);
    return byPatient
        ? new Row(key, row.clinicianValue(), value, row.unlocked())
        : new Row(key, value, null, row.unlocked());
  }

  private static boolean isUnlocked(Row row) {
    return Objects.requireNonNullElse(row.unlocked(), UNLOCKED_AT_FIRST.contains(row.key()));
  }
}
