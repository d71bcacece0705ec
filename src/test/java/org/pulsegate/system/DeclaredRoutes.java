package org.pulsegate.system;

import com.tngtech.archunit.core.domain.JavaMethod;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.pulsegate.server.http.core.Route;

/** Reads the server's routes from its class files, without using the server's own route table. */
final class DeclaredRoutes {
  private DeclaredRoutes() {}

  static List<String> all() {
    return new ClassFileImporter()
            .withImportOption(new ImportOption.DoNotIncludeTests())
            .importPackages("org.pulsegate.server")
            .stream()
            .flatMap(type -> type.getMethods().stream())
            .flatMap(DeclaredRoutes::routesOf)
            .toList();
  }

  /** As "METHOD /template", from JAX-RS's annotations or else from a servlet method's own. */
  private static Stream<String> routesOf(JavaMethod method) {
    String path =
        Stream.of(
                method.getOwner().tryGetAnnotationOfType("jakarta.ws.rs.Path"),
                method.tryGetAnnotationOfType("jakarta.ws.rs.Path"))
            .flatMap(found -> found.stream())
            .map(annotation -> annotation.get("value").orElseThrow().toString())
            .collect(Collectors.joining("/"));
    if (!path.isEmpty()) {
      return method.getAnnotations().stream()
          .map(annotation -> annotation.getRawType().getSimpleName())
          .filter(name -> name.matches("[A-Z]+"))
          .map(name -> name + " " + path);
    }
    return Stream.concat(
            method.tryGetAnnotationOfType(Route.class).stream(),
            method.tryGetAnnotationOfType(Route.Several.class).stream()
                .flatMap(several -> Stream.of(several.value())))
        .map(Route::value);
  }

  static String regex(String route) {
    return route
        .replaceFirst("^\\*", "[A-Z]+")
        .replaceAll("\\{[a-z]\\w*}", "[^/]+")
        .replaceAll("\\{[a-z]\\w*:((?:[^{}]|\\{[^{}]*})+)}", "($1)");
  }
}
