package pairedcrt;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertNotEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class WorksTest {
  private static final double[] SET = {0, 0, 0, 1, 1, 1, 2, 2, 2};
  private static final double[] ARM = {0, 1, 2, 2, 0, 1, 1, 2, 0};
  private static final double[] SIZE = {5, 5, 5, 5, 5, 5, 5, 5, 5};
  private static final double[] Y = {1, 3, 6, 9, 2, 3, 8, 8, 3};

  private static int fit(String names, double[]... arrays) {
    return Engine.start("fit", names, arrays, "method", "estimator=wls;variance=cr1");
  }

  private static double[] means() {
    int job = fit("set arm size outcomes", SET, ARM, SIZE, Y);
    int length = (int) Engine.values(job, "arm_means_length")[0];
    return Arrays.copyOf(Engine.values(job, "arm_means"), length);
  }

  private static int contrast(double[] means, double[] arm, double[] weight) {
    double[] zeros = new double[weight.length];
    return Engine.start(
        "contrast",
        "arm_means contrast column arm weight",
        new double[][] {means, zeros, zeros, arm, weight});
  }

  @Test
  void thePageNamesEveryWorkAndInput() throws Exception {
    String page = Files.readString(Path.of("docs/java-api.md"));
    Stream.concat(Works.ALL.keySet().stream(), Works.INPUTS.stream())
        .forEach(name -> assertTrue(page.contains("`" + name + "`"), name));
  }

  /** Arm 2 less arm 1 is 3, 6 and 0 in the three sets. */
  @Test
  void aContrastOfThreeArmsIsThePairedTTest() {
    double[] means = means();
    int job = contrast(means, new double[] {1, 2}, new double[] {-1, 1});
    assertEquals(3, Engine.values(job, "estimate")[0], 1e-12);
    assertEquals(Math.sqrt(3), Engine.values(job, "std_error")[0], 1e-12);
    assertEquals(2, Engine.values(job, "df")[0], 1e-12);
  }

  /** The controls' mean is 3/2 without the empty cluster, and the others' are 14/3 and 23/3. */
  @Test
  void aClusterWithNobodyIsEmpty() {
    double[] cluster = {0, 1, 2, 3, 4, 5, 6, 7};
    double[] y = {1, 3, 6, 9, 2, 3, 8, 8};
    assertArrayEquals(
        new double[] {14.0 / 3 - 1.5, 23.0 / 3 - 1.5},
        Engine.values(
            fit("set arm person_cluster person_outcomes", SET, ARM, cluster, y), "estimate"),
        1e-12);
  }

  @Test
  void mistakesAreRefused() {
    double[] means = means();
    double[] negative = {-1, 1, 2, 2, 0, 1, 1, 2, 0};
    double[] one = {1};
    for (int job :
        List.of(
            Engine.start("fits", "", new double[0][]),
            Engine.start("fit", "set", new int[] {2}, one, new String[0]),
            Engine.start("fit", "", new double[0][], "method"),
            fit("set arm size outcomes covariate", SET, ARM, SIZE, Y, Y),
            fit("set arm size", SET, ARM, SIZE, Y),
            fit("set arm size outcomes", SET, negative, SIZE, Y),
            fit("set arm size outcomes", SET, ARM, negative, Y),
            fit("set arm person_cluster person_outcomes", SET, ARM, Y, Y),
            contrast(means, new double[] {3}, one),
            contrast(Y, one, one))) {
      assertEquals("argument", Engine.text(job, "error"), Engine.text(job, "message"));
    }
  }

  @Test
  void noWorkBreaksWhenItIsGivenNothing() {
    for (String work : Works.ALL.keySet()) {
      int job = Engine.start(work, "", new double[0][]);
      assertNotEquals("internal", Engine.text(job, "error"), work);
      Engine.release(job);
    }
  }
}
