package org.pulsegate.computation.alerts;

import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Priority;
import org.pulsegate.computation.signal.Span;

/**
 * Clauses that must all hold for a time. A setting with {@code or} in it gives one of these for
 * each side.
 *
 * @param track the name and the number of this side, as in {@code heart-rate#1}
 * @param text as the setting has it
 */
public record Rule(
    String name,
    String track,
    String text,
    List<Clause> clauses,
    long delayUs,
    long clearUs,
    Priority priority) {
  static final String OFF = "off";

  private static final String NUMBER = "(-?\\d{1,9}(?:\\.\\d{1,9})?)";
  private static final String TIME = "(\\d{1,5}) ?(s|min)";
  private static final Pattern CLAUSE =
      Pattern.compile(
          "([a-z0-9.-]+?) ?(?:(<=?|>=?| rises| falls) ?"
              + NUMBER
              + "(?: in "
              + TIME
              + ")?(?: until "
              + NUMBER
              + ")?| absent)");
  private static final Pattern OPTION = Pattern.compile("(for|clear after) " + TIME);
  private static final long LONGEST_US = 3600 * Span.SECOND_US;
  private static final long USUAL_CLEAR_US = 10 * Span.SECOND_US;

  /** Returns one rule for each side of an {@code or}, and none for {@code off}. */
  public static List<Rule> parse(String name, String given) {
    String text = plain(given);
    if (text.equals(OFF)) {
      return List.of();
    }
    List<String> parts = List.of(text.split(" ?, ?", -1));
    Map<String, Long> times = new HashMap<>();
    Priority priority = Priority.MEDIUM;
    for (String part : parts.subList(1, parts.size())) {
      Matcher option = OPTION.matcher(part);
      if (option.matches()) {
        times.put(option.group(1), micros(option.group(2), option.group(3)));
      } else {
        require(
            part.matches("low|medium|high"),
            "'" + part + "' is none of 'for TIME', 'clear after TIME', low, medium and high");
        priority = Priority.valueOf(part.toUpperCase(Locale.ROOT));
      }
    }
    List<Rule> rules = new ArrayList<>();
    for (String side : parts.get(0).split(" or ", -1)) {
      List<Clause> clauses = Stream.of(side.split(" and ", -1)).map(Rule::clause).toList();
      require(
          clauses.stream().noneMatch(clause -> clause.series().isGauge())
              || (clauses.size() == 1 && clauses.get(0).test().isHigh() && times.isEmpty()),
          "a gauge takes one upper limit, and no times");
      rules.add(
          new Rule(
              name,
              name + "#" + rules.size(),
              text,
              clauses,
              times.getOrDefault("for", 0L),
              times.getOrDefault("clear after", USUAL_CLEAR_US),
              priority));
    }
    return rules;
  }

  /** Whether it is about the equipment, and not about the patient. */
  public boolean isTechnical() {
    return clauses.stream()
        .allMatch(clause -> clause.series().isGauge() || clause.test() == Clause.Test.ABSENT);
  }

  /** Returns how far back values can lie and still affect the rule. */
  public long reachUs() {
    return Math.max(delayUs, clearUs)
        + 2 * Point.HOLD_US
        + clauses.stream().mapToLong(Clause::windowUs).max().orElse(0);
  }

  /** Returns a copy with another track, and with each clause's series mapped. */
  public Rule with(String otherTrack, UnaryOperator<Series> other) {
    return new Rule(
        name,
        otherTrack,
        text,
        clauses.stream()
            .map(
                one ->
                    new Clause(
                        other.apply(one.series()),
                        one.test(),
                        one.limit(),
                        one.until(),
                        one.windowUs()))
            .toList(),
        delayUs,
        clearUs,
        priority);
  }

  static String plain(String given) {
    return given.replaceAll("[\\s\\h]+", " ").strip().toLowerCase(Locale.ROOT);
  }

  private static Clause clause(String text) {
    Matcher form = CLAUSE.matcher(text);
    require(
        form.matches(),
        "'"
            + text
            + "' is none of 'NAME < NUMBER', 'NAME > NUMBER', 'NAME rises NUMBER in TIME', 'NAME"
            + " falls NUMBER in TIME' and 'NAME absent'");
    String word = Objects.requireNonNullElse(form.group(2), "absent").strip();
    Clause.Test test =
        Stream.of(Clause.Test.values())
            .filter(one -> one.word.equals(word))
            .findFirst()
            .orElseThrow();
    double limit = form.group(3) == null ? 0 : Double.parseDouble(form.group(3));
    double until = form.group(6) == null ? limit : Double.parseDouble(form.group(6));
    long windowUs = form.group(4) == null ? 0 : micros(form.group(4), form.group(5));
    require(
        word.matches("rises|falls") ? windowUs > 0 && limit > 0 : form.group(4) == null,
        "a trend, and only a trend, has a change above 0 and 'in TIME'");
    require(
        test.isLow() ? until >= limit : until <= limit,
        "'until' must lie on the normal side of the limit");
    return new Clause(Series.parse(form.group(1)), test, limit, until, windowUs);
  }

  private static long micros(String number, String unit) {
    long us = Long.parseLong(number) * (unit.equals("min") ? 60 : 1) * Span.SECOND_US;
    require(us <= LONGEST_US, "a time may be at most 60 min");
    return us;
  }

  private static void require(boolean holds, String otherwise) {
    if (!holds) {
      throw new BadInputException(otherwise);
    }
  }
}
