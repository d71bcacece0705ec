package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/** A folder on a tmpfs of its own, so that filling it harms nothing else. That takes root. */
final class SmallDisk implements AutoCloseable {
  private static final long SIZE_MB = 1024;

  final Path folder;

  /** False if it is only an ordinary folder, which must not be filled. */
  final boolean mounted;

  SmallDisk(Path folder) throws IOException {
    this.folder = Files.createDirectory(folder);
    mounted =
        Shell.succeeds(
            "mount -t tmpfs -o size=$1m,mode=755 pulsegate-test \"$2\"", SIZE_MB, folder);
  }

  /** Takes whatever room there is now. */
  void fill() throws IOException {
    assertThat(mounted && Files.getFileStore(folder).getTotalSpace() == SIZE_MB << 20).isTrue();
    byte[] block = new byte[1 << 20];
    try (OutputStream out =
        Files.newOutputStream(ballast(), StandardOpenOption.CREATE, StandardOpenOption.APPEND)) {
      for (int i = 0; i <= SIZE_MB; i++) {
        out.write(block);
      }
    } catch (IOException e) {
      assertThat(e).hasMessageContaining("No space left");
    }
  }

  void free() throws IOException {
    Files.deleteIfExists(ballast());
  }

  private Path ballast() {
    return folder.resolve("ballast");
  }

  @Override
  public void close() {
    assertThat(!mounted || Shell.succeeds("umount --lazy \"$1\"", folder)).isTrue();
  }
}
