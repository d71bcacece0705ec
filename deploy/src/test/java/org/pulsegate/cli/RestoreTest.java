package org.pulsegate.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.Random;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What {@code restore} and {@code backup} refuse. */
@Tag("slow")
class RestoreTest {
  private static final Path STORED =
      Path.of(System.getProperty("pulsegate.root"), "src/test/resources/stored/0.1.0/database.zip");

  @TempDir Path folder;

  private String refusal(Object... words) {
    Run run = Run.of(words);
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.err()).hasLineCount(1).doesNotContain("internal error");
    return run.err();
  }

  private String restore(byte[] backup) throws IOException {
    return refusal(
        "restore", Files.write(folder.resolve("b.zip"), backup), "--data", folder.resolve("data"));
  }

  private byte[] edited(String entry, String old, String fresh) throws IOException {
    Path copy = Files.copy(STORED, folder.resolve("edited.zip"));
    try (FileSystem zip = FileSystems.newFileSystem(copy)) {
      String text = Files.readString(zip.getPath(entry));
      assertThat(text).contains(old);
      Files.writeString(zip.getPath(entry), text.replace(old, fresh));
    }
    return Files.readAllBytes(copy);
  }

  @Test
  void aBackupThatIsCutOffIsRefusedBeforeAnythingIsWritten() throws IOException {
    byte[] whole = Files.readAllBytes(STORED);
    for (int length :
        new int[] {0, 3, 1000, whole.length / 2, whole.length - 23, whole.length - 1}) {
      assertThat(restore(Arrays.copyOf(whole, length))).contains("is cut off or damaged");
    }
    assertThat(folder.resolve("data")).doesNotExist();
  }

  @Test
  void soIsOneWithDamageAnywhereInItsRows() throws IOException {
    Random random = new Random(1);
    for (int round = 0; round < 40; round++) {
      byte[] damaged = Files.readAllBytes(STORED);
      // Longer than an entry's header, parts of which no reader looks at.
      int from = random.nextInt(damaged.length * 9 / 10);
      for (int at = from; at < from + 100; at++) {
        damaged[at] ^= 0x10;
      }
      assertThat(restore(damaged)).as("at %d", from).contains("b.zip is damaged: ");
    }
    assertThat(folder.resolve("data")).doesNotExist();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          "format" : 1             | "format" : 2        | newer than this program, which does not know its format 2
          V5__access_and_audit.sql | V999__later.sql     | newer than this program, which does not know its migration V999__later.sql
          "stay"                   | "gone"              | tables/gone is missing
          "format"                 | "other"             | is not a backup
          """)
  void aManifestThatDoesNotFitIsRefused(String old, String fresh, String cause) throws IOException {
    assertThat(restore(edited("manifest.json", old, fresh))).contains(cause);
    assertThat(folder.resolve("data")).doesNotExist();
  }

  @Test
  void aRestoreThatFailsHalfWayLeavesTheFolderEmpty() throws IOException {
    assertThat(restore(edited("manifest.json", "\"observation\" : 77", "\"observation\" : 78")))
        .contains("does not hold all rows of the table observation");
    assertThat(folder.resolve("data")).isEmptyDirectory();
  }

  @Test
  void aFolderThatHoldsAnythingIsLeftAlone() throws IOException {
    Path own = Files.writeString(folder.resolve("notes.txt"), "mine");

    assertThat(refusal("restore", STORED, "--data", folder)).contains("is not an empty folder");
    assertThat(refusal("restore", STORED, "--data", own)).contains("is not an empty folder");
    assertThat(refusal("backup", folder.resolve("b.zip"), "--data", folder))
        .contains("is not the data folder of a server");

    assertThat(folder.toFile().list()).containsExactly("notes.txt");
    assertThat(own).hasContent("mine");
  }

  @Test
  void noServerStartsOnARestoreThatWasCutShort() throws IOException {
    Files.createFile(folder.resolve("restore.unfinished"));

    assertThat(refusal("serve --port 0 --data", folder)).contains("has not finished");
  }
}
