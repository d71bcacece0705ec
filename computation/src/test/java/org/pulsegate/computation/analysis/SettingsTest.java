package org.pulsegate.computation.analysis;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.pulsegate.computation.Methods;
import org.pulsegate.computation.signal.BadInputException;

class SettingsTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          odi.gap=60                     | unknown setting 'odi.gap'
          odi.gap-min=29                 | odi.gap-min must be a whole number from 30 to 150, not '29'
          odi.gap-min=60.5               | must be a whole number
          odi.low-percent=NaN            | must be a number from 70 to 95
          odi.low-percent=90d            | must be a number from 70 to 95
          estimates-as-vital-signs=1     | must be true or false
          summary-s                      | KEY=VALUE
          """)
  void aWrongSettingIsRefusedByName(String text, String message) {
    assertThatThrownBy(() -> Methods.defaults().with(text))
        .isInstanceOf(BadInputException.class)
        .hasMessageContaining(message);
  }

  @Test
  void everyDefaultIsAllowedAndReadsBackAsItself() {
    Settings defaults = Methods.defaults();
    String all = defaults.describe(defaults.known());

    assertThat(defaults.with(all).toString()).isEqualTo(all);
    assertThat(defaults.toString()).isEmpty();
  }
}
