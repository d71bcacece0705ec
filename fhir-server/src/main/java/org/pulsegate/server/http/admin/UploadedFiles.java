package org.pulsegate.server.http.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import org.pulsegate.adapters.RecordingFiles;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.ReadOptions;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.adapters.recording.TextFiles;
import org.pulsegate.computation.signal.BadInputException;

/**
 * The files of one upload, in a temporary folder. Neither a file's name nor a name inside a WFDB
 * header can point outside that folder.
 */
final class UploadedFiles implements Closeable {
  private static final int MOST_FILES = 500;

  private final Path folder;
  private final List<Path> files = new ArrayList<>();

  UploadedFiles() throws IOException {
    folder = Files.createTempDirectory("pulsegate-upload");
  }

  void add(String name, InputStream content) throws IOException {
    Path file = folder.resolve(plain(name));
    if (files.contains(file) || files.size() == MOST_FILES) {
      throw new BadInputException(
          "an upload has at most " + MOST_FILES + " files, each with a name of its own");
    }
    files.add(file);
    Files.copy(content, file);
  }

  String name() {
    return String.valueOf(main().getFileName());
  }

  FileFacts read(ReadOptions options, Recording into) {
    try {
      headers().stream()
          .flatMap(header -> RecordingFiles.namedIn(header).stream())
          .forEach(UploadedFiles::checkPlain);
      return RecordingFiles.read(main(), options, into);
    } catch (BadInputException e) {
      throw new BadInputException(String.valueOf(e.getMessage()).replace(folder + "/", ""), e);
    }
  }

  @Override
  public void close() throws IOException {
    for (Path file : files) {
      Files.deleteIfExists(file);
    }
    Files.delete(folder);
  }

  /** The file to open: the only one, or the WFDB header that no other header names. */
  private Path main() {
    Set<String> named =
        headers().stream()
            .flatMap(header -> RecordingFiles.namedIn(header).stream())
            .collect(Collectors.toSet());
    List<Path> candidates =
        (headers().isEmpty() ? files : headers())
            .stream().filter(file -> !named.contains(String.valueOf(file.getFileName()))).toList();
    if (candidates.size() != 1) {
      throw new BadInputException(
          "choose one recording: a single file, or a WFDB .hea with the files that it names");
    }
    return candidates.get(0);
  }

  private List<Path> headers() {
    return files.stream().filter(file -> file.toString().matches("(?is).*\\.hea(\\.gz)?")).toList();
  }

  /** Replaces what is not ASCII if the server has no locale, and so could not create the file. */
  private static String plain(String name) {
    checkPlain(name);
    return Charset.forName(System.getProperty("native.encoding", "US-ASCII"))
            .newEncoder()
            .canEncode(name)
        ? name
        : name.replaceAll("[^ -~]", "_");
  }

  private static void checkPlain(String name) {
    if (!name.matches("(?!\\.\\.?$)[^/\\\\\\p{Cc}]+") || name.getBytes(UTF_8).length > 250) {
      throw new BadInputException(
          "'" + TextFiles.excerpt(name) + "' is not the plain name of a file");
    }
  }
}
