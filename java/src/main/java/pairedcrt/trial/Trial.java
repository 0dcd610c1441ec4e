package pairedcrt.trial;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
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
  private final WithinClusters within;
  private final double floor;

  public Trial(
      Sets sets, double[] sizes, List<Covariate> covariates, double[] control, double[] treated) {
    this(sets, sizes, covariates, control, treated, new WithinClusters(sizes), 0);
  }

  private Trial(
      Sets sets,
      double[] sizes,
      List<Covariate> covariates,
      double[] control,
      double[] treated,
      WithinClusters within,
      double earlierFloor) {
    this.sets = sets;
    this.sizes = sizes;
    this.covariates = List.copyOf(covariates);
    this.control = control;
    this.treated = treated;
    this.within = within;
    individuals = Vectors.sum(sizes);
    floor =
        Math.max(
            earlierFloor,
            1e-13 * Math.max(Vectors.largestMagnitude(control), Vectors.largestMagnitude(treated)));
  }

  public Sets sets() {
    return sets;
  }

  /** The clusters' weights in the estimand. */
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

  public WithinClusters within() {
    return within;
  }

  public int emptyClusters() {
    int empty = 0;
    for (double size : sizes) {
      empty += size == 0 ? 1 : 0;
    }
    return empty;
  }

  public Trial withIndividuals(WithinClusters newWithin) {
    return new Trial(sets, sizes, covariates, control, treated, newWithin, floor);
  }

  /** With other cluster means, about which the individuals vary as before. */
  public Trial withOutcomes(double[] newControl, double[] newTreated) {
    return new Trial(sets, sizes, covariates, newControl, newTreated, within, 0);
  }

  /** With every outcome under treatment multiplied by a factor, and then shifted. */
  public Trial withTreated(double factor, double shift) {
    return new Trial(
        sets,
        sizes,
        covariates,
        control,
        Vectors.tabulate(treated.length, k -> factor * treated[k] + shift),
        within.withTreated(factor),
        0);
  }

  public Trial withCovariates(int[] chosen) {
    List<Covariate> kept = new ArrayList<>();
    for (int index : chosen) {
      kept.add(covariates.get(index));
    }
    return new Trial(sets, sizes, kept, control, treated, within.select(chosen), floor);
  }

  /** A trial of two arms made of some of these sets, which may repeat. */
  public Trial withSets(int[] chosen) {
    int[] clusters =
        Arrays.stream(chosen)
            .flatMap(set -> IntStream.range(sets.first(set), sets.first(set + 1)))
            .toArray();
    return new Trial(
        new Sets(
            Arrays.stream(chosen).map(sets::size).toArray(),
            Arrays.stream(chosen).map(sets::treated).toArray()),
        Vectors.pick(sizes, clusters),
        covariates.stream()
            .map(covariate -> new Covariate(Vectors.pick(covariate.values(), clusters)))
            .collect(Collectors.toList()),
        Vectors.pick(control, clusters),
        Vectors.pick(treated, clusters),
        within.pick(chosen, clusters),
        0);
  }

  /** For each cluster of an observed trial, the one value or the other. */
  public double[] byTreatment(double ifControl, double ifTreated) {
    double[] values = new double[sizes.length];
    Arrays.fill(values, ifControl);
    for (int set = 0; set < sets.count(); set++) {
      Arrays.fill(values, sets.first(set), sets.first(set) + sets.treated(set), ifTreated);
    }
    return values;
  }

  /** What an observed trial would show under any assignment, if the effect were constant. */
  public Trial withoutEffect(double effect) {
    double[] effects = byTreatment(0, effect);
    double[] untreated = Vectors.tabulate(sizes.length, k -> control[k] - effects[k]);
    // What the subtraction leaves may be all rounding error, so the floor is kept.
    return new Trial(sets, sizes, covariates, untreated, untreated, within, floor);
  }

  /** The same if treatment multiplied every outcome by a constant ratio. */
  public Trial withoutRatio(double ratio) {
    double[] factors = byTreatment(1, 1 / ratio);
    double[] untreated = Vectors.tabulate(sizes.length, k -> control[k] * factors[k]);
    return new Trial(sets, sizes, covariates, untreated, untreated, within.scaled(factors), 0);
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
    return floor;
  }
}
