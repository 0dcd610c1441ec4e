package pairedcrt.inference;

import pairedcrt.job.Resources;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Trial;

/**
 * For each assignment of a population, the effects that the residual test would not tell from 0,
 * were a constant added to every cluster's. So one simulation gives the power for them all.
 *
 * <p>That is the test of other nulls in the same population. Residuals are trained at the truth and
 * at a null that is about detectable, and taken as linear in the null, as those of least squares
 * are.
 */
public final class UndetectedEffects {
  /** In standard errors, the effect that has a power of 0.8. */
  private static final double DETECTABLE = 2.8;

  private static final int MOST_STEPS = 12;

  private final ExactReplicates test;
  private final Trial population;
  private final int direction;
  private final Resources resources;
  private final BlindResiduals atTruth;

  /** Both are set by the first batch. */
  private BlindResiduals atReach;

  private double reach;

  /** Only effects in the {@code direction} of 1 or −1, and 0 itself, are looked at. */
  public UndetectedEffects(
      ExactReplicates test, Trial population, int direction, Resources resources) {
    this.test = test;
    this.population = population;
    this.direction = direction;
    this.resources = resources;
    atTruth = test.blind(population, population.averageEffect(), resources);
  }

  /** The least and then the greatest of them, each by active lane. */
  public double[][] of(Assignments batch) {
    atTruth.train(batch);
    if (atReach == null) {
      double error = atTruth.of(0).plain.observedSpread / population.individuals();
      reach = direction * (DETECTABLE * error + 1e4 * population.roundingFloor());
      atReach = test.blind(population, population.averageEffect() - reach, resources);
    }
    atReach.train(batch);
    Alternative ahead = direction > 0 ? Alternative.GREATER : Alternative.LESS;
    Alternative behind = direction > 0 ? Alternative.LESS : Alternative.GREATER;
    double[][] ends = new double[2][batch.active()];
    for (int lane = 0; lane < batch.active(); lane++) {
      Residuals near = atTruth.of(lane);
      Residuals far = atReach.of(lane);
      boolean overshot =
          test.alternative == Alternative.TWO_SIDED
              && direction * near.plain.observedSum < 0
              && test.rejects(near.plain);
      double first = overshot ? root(near, far, behind) : Double.NEGATIVE_INFINITY;
      ends[direction > 0 ? 0 : 1][lane] = reach * first;
      ends[direction > 0 ? 1 : 0][lane] = reach * root(near, far, ahead);
    }
    return ends;
  }

  /** The share of the way from one null to the other at which one side of the test turns. */
  private double root(Residuals near, Residuals far, Alternative side) {
    Terms from = near.allowingForSize(side, Double.POSITIVE_INFINITY);
    Terms to = far.allowingForSize(side, Double.POSITIVE_INFINITY);
    double[][] residuals = {from.residuals, to.residuals};
    double rising = side.extremity(far.plain.observedSum - near.plain.observedSum);
    double before = 0;
    double marginBefore = margin(from, side);
    double share = 1;
    double margin = margin(to, side);
    for (int step = 0; step < MOST_STEPS; step++) {
      double slope = (margin - marginBefore) / (share - before);
      double move = -margin / (slope / rising > 0.02 ? slope : 0.02 * rising);
      if (!(Math.abs(move) > 0.005)) {
        return share + move;
      }
      before = share;
      marginBefore = margin;
      double most = Math.max(1, Math.abs(share));
      share += Math.max(-most, Math.min(most, move));
      double[] between = Vectors.combine(residuals, new double[] {1 - share, share});
      margin = margin(new Terms(population, between), side);
    }
    return share;
  }

  /** It aims a little past the end, where an assignment ties with the observed one. */
  private double margin(Terms terms, Alternative side) {
    return side.extremity(terms.observedSum) - (test.critical(terms) + 1e-6) * terms.observedSpread;
  }
}
