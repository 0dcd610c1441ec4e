package pairedcrt.inference;

import static org.junit.jupiter.api.Assertions.assertEquals;
import static org.junit.jupiter.api.Assertions.assertFalse;
import static org.junit.jupiter.api.Assertions.assertTrue;

import java.util.Arrays;
import java.util.List;
import java.util.Random;
import java.util.function.IntToDoubleFunction;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

class ExpansionTest {
  private static Terms terms(int strata, int size, int treated, IntToDoubleFunction residual) {
    int[] sizes = new int[strata];
    int[] counts = new int[strata];
    Arrays.fill(sizes, size);
    Arrays.fill(counts, treated);
    double[] values = Vectors.tabulate(strata * size, residual);
    double[] ones = Vectors.tabulate(values.length, k -> 1);
    return new Terms(
        new Trial(new Sets(sizes, counts).asStrata(), ones, List.of(), values, values), values);
  }

  @ParameterizedTest
  @CsvSource({"1, 140, 70", "1, 200, 66", "5, 60, 20", "150, 3, 1", "60, 5, 2"})
  void itsCriticalValuesCutOffAlphaOfASample(int strata, int size, int treated) {
    Random random = new Random(1);
    Terms terms = terms(strata, size, treated, k -> Math.exp(0.5 * random.nextGaussian()));
    double[] sample = new SampledWays(terms.sets, new Monitor()).statistics(terms, 300_000);
    for (Alternative alternative : Alternative.values()) {
      Expansion expansion = Expansion.of(terms, alternative).orElseThrow();
      assertTrue(expansion.isSmooth());
      double bar = expansion.critical(0.05);
      long beyond = Arrays.stream(sample).filter(t -> alternative.extremity(t) >= bar).count();
      assertEquals(0.05, (double) beyond / sample.length, 0.0015);
      assertEquals(
          new ListedTail(sample, false, terms, alternative).pValue(), expansion.pValue(), 0.004);
    }
  }

  @Test
  void itLeavesOutliersAndLatticesToASample() {
    Alternative both = Alternative.TWO_SIDED;
    assertTrue(Expansion.of(terms(1, 200, 100, k -> k == 0 ? 20 : Math.sin(k)), both).isEmpty());
    assertTrue(Expansion.of(terms(1, 200, 8, Math::sin), both).isEmpty());
    assertFalse(Expansion.of(terms(1, 400, 200, k -> k % 3), both).orElseThrow().isSmooth());
  }
}
