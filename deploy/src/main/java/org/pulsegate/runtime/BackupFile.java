package org.pulsegate.runtime;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.zip.CRC32;
import java.util.zip.CheckedInputStream;
import java.util.zip.Deflater;
import java.util.zip.ZipEntry;
import java.util.zip.ZipException;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.pulsegate.adapters.ingest.Source;
import org.pulsegate.persistence.backup.Snapshot;
import tools.jackson.core.JacksonException;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

/** A backup as a zip file; docs/formats.md has its layout. One that opens is whole. */
final class BackupFile implements Closeable {
  private static final int FORMAT = 1;
  private static final String MANIFEST = "manifest.json";
  private static final String TABLES = "tables/";
  private static final String FILES = "files/";

  private final Path path;
  private final ZipFile zip;
  private final JsonNode manifest;

  /** Reads all of it once, so that damage is found before anything is written. */
  BackupFile(Path path) throws IOException {
    this.path = path;
    if (Files.isDirectory(path)) {
      throw new IOException(path + " is a folder, not a backup");
    }
    try {
      zip = new ZipFile(path.toFile());
    } catch (ZipException | EOFException | IllegalArgumentException e) {
      throw new IOException(path + " is cut off or damaged, or is not a backup", e);
    }
    try {
      manifest = checked();
    } catch (IOException e) {
      zip.close();
      throw e;
    }
  }

  /** Writes one part after another, and the manifest last. */
  static final class Writer implements Snapshot.Target {
    private final ZipOutputStream zip;

    Writer(OutputStream out) {
      zip = new ZipOutputStream(out);
      zip.setLevel(Deflater.BEST_SPEED);
    }

    @Override
    public OutputStream begin(String table) throws IOException {
      zip.putNextEntry(new ZipEntry(TABLES + table));
      return zip;
    }

    void finish(Snapshot.Contents contents, Map<String, byte[]> files) throws IOException {
      for (Map.Entry<String, byte[]> file : files.entrySet()) {
        zip.putNextEntry(new ZipEntry(FILES + file.getKey()));
        zip.write(file.getValue());
      }
      ObjectNode json =
          JsonMapper.shared()
              .createObjectNode()
              .put("format", FORMAT)
              .put("release", Source.RELEASE)
              .put("time", contents.time().toString());
      contents.migrations().forEach(json.putArray("migrations")::add);
      contents.rows().forEach(json.putObject("rows")::put);
      contents.sequences().forEach(json.putObject("sequences")::put);
      files.keySet().forEach(json.putArray("files")::add);
      zip.putNextEntry(new ZipEntry(MANIFEST));
      zip.write(json.toPrettyString().getBytes(UTF_8));
      zip.finish();
      zip.flush();
    }
  }

  Snapshot.Contents contents() {
    return new Snapshot.Contents(
        Instant.parse(manifest.path("time").asString()),
        texts(manifest.path("migrations")),
        numbers(manifest.path("rows")),
        numbers(manifest.path("sequences")));
  }

  /** The names of those from the data folder. */
  List<String> files() {
    return texts(manifest.path("files"));
  }

  InputStream table(String name) throws IOException {
    return zip.getInputStream(entry(TABLES + name));
  }

  InputStream file(String name) throws IOException {
    return zip.getInputStream(entry(FILES + name));
  }

  @Override
  public void close() throws IOException {
    zip.close();
  }

  private JsonNode checked() throws IOException {
    if (zip.getEntry(MANIFEST) == null) {
      throw new IOException(path + " is damaged, or is not a backup: it has no " + MANIFEST);
    }
    check("", List.of(MANIFEST));
    JsonNode json;
    try (InputStream in = zip.getInputStream(entry(MANIFEST))) {
      json = JsonMapper.shared().readTree(in);
    } catch (JacksonException e) {
      throw damaged(MANIFEST + " cannot be read");
    }
    int format = json.path("format").asInt(0);
    if (format > FORMAT) {
      throw new IOException(
          "the backup is newer than this program, which does not know its format " + format);
    }
    if (format < 1 || json.path("migrations").isEmpty()) {
      throw new IOException(path + " is not a backup of Pulsegate's");
    }
    check(TABLES, json.path("rows").propertyNames());
    check(FILES, texts(json.path("files")));
    return json;
  }

  /** ZipFile does not look at the checksums by itself. */
  private void check(String folder, Collection<String> names) throws IOException {
    for (String name : names) {
      ZipEntry entry = entry(folder + name);
      try (CheckedInputStream in = new CheckedInputStream(zip.getInputStream(entry), new CRC32())) {
        if (in.transferTo(OutputStream.nullOutputStream()) != entry.getSize()
            || in.getChecksum().getValue() != entry.getCrc()) {
          throw damaged(entry + " does not match its checksum");
        }
      } catch (ZipException | EOFException e) {
        throw damaged(entry + " cannot be unpacked");
      }
    }
  }

  private ZipEntry entry(String name) throws IOException {
    ZipEntry entry = zip.getEntry(name);
    if (entry == null) {
      throw damaged(name + " is missing");
    }
    return entry;
  }

  private IOException damaged(String how) {
    return new IOException(path + " is damaged: " + how);
  }

  private static List<String> texts(JsonNode array) {
    return array.valueStream().map(item -> item.asString("")).toList();
  }

  private static Map<String, Long> numbers(JsonNode object) {
    Map<String, Long> found = new LinkedHashMap<>();
    object.forEachEntry((name, number) -> found.put(name, number.asLong(-1)));
    return found;
  }
}
