package pairedcrt.analysis;

import static org.junit.jupiter.api.Assertions.assertEquals;

import org.apache.commons.statistics.distribution.NormalDistribution;
import org.apache.commons.statistics.distribution.TDistribution;
import org.junit.jupiter.api.Test;
import pairedcrt.job.Monitor;

class MaxTTest {
  /** Three times the error that sampling the directions leaves. */
  private static final double ERROR = 3e-4;

  private static MaxT of(double[][] covariance, boolean twoSided) {
    return new MaxT(
        new Estimates(new double[covariance.length], covariance), twoSided, new Monitor());
  }

  /** From pmvt() of R's mvtnorm 1.1-3, to 1e-6, with correlations 0.5, −0.3 and 0.2. */
  @Test
  void correlatedStatisticsEqualMvtnorm() {
    double[][] covariance = {{1, 1, -0.9}, {1, 4, 1.2}, {-0.9, 1.2, 9}};
    assertEquals(0.136467, of(covariance, true).pValue(-2.2, 9), ERROR);
    MaxT oneSided = of(covariance, false);
    assertEquals(0.134350, oneSided.pValue(1.8, 9), ERROR);
    // Below 0 the directions differ more. Their error is at most that of 400,000 plain draws.
    assertEquals(0.938058, oneSided.pValue(-0.4, 9), 3 * Math.sqrt(0.938 * 0.062 / 400_000));
  }

  @Test
  void independentNormalStatisticsEqualSidaksFormula() {
    assertEquals(
        1 - Math.pow(NormalDistribution.of(0, 1).probability(-2, 2), 3),
        of(new double[][] {{1, 0, 0}, {0, 2, 0}, {0, 0, 3}}, true)
            .pValue(2, Double.POSITIVE_INFINITY),
        ERROR);
  }

  @Test
  void aRepeatedStatisticCostsNothing() {
    assertEquals(
        2 * TDistribution.of(7).survivalProbability(2),
        of(new double[][] {{1, 2}, {2, 4}}, true).pValue(2, 7),
        1e-9);
  }
}
