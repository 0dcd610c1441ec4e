package pairedcrt.estimator;

import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Trial;

/**
 * α·differences + (1 − α)·outcomes, where each pair's α is the least squares mix on the other
 * pairs, cut to [0, 1] (section 5.3).
 *
 * <p>The other pairs' predictions were trained on this pair, which leaves a small bias. Nesting
 * removes it by predicting them afresh without this pair.
 */
final class BlendImputer extends Imputer {
  private final ModelImputer outcomes;
  private final ModelImputer differences;
  private final boolean nested;
  private final Monitor monitor;

  /** A denominator this small is rounding error. */
  private final double vanishing;

  private final double[][] alpha;
  private final double[][] denominators;
  private final double[] numerator;
  private final double[] denominator;
  private final double[] gap;
  private final double[] outcomesError;

  BlendImputer(
      Trial trial,
      ModelImputer outcomes,
      ModelImputer differences,
      boolean nested,
      Resources resources) {
    super(trial, resources.workspace());
    this.outcomes = outcomes;
    this.differences = differences;
    this.nested = nested;
    monitor = resources.monitor();
    double floor = 10 * trial.roundingFloor();
    vanishing = floor * floor * Vectors.dot(trial.sizes(), trial.sizes());
    Workspace workspace = resources.workspace();
    alpha = workspace.take(error.length);
    denominators = workspace.take(error.length);
    numerator = workspace.take();
    denominator = workspace.take();
    gap = workspace.take();
    outcomesError = workspace.take();
    monitor.expect(nested ? (long) error.length * error.length : 0);
  }

  @Override
  void impute(Assignments batch) {
    outcomes.impute(batch);
    differences.impute(batch);
    if (nested) {
      fitNested();
    } else {
      fitPlain();
    }
    mixAll();
  }

  /** α stays as the difference of the arms chose it. */
  @Override
  void focus(double[] armWeights) {
    outcomes.focus(armWeights);
    differences.focus(armWeights);
    mixAll();
  }

  @Override
  boolean isAntisymmetric() {
    return differences.isAntisymmetric();
  }

  private void mixAll() {
    for (int pair = 0; pair < error.length; pair++) {
      Lanes.mix(outcomes.error[pair], differences.error[pair], alpha[pair], error[pair]);
      Lanes.mix(outcomes.effect[pair], differences.effect[pair], alpha[pair], effect[pair]);
    }
  }

  /** Adds the pairs before and after: subtracting a wild pair from a total would lose the rest. */
  private void fitPlain() {
    resetSums();
    for (int pair = 0; pair < error.length; pair++) {
      Lanes.copy(numerator, alpha[pair]);
      Lanes.copy(denominator, denominators[pair]);
      accumulate(outcomes.error[pair], differences.error[pair]);
    }
    resetSums();
    for (int pair = error.length - 1; pair >= 0; pair--) {
      Lanes.addScaled(1, numerator, alpha[pair]);
      Lanes.addScaled(1, denominator, denominators[pair]);
      writeAlpha(alpha[pair], denominators[pair], alpha[pair]);
      accumulate(outcomes.error[pair], differences.error[pair]);
    }
  }

  private void fitNested() {
    for (int pair = 0; pair < error.length; pair++) {
      resetSums();
      for (int other = 0; other < error.length; other++) {
        if (other != pair) {
          outcomes.errorWithout(other, pair, outcomesError);
          differences.errorWithout(other, pair, gap);
          accumulate(outcomesError, gap);
        }
        monitor.advance(1);
      }
      writeAlpha(numerator, denominator, alpha[pair]);
    }
  }

  private void resetSums() {
    Lanes.fill(0, numerator);
    Lanes.fill(0, denominator);
  }

  private void accumulate(double[] ofOutcomes, double[] ofDifferences) {
    Lanes.subtract(ofOutcomes, ofDifferences, gap);
    Lanes.addProduct(ofOutcomes, gap, numerator);
    Lanes.addProduct(gap, gap, denominator);
  }

  private void writeAlpha(double[] top, double[] bottom, double[] out) {
    Lanes.divide(top, bottom, out);
    Lanes.clampToUnit(out);
    if (Lanes.anyBelow(bottom, vanishing + Double.MIN_NORMAL)) {
      for (int lane = 0; lane < out.length; lane++) {
        out[lane] = bottom[lane] > vanishing ? out[lane] : 0;
      }
    }
  }

  @Override
  void describe(Results results) {
    outcomes.describe(results);
    differences.describe(results);
    results.add("alpha", Vectors.tabulate(alpha.length, pair -> alpha[pair][0]));
  }
}
