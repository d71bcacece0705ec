package org.pulsegate.cli.commands;

import java.io.BufferedWriter;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Objects;
import java.util.concurrent.Callable;
import java.util.stream.Collectors;
import java.util.stream.DoubleStream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.hl7.Hl7File;
import org.pulsegate.adapters.simulator.Physiology;
import org.pulsegate.adapters.simulator.Scenario;
import org.pulsegate.adapters.simulator.Simulator;
import org.pulsegate.adapters.wfdb.WfdbWriter;
import org.pulsegate.cli.config.ServerOptions;
import org.pulsegate.cli.simulation.SimulatedBed;
import org.pulsegate.cli.simulation.SimulatedDevice;
import org.pulsegate.computation.signal.Decimals;
import org.pulsegate.computation.signal.Entry;
import org.pulsegate.computation.signal.Named;
import org.pulsegate.computation.signal.Span;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** Plays a simulated patient into a file, a pseudo-terminal or a server. */
@Command(
    name = "simulate",
    description =
        "Simulate a patient: as a recording, as a device on a pseudo-terminal, or live into a"
            + " server.")
public final class SimulateCommand implements Callable<Integer> {
  private static final long LONGEST_S = 30 * 86_400;

  @Spec CommandSpec spec;
  @Mixin ServerOptions server;

  @Option(
      names = "--scenario",
      paramLabel = "NAME",
      description = "operation (the default), recovery, apnea-night or surgical-stay.")
  String scenarioName = Scenario.OPERATION.id();

  @Option(
      names = "--seed",
      paramLabel = "N",
      description = "The same seed gives the same samples. Default: 1.")
  long seed = 1;

  @Option(
      names = "--duration",
      paramLabel = "SECONDS",
      description = "Default: the scenario's own length, 2 to 8 hours.")
  @Nullable Long durationS;

  @Option(
      names = "--out",
      paramLabel = "FILE",
      description = "Write a WFDB record (FILE.hea), or with --protocol a raw capture.")
  @Nullable Path file;

  @Option(
      names = "--protocol",
      paramLabel = "NAME",
      description = "Speak this protocol, on a pseudo-terminal unless --out or --port is given.")
  @Nullable String protocol;

  @Option(
      names = "--port",
      paramLabel = "N",
      description =
          "On loopback: for intellivue, the UDP port to answer on; for hl7, the MLLP port to send"
              + " to.")
  @Nullable Integer port;

  @Option(
      names = "--patient",
      paramLabel = "ID",
      description = "Send live to a server, as this patient. For hl7, the id in PID-3.")
  @Nullable String patient;

  @Option(
      names = "--truth",
      paramLabel = "FILE",
      description = "Write the true state of each second as CSV.")
  @Nullable Path truth;

  @Override
  public Integer call() throws IOException, InterruptedException {
    Scenario scenario = Named.parse(Scenario.class, scenarioName);

    long seconds = durationS != null ? durationS : scenario.usualSeconds();
    checkUsage(seconds);
    Simulator simulator = new Simulator(scenario, seed);
    PrintWriter out = spec.commandLine().getOut();
    if (truth != null) {
      writeTruth(truth, simulator, seconds);
    }
    if (protocol != null) {
      speak(new SimulatedDevice(protocol, simulator, seconds, out, spec.commandLine().getErr()));
    } else if (patient != null) {
      SimulatedBed bed =
          new SimulatedBed(
              server.client(), patient, null, scenario, seed, Instant.now().getEpochSecond());
      long sentS = bed.sendNext(0);
      out.println("Sending as Patient/" + patient + ".");
      out.flush();
      while (sentS < seconds) {
        sentS = bed.sendNext(sentS);
      }
    } else if (file != null) {
      WfdbWriter.write(file, simulator, seconds);
      out.println(
          simulator.entries(new Span(0, seconds * Span.SECOND_US)).stream()
              .map(SimulateCommand::asOption)
              .collect(Collectors.joining(" ")));
    }
    return 0;
  }

  private void checkUsage(long seconds) {
    String fault = null;
    if (seconds < 1 || seconds > LONGEST_S) {
      fault = "--duration must be from 1 to " + LONGEST_S;
    } else if (port != null && (port < 0 || port > 0xffff || protocol == null || file != null)) {
      fault = "--port takes 0 to 65535, with --protocol and without --out";
    } else if (Hl7File.PROTOCOL.equalsIgnoreCase(protocol)) {
      fault = file == null && port == null ? "hl7 needs --out FILE or --port N" : null;
    } else if (patient != null
        ? file != null || protocol != null
        : file == null && protocol == null && truth == null) {
      fault = "give --out FILE.hea, --protocol NAME, or else --patient ID";
    } else if (file != null && protocol == null && !file.toString().endsWith(".hea")) {
      fault = "--out writes a WFDB record, so its name must end in .hea";
    }
    if (fault != null) {
      throw new ParameterException(spec.commandLine(), fault);
    }
  }

  private void speak(SimulatedDevice device) throws IOException, InterruptedException {
    String id = Objects.requireNonNullElse(patient, "simulated");
    if (file != null) {
      device.write(file, id);
    } else if (port != null && device.isHl7()) {
      device.sendHl7(port, id);
    } else {
      device.speak(port);
    }
  }

  private static String asOption(Entry entry) {
    String time = Decimals.plain(Span.seconds(entry.timeUs()));
    return entry instanceof Entry.Cuff cuff
        ? "--cuff "
            + time
            + "="
            + Decimals.plain(cuff.systolicMmHg())
            + "/"
            + Decimals.plain(cuff.diastolicMmHg())
        : "--event " + ((Entry.Marker) entry).event().id() + "=" + time;
  }

  private static void writeTruth(Path file, Simulator simulator, long seconds) throws IOException {
    try (BufferedWriter out = Files.newBufferedWriter(file)) {
      out.write(
          "time_s,heart_rate_per_min,systolic_mmhg,diastolic_mmhg,spo2_percent,depth,pulse_amplitude,skin_conductance_us,skin_temperature_c,lf_ms2,hf_ms2,breathing_effort\n");
      for (long second = 0; second < seconds; second++) {
        Physiology state = simulator.truth((double) second);
        out.write(
            DoubleStream.of(
                    state.heartRatePerMin(),
                    state.systolicMmHg(),
                    state.diastolicMmHg(),
                    state.spo2Percent(),
                    state.depth(),
                    state.pulseAmplitude(),
                    state.skinConductanceUs(),
                    state.skinTemperatureC(),
                    state.lfPowerMs2(),
                    state.hfPowerMs2(),
                    state.breathingEffort())
                .mapToObj(value -> Decimals.rounded(value, 3).toPlainString())
                .collect(Collectors.joining(",", second + ",", "\n")));
      }
    }
  }
}
