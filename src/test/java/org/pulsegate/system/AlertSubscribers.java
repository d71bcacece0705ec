package org.pulsegate.system;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.extension.AfterEachCallback;
import org.junit.jupiter.api.extension.ExtensionContext;

/** Subscriptions to alerts that last for one test. */
final class AlertSubscribers implements AfterEachCallback {
  private final List<AutoCloseable> opened = new ArrayList<>();

  Receiver add(Api api, String criteria) throws IOException {
    Receiver receiver = new Receiver();
    String id = receiver.subscribe(api, "Observation?category=alert&" + criteria);
    opened.add(() -> api.ok("DELETE", "/fhir/Subscription/" + id, ""));
    opened.add(receiver);
    return receiver;
  }

  @Override
  public void afterEach(ExtensionContext context) throws Exception {
    while (!opened.isEmpty()) {
      opened.remove(0).close();
    }
  }
}
