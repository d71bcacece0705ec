package org.pulsegate.runtime;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;

/**
 * How WildFly's boot went, by the files that it leaves. It deploys and runs on even if a listener
 * could not be opened.
 */
record Boot(Path base, Path logFolder) {
  boolean hasSucceeded() throws IOException {
    return wasDeployedWith("success");
  }

  boolean hasFailed() throws IOException {
    return Files.exists(refusal()) || wasDeployedWith("error");
  }

  Optional<String> cause() throws IOException {
    // The log also holds earlier boots, so it is read only when this one is known to be in it.
    return wasDeployedWith("error")
        ? Logs.lastMatch(
            logFolder.resolve("server.log"),
            ".*WFLYCTL0080: Failed services\" => \\{\"[^\"]*\" => \"([^\"]{1,300}).*")
        : Logs.lastMatch(refusal(), " *Caused by: (?:\\S+: )?(.{1,300}).*");
  }

  private boolean wasDeployedWith(String outcome) throws IOException {
    return Files.exists(base.resolve("deployments/pulsegate.war.deployed"))
        && Logs.lastMatch(base.resolve("tmp/startup-marker"), "(\\w+):.*")
            .equals(Optional.of(outcome));
  }

  private Path refusal() {
    return base.resolve("deployments/pulsegate.war.failed");
  }
}
