package org.pulsegate.server.http.fhir.endpoint;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.pulsegate.server.identity.Role.ADMINISTRATOR;
import static org.pulsegate.server.identity.Role.APP;
import static org.pulsegate.server.identity.Role.AUDITOR;
import static org.pulsegate.server.identity.Role.CLINICIAN;
import static org.pulsegate.server.identity.Role.INTEGRATION;
import static org.pulsegate.server.identity.Role.PATIENT;

import jakarta.inject.Inject;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.io.OutputStreamWriter;
import java.io.Writer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeSet;
import java.util.stream.Stream;
import java.util.zip.GZIPOutputStream;
import org.pulsegate.computation.signal.BadInputException;
import org.pulsegate.server.audit.AuditAction;
import org.pulsegate.server.audit.AuditRecorder;
import org.pulsegate.server.config.AccessSettings;
import org.pulsegate.server.fhir.search.PlusSignResolver;
import org.pulsegate.server.fhir.search.QueryString;
import org.pulsegate.server.http.core.LoadClass;
import org.pulsegate.server.http.core.Route;
import org.pulsegate.server.http.core.WireFormat;
import org.pulsegate.server.http.fhir.operations.BulkExportOperation;
import org.pulsegate.server.http.fhir.request.FhirRequest;
import org.pulsegate.server.http.fhir.request.FhirResponse;
import org.pulsegate.server.http.fhir.request.RequestBodyReader;
import org.pulsegate.server.http.fhir.request.ResponseFormat;
import org.pulsegate.server.identity.Caller;
import org.pulsegate.server.support.RequestException;
import tools.jackson.databind.node.ObjectNode;

/**
 * Converts between HTTP and FHIR requests and responses. It stays a servlet because the entries of
 * a Bundle must be routed like HTTP requests, which {@link FhirDispatcher} does and JAX-RS cannot.
 */
@WebServlet(urlPatterns = "/fhir/*", loadOnStartup = 1)
public class FhirServlet extends HttpServlet {
  private static final long serialVersionUID = 1L;
  private static final int MIN_GZIP_BYTES = 1024;
  private static final List<String> HEADERS =
      List.of("prefer", "if-match", "if-none-match", "if-none-exist");

  @Inject private transient FhirDispatcher dispatcher;
  @Inject private transient BulkExportOperation export;
  @Inject private transient AuditRecorder audit;

  @Inject private transient AccessSettings settings;

  @Override
  @Route(value = "GET /fhir/metadata", token = Route.Token.NONE, format = WireFormat.FHIR)
  @Route(
      value = "* /fhir{exportFile:/+\\$export-file/.*}",
      load = LoadClass.LENGTHY,
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR, APP, PATIENT},
      format = WireFormat.FHIR)
  @Route(
      value = "* /fhir{bundleOrOperation:/*|/.*\\$(waveform|stats|validate|case-summary)/*}",
      load = LoadClass.LARGE,
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR, APP, PATIENT},
      format = WireFormat.FHIR)
  @Route(
      value = "* /fhir/{rest:.*}",
      roles = {ADMINISTRATOR, CLINICIAN, INTEGRATION, AUDITOR, APP, PATIENT},
      format = WireFormat.FHIR)
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    String base = settings.root(request) + request.getServletPath();
    ResponseFormat format = ResponseFormat.JSON;
    boolean pretty = false;
    FhirResponse answer;
    try {
      FhirRequest parsed = parse(request, base);
      pretty = parsed.all("_pretty").contains("true");
      format = ResponseFormat.of(request, parsed.all("_format"));
      if (BulkExportOperation.isFile(parsed)) {
        BulkExportOperation.File file = export.open(parsed);
        response.setContentType(BulkExportOperation.NDJSON);
        try (Writer out = new OutputStreamWriter(output(request, response), UTF_8)) {
          writeFile(file, out);
        }
        return;
      }
      ObjectNode body =
          parsed.path().contains("_search") || request.getUserPrincipal() == null
              ? null
              : RequestBodyReader.read(request);
      answer = dispatcher.answer(parsed.with(body));
    } catch (RequestException | BadInputException e) {
      answer = dispatcher.errorResponse(e);
      if (request.getUserPrincipal() != null) {
        audit.record(
            Caller.of(request),
            List.of(
                new AuditRecorder.Entry(
                    AuditAction.OPERATION,
                    answer.status(),
                    AuditRecorder.patients(request, ""),
                    "",
                    AuditRecorder.line(request),
                    String.valueOf(e.getMessage()))));
      }
    }
    write(answer, format, pretty, base, request, response);
  }

  /** The status is already sent, so a file that breaks off is marked by a line that is not JSON. */
  private static void writeFile(BulkExportOperation.File file, Writer out) throws IOException {
    try {
      file.writeTo(out);
    } catch (RuntimeException e) {
      out.write("THE EXPORT BROKE OFF HERE; fetch this file again");
      throw e;
    }
  }

  private static FhirRequest parse(HttpServletRequest request, String base) throws IOException {
    List<String> path = QueryString.segments(Objects.toString(request.getPathInfo(), ""));
    boolean form =
        Objects.toString(request.getContentType(), "")
            .startsWith("application/x-www-form-urlencoded");
    if (form
        && request.getMethod().matches("POST|PUT")
        && !path.contains("_search")
        && request.getContentLengthLong() != 0) {
      throw new RequestException(
          415,
          "not-supported",
          "the Content-Type must be application/fhir+json or application/fhir+xml");
    }
    // Read the body before any parameter, or the container would parse it with no size limit.
    String posted = path.contains("_search") ? RequestBodyReader.text(request) : "";
    if (!form && !posted.isEmpty()) {
      throw new RequestException(
          415, "not-supported", "the body of a search must be application/x-www-form-urlencoded");
    }
    Map<String, List<String>> parameters = PlusSignResolver.inUrl(posted).either();
    Map<String, String> headers = new HashMap<>();
    String query =
        PlusSignResolver.restore(
            request.getParameterMap(), Objects.toString(request.getQueryString(), ""));
    if (query.contains("+")) {
      headers.put(FhirRequest.QUERY_WITH_PLUS, query);
    }
    PlusSignResolver.inUrl(query)
        .either()
        .forEach(
            (name, values) ->
                parameters.computeIfAbsent(name, key -> new ArrayList<>()).addAll(values));
    HEADERS.stream()
        .filter(name -> request.getHeader(name) != null)
        .forEach(
            name ->
                headers.put(name, String.join(",", Collections.list(request.getHeaders(name)))));
    return new FhirRequest(
        Caller.of(request),
        new TreeSet<>(),
        request.getMethod(),
        base,
        path,
        parameters,
        headers,
        null);
  }

  private static void write(
      FhirResponse answer,
      ResponseFormat format,
      boolean pretty,
      String base,
      HttpServletRequest request,
      HttpServletResponse response)
      throws IOException {
    response.setStatus(answer.status());
    answer
        .headers()
        .forEach(
            (name, value) -> {
              switch (name) {
                case FhirResponse.LAST_MODIFIED ->
                    response.setDateHeader(name, Instant.parse(value).toEpochMilli());
                case FhirResponse.LOCATION ->
                    Stream.of(name, "Content-Location")
                        .forEach(header -> response.setHeader(header, base + "/" + value));
                default -> response.setHeader(name, value);
              }
            });
    String json = answer.json();
    if (json == null) {
      return;
    }
    // A response with its own content type, such as an export manifest, is not a FHIR resource.
    boolean fhir = !answer.headers().containsKey("Content-Type");
    byte[] bytes = (fhir ? format.write(json, pretty) : json).getBytes(UTF_8);
    if (fhir) {
      response.setContentType(format.contentType());
    }
    if (bytes.length < MIN_GZIP_BYTES || !acceptsGzip(request)) {
      response.setContentLength(bytes.length);
      response.getOutputStream().write(bytes);
      return;
    }
    try (OutputStream out = output(request, response)) {
      out.write(bytes);
    }
  }

  private static OutputStream output(HttpServletRequest request, HttpServletResponse response)
      throws IOException {
    if (!acceptsGzip(request)) {
      return response.getOutputStream();
    }
    response.setHeader("Content-Encoding", "gzip");
    return new GZIPOutputStream(response.getOutputStream(), 1 << 14);
  }

  private static boolean acceptsGzip(HttpServletRequest request) {
    return Objects.toString(request.getHeader("Accept-Encoding"), "")
        .matches("(?i).*\\bgzip\\b(?!\\s*;\\s*q=0(\\.0*)?\\s*(,|$)).*");
  }
}
