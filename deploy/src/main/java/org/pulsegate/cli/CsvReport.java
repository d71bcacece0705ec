package org.pulsegate.cli;

import java.io.PrintWriter;
import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;

/** A row for each result and each of its parts. No cell holds text from the user. */
final class CsvReport implements Report {
  private final PrintWriter out;

  CsvReport(PrintWriter out) {
    this.out = out;
    out.print("start_s,end_s,quantity,value,unit,method\n");
  }

  @Override
  public void result(Result result) {
    Quantity quantity = result.quantity();
    String span = seconds(result.span().startS()) + "," + seconds(result.span().endS());
    if (quantity.panel().isEmpty()) {
      row(span, quantity.id(), result.value(), quantity.unit().ucum(), result.method());
    }
    for (Part part : result.absence() == null ? result.parts().keySet() : quantity.panel()) {
      row(
          span,
          quantity.id() + "." + part.id(),
          result.parts().get(part),
          part.unit().ucum(),
          result.method());
    }
  }

  /** A beat's value is the time since the one before. */
  @Override
  public void beat(String kind, Beat beat) {
    String time = seconds(beat.timeS());
    row(
        time + "," + time,
        kind,
        Double.isNaN(beat.intervalS()) ? null : Decimals.rounded(1000 * beat.intervalS(), 1),
        "ms",
        "beats");
  }

  private void row(
      String span, String quantity, @Nullable BigDecimal value, String unit, String method) {
    out.print(
        String.join(",", span, quantity, value == null ? "" : value.toPlainString(), unit, method)
            + "\n");
  }

  private static String seconds(double timeS) {
    return Decimals.rounded(timeS, 4).stripTrailingZeros().toPlainString();
  }
}
