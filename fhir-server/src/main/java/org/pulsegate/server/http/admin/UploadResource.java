package org.pulsegate.server.http.admin;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.CLINICIAN;
import static org.pulsegate.server.identity.Role.INTEGRATION;

import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.Part;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Context;
import java.io.IOException;
import java.io.InputStream;
import java.util.Collection;
import java.util.HashMap;
import java.util.Map;
import org.pulsegate.adapters.ingest.Upload;
import org.pulsegate.adapters.recording.FileFacts;
import org.pulsegate.adapters.recording.Recording;
import org.pulsegate.computation.analysis.Settings;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.computation.signal.Signal;
import org.pulsegate.computation.signal.Span;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.fhir.format.Json;
import org.pulsegate.server.http.core.LoadClass;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.ingest.RecordingImporter;
import org.pulsegate.server.ingest.RecordingPreview;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.node.ObjectNode;

/**
 * Takes a recording as the files that a device or a program saved. docs/console.md has the fields.
 */
@Path("/api/recordings")
@Produces(AdminJson.MEDIA_TYPE)
@ApplicationScoped
public class UploadResource {
  /** The container enforces this limit, which web.xml sets. */
  private static final long MOST_BYTES = 1L << 30;

  private static final int LONGEST_FIELD = 4096;

  @Inject private Settings site;
  @Inject private RecordingImporter importer;
  @Inject private RecordingPreview preview;

  @POST
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION},
      load = LoadClass.LENGTHY,
      consoleKey = "upload")
  public JsonNode upload(@Context HttpServletRequest request) throws IOException {
    return receive(request, false);
  }

  @POST
  @Path("preview")
  @Route(
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION},
      audit = AuditAction.READ,
      load = LoadClass.LENGTHY)
  public JsonNode preview(@Context HttpServletRequest request) throws IOException {
    return receive(request, true);
  }

  private JsonNode receive(HttpServletRequest request, boolean previewOnly) throws IOException {
    try (UploadedFiles files = new UploadedFiles();
        Recording recording = new Recording()) {
      Map<String, String> fields = new HashMap<>();
      for (Part part : parts(request)) {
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
          Json.object()
              .put("patient", upload.patient())
              .put("assumedTime", upload.assumedTime())
              .put("lengthS", Span.seconds(recording.lengthUs()));
      if (previewOnly) {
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
      return answer;
    }
  }

  /** The container spools the parts to disk, so an upload is never held in memory. */
  private static Collection<Part> parts(HttpServletRequest request) throws IOException {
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
