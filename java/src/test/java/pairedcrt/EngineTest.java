package pairedcrt;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class EngineTest {
  private static final double[] NONE = {};

  private static int fit(int[] treated, String method) {
    return Engine.startFit(
        new int[] {0, 0, 1, 1},
        treated,
        new double[] {1, 2, 3, 4},
        new double[] {5, 1, 4, 2},
        NONE,
        method,
        NONE,
        "");
  }

  @Test
  void horvitzThompsonEqualsItsFormula() {
    int job = fit(new int[] {1, 0, 0, 1}, "estimator=ht");
    assertEquals(2 * (3 - 4) / 10.0, Engine.values(job, "estimate")[0], 1e-14);
    assertEquals(Math.sqrt(4 * (9 + 16) / 100.0), Engine.values(job, "std_error")[0], 1e-14);
    assertTrue(Engine.release(job));
  }

  @Test
  void failuresAreResults() {
    int broken = fit(new int[] {1, 0, 1, 1}, "");
    assertEquals("design", Engine.text(broken, "error"));
    assertArrayEquals(new double[] {1}, Engine.values(broken, "items"));
    assertEquals("argument", Engine.text(fit(new int[] {1, 0, 1, 0}, "estimater=ht"), "error"));
    assertEquals("argument", Engine.text(fit(new int[] {1, 0}, ""), "error"));
  }

  @Test
  void releasingStopsRunningWork() {
    int job =
        Engine.startSimulation(
            new int[0],
            new int[0],
            NONE,
            NONE,
            NONE,
            "pairs=200",
            new String[] {""},
            "populations=1000000");
    assertTrue(Engine.poll(job, 100) < 1);
    Engine.release(job);
    for (int waits = 0; waits < 300 && Engine.runtime()[2] > 0; waits++) {
      java.util.concurrent.locks.LockSupport.parkNanos(100_000_000);
    }
    assertEquals(0, Engine.runtime()[2]);
  }

  @Test
  void theDocumentedExamplePrintsWhatThePageSays(@TempDir Path folder) throws Exception {
    String page = Files.readString(Path.of("docs/java-api.md"));
    Path source = Files.writeString(folder.resolve("Example.java"), block(page, "java"));
    Process example =
        new ProcessBuilder(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "-cp",
                System.getProperty("java.class.path"),
                source.toString())
            .redirectError(ProcessBuilder.Redirect.INHERIT)
            .start();
    assertEquals(
        block(page, "text").strip(),
        new String(example.getInputStream().readAllBytes(), StandardCharsets.UTF_8).strip());
  }

  private static String block(String page, String language) {
    int start = page.indexOf("```" + language + "\n") + language.length() + 4;
    return page.substring(start, page.indexOf("```", start));
  }
}
