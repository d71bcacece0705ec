package org.pulsegate.adapters.hl7;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import java.nio.charset.Charset;
import java.time.Instant;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.adapters.hl7.syntax.Times;
import org.pulsegate.adapters.ingest.Bed;
import org.pulsegate.computation.signal.Span;

class MessageTest {
  private static final Instant NOW = Instant.parse("2026-01-01T12:00:01Z");

  private static List<String> frames(String wire) {
    List<String> found = new ArrayList<>();
    Mllp mllp =
        new Mllp(frame -> found.add(frame.ending() + " " + new String(frame.bytes(), ISO_8859_1)));
    wire.replace('<', '\u000b')
        .replace('>', '\u001c')
        .chars()
        .forEach(value -> mllp.accept(new byte[] {(byte) value}, 1));
    mllp.pause();
    return found;
  }

  private static List<String> answers(Acknowledgement outcome, String message) {
    return outcome.answers(Message.of(message), "no | good", "7", NOW, false).stream()
        .map(bytes -> new String(bytes, UTF_8))
        .toList();
  }

  private static Adt adt(byte[] bytes) {
    return Adt.read(
            Message.decode(
                bytes,
                sender ->
                    Optional.of(sender)
                        .filter("CN"::equals)
                        .map(name -> Charset.forName("GB18030"))),
            ZoneOffset.UTC,
            NOW)
        .get(0);
  }

  @Test
  void framesAreFoundAmongNoiseAndNoneIsLostOrCutShort() {
    assertThat(frames("junk<a>\r<b><lost<9>7>\r<c>"))
        .containsExactly("WHOLE a", "WHOLE b", "CUT_OFF lost", "WHOLE 9\u001c7", "WHOLE c");
  }

  @Test
  void aFrameIsHeldToItsLimit() {
    List<Mllp.Frame> frames = new ArrayList<>();
    byte[] framed = Mllp.frame("x".repeat(Mllp.LONGEST + 1).getBytes(UTF_8));

    new Mllp(frames::add).accept(framed, framed.length);

    assertThat(frames)
        .extracting(Mllp.Frame::ending, frame -> frame.bytes().length)
        .containsExactly(tuple(Mllp.Ending.TOO_LONG, Mllp.LONGEST));
  }

  @ParameterizedTest
  @CsvSource({
    ",,AA,AE",
    "AL,NE,CA,CE",
    "NE,AL,AA,AE",
    "NE,NE,,",
    "AL,AL,CA AA,CE AE",
    "ER,SU,AA,CE"
  })
  void theAnswerIsTheOneThatTheSenderAskedFor(
      String accept, String application, String good, String bad) {
    String message =
        "MSH|^~\\&|GW||||||ORU^R01|23|P|2.6|||"
            + Objects.toString(accept, "")
            + "|"
            + Objects.toString(application, "");
    Function<Acknowledgement, String> codes =
        outcome ->
            answers(outcome, message).stream()
                .map(answer -> answer.split("MSA\\|")[1].substring(0, 2))
                .collect(Collectors.joining(" "));

    assertThat(codes.apply(Acknowledgement.ACCEPTED)).isEqualTo(Objects.toString(good, ""));
    assertThat(codes.apply(Acknowledgement.ERROR)).isEqualTo(Objects.toString(bad, ""));
  }

  @Test
  void theAnswerSwapsTheApplicationsAndItsTextStaysText() {
    assertThat(
            answers(
                Acknowledgement.REJECTED,
                "MSH#*~\\&#GW*00A0*EUI-64#MINDRAY#OURS#SITE###ORU*R01#2|3#P#2.4"))
        .containsExactly(
            "\u000bMSH|^~\\&|OURS|SITE|GW^00A0^EUI-64|MINDRAY|20260101120001+0000||ACK^R01^ACK|7AR|P|2.4\r"
                + "MSA|AR|2\\F\\3|no \\F\\ good\r"
                + "\u001c\r");
    assertThat(answers(Acknowledgement.REJECTED, "MSH|^~\\&|||||||ACK^R01|1")).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({
    "A,UNICODE UTF-8,UTF-8,Müller",
    "A,,UTF-8,Müller",
    "A,,ISO-8859-1,Müller",
    "A,8859/2,ISO-8859-2,Dvořák",
    "CN,,GB18030,王"
  })
  void namesAreDecodedByTheirCharacterSet(
      String sender, String named, String charset, String family) {
    String text =
        "MSH|^~\\&|"
            + sender
            + "||||||ADT^A08|1|P|2.6||||||"
            + Objects.toString(named, "")
            + "\nPID|||1||"
            + family;

    assertThat(adt(text.getBytes(Charset.forName(charset))).patient().familyThenGiven())
        .startsWith(family);
  }

  @Test
  void anAdmissionIsReadWithItsEscapesAndTheRecordNumberFirst() {
    Adt event =
        adt(
            ("MSH|^~\\&|ADT||||20260101110000||ADT^A01|1|P|2.3\r\n"
                    + "EVN||20260101100000||||20260101090000\r\n"
                    + "PID|||999^^^SSA^SS~AB\\12^^^HOSP&1.2.3&ISO^MR||O\\T\\Brien^\\XC384\\n"
                    + "ne||198002|\"\"\r\n"
                    + "PV1||I|icu^^Bed1&5&1||||||||||||||||V9")
                .getBytes(UTF_8));

    assertThat(event)
        .isEqualTo(
            new Adt(
                Adt.Kind.ADMIT,
                Span.micros(Instant.parse("2026-01-01T09:00:00Z")),
                Span.micros(Instant.parse("2026-01-01T10:00:00Z")),
                new Person(
                    List.of(
                        new Person.Id("AB\\12", "HOSP", "1.2.3"), new Person.Id("999", "SSA", "")),
                    List.of("O&Brien", "Änne", ""),
                    "1980-02",
                    ""),
                new Person.Id("V9", "", ""),
                "I",
                new Bed("ICU", "", "BED1", ""),
                List.of()));
  }

  @Test
  void theHourThatComesTwiceIsTheOneThatHasBegun() {
    Message message = Message.of("MSH|^~\\&|A||||20261025023000");
    Function<String, Instant> read =
        arrival ->
            Span.instant(
                new Times(message.header(), ZoneId.of("Europe/Berlin"), Instant.parse(arrival))
                    .firstUs());

    assertThat(read.apply("2026-10-25T00:30:02Z")).isEqualTo("2026-10-25T00:30:00Z");
    assertThat(read.apply("2026-10-25T01:30:02Z")).isEqualTo("2026-10-25T01:30:00Z");
  }
}
