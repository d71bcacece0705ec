package org.pulsegate.system;

import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideInAPackage;
import static com.tngtech.archunit.core.domain.JavaClass.Predicates.resideOutsideOfPackage;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.classes;
import static com.tngtech.archunit.lang.syntax.ArchRuleDefinition.noClasses;
import static com.tngtech.archunit.library.dependencies.SlicesRuleDefinition.slices;

import com.tngtech.archunit.core.domain.JavaClasses;
import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import java.time.Clock;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;
import org.pulsegate.runtime.Database;

/** Holds the table of modules in docs/architecture.md true. A rule that matches no class fails. */
class ArchitectureTest {
  private static final JavaClasses PRODUCT =
      new ClassFileImporter()
          .withImportOption(new ImportOption.DoNotIncludeTests())
          .importPackages("org.pulsegate");
  private static final String SIGNAL = "org.pulsegate.computation.signal";

  @Test
  void computationIsPlainJava() {
    classes()
        .that()
        .resideInAPackage("org.pulsegate.computation..")
        .should()
        .onlyDependOnClassesThat()
        .resideInAnyPackage(
            "org.pulsegate.computation..",
            "java.lang..",
            "java.util..",
            "java.math",
            "java.nio",
            "java.nio.charset",
            "java.security",
            "java.time..",
            "org.jspecify..",
            "org.apache.commons.math3..",
            "uk.me.berndporr.iirj")
        .check(PRODUCT);
  }

  @Test
  void computationHasNoClock() {
    noClasses()
        .that()
        .resideInAPackage("org.pulsegate.computation..")
        .should()
        .callMethod(Instant.class, "now")
        .orShould()
        .callMethod(System.class, "currentTimeMillis")
        .orShould()
        .callMethod(System.class, "nanoTime")
        .orShould()
        .dependOnClassesThat()
        .areAssignableTo(Clock.class)
        .check(PRODUCT);
  }

  @ParameterizedTest
  @ValueSource(strings = {SIGNAL, "org.pulsegate.adapters..", "org.pulsegate.persistence.."})
  void ofTheRestOfPulsegateTheseKnowOnlyTheVocabulary(String module) {
    noClasses()
        .that()
        .resideInAPackage(module)
        .should()
        .dependOnClassesThat(
            resideInAPackage("org.pulsegate..")
                .and(resideOutsideOfPackage(module))
                .and(resideOutsideOfPackage(SIGNAL)))
        .check(PRODUCT);
  }

  @Test
  void onlyPersistenceTalksToTheDatabase() {
    // The launcher only tries the login of an external database.
    noClasses()
        .that()
        .resideOutsideOfPackage("org.pulsegate.persistence..")
        .and()
        .doNotHaveFullyQualifiedName(Database.class.getName())
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("java.sql..", "javax.sql..", "jakarta.persistence..", "org.hibernate..")
        .check(PRODUCT);
  }

  @Test
  void fhirStaysOutOfTheLowerModules() {
    noClasses()
        .that()
        .resideInAnyPackage("org.pulsegate.adapters..", "org.pulsegate.persistence..")
        .should()
        .dependOnClassesThat()
        .resideInAnyPackage("ca.uhn.fhir..", "org.hl7.fhir..")
        .check(PRODUCT);
  }

  @Test
  void modulesFormNoCycle() {
    slices().matching("org.pulsegate.(*)..").should().beFreeOfCycles().check(PRODUCT);
  }

  @Test
  void requestsReachStoredResourcesOnlyThroughTheGate() {
    // These two look up what the gate has passed or is about to: a write's own resource, and an
    // export's pages.
    noClasses()
        .that()
        .resideInAnyPackage("org.pulsegate.server.api", "org.pulsegate.server.admin")
        .and()
        .haveNameNotMatching(".*\\.(Changes|Export)")
        .should()
        .callMethodWhere(
            com.tngtech.archunit.base.DescribedPredicate.describe(
                "a read of the store",
                call ->
                    call.getTargetOwner().getSimpleName().equals("Reads")
                        && call.getName().matches("find|read|search|versions")))
        .check(PRODUCT);
  }
}
