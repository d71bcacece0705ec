package org.pulsegate.server.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.Read;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.IResourceProvider;
import ca.uhn.fhir.rest.server.exceptions.ResourceNotFoundException;
import java.net.URLEncoder;
import java.util.Arrays;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import org.hl7.fhir.instance.model.api.IBaseResource;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;
import org.pulsegate.adapters.ingest.Ids;
import org.pulsegate.persistence.Page;
import org.pulsegate.persistence.Search;
import org.pulsegate.server.store.Reads;

/** Read, vread and search of one resource type. HAPI calls it by reflection, so it is public. */
public class ReadProvider implements IResourceProvider {
  private final Served served;
  private final Reads reads;

  ReadProvider(Served served, Reads reads) {
    this.served = served;
    this.reads = reads;
  }

  @Override
  public Class<? extends IBaseResource> getResourceType() {
    return served.model();
  }

  @Read(version = true)
  public IBaseResource read(@IdParam IdType id) {
    String version = id.getVersionIdPart();
    if (!Ids.isFhirId(id.getIdPart()) || (version != null && !version.matches("\\d{1,9}"))) {
      throw new ResourceNotFoundException(id);
    }
    return reads
        .read(served.type(), id.getIdPart(), version == null ? null : Integer.valueOf(version))
        .orElseThrow(() -> new ResourceNotFoundException(id));
  }

  @ca.uhn.fhir.rest.annotation.Search(allowUnknownParams = true)
  public Bundle search(RequestDetails details) {
    String base = details.getFhirServerBase();
    SearchRequest request = new SearchRequest(served, details.getParameters(), base);
    Page page = reads.search(served.type(), request.search());
    Bundle bundle = new Bundle().setType(Bundle.BundleType.SEARCHSET);
    Long total = page.total();
    if (total != null) {
      bundle.setTotal(Math.toIntExact(total));
    } else {
      Totals.markUnknown(bundle);
    }
    Map<String, String[]> parameters = new TreeMap<>(details.getParameters());
    bundle.addLink().setRelation(Bundle.LINK_SELF).setUrl(url(base, parameters));
    Search.Position next = page.next();
    if (next != null) {
      parameters.put(SearchRequest.CURSOR, new String[] {SearchRequest.cursor(next)});
      bundle.addLink().setRelation(Bundle.LINK_NEXT).setUrl(url(base, parameters));
    }
    page.results()
        .forEach(
            stored ->
                add(
                    bundle,
                    base,
                    Reads.render(served.type(), stored),
                    Bundle.SearchEntryMode.MATCH));
    if (request.withProvenance()) {
      page.results()
          .forEach(
              stored ->
                  add(
                      bundle,
                      base,
                      Reads.render(Served.PROVENANCE.type(), stored),
                      Bundle.SearchEntryMode.INCLUDE));
    }
    return bundle;
  }

  private String url(String base, Map<String, String[]> parameters) {
    String query =
        parameters.entrySet().stream()
            .flatMap(
                parameter ->
                    Arrays.stream(parameter.getValue())
                        .map(
                            value ->
                                URLEncoder.encode(parameter.getKey(), UTF_8)
                                    + "="
                                    + URLEncoder.encode(value, UTF_8)))
            .collect(Collectors.joining("&"));
    return base + "/" + served.type() + (query.isEmpty() ? "" : "?" + query);
  }

  private static void add(
      Bundle bundle, String base, Resource resource, Bundle.SearchEntryMode mode) {
    bundle
        .addEntry()
        .setFullUrl(base + "/" + resource.fhirType() + "/" + resource.getIdPart())
        .setResource(resource)
        .getSearch()
        .setMode(mode);
  }
}
