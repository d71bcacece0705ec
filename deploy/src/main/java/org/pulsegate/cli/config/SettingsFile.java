package org.pulsegate.cli.config;

import java.nio.file.Path;
import java.time.ZoneId;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.KeyValueFile;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Site;
import org.pulsegate.server.boot.SiteSettings;

/** A file of settings. A fault names the file, the line and the key. */
public final class SettingsFile {
  private SettingsFile() {}

  /**
   * A site's settings: the file's, if there is one, in this computer's zone unless it names one.
   */
  public static Settings read(@Nullable Path file) {
    Settings base =
        SiteSettings.defaults().with(Map.of(Site.ZONE.key(), ZoneId.systemDefault().getId()));
    // The server's own file will do, though its database is of no use here.
    return InstallationSettings.withoutLogin(
        read(file, InstallationSettings.withLogin(base)), base);
  }

  public static Settings read(@Nullable Path file, Settings base) {
    AtomicReference<Settings> settings = new AtomicReference<>(base);
    if (file != null) {
      KeyValueFile.read(
          file, (key, value) -> settings.updateAndGet(before -> before.with(Map.of(key, value))));
    }
    return Objects.requireNonNull(settings.get());
  }
}
