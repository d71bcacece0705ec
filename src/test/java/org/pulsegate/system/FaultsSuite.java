package org.pulsegate.system;

import org.junit.platform.suite.api.SelectClasses;
import org.junit.platform.suite.api.Suite;

/**
 * Crashes, outages, old data, overload and the benchmarks. One suite holds the heavy classes, so
 * that they never run side by side.
 */
@Suite
@SelectClasses({
  RestartIT.class,
  ListenersIT.class,
  FaultsIT.class,
  StayOrderIT.class,
  DangerousValuesIT.class,
  RetentionIT.class,
  ReleasedDataIT.class,
  OverloadIT.class,
  BenchIT.class
})
class FaultsSuite {}
