package pairedcrt.outcome;

import static org.junit.jupiter.api.Assertions.assertArrayEquals;
import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.stream.IntStream;
import org.apache.commons.statistics.distribution.TDistribution;
import org.junit.jupiter.api.Test;
import pairedcrt.base.Inputs;
import pairedcrt.base.Results;
import pairedcrt.linalg.Vectors;

class AttritionBoundsTest {
  private static final double[] OBSERVED =
      Pupils.each(k -> k % (Pupils.ID[k] % 2 == 0 ? 3 : 7) == 0 ? 0 : 1);

  /** Set 6 is beyond the last, and leaves nobody out. */
  private static Results without(int set) {
    return AttritionBounds.of(inputs(set, OBSERVED));
  }

  private static Inputs inputs(int set, double[] observed) {
    int[] kept =
        IntStream.range(0, Pupils.ID.length).filter(k -> Pupils.ID[k] / 2 != set).toArray();
    return new Inputs()
        .putIntegers("set", Arrays.stream(kept).map(k -> Pupils.ID[k] / 2).toArray())
        .putIntegers("arm", Arrays.stream(kept).map(k -> Pupils.ID[k] % 2).toArray())
        .put("weight", Vectors.pick(Pupils.TIME, kept))
        .put("observed", Vectors.pick(observed, kept))
        .put("values", Vectors.pick(Pupils.Y, kept))
        .put("range", 0, 12);
  }

  /** All four treated answer, and 5 of the controls' weight of 8. So 2.5 treated are kept. */
  @Test
  void theBoundsEqualAHandCalculation() {
    Results results =
        AttritionBounds.of(
            new Inputs()
                .put("set", 0, 0, 1, 1, 0, 0, 1, 1)
                .put("arm", 1, 1, 1, 1, 0, 0, 0, 0)
                .put("weight", 1, 1, 1, 1, 2, 1, 3, 2)
                .put("observed", 1, 1, 1, 1, 1, 0, 1, 0)
                .put("values", 8, 2, 4, 6, 1, 0, 6, 0)
                .put("range", 0, 10));
    assertArrayEquals(
        new double[] {(2 + 4 + 3) / 2.5 - 4, (8 + 6 + 2) / 2.5 - 4},
        Arrays.copyOf(results.values("lee"), 2),
        1e-12);
    assertArrayEquals(
        new double[] {5 - 50 / 8.0, 5 - 20 / 8.0},
        Arrays.copyOf(results.values("worst_case"), 2),
        1e-12);
  }

  @Test
  void theIntervalSolvesImbensAndManskisEquationWithErrorsFromPlainRefits() {
    for (String method : new String[] {"lee", "worst_case"}) {
      double[] found = without(6).values(method);
      double lowError = jackknife(set -> without(set).values(method)[0]);
      double highError = jackknife(set -> without(set).values(method)[1]);
      double multiple = (found[0] - found[2]) / lowError;
      assertEquals(multiple, (found[3] - found[1]) / highError, 1e-9);
      double width = (found[1] - found[0]) / Math.max(lowError, highError);
      assertEquals(0.95, TDistribution.of(5).probability(-multiple, multiple + width), 1e-9);
    }
  }

  @Test
  void aboutAFitTheBoundsKeepTheirWidthAndWithNobodyMissingAreItsInterval() {
    double[] effect = {0.3, -0.1, 0.9};
    assertArrayEquals(
        new double[] {0.3, 0.3, -0.1, 0.9},
        AttritionBounds.of(inputs(6, Pupils.ONES).put("effects", effect)).values("lee"),
        1e-9);
    double[] plain = without(6).values("lee");
    double[] about = AttritionBounds.of(inputs(6, OBSERVED).put("effects", effect)).values("lee");
    assertEquals(plain[1] - plain[0], about[1] - about[0], 1e-12);
    assertTrue(about[2] < about[0] - 0.3 && about[0] < 0.3 && 0.3 < about[1]);
  }

  private static double jackknife(IntToDoubleFunction estimate) {
    double[] refits = Vectors.tabulate(6, estimate);
    double mean = Vectors.mean(refits);
    return Math.sqrt(5.0 / 6 * Arrays.stream(refits).map(x -> (x - mean) * (x - mean)).sum());
  }
}
