package org.pulsegate.cli.report;

import java.io.PrintWriter;
import java.math.BigDecimal;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.Annotation;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;

/**
 * A row for each result and each of its parts. A device's own codes and units are cut to safe
 * characters.
 */
public final class CsvReport implements Report {
  private final PrintWriter out;

  public CsvReport(PrintWriter out) {
    this.out = out;
    out.print("start_s,end_s,quantity,value,unit,method\n");
  }

  @Override
  public void result(Result result) {
    rows(result.name(), result);
    if (!result.site().isEmpty() && !result.isOfOneSite()) {
      rows(result.nameWithSite(), result);
    }
  }

  private void rows(String name, Result result) {
    Quantity quantity = result.quantity();
    String span = seconds(result.span().startS()) + "," + seconds(result.span().endS());
    DeviceCode code = result.code();
    String unit =
        quantity == Quantity.DEVICE_READING && code != null ? code.ucum() : quantity.unit().ucum();
    if (quantity.panel().isEmpty()) {
      row(span, name, result.value(), unit, result.method());
    }
    for (Part part : result.absence() == null ? result.parts().keySet() : quantity.panel()) {
      row(
          span,
          name + "." + part.id(),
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

  /** Text that a spreadsheet would take for a formula gets an apostrophe before it. */
  public static void annotations(List<Annotation> annotations, PrintWriter out) {
    out.print("onset_s,duration_s,text\n");
    for (Annotation annotation : annotations) {
      String text =
          annotation.text().replaceAll("\\p{Cc}", " ").strip().replaceFirst("^[=+@-]", "'$0");
      out.print(
          Decimals.rounded(annotation.onsetS(), 7).stripTrailingZeros().toPlainString()
              + ","
              + (Double.isNaN(annotation.durationS()) ? "" : Decimals.plain(annotation.durationS()))
              + ","
              + (text.matches(".*[\",;].*") ? '"' + text.replace("\"", "\"\"") + '"' : text)
              + "\n");
    }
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
