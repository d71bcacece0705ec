package org.pulsegate.system;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * The wall clock of some processes of the test's own, by libfaketime. The machine's is left alone.
 */
final class SteppedClock {
  static final Optional<Path> LIBRARY =
      Stream.of("lib/x86_64-linux-gnu", "lib/aarch64-linux-gnu", "lib64", "lib")
          .map(folder -> Path.of("/usr", folder, "faketime/libfaketimeMT.so.1"))
          .filter(Files::exists)
          .findFirst();

  private final Path file;
  private int offsetS;

  SteppedClock(Path file) throws IOException {
    this.file = file;
    set(0);
  }

  /** What makes a process, and its children, go by this clock. */
  Map<String, String> environment() {
    return LIBRARY
        .map(
            library ->
                Map.of(
                    "LD_PRELOAD", library.toString(),
                    "FAKETIME_TIMESTAMP_FILE", file.toString(),
                    "FAKETIME_CACHE_DURATION", "1",
                    "FAKETIME_DONT_FAKE_MONOTONIC", "1",
                    "FAKETIME_FORCE_MONOTONIC_FIX", "0",
                    "NO_FAKE_STAT", "1"))
        .orElse(Map.of());
  }

  int offsetS() {
    return offsetS;
  }

  void set(int aheadS) throws IOException {
    offsetS = aheadS;
    Path next = Files.writeString(Path.of(file + ".next"), "%+d\n".formatted(aheadS));
    Files.setPosixFilePermissions(next, PosixFilePermissions.fromString("rw-r--r--"));
    Files.move(next, file, StandardCopyOption.ATOMIC_MOVE);
  }
}
