package org.pulsegate.system;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.platform.suite.api.SelectClasses;

/** Failsafe runs only the suites, so a class that none of them names would never run. */
class SuitesTest {
  private static List<String> classesEndingIn(String suffix) {
    File sources =
        new File(System.getProperty("pulsegate.root"), "src/test/java/org/pulsegate/system");
    return Stream.of(sources.list())
        .filter(name -> name.endsWith(suffix + ".java"))
        .map(name -> "org.pulsegate.system." + name.replace(".java", ""))
        .toList();
  }

  @Test
  void everySystemTestIsInExactlyOneSuite() throws ClassNotFoundException {
    List<Class<?>> selected = new ArrayList<>();
    for (String suite : classesEndingIn("Suite")) {
      selected.addAll(List.of(Class.forName(suite).getAnnotation(SelectClasses.class).value()));
    }

    assertThat(selected.stream().map(Class::getName))
        .as("add a new class to a suite, as docs/testing.md describes")
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(classesEndingIn("IT"));
  }
}
