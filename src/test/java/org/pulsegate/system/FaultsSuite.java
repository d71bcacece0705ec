package org.pulsegate.system;

import org.junit.platform.suite.api.SelectClasses;
import org.junit.platform.suite.api.Suite;

/** Crashes, outages and overload. One suite holds them all, so that they never run side by side. */
@Suite
@SelectClasses({
  RestartIT.class,
  ListenersIT.class,
  FaultsIT.class,
  DangerousValuesIT.class,
  RetentionIT.class,
  OverloadIT.class
})
class FaultsSuite {}
