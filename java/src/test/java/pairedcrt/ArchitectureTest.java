package pairedcrt;

import static org.junit.jupiter.api.Assertions.assertTrue;

import com.tngtech.archunit.core.importer.ClassFileImporter;
import com.tngtech.archunit.core.importer.ImportOption;
import com.tngtech.archunit.library.dependencies.SlicesRuleDefinition;
import java.lang.reflect.Modifier;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.api.Test;

class ArchitectureTest {
  @Test
  void packagesHaveNoCycles() {
    SlicesRuleDefinition.slices()
        .matching("pairedcrt.(*)..")
        .should()
        .beFreeOfCycles()
        .check(
            new ClassFileImporter()
                .withImportOption(new ImportOption.DoNotIncludeTests())
                .importPackages("pairedcrt"));
  }

  /** rJava reports an exception from a void method only on the next call. */
  @Test
  void theEngineIsStaticAndPlainAndNeverVoid() {
    Set<Class<?>> plain =
        Set.of(
            int.class,
            double.class,
            boolean.class,
            String.class,
            int[].class,
            double[].class,
            double[][].class,
            String[].class);
    for (var method : Engine.class.getDeclaredMethods()) {
      if (Modifier.isPublic(method.getModifiers())) {
        assertTrue(Modifier.isStatic(method.getModifiers()), method.getName());
        assertTrue(plain.contains(method.getReturnType()), method.getName());
        assertTrue(plain.containsAll(List.of(method.getParameterTypes())), method.getName());
      }
    }
  }
}
