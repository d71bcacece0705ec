package org.pulsegate.runtime;

import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.persistence.backup.Snapshot;
import org.pulsegate.persistence.backup.SnapshotLoader;

/** Saves and restores a database, with what its server keeps beside it in the data folder. */
public final class Backups {
  /** Lies in a folder while it is being restored, so that no server starts on half of it. */
  static final String UNFINISHED = "restore.unfinished";

  /** These must not be ahead of the database, so they are read before its snapshot. */
  private static final String TRAILING = "checkpoints\\.log|[\\w-]+\\.progress";

  /** The key is made just before the first block, so these are read after it. */
  private static final String SECRETS = "admin\\.token|checkpoint\\.(key|pub)";

  private interface Work<T> {
    T on(Database database) throws IOException;
  }

  private Backups() {}

  /**
   * Gives a line that says what was saved. The file appears only once it is whole.
   *
   * @param login the variables that {@link Database} names, if the database is an external one
   */
  public static String save(Path folder, Map<String, String> login, Path file) throws IOException {
    if (!Files.isDirectory(folder) || files(folder, SECRETS).isEmpty()) {
      throw new IOException(folder + " is not the data folder of a server; name it with --data");
    }
    refuseUnfinished(folder);
    if (Files.exists(file, LinkOption.NOFOLLOW_LINKS)) {
      throw new IOException(file + " exists already; a backup replaces nothing");
    }
    Optional<Database> external = Database.configured(login);
    Optional<Database> running =
        external.isPresent() ? external : EmbeddedPostgres.running(folder.toRealPath());
    Work<Snapshot.Contents> write = database -> write(database, folder, file);
    Snapshot.Contents contents =
        running.isPresent() ? write.on(running.get()) : whileStopped(folder, write);
    return "Saved %s%s in %s: %s, %d kB."
        .formatted(
            folder,
            external.isPresent() ? " and its external database" : "",
            file,
            describe(contents),
            Files.size(file) / 1000);
  }

  /** Gives a line that says what was restored. After a failure, all is as empty as it was. */
  public static String restore(
      Path file, Path folder, Map<String, String> login, Consumer<String> warn) throws IOException {
    requireEmpty(folder, "lost\\+found");
    try (BackupFile backup = new BackupFile(file)) {
      SnapshotLoader loader = new SnapshotLoader(backup.contents(), backup::table);
      Work<List<String>> load = to -> loader.load(to.url(), to.user(), to.password());
      Optional<Database> external = Database.configured(login);
      try (DataFolder data = new DataFolder(folder)) {
        // Another may have filled it while the backup was being checked.
        requireEmpty(folder, "lost\\+found|lock");
        try {
          Path marker = Files.createFile(data.root().resolve(UNFINISHED));
          sync(data.root());
          unpack(backup, data.root());
          (external.isPresent() ? load.on(external.get()) : embedded(data, load))
              .forEach(table -> warn.accept("the table " + table + " is not ours; it is left out"));
          Files.delete(marker);
          sync(data.root());
        } catch (IOException | RuntimeException e) {
          for (Path made : entries(data.root(), "(?!lost\\+found$).*")) {
            DataFolder.deleteTree(made);
          }
          throw e;
        }
      }
      return "Restored " + describe(backup.contents()) + " into " + folder + ".";
    }
  }

  static void refuseUnfinished(Path folder) throws IOException {
    if (Files.exists(folder.resolve(UNFINISHED))) {
      throw new IOException(
          "a restore into "
              + folder
              + " has not finished; if it was cut short, empty the folder and any external"
              + " database, and restore again");
    }
  }

  private static Snapshot.Contents write(Database database, Path folder, Path file)
      throws IOException {
    Path parent = Objects.requireNonNull(file.toAbsolutePath().getParent()).toRealPath();
    // A temporary file is private from the start.
    Path partial = Files.createTempFile(parent, "backup", ".partial");
    partial.toFile().deleteOnExit();
    try (FileChannel out = FileChannel.open(partial, StandardOpenOption.WRITE);
        Snapshot snapshot = new Snapshot(database.url(), database.user(), database.password())) {
      BackupFile.Writer writer =
          new BackupFile.Writer(new BufferedOutputStream(Channels.newOutputStream(out), 1 << 16));
      Map<String, byte[]> files = files(folder, TRAILING);
      requireSameInstallation(files.get("checkpoints.log"), snapshot, folder);
      Snapshot.Contents contents = snapshot.copy(writer);
      files.putAll(files(folder, SECRETS));
      writer.finish(contents, files);
      out.force(true);
      Files.move(partial, file);
      sync(parent);
      return contents;
    } catch (IOException e) {
      throw new IOException(file + " was not written: " + TextFiles.cause(e), e);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  /** A wrong pair would look like a good backup until the day that it is needed. */
  private static void requireSameInstallation(byte @Nullable [] log, Snapshot snapshot, Path folder)
      throws IOException {
    // Only a line that was written whole ends with a space.
    Optional<String> last =
        new String(log == null ? new byte[0] : log, StandardCharsets.ISO_8859_1)
            .lines()
            .filter(line -> line.endsWith(" "))
            .reduce((earlier, later) -> later);
    if (last.isPresent() && !snapshot.hasCheckpoint(last.get().strip())) {
      throw new IOException(
          "the database is not the one that the server of "
              + folder
              + " last wrote to; give that server's --data and --config, or move checkpoints.log"
              + " aside if its newest blocks are known to be lost");
    }
  }

  private static <T> T whileStopped(Path folder, Work<T> work) throws IOException {
    if (!Files.exists(folder.resolve("postgres/data"))) {
      throw new IOException(
          folder + " holds no database; give the server's --config, or its " + Database.URL);
    }
    // Under root, starting PostgreSQL would take its files from their owner.
    Path token = folder.resolve("admin.token");
    if (PostgresAccount.isRoot() && !Files.getAttribute(token, "unix:uid").equals(0)) {
      throw new IOException(
          "the server is stopped, so run this as its user, " + Files.getOwner(token).getName());
    }
    try (DataFolder data = new DataFolder(folder)) {
      return embedded(data, work);
    }
  }

  /** PostgreSQL is also stopped on a signal, since it would outlive this process. */
  private static <T> T embedded(DataFolder data, Work<T> work) throws IOException {
    try (EmbeddedPostgres postgres = new EmbeddedPostgres(data)) {
      Runtime.getRuntime().addShutdownHook(new Thread(() -> stop(postgres)));
      postgres.ensureRunning();
      return work.on(postgres.database());
    }
  }

  private static void stop(EmbeddedPostgres postgres) {
    try {
      postgres.close();
    } catch (IOException e) {
      System.err.println("pulsegate: " + TextFiles.cause(e));
    }
  }

  private static void unpack(BackupFile backup, Path folder) throws IOException {
    for (String name : backup.files()) {
      if (!name.matches(TRAILING + "|" + SECRETS)) {
        throw new IOException("the backup holds the unknown file " + TextFiles.excerpt(name));
      }
      Path file =
          Files.createFile(
              folder.resolve(name),
              PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
      try (InputStream in = backup.file(name)) {
        Files.write(file, in.readAllBytes(), StandardOpenOption.DSYNC);
      }
    }
  }

  private static void requireEmpty(Path folder, String allowed) throws IOException {
    if (Files.exists(folder)
        && (!Files.isDirectory(folder)
            || !entries(folder, "(?s)(?!(" + allowed + ")$).*").isEmpty())) {
      throw new IOException(folder + " is not an empty folder; name a new one with --data");
    }
  }

  private static Map<String, byte[]> files(Path folder, String names) throws IOException {
    Map<String, byte[]> found = new TreeMap<>();
    for (Path file : entries(folder, names)) {
      found.put(file.getFileName().toString(), Files.readAllBytes(file));
    }
    return found;
  }

  private static List<Path> entries(Path folder, String names) throws IOException {
    try (Stream<Path> all = Files.list(folder)) {
      return all.filter(path -> path.getFileName().toString().matches(names)).toList();
    }
  }

  private static void sync(Path folder) throws IOException {
    try (FileChannel directory = FileChannel.open(folder)) {
      directory.force(true);
    }
  }

  private static String describe(Snapshot.Contents contents) {
    return contents.rows().values().stream().mapToLong(Long::longValue).sum()
        + " rows as of "
        + contents.time();
  }
}
