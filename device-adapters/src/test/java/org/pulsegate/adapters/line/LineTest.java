package org.pulsegate.adapters.line;

import static java.lang.Double.NaN;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.adapters.Heard;
import org.pulsegate.computation.signal.BadInputException;

class LineTest {
  @TempDir Path folder;

  private Heard sensor(String settings) throws IOException {
    return new Heard(
        "line:" + Files.writeString(folder.resolve("sensor.conf"), settings.replace('~', '\n')));
  }

  @Test
  void fieldsAreReadByPositionAndTheFirstLineIsNotTrusted() throws IOException {
    Heard heard =
        sensor(
                "rate-hz = 50~field.1 = ppg-red~field.3 = skin-temperature~factor.3 ="
                    + " 0.0625~offset.3 = -1~missing = -1")
            .lines("23,7,512", "16777215, 7, 528", "1.5;7;-1", "100\t7\tnan");

    assertThat(heard.numbers("ppg-red")).containsExactly(16_777_215, 1.5, 100);
    assertThat(heard.numbers("skin-temperature")).containsExactly(32, NaN, NaN);
    assertThat(heard.of("skin-temperature"))
        .extracting(Heard.Value::clockUs)
        .containsExactly(0L, 20_000L, 40_000L);
  }

  @Test
  void aDamagedLineOrAJumpOfTheCounterIsAMissingSample() throws IOException {
    Heard heard =
        sensor("rate-hz = 50~field.2 = ppg~counter = 1")
            .lines("n,ppg", "1,10", "2,1,1", "3,12", "6,15", "7,1x", "0,17");

    assertThat(heard.numbers("ppg")).containsExactly(10, NaN, 12, NaN, NaN, 15, NaN, 17);
  }

  @Test
  void keyedFieldsMayComeAtTheirOwnPace() throws IOException {
    Heard heard =
        sensor(
                "rate-hz = 100~field.IR = ppg-infrared~field.gsr = skin-conductance~start-command ="
                    + " go\\r"
                    + "\\n")
            .lines("ready", "IR=100 X=3", "GSR: 2.50", "ir=101,gsr=2.6");

    assertThat(heard.numbers("ppg-infrared")).containsExactly(100, 101);
    assertThat(heard.numbers("skin-conductance")).containsExactly(2.5, 2.6);
    assertThat(heard.asks(3000)).containsExactly("676F0D0A");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '`',
      textBlock =
          """
          field.1 = ppg                          | rate-hz must be given
          rate-hz = 1~feld.1 = ppg               | line 2: unknown setting 'feld.1'
          rate-hz = 1~field.1 = pleth            | unknown signal 'pleth'
          rate-hz = 1~field.1 = ppg~field.x = ecg | all by position
          rate-hz = 1~field.1 = ppg~factor.2 = 3 | field.2 is not
          rate-hz = 1~field.1 = ppg~factor.1 = a | factor.1 must be a number
          """)
  void aFaultInTheSettingsIsNamed(String settings, String message) {
    assertThatThrownBy(() -> sensor(settings))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void neitherHalfADecimalCommaNorTheMarkForNoValueIsANumber() throws IOException {
    Heard heard =
        sensor("rate-hz = 1~field.gsr = skin-conductance~missing = 99")
            .lines("ready", "GSR=2.4,2nd=1", "GSR=2,5", "GSR=99.00", "GSR=3,X=1");

    assertThat(heard.numbers("skin-conductance")).containsExactly(2.4, NaN, 3);
  }
}
