package org.pulsegate.server.api;

import ca.uhn.fhir.rest.api.EncodingEnum;
import ca.uhn.fhir.rest.server.RestfulServer;
import jakarta.inject.Inject;
import jakarta.servlet.ServletException;
import jakarta.servlet.annotation.WebServlet;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.pulsegate.persistence.Schema;
import org.pulsegate.server.resources.Fhir;
import org.pulsegate.server.store.Reads;
import org.pulsegate.server.store.Writes;

/** The FHIR endpoint. */
@WebServlet(urlPatterns = "/fhir/*", loadOnStartup = 1)
public class FhirServlet extends RestfulServer {
  private static final long serialVersionUID = 1L;

  @Inject private transient Reads reads;
  @Inject private transient Writes writes;
  @Inject private transient Schema schema;

  public FhirServlet() {
    super(Fhir.CONTEXT);
  }

  @Override
  protected void service(HttpServletRequest request, HttpServletResponse response)
      throws ServletException, IOException {
    if (!Encodings.refuse(request, response)) {
      super.service(Encodings.narrowed(request), response);
    }
  }

  @Override
  protected void initialize() {
    // The query string that WildFly hands over is decoded already, and HAPI would decode it again.
    setIgnoreServerParsedRequestParameters(false);
    setDefaultResponseEncoding(EncodingEnum.JSON);
    setServerConformanceProvider(new Capabilities());
    registerInterceptor(new Failures(schema));
    registerInterceptor(new Totals());
    for (Served served : Served.values()) {
      registerProvider(
          served.isWritable()
              ? new WriteProvider(served, reads, writes)
              : new ReadProvider(served, reads));
    }
  }
}
