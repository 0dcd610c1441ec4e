package pairedcrt.trial;

import java.util.List;
import pairedcrt.linalg.Vectors;

/**
 * Clusters in sets, with their sizes, covariates and both potential outcomes. It is never changed.
 *
 * <p>An observed trial lists each set's treated clusters first, and has the observed outcome as
 * both potential outcomes. So a fit, a randomization test and a simulation differ only in the
 * assignments that they try.
 */
public final class Trial {
  private final Sets sets;
  private final double[] sizes;
  private final List<Covariate> covariates;
  private final double[] control;
  private final double[] treated;
  private final double individuals;

  public Trial(
      Sets sets, double[] sizes, List<Covariate> covariates, double[] control, double[] treated) {
    this.sets = sets;
    this.sizes = sizes;
    this.covariates = List.copyOf(covariates);
    this.control = control;
    this.treated = treated;
    individuals = Vectors.sum(sizes);
  }

  public Sets sets() {
    return sets;
  }

  public double[] sizes() {
    return sizes;
  }

  public double individuals() {
    return individuals;
  }

  public List<Covariate> covariates() {
    return covariates;
  }

  public double[] outcomes(boolean ifTreated) {
    return ifTreated ? treated : control;
  }

  public Trial withOutcomes(double[] newControl, double[] newTreated) {
    return new Trial(sets, sizes, covariates, newControl, newTreated);
  }

  public Trial withCovariates(List<Covariate> newCovariates) {
    return new Trial(sets, sizes, newCovariates, control, treated);
  }

  /** What an observed trial would show under any assignment, if the effect were constant. */
  public Trial withoutEffect(double effect) {
    double[] untreated = control.clone();
    for (int set = 0; set < sets.count(); set++) {
      for (int slot = 0; slot < sets.treated(set); slot++) {
        untreated[sets.first(set) + slot] -= effect;
      }
    }
    return withOutcomes(untreated, untreated);
  }

  /** The average effect over individuals. */
  public double averageEffect() {
    return sizeWeightedMean(
        Vectors.tabulate(sizes.length, cluster -> treated[cluster] - control[cluster]));
  }

  public double sizeWeightedMean(double[] values) {
    return Vectors.dot(sizes, values) / individuals;
  }

  /** The size below which a quantity on the outcome's scale cannot be told from rounding. */
  public double roundingFloor() {
    return 1e-13 * Math.max(Vectors.largestMagnitude(control), Vectors.largestMagnitude(treated));
  }
}
