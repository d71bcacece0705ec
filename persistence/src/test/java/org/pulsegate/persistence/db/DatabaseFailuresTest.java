package org.pulsegate.persistence.db;

import static org.assertj.core.api.Assertions.assertThat;

import jakarta.resource.ResourceException;
import java.sql.SQLException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The codes are those of PostgreSQL's manual, appendix A. */
class DatabaseFailuresTest {
  private static Throwable failure(String state) {
    return new IllegalStateException(new RuntimeException(new SQLException("", state)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "55P03", "57014", "40P01", "40001", "25006", "53100", "53200", "53300", "57P01", "57P03",
        "08006", "58030", "25P03"
      })
  void aFaultOfTheDatabasePasses(String state) {
    assertThat(DatabaseFailures.isTransient(failure(state))).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"23505", "22021", "42P01", "54000", "P0001"})
  void aFaultOfTheWorkDoesNot(String state) {
    assertThat(DatabaseFailures.isTransient(failure(state))).isFalse();
  }

  @Test
  void anExhaustedPoolPasses() {
    assertThat(DatabaseFailures.isTransient(new SQLException(new ResourceException()))).isTrue();
  }
}
