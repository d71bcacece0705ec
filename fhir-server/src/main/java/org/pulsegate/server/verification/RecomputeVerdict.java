package org.pulsegate.server.verification;

import org.pulsegate.computation.signal.Named;

/** What came of deriving a stored result again. */
public record RecomputeVerdict(Kind kind, String reason) {
  static final RecomputeVerdict REPRODUCED = new RecomputeVerdict(Kind.REPRODUCED, "");

  /** Only {@code DIFFERS} is a fault. */
  public enum Kind implements Named {
    REPRODUCED,
    DIFFERS,
    CANNOT_BE_REPRODUCED
  }

  static RecomputeVerdict differs(String how) {
    return new RecomputeVerdict(Kind.DIFFERS, how);
  }

  static RecomputeVerdict cannot(String why) {
    return new RecomputeVerdict(Kind.CANNOT_BE_REPRODUCED, why);
  }
}
