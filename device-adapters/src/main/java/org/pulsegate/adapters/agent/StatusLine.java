package org.pulsegate.adapters.agent;

import java.util.function.Consumer;

/** Tells the operator about a state when it changes, not each time that it is seen. */
final class StatusLine {
  private final Consumer<String> log;
  private volatile String last = "";

  StatusLine(Consumer<String> log) {
    this.log = log;
  }

  void show(String state) {
    if (!state.equals(last)) {
      last = state;
      log.accept(state);
    }
  }

  String last() {
    return last;
  }
}
