package org.pulsegate.server.delivery.outbox;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.List;
import org.junit.jupiter.api.Test;
import org.pulsegate.persistence.delivery.DestinationRepository.Kind;
import org.pulsegate.persistence.search.SearchQuery;
import org.pulsegate.server.delivery.outbox.RecipientPolicy.Action;

class RecipientPolicyTest {
  private static final List<SearchQuery.Filter> TWO_PATIENTS =
      List.of(new SearchQuery.Tokens("patient", "Patient", "p1", "p2"));

  @Test
  void aSubscriberIsRememberedWhenFirstSentAnAlert() {
    assertThat(RecipientPolicy.forAlert(Kind.REST_HOOK, true, false))
        .isEqualTo(Action.SEND_AND_REMEMBER);
    assertThat(RecipientPolicy.forAlert(Kind.WEBSOCKET, true, false))
        .isEqualTo(Action.SEND_AND_REMEMBER);
    assertThat(RecipientPolicy.forAlert(Kind.ROUTE, true, false)).isEqualTo(Action.SEND);
  }

  @Test
  void aVersionThatDoesNotMatchGoesOnlyToThoseWhoWereSentTheAlert() {
    assertThat(RecipientPolicy.forAlert(Kind.REST_HOOK, false, true))
        .isEqualTo(Action.SEND_IF_READABLE);
    assertThat(RecipientPolicy.forAlert(Kind.REST_HOOK, false, false)).isEqualTo(Action.SKIP);
  }

  @Test
  void criteriaOnPatientsExcludeOnlyOtherPatients() {
    assertThat(RecipientPolicy.excludes(TWO_PATIENTS, "p2")).isFalse();
    assertThat(RecipientPolicy.excludes(TWO_PATIENTS, "p3")).isTrue();
    assertThat(
            RecipientPolicy.excludes(List.of(new SearchQuery.Tokens("code", null, "spo2")), "p3"))
        .isFalse();
  }

  @Test
  void whatIsNotKnownExcludesNobody() {
    assertThat(RecipientPolicy.excludes(TWO_PATIENTS, null)).isFalse();
    assertThat(RecipientPolicy.excludes(null, "p3")).isFalse();
  }

  @Test
  void aWithdrawnResultIsHeldAgainstAllButASubscribersUnit() {
    String criteria = "Observation?unit=icu&code=unit&unit:not=pacu&patient=p1";
    assertThat(RecipientPolicy.forWithdrawal(Kind.REST_HOOK, criteria))
        .isEqualTo("Observation?code=unit&patient=p1");
    assertThat(RecipientPolicy.forWithdrawal(Kind.ROUTE, criteria)).isEqualTo(criteria);
  }
}
