package org.pulsegate.server.fhir.mapping;

import java.util.List;
import org.pulsegate.computation.signal.Code;
import org.pulsegate.persistence.db.ServerIds;
import org.pulsegate.server.fhir.format.Fhir;

/** The codes and the ids of case summaries. */
public final class CaseSummaryCodes {
  public static final String ID_PREFIX = ServerIds.of("summary-");
  public static final Code REPORT = new Code(Fhir.REPORT, "case-summary", "Case summary");

  private static final String SYSTEM = "urn:pulsegate:summary";
  public static final Code TIME_BELOW =
      new Code(SYSTEM, "time-below-map", "Time with a measured MAP below a limit");
  public static final Code TIME_MEASURED =
      new Code(SYSTEM, "time-with-map", "Time with a measured MAP");
  public static final Code LIMIT = new Code(SYSTEM, "limit", "The limit");
  public static final Code LINE = new Code(SYSTEM, "arterial-line", "Of which by an arterial line");
  public static final Code CUFF =
      new Code(SYSTEM, "cuff", "Of which by a cuff reading that is held");
  public static final Code ESTIMATE =
      new Code(SYSTEM, "estimate-only", "Further time, by an estimate alone");
  public static final Code NO_PRESSURE =
      new Code(SYSTEM, "no-pressure", "Time with no pressure at all");

  static final List<Code> PARTS =
      List.of(TIME_BELOW, TIME_MEASURED, LIMIT, LINE, CUFF, ESTIMATE, NO_PRESSURE);

  private CaseSummaryCodes() {}
}
