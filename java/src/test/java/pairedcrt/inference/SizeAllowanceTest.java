package pairedcrt.inference;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pairedcrt.base.Inputs;
import pairedcrt.inference.ResidualTest.Claim;
import pairedcrt.job.Monitor;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Method;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

class SizeAllowanceTest {
  private static final Monitor MONITOR = new Monitor();

  private static Sets strata(int count, int size) {
    int[] sizes = new int[count];
    Arrays.fill(sizes, size);
    return new Sets(sizes, Arrays.stream(sizes).map(own -> own / 2).toArray()).asStrata();
  }

  /** An observed trial with an effect of {@code slope}·n/(mean n), less its average. */
  private static Trial draw(Sets sets, double logSd, double slope, Random random) {
    double[] sizes =
        Vectors.tabulate(sets.clusters(), k -> 2 + 40 * Math.exp(logSd * random.nextGaussian()));
    double[] treated = new Trial(sets, sizes, List.of(), sizes, sizes).byTreatment(0, 1);
    double weighted = Vectors.dot(sizes, sizes) / Vectors.sum(sizes);
    double[] outcome =
        Vectors.tabulate(
            sizes.length,
            k ->
                Math.sqrt(0.05 + 1 / sizes[k]) * random.nextGaussian()
                    + treated[k] * slope * (sizes[k] - weighted) / Vectors.mean(sizes));
    return new Trial(sets, sizes, List.of(), outcome, outcome);
  }

  private static ResidualTest test(Trial trial, Claim claim, Reference reference) {
    return new ResidualTest(
        trial,
        ConstantEffect.of(trial, NullScale.DIFFERENCE),
        claim,
        Alternative.TWO_SIDED,
        new Method("estimator=auto", trial),
        reference,
        new SuppliedPredictions(new Inputs(), 0),
        new Resources(1, MONITOR, 1));
  }

  @ParameterizedTest
  @CsvSource({"10, 2", "4, 8", "1, 20"})
  void itCoversEffectsThatFollowVeryUnevenSizes(int count, int size) {
    Sets sets = strata(count, size);
    Reference reference = Reference.quick(sets, MONITOR);
    Random random = new Random(1);
    double[] covered = new double[2];
    for (int run = 0; run < 1000; run++) {
      Trial trial = draw(sets, 1.2, run % 2 == 0 ? 0.4 : -0.4, random);
      for (Claim claim : Claim.values()) {
        covered[claim.ordinal()] += test(trial, claim, reference).pValue(0) > 0.05 ? 0.001 : 0;
      }
    }
    assertTrue(covered[0] < 0.85 && covered[1] >= 0.93, Arrays.toString(covered));
  }

  @ParameterizedTest
  @CsvSource({"8, 2", "4, 8", "1, 20"})
  void itHoldsTheIntervalOfAConstantEffectAndIsLittleWider(int count, int size) {
    Sets sets = strata(count, size);
    Reference reference = Reference.quick(sets, MONITOR);
    Random random = new Random(2);
    double[] widths = new double[2];
    for (int run = 0; run < 200; run++) {
      Trial trial = draw(sets, 0.6, 0, random);
      ExactInterval plain = new ExactInterval(test(trial, Claim.CONSTANT, reference), 0.95);
      ExactInterval wider = new ExactInterval(test(trial, Claim.AVERAGE, reference), 0.95);
      assertEquals(plain.low, Math.max(plain.low, wider.low), 1e-6);
      assertEquals(plain.high, Math.min(plain.high, wider.high), 1e-6);
      widths[0] += plain.high - plain.low;
      widths[1] += wider.high - wider.low;
    }
    assertTrue(widths[1] < 1.15 * widths[0], Arrays.toString(widths));
  }
}
