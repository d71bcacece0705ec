package org.pulsegate.system;

import org.junit.platform.suite.api.SelectClasses;
import org.junit.platform.suite.api.Suite;

/**
 * The console in Chromium, the archive, TLS and reindexing. The classes from ConsoleAlertsIT to
 * SplitStayIT share one server. ConsoleAlertsIT comes first, because alerts that others leave
 * behind would fill the strip that it looks at.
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
  ConsoleStayIT.class,
  ConsoleVitalsIT.class,
  ConsoleWardIT.class,
  SplitStayIT.class,
  ReindexIT.class,
  TlsIT.class
})
class ConsoleSuite {}
