package org.pulsegate.server.http.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.inject.Inject;
import jakarta.servlet.ServletException;
import jakarta.servlet.annotation.MultipartConfig;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import java.io.InputStream;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.http.core.JsonServlet;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.ingest.RecordingImporter;
import org.pulsegate.server.ingest.RecordingPreview;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Takes a recording as the files that a device or a program saved. docs/console.md has the fields.
 */
@WebServlet("/api/recordings/*")
@MultipartConfig(maxRequestSize = UploadServlet.MOST_BYTES)
public class UploadServlet extends JsonServlet {
  static final long MOST_BYTES = 1L << 30;

  private static final long serialVersionUID = 1L;
  private static final int LONGEST_FIELD = 4096;

  @Inject private transient Settings site;
  @Inject private transient RecordingImporter importer;
  @Inject private transient RecordingPreview preview;

  @Override
  protected Optional<? extends JsonNode> answer(String route, HttpServletRequest request)
      throws IOException {
    if (!route.matches("POST /(preview)?")) {
      return Optional.empty();
    }
    try (UploadedFiles files = new UploadedFiles();
        Recording recording = new Recording()) {
      Map<String, String> fields = new HashMap<>();
      for (jakarta.servlet.http.Part part : parts(request)) {
        try (InputStream in = part.getInputStream()) {
          if (part.getSubmittedFileName() != null) {
            files.add(part.getSubmittedFileName(), in);
          } else {
            fields.put(part.getName(), new String(in.readNBytes(LONGEST_FIELD), UTF_8).strip());
          }
        }
      }
      UploadForm form = new UploadForm(fields, site);
      FileFacts facts = files.read(form.options(), recording);
      Upload upload = form.upload(files.name(), facts, recording);
      ObjectNode answer =
          JSON.createObjectNode()
              .put("patient", upload.patient())
              .put("assumedTime", upload.assumedTime())
              .put("lengthS", Span.seconds(recording.lengthUs()));
      if (route.endsWith("preview")) {
        answer.setAll(PreviewViews.of(preview.of(upload, recording)));
        answer.put("file", files.name());
        recording.signals().stream()
            .sorted()
            .map(Signal::id)
            .forEach(answer.putArray("signals")::add);
      } else {
        importer
            .store(upload, recording, Caller.of(request))
            .forEach((key, value) -> answer.put(key, value.toString()));
      }
      form.describeStart(upload, facts, answer);
      facts.notes().forEach(answer.putArray("notes")::add);
      return Optional.of(answer);
    }
  }

  private static Collection<jakarta.servlet.http.Part> parts(HttpServletRequest request)
      throws IOException {
    try {
      // Browsers send file names in UTF-8, and do not say so.
      request.setCharacterEncoding(UTF_8.name());
      return request.getParts();
    } catch (ServletException | IllegalStateException e) {
      throw new BadInputException(
          "the body must be multipart/form-data of at most "
              + (MOST_BYTES >> 20)
              + " MiB; 'pulsegate import' takes larger files",
          e);
    }
  }
}
