package org.pulsegate.server.http.core;

import static org.assertj.core.api.Assertions.assertThat;

import java.sql.SQLException;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.support.ConflictException;
import org.pulsegate.server.support.RequestException;

class ErrorMapperTest {
  private static final RuntimeException OUTAGE =
      new IllegalStateException(new SQLException("select secret", "08006"));
  private static final RuntimeException BUG = new IllegalStateException("select secret");

  private static ErrorResponse map(RuntimeException failure, WireFormat format) {
    return ErrorMapper.of(failure, format, () -> true);
  }

  @ParameterizedTest
  @CsvSource({"JSON, 400", "LINES, 400", "FHIR, 422"})
  void badInputIsTheClientsFault(WireFormat format, int status) {
    ErrorResponse error = map(new BadInputException("no such signal"), format);
    assertThat(error.status()).isEqualTo(status);
    assertThat(error.body()).contains("no such signal");
    assertThat(error.headers()).isEmpty();
  }

  @Test
  void aConflictIs409InTheRoutesFormat() {
    ConflictException conflict = new ConflictException("taken");
    assertThat(map(conflict, WireFormat.JSON))
        .isEqualTo(new ErrorResponse(409, Map.of(), WireFormat.JSON, "{\"error\":\"taken\"}\r\n"));
    assertThat(map(conflict, WireFormat.LINES))
        .isEqualTo(new ErrorResponse(409, Map.of(), WireFormat.LINES, "error=taken\r\n"));
  }

  @Test
  void aMessageCannotAddALineOfItsOwn() {
    assertThat(map(new BadInputException("a\nstatus=stored"), WireFormat.LINES).body())
        .isEqualTo("error=a status=stored\r\n");
  }

  @Test
  void aFhirErrorReadsTheSameAloneAsInABundle() {
    RequestException refusal = RequestException.forbidden("not\0yours");
    assertThat(map(refusal, WireFormat.FHIR).body()).isEqualTo(FhirResponse.of(refusal).json());
  }

  @ParameterizedTest
  @CsvSource({"JSON, 2", "LINES, 2", "FHIR, 5"})
  void anOutageAsksForARetryButDoesNotClaimThatNothingWasDone(WireFormat format, String retryS) {
    ErrorResponse error = map(OUTAGE, format);
    assertThat(error.status()).isEqualTo(503);
    assertThat(error.headers()).isEqualTo(Map.of("Retry-After", retryS));
    assertThat(error.body()).contains("the database does not answer").doesNotContain("secret");
  }

  @ParameterizedTest
  @CsvSource({"JSON, 503", "LINES, 503", "FHIR, 500"})
  void aFaultInTheServerShowsNoDetails(WireFormat format, int status) {
    ErrorResponse error = map(BUG, format);
    assertThat(error.status()).isEqualTo(status);
    assertThat(error.body()).contains("the server's log says why").doesNotContain("secret");
  }

  @Test
  void anyFhirFailureIsAnOutageWhileTheDatabaseIsUnreachable() {
    assertThat(ErrorMapper.of(BUG, WireFormat.FHIR, () -> false).status()).isEqualTo(503);
  }

  @Test
  void anAgentThatIsToldToWaitIsToldHowLong() {
    assertThat(map(new RequestException(503, "transient", "busy"), WireFormat.LINES).headers())
        .containsEntry("Retry-After", "2");
  }

  @ParameterizedTest
  @EnumSource
  void aShedRequestIsMarkedAsUnprocessed(WireFormat format) {
    ErrorResponse error = ErrorMapper.overloaded(format);
    assertThat(error.status()).isEqualTo(503);
    assertThat(error.format()).isEqualTo(format);
    assertThat(error.headers())
        .containsEntry("Retry-After", "2")
        .containsKey("Pulsegate-Unprocessed");
  }

  @Test
  void runningOutOfMemoryMidwayIsNotMarkedAsUnprocessed() {
    assertThat(ErrorMapper.exhausted(WireFormat.JSON).headers()).containsOnlyKeys("Retry-After");
  }

  @Test
  void aTokenThatCannotBeCheckedIs503AndNot401() {
    ErrorResponse error = ErrorMapper.ofAccess(OUTAGE, () -> false);
    assertThat(error.status()).isEqualTo(503);
    assertThat(error.headers()).containsKey("Pulsegate-Unprocessed");
  }
}
