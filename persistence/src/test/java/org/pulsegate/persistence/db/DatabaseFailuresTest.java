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

  @ParameterizedTest
  @ValueSource(strings = {"08006", "57P01", "57P03", "53100", "53300", "25006"})
  void aDatabaseThatIsDownFullOrReadOnlyIsAnOutage(String state) {
    assertThat(DatabaseFailures.isOutage(failure(state))).isTrue();
  }

  @ParameterizedTest
  @ValueSource(strings = {"40P01", "40001", "57014", "55P03"})
  void aConflictOrATimeoutIsNoOutage(String state) {
    assertThat(DatabaseFailures.isOutage(failure(state))).isFalse();
  }

  @Test
  void aDeadlockIsKnownByItsCodeAndNotByItsText() {
    assertThat(DatabaseFailures.isDeadlock(failure("40P01"))).isTrue();
    assertThat(DatabaseFailures.isDeadlock(new SQLException("deadlock detected", "40001")))
        .isFalse();
  }

  @Test
  void aLostConnectionIsFoundAmongSuppressedFailures() {
    Throwable rollback = new IllegalStateException();
    rollback.addSuppressed(new SQLException("", "08006"));
    assertThat(DatabaseFailures.isOutage(rollback)).isTrue();
  }
}
