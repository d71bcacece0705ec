package org.pulsegate.adapters.simulator;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.ToDoubleFunction;
import java.util.stream.DoubleStream;

/** The beats of a simulated patient, and the waves that they make. Not thread-safe. */
final class Heart {
  static final double BREATH_HZ = 0.25;

  private static final double BAROREFLEX_HZ = 0.1;
  private static final double EJECTION_DELAY_S = 0.16;

  /** One beat; its pulse arrives at the finger sooner when the pressure is higher. */
  private record Cycle(double timeS, Physiology state) {
    double arrivalS() {
      return timeS + 0.24 - 0.001 * (state.systolicMmHg() - 120);
    }
  }

  private final Function<Double, Physiology> course;
  private final List<Cycle> cycles = new ArrayList<>();
  private int cursor;

  Heart(Function<Double, Physiology> course) {
    this.course = course;
    cycles.add(new Cycle(-3.3, course.apply(0.0)));
  }

  DoubleStream beatTimesS(double untilS) {
    locate(untilS, Cycle::timeS);
    return cycles.stream().mapToDouble(Cycle::timeS).filter(timeS -> timeS >= 0 && timeS < untilS);
  }

  double ecgMv(double timeS) {
    int at = locate(timeS, Cycle::timeS);
    double sinceS = timeS - cycles.get(at).timeS();
    double untilS = timeS - cycles.get(at + 1).timeS();
    double pace = Math.sqrt(sinceS - untilS);
    return qrs(sinceS)
        + qrs(untilS)
        + 0.28 * bump(sinceS, 0.28 * pace, 0.045 * pace)
        + 0.12 * bump(untilS, -0.16 * pace, 0.022);
  }

  double ppg(double timeS) {
    int at = locate(timeS, Cycle::arrivalS);
    Cycle cycle = cycles.get(at);
    return cycle.state().pulseAmplitude()
        * pulse(timeS - cycle.arrivalS(), cycles.get(at + 1).arrivalS() - cycle.arrivalS());
  }

  double pressureMmHg(double timeS) {
    int at = locate(timeS - EJECTION_DELAY_S, Cycle::timeS);
    Cycle cycle = cycles.get(at);
    Physiology state = cycle.state();
    double height =
        pulse(timeS - EJECTION_DELAY_S - cycle.timeS(), cycles.get(at + 1).timeS() - cycle.timeS());
    return state.diastolicMmHg() + (state.systolicMmHg() - state.diastolicMmHg()) * height;
  }

  /** The last cycle that has begun by a time, made if need be. */
  private int locate(double timeS, ToDoubleFunction<Cycle> start) {
    while (cycles.get(cycles.size() - 1).timeS() <= timeS) {
      Cycle last = cycles.get(cycles.size() - 1);
      Physiology state = last.state();
      // A sine of amplitude a has the power a^2 / 2.
      double swingMs =
          Math.sqrt(2 * state.lfPowerMs2()) * Math.sin(2 * Math.PI * BAROREFLEX_HZ * last.timeS())
              + Math.sqrt(2 * state.hfPowerMs2())
                  * Math.sin(2 * Math.PI * BREATH_HZ * last.timeS());
      double nextS = last.timeS() + 60 / state.heartRatePerMin() + swingMs / 1000;
      cycles.add(new Cycle(nextS, course.apply(Math.max(0, nextS))));
    }
    while (cursor > 0 && start.applyAsDouble(cycles.get(cursor)) > timeS) {
      cursor--;
    }
    while (start.applyAsDouble(cycles.get(cursor + 1)) <= timeS) {
      cursor++;
    }
    return cursor;
  }

  /** Rises from 0 to exactly 1, and falls back to 0 past a dicrotic wave. */
  private static double pulse(double sinceS, double periodS) {
    double riseS = Math.min(0.14, 0.3 * periodS);
    if (sinceS < riseS) {
      return (1 - Math.cos(Math.PI * sinceS / riseS)) / 2;
    }
    double fall = (sinceS - riseS) / riseS;
    double left = 1 - (sinceS - riseS) / (periodS - riseS);
    double runOff = left * (0.55 * bump(fall, 0, 0.7) + 0.45 / (1 + 0.03 * fall * fall));
    return runOff + 0.14 * left * bump(fall, 1.9, 0.4);
  }

  private static double qrs(double sinceS) {
    return Math.abs(sinceS) > 0.1
        ? 0
        : 1.1 * bump(sinceS, 0, 0.011)
            - 0.12 * bump(sinceS, -0.028, 0.008)
            - 0.2 * bump(sinceS, 0.03, 0.009);
  }

  private static double bump(double x, double centre, double width) {
    double distance = (x - centre) / width;
    return Math.abs(distance) > 6 ? 0 : Math.exp(-distance * distance / 2);
  }
}
