package org.pulsegate.server.fhir.mapping;

import java.math.BigDecimal;
import java.math.MathContext;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.SampledData;
import org.pulsegate.computation.signal.Channel;
import org.pulsegate.computation.signal.Chunk;
import org.pulsegate.computation.signal.DeviceCode;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.fhir.format.Fhir;

/** Maps consecutive samples of a waveform to an Observation with SampledData. */
public final class WaveformMapper {
  private WaveformMapper() {}

  /**
   * The chunks must be of one channel and have no gaps between them. The data are the device's raw
   * counts.
   */
  public static Observation observation(ResultContext context, List<Chunk> run, String metricId) {
    Channel channel = run.get(0).channel();
    DeviceCode code = channel.code();
    BigDecimal zero = exact(-channel.baseline() / channel.gain());
    SampledData data =
        new SampledData()
            .setDimensions(1)
            .setPeriod(exact(1000 / channel.rateHz()))
            .setFactor(exact(1 / channel.gain()))
            .setOrigin(
                code == null
                    ? Fhir.quantity(zero, channel.signal().unit())
                    : Fhir.quantity(zero, code))
            .setData(
                run.stream()
                    .flatMap(
                        chunk ->
                            IntStream.range(0, chunk.size())
                                .map(chunk::count)
                                .mapToObj(
                                    count ->
                                        count == Chunk.MISSING ? "E" : Integer.toString(count)))
                    .collect(Collectors.joining(" ")));
    long startUs = run.get(0).timeUs(0);
    long endUs = startUs + Span.micros(run.stream().mapToInt(Chunk::size).sum() / channel.rateHz());
    Observation observation =
        new Observation()
            .setStatus(Observation.ObservationStatus.FINAL)
            .setSubject(context.patient())
            .setValue(data)
            .setCode(DeviceMapper.concept(channel))
            .setDevice(new Reference("DeviceMetric/" + metricId))
            .setEffective(
                new Period()
                    .setStartElement(new DateTimeType(Span.instant(startUs).toString()))
                    .setEndElement(new DateTimeType(Span.instant(endUs).toString())));
    if (channel.doubtful()) {
      observation.addNote().setText("The device marked these samples as doubtful.");
    }
    return context.labelled(observation);
  }

  private static BigDecimal exact(double value) {
    return new BigDecimal(
        new BigDecimal(value, new MathContext(15)).stripTrailingZeros().toPlainString());
  }
}
