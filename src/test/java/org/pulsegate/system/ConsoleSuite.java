package org.pulsegate.system;

import org.junit.platform.suite.api.SelectClasses;
import org.junit.platform.suite.api.Suite;

/**
 * The console in Chromium. From ConsoleAlertsIT on, the classes share one server. That class comes
 * first, because alerts that others leave behind would fill the strip that it looks at.
 */
@Suite
@SelectClasses({
  ConsoleLintIT.class,
  AccessEndsIT.class,
  ArchiveIT.class,
  ConsoleAlertsIT.class,
  ConsoleCodeMapIT.class,
  ConsoleEntriesIT.class,
  ConsolePagesIT.class,
  ConsolePreviewsIT.class,
  ConsoleRoutesIT.class,
  ConsoleVitalsIT.class,
  ConsoleWardIT.class
})
class ConsoleSuite {}
