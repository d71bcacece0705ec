package org.pulsegate.system;

import com.tngtech.archunit.core.domain.Dependency;
import com.tngtech.archunit.core.domain.JavaClass;
import com.tngtech.archunit.core.domain.JavaClasses;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** An order of the packages under {@code org.pulsegate}, lowest first. */
record Layers(List<String> packages) {
  private static final String ROOT = "org.pulsegate.";

  static Layers of(String words) {
    return new Layers(List.of(words.strip().split("\\s+")));
  }

  /**
   * A public type that has moved stays at its released name, deprecated, and points to the new one
   * wherever that lies.
   */
  static boolean isOldName(JavaClass type) {
    return type.isAnnotatedWith(Deprecated.class);
  }

  /** Its package, or the star that stands for it. */
  String layerOf(JavaClass type) {
    String name = type.getPackageName().substring(ROOT.length());
    String star = name.replaceFirst("\\..*", ".*");
    return !packages.contains(name) && packages.contains(star) ? star : name;
  }

  /** Each package that has no layer, and each dependency on a higher layer. */
  Set<String> violations(JavaClasses product) {
    Set<String> found = new TreeSet<>();
    for (JavaClass type : product) {
      int layer = packages.indexOf(layerOf(type));
      if (layer < 0) {
        found.add(layerOf(type) + " has no layer");
      } else if (!isOldName(type)) {
        type.getDirectDependenciesFromSelf().stream()
            .filter(
                dependency -> isAbove(dependency.getTargetClass().getBaseComponentType(), layer))
            .map(Dependency::getDescription)
            .forEach(found::add);
      }
    }
    return found;
  }

  private boolean isAbove(JavaClass type, int layer) {
    return type.getPackageName().startsWith(ROOT) && packages.indexOf(layerOf(type)) > layer;
  }
}
