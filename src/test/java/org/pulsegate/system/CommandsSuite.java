package org.pulsegate.system;

import org.junit.platform.suite.api.SelectClasses;
import org.junit.platform.suite.api.Suite;

/** The commands as processes. Each class starts a server of its own. */
@Suite
@SelectClasses({
  ServeIT.class,
  OperationsIT.class,
  BedsideIT.class,
  DemoIT.class,
  ChainSinceIT.class
})
class CommandsSuite {}
