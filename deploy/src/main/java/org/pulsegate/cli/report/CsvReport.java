package org.pulsegate.cli.report;

import java.io.PrintWriter;
import java.math.BigDecimal;
import java.util.List;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.Annotation;
import org.pulsegate.cli.stay.OfflineStay;
import org.pulsegate.cli.stay.StayFile;
import org.pulsegate.computation.beats.Beat;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Part;
import org.pulsegate.computation.signal.Quantity;
import org.pulsegate.computation.signal.Result;
import org.pulsegate.computation.signal.Span;

/**
 * A row for each result and each of its parts. A device's own codes and units are cut to safe
 * characters.
 */
public final class CsvReport implements Report {
  private final PrintWriter out;
  private final OfflineStay stay;

  /** With several files, each row also names its file and those that its signals were read from. */
  public CsvReport(PrintWriter out, OfflineStay stay) {
    this.out = out;
    this.stay = stay;
    out.print(
        "start_s,end_s,quantity,value,unit,method"
            + (stay.hasSeveralFiles() ? ",file,inputs\n" : "\n"));
  }

  @Override
  public void result(StayFile file, Result result) {
    rows(file, result.name(), result);
    if (!result.site().isEmpty() && !result.isOfOneSite()) {
      rows(file, result.nameWithSite(), result);
    }
  }

  private void rows(StayFile file, String name, Result result) {
    Quantity quantity = result.quantity();
    Span inStay = result.span().shifted(stay.offsetUs(file));
    String span = seconds(inStay.startS()) + "," + seconds(inStay.endS());
    String origin = result.method() + files(file, result.inputs());
    DeviceCode code = result.code();
    String unit =
        quantity == Quantity.DEVICE_READING && code != null ? code.ucum() : quantity.unit().ucum();
    if (quantity.panel().isEmpty()) {
      row(span, name, result.value(), unit, origin);
    }
    for (Part part : result.absence() == null ? result.parts().keySet() : quantity.panel()) {
      row(span, name + "." + part.id(), result.parts().get(part), part.unit().ucum(), origin);
    }
  }

  /** A beat's value is the time since the one before. */
  @Override
  public void beat(StayFile file, String kind, Beat beat) {
    String time = seconds(beat.timeS() + Span.seconds(stay.offsetUs(file)));
    row(
        time + "," + time,
        kind,
        Double.isNaN(beat.intervalS()) ? null : Decimals.rounded(1000 * beat.intervalS(), 1),
        "ms",
        "beats" + files(file, List.of()));
  }

  public static void annotations(List<Annotation> annotations, PrintWriter out) {
    out.print("onset_s,duration_s,text\n");
    for (Annotation annotation : annotations) {

      out.print(
          Decimals.rounded(annotation.onsetS(), 7).stripTrailingZeros().toPlainString()
              + ","
              + (Double.isNaN(annotation.durationS()) ? "" : Decimals.plain(annotation.durationS()))
              + ","
              + cell(annotation.text())
              + "\n");
    }
  }

  /** Text that a spreadsheet would take for a formula gets an apostrophe before it. */
  private static String cell(String given) {
    String text = given.replaceAll("\\p{Cc}", " ").strip().replaceFirst("^[=+@-]", "'$0");
    return text.matches(".*[\",;].*") ? '"' + text.replace("\"", "\"\"") + '"' : text;
  }

  private String files(StayFile file, List<Result.Input> inputs) {
    return !stay.hasSeveralFiles()
        ? ""
        : ","
            + cell(file.name())
            + ","
            + cell(
                inputs.stream()
                    .map(input -> input.signal().id() + ":" + stay.sourceOf(file, input).name())
                    .distinct()
                    .collect(Collectors.joining("|")));
  }

  private void row(
      String span, String quantity, @Nullable BigDecimal value, String unit, String origin) {
    out.print(
        String.join(",", span, quantity, value == null ? "" : value.toPlainString(), unit, origin)
            + "\n");
  }

  private static String seconds(double timeS) {
    return Decimals.rounded(timeS, 4).stripTrailingZeros().toPlainString();
  }
}
