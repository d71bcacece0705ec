package org.pulsegate.server.audit;

import org.pulsegate.computation.signal.Named;

/** What came of deriving a stored result again. */
public record Verdict(Kind kind, String reason) {
  static final Verdict REPRODUCED = new Verdict(Kind.REPRODUCED, "");

  /** Only the second is a fault. */
  public enum Kind implements Named {
    REPRODUCED,
    DIFFERS,
    CANNOT_BE_REPRODUCED
  }

  static Verdict differs(String how) {
    return new Verdict(Kind.DIFFERS, how);
  }

  static Verdict cannot(String why) {
    return new Verdict(Kind.CANNOT_BE_REPRODUCED, why);
  }
}
