package org.pulsegate.server.http.admin;

import static java.nio.charset.StandardCharsets.UTF_8;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import java.net.URLEncoder;
import java.util.Collections;
import java.util.Enumeration;
import java.util.Map;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The request as RESTEasy sees it. RESTEasy parses the raw URL by other rules than the container,
 * so it gets the path and the parameters that the container resolved, encoded again. It gets no
 * headers, because the admin routes take and give the same format whatever those say.
 */
final class CanonicalRequest extends HttpServletRequestWrapper {
  private final String encodedPath;

  CanonicalRequest(HttpServletRequest request, String path) {
    super(request);
    encodedPath = encodePath(path);
  }

  /** Leaves out a trailing slash. */
  static String encodePath(String path) {
    return encode(path.endsWith("/") ? path.substring(0, path.length() - 1) : path)
        .replace("%2F", "/");
  }

  /** Keeps the first value of each parameter. A NUL, which PostgreSQL refuses, becomes a space. */
  static String encodeQuery(Map<String, String[]> parameters) {
    return parameters.entrySet().stream()
        .filter(parameter -> !parameter.getKey().isEmpty() && parameter.getValue().length > 0)
        .map(
            parameter ->
                encode(parameter.getKey())
                    + "="
                    + encode(parameter.getValue()[0].replace('\0', ' ')))
        .collect(Collectors.joining("&"));
  }

  @Override
  public String getRequestURI() {
    return encodedPath;
  }

  /** No resource uses the host, and RESTEasy would refuse a Host header that it cannot parse. */
  @Override
  @SuppressWarnings("JdkObsolete") // The servlet API asks for a StringBuffer.
  public StringBuffer getRequestURL() {
    return new StringBuffer("http://localhost").append(encodedPath);
  }

  /** Only GET routes take parameters. Asking for those of a POST could consume its body. */
  @Override
  public String getQueryString() {
    return getMethod().equals("GET") ? encodeQuery(getParameterMap()) : "";
  }

  @Override
  public Enumeration<String> getHeaderNames() {
    return Collections.emptyEnumeration();
  }

  @Override
  public @Nullable String getContentType() {
    return null;
  }

  private static String encode(String text) {
    return URLEncoder.encode(text, UTF_8).replace("+", "%20");
  }
}
