package org.pulsegate.cli.config;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.runtime.Database;

/**
 * What the settings file and the environment say together. The database's login is kept apart from
 * the site's settings, which the audit trail records.
 *
 * @param login as the variables that {@link Database} names; with no URL, the embedded one is used
 */
public record InstallationSettings(Settings site, Map<String, String> login) {
  private static final Setting URL =
      new Setting(
          "db.url",
          "",
          "jdbc:postgresql://HOST:5432/NAME",
          text -> {
            // The usual message would quote it, and it may hold a password.
            if (!text.startsWith("jdbc:postgresql:")) {
              throw new BadInputException("it must look like jdbc:postgresql://HOST:5432/NAME");
            }
            return text;
          },
          "An external PostgreSQL, in place of the embedded one.");
  private static final Setting USER =
      Setting.text("db.user", "", "a name", text -> true, "Its user, who owns the schema.");
  private static final Setting PASSWORD_FILE =
      Setting.file(
          "db.password-file", "Holds their password. `PULSEGATE_DB_PASSWORD` overrides it.");

  static final List<Setting> LOGIN = List.of(PASSWORD_FILE, URL, USER);

  public static InstallationSettings read(
      @Nullable Path file, Settings base, Map<String, String> environment, Consumer<String> warn) {
    Settings all =
        EnvironmentSettings.over(SettingsFile.read(file, withLogin(base)), environment, warn);
    Map<String, String> login = new HashMap<>();
    // A variable that is there but empty, as a compose file leaves one, counts as not set.
    Stream.of(Database.URL, Database.USER, Database.PASSWORD)
        .filter(name -> !environment.getOrDefault(name, "").isEmpty())
        .forEach(name -> login.put(name, environment.get(name)));
    Map.of(Database.URL, URL, Database.USER, USER)
        .forEach(
            (name, setting) -> {
              if (all.isSet(setting)) {
                login.putIfAbsent(name, all.text(setting));
              }
            });
    if (!login.containsKey(Database.URL) && (all.isSet(USER) || all.isSet(PASSWORD_FILE))) {
      throw new BadInputException("db.user and db.password-file need db.url");
    }
    if (all.isSet(PASSWORD_FILE) && !login.containsKey(Database.PASSWORD)) {
      try {
        login.put(Database.PASSWORD, TextFiles.secret(Path.of(all.text(PASSWORD_FILE))));
      } catch (BadInputException e) {
        throw new BadInputException(PASSWORD_FILE.key() + ": " + e.getMessage(), e);
      }
    }
    return new InstallationSettings(withoutLogin(all, base), login);
  }

  /** The same settings, which now also accept the keys of the database's login. */
  public static Settings withLogin(Settings site) {
    return new Settings(Stream.concat(site.known().stream(), LOGIN.stream()).toList())
        .with(site.under(""));
  }

  static Settings withoutLogin(Settings all, Settings base) {
    Map<String, String> given = all.under("");
    LOGIN.forEach(setting -> given.remove(setting.key()));
    return base.with(given);
  }

  @Override
  public String toString() {
    return site.toString();
  }
}
