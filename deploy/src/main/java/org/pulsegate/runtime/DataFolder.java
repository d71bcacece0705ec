package org.pulsegate.runtime;

import java.io.Closeable;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.SecureRandom;
import java.util.Comparator;
import java.util.HexFormat;
import java.util.stream.Stream;

/** The folder that holds one server's database, token and logs. One server at a time has it. */
public final class DataFolder implements Closeable {
  private static final int SECRET_BYTES = 32;

  private final Path root;
  private final FileChannel lock;

  public DataFolder(Path folder) throws IOException {
    root = Files.createDirectories(folder).toRealPath();
    lock =
        FileChannel.open(root.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    if (lock.tryLock() == null) {
      lock.close();
      throw new IOException(
          "the data folder "
              + root
              + " is in use by another Pulsegate; give this one its own with --data");
    }
  }

  public Path root() {
    return root;
  }

  public Path tokenFile() {
    return root.resolve("admin.token");
  }

  /** The secret in a file, made on first use and readable by its owner alone. */
  public static String secret(Path file) throws IOException {
    if (!Files.exists(file) || Files.readString(file).isBlank()) {
      byte[] random = new byte[SECRET_BYTES];
      new SecureRandom().nextBytes(random);
      // A temporary file is private from the start.
      Path partial = Files.createTempFile(file.getParent(), "secret", null);
      Files.writeString(partial, HexFormat.of().formatHex(random) + "\n", StandardOpenOption.DSYNC);
      Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
    }
    return Files.readString(file).strip();
  }

  /** A subfolder that only its owner can enter. */
  Path privateFolder(String name) throws IOException {
    return Files.createDirectories(
        root.resolve(name),
        PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
  }

  public static void deleteTree(Path folder) throws IOException {
    if (Files.exists(folder, LinkOption.NOFOLLOW_LINKS)) {
      try (Stream<Path> tree = Files.walk(folder)) {
        for (Path path : tree.sorted(Comparator.reverseOrder()).toList()) {
          Files.delete(path);
        }
      }
    }
  }

  @Override
  public void close() throws IOException {
    lock.close();
  }
}
