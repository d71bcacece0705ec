package org.pulsegate.computation.breathing;

import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.IntStream;
import org.pulsegate.computation.analysis.Setting;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.analysis.Trace;
import org.pulsegate.computation.beats.Pulse;
import org.pulsegate.computation.dsp.Filters;
import org.pulsegate.computation.dsp.Regression;
import org.pulsegate.computation.dsp.Stats;
import org.pulsegate.computation.signal.Named;

/** The peak and the height of each beat of a band-passed PPG, with stretches of motion dropped. */
final class BeatLevels {
  private enum MotionTest implements Named {
    AMPLITUDE,
    SPECTRUM
  }

  static final Setting MOTION =
      Setting.choice(
          "pleural.motion",
          MotionTest.AMPLITUDE,
          List.of(MotionTest.values()),
          "Motion is a beat 3 times the usual height, until one is under 1.2 times; or a pulse peak"
              + " in the spectrum of at most 2/3 the usual power. From US 6 669 632.");

  private static final int COMPARED_BEATS = 4;
  private static final int USUAL_BEATS = 12;
  private static final double BLOCK_S = 8;

  /**
   * One beat.
   *
   * @param band the respiratory band's value at it
   * @param stretch counts the breaks before it; no envelope is drawn across one
   * @param inRhythm false where the beat's height may be the rhythm's work, not the breath's
   */
  record Level(
      double timeS, double peak, double height, double band, int stretch, boolean inRhythm) {}

  private BeatLevels() {}

  static List<Level> of(List<Pulse> pulses, List<Trace> pieces, Settings settings) {
    Set<Double> disturbedS = Ectopy.disturbedS(pulses);
    List<Level> levels = new ArrayList<>();
    int stretch = 0;
    for (Trace piece : pieces) {
      Trace wave = piece.with(Filters.bandPass(piece.values(), piece.rateHz(), 0.1, 3));
      double[] band =
          Filters.bandPass(
              Filters.lowPass(piece.values(), piece.rateHz(), 0.5), piece.rateHz(), 0.1, 0.5);
      List<Level> raw =
          pulses.stream()
              .filter(
                  pulse ->
                      wave.index(pulse.timeS()) >= 0 && wave.index(pulse.timeS()) < band.length)
              .map(pulse -> level(wave, band, pulse))
              .toList();
      boolean[] moving =
          settings.choice(MOTION, MotionTest.class) == MotionTest.AMPLITUDE
              ? byAmplitude(raw)
              : bySpectrum(wave, raw);
      double scale = 1;
      for (int i = 0; i < raw.size(); i++) {
        Level level = raw.get(i);
        if (!moving[i] && (i == 0 || moving[i - 1])) {
          // The sensor may sit differently now, so what follows is scaled to what came before.
          stretch++;
          double before =
              meanHeight(
                  levels.subList(Math.max(0, levels.size() - COMPARED_BEATS), levels.size()));
          scale =
              levels.isEmpty()
                  ? 1
                  : before / meanHeight(raw.subList(i, Math.min(raw.size(), i + COMPARED_BEATS)));
        }
        if (!moving[i] && level.height() > 0) {
          boolean inRhythm = !disturbedS.contains(level.timeS());
          stretch += inRhythm ? 0 : 1;
          levels.add(
              new Level(
                  level.timeS(),
                  scale * level.peak(),
                  scale * level.height(),
                  scale * level.band(),
                  stretch,
                  inRhythm));
        }
      }
    }
    return levels;
  }

  static double meanHeight(List<Level> levels) {
    return Stats.mean(Stats.of(levels, Level::height));
  }

  private static Level level(Trace wave, double[] band, Pulse pulse) {
    double[] x = wave.values();
    int upstroke = (int) Math.max(0, wave.index(pulse.upstrokeS()));
    int reach =
        wave.samples(
            Double.isNaN(pulse.intervalS()) ? 0.25 : Math.min(0.35, pulse.intervalS() / 2));
    int peak = Stats.argMax(x, upstroke, upstroke + reach);
    return new Level(
        pulse.timeS(),
        x[peak],
        x[peak] - x[Stats.argMin(x, upstroke - reach, upstroke)],
        band[peak],
        0,
        true);
  }

  private static boolean[] byAmplitude(List<Level> levels) {
    boolean[] moving = new boolean[levels.size()];
    double usual = Stats.median(Stats.of(levels, Level::height));
    for (int i = 0; i < moving.length; i++) {
      double height = levels.get(i).height();
      moving[i] = height >= (i > 0 && moving[i - 1] ? 1.2 : 3) * usual;
      usual += moving[i] ? 0 : (height - usual) / USUAL_BEATS;
    }
    return moving;
  }

  /** The pulse's power is taken as a share of all, since breathing itself changes its height. */
  private static boolean[] bySpectrum(Trace wave, List<Level> levels) {
    double intervalS =
        Stats.median(
            IntStream.range(1, levels.size())
                .mapToDouble(i -> levels.get(i).timeS() - levels.get(i - 1).timeS())
                .toArray());
    double[] shares =
        Stats.of(
            levels,
            level -> {
              double[] block =
                  wave.resampled(level.timeS() - BLOCK_S / 4, 20, (int) (BLOCK_S / 2 * 20));
              return IntStream.rangeClosed(-4, 4)
                      .mapToDouble(
                          step -> Regression.powerAt(block, (1 + 0.04 * step) / intervalS / 20))
                      .max()
                      .orElse(0)
                  / Regression.dot(block, block);
            });
    double usual = Stats.median(shares);
    boolean[] moving = new boolean[levels.size()];
    IntStream.range(0, moving.length).forEach(i -> moving[i] = shares[i] <= usual * 2 / 3);
    return moving;
  }
}
