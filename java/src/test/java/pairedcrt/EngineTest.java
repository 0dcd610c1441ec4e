package pairedcrt;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertThrows;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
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
  void theDocumentedExamplesPrintWhatThePageSays(@TempDir Path folder) throws Exception {
    Matcher examples =
        Pattern.compile("(?s)```java\n(.*?)```.*?```text\n(.*?)```")
            .matcher(Files.readString(Path.of("docs/java-api.md")));
    int count = 0;
    for (; examples.find(); count++) {
      Path source = Files.writeString(folder.resolve("Example.java"), examples.group(1));
      Process example =
          new ProcessBuilder(
                  Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                  "-cp",
                  System.getProperty("java.class.path"),
                  source.toString())
              .redirectError(ProcessBuilder.Redirect.INHERIT)
              .start();
      assertEquals(
          examples.group(2).strip(),
          new String(example.getInputStream().readAllBytes(), StandardCharsets.UTF_8).strip());
    }
    assertEquals(2, count);
  }

  private static final int[] SET = {0, 0, 1, 1, 2, 2};
  private static final int[] TREATED = {1, 0, 0, 1, 1, 0};
  private static final double[] SIZE = {2, 2, 2, 2, 2, 2};
  private static final double[] OUTCOME = {5, 1, 4, 6, 3, 0};

  private static String kind(int job) {
    try {
      return Engine.text(job, "error");
    } finally {
      Engine.release(job);
    }
  }

  @Test
  void nonsenseIsRefused() {
    for (String method :
        new String[] {"covariates=0.9", "estimator=wls;target=banana", "trees=0", "df=NaN", null}) {
      assertEquals(
          "argument",
          kind(Engine.startFit(SET, TREATED, SIZE, OUTCOME, OUTCOME, method, NONE, "")),
          method);
    }
    for (String settings : List.of("null=NaN", "null=Infinity", "level=1", "draws=9;seed=0.5")) {
      assertEquals(
          "argument",
          kind(Engine.startTest(SET, TREATED, SIZE, OUTCOME, NONE, "", settings)),
          settings);
    }
    assertEquals(
        "argument", kind(Engine.startFit(null, TREATED, SIZE, OUTCOME, NONE, "", NONE, "")));
    assertEquals(
        "argument", kind(Engine.startFit(SET, TREATED, SIZE, OUTCOME, null, "", NONE, "")));
    assertEquals(
        "argument", kind(Engine.startAssign(new String[] {"a", "a"}, new String[0], "1", 5)));
    assertEquals(
        "argument", kind(Engine.startAssign(new String[] {"a", null}, new String[0], "1", 0)));
    assertEquals("argument", kind(Engine.startMatch(new int[6], OUTCOME, NONE, NONE, NONE, "")));
    assertEquals("argument", kind(Engine.startSpread(SET, TREATED, SIZE, OUTCOME, -1)));
  }

  /**
   * The differences are 4, 2 and 3, and t has 2 df, for which its distribution has a closed form.
   */
  @Test
  void thePlainCallsReturnTheirResult() {
    double error = Math.sqrt(1.0 / 3);
    double t = 3 / error;
    double reach = 0.95 * Math.sqrt(2 / (1 - 0.95 * 0.95)) * error;
    assertArrayEquals(
        new double[] {3, error, 2, 3 - reach, 3 + reach, 1 - t / Math.sqrt(2 + t * t)},
        Engine.fit(SET, TREATED, SIZE, OUTCOME, NONE, "estimator=amw"),
        1e-9);
    assertArrayEquals(
        new double[] {3, 0.25},
        Engine.test(SET, TREATED, SIZE, OUTCOME, NONE, "", "interval=false"),
        1e-12);
    assertArrayEquals(new int[] {0, 1, 2, 0, 2, 1}, Engine.match(6, OUTCOME));
  }

  @Test
  void theDefaultIsAutomaticUnlessALeaveOutSettingIsGiven() {
    assertEquals("auto exact loo", described(""));
    assertEquals("auto t loo", described("inference=t"));
    for (String own : List.of("estimator=loo", "variance=loo", "df=9", "target=outcomes")) {
      assertEquals("wls t loo", described(own), own);
    }
    assertEquals(" t cr2", described("estimator=wls_p"));
    assertEquals(" t cr2", described("estimator=wls_r"));
    assertEquals(1, Engine.values(Engine.startDescribe("learner=auto", 1), "guard")[0]);
    assertEquals(0, Engine.values(Engine.startDescribe("learner=auto;guard=false", 1), "guard")[0]);
  }

  private static String described(String method) {
    int job = Engine.startDescribe(method, 1);
    return String.join(
        " ",
        Engine.text(job, "learner"),
        Engine.text(job, "inference"),
        Engine.text(job, "variance"));
  }

  @Test
  void thePlainCallsThrowOnBadInput() {
    assertTrue(
        assertThrows(
                IllegalArgumentException.class,
                () -> Engine.fit(SET, new int[] {1, 0, 1, 1, 1, 0}, SIZE, OUTCOME, NONE, ""))
            .getMessage()
            .contains("#1"));
    assertThrows(
        IllegalArgumentException.class, () -> Engine.test(SET, TREATED, SIZE, null, NONE, "", ""));
    assertThrows(IllegalArgumentException.class, () -> Engine.match(4, OUTCOME));
  }
}
