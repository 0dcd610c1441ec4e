package pairedcrt.trial;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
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

  /** By cluster, or empty where its place is its id. */
  private final int[] ids;

  public Trial(
      Sets sets, double[] sizes, List<Covariate> covariates, double[] control, double[] treated) {
    this(sets, sizes, covariates, control, treated, new WithinClusters(sizes), 0, new int[0]);
  }

  private Trial(
      Sets sets,
      double[] sizes,
      List<Covariate> covariates,
      double[] control,
      double[] treated,
      WithinClusters within,
      double earlierFloor,
      int[] ids) {
    this.ids = ids;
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

  /** A number for the cluster that, unlike its place, says nothing of the assignment. */
  public int id(int cluster) {
    return ids.length == 0 ? cluster : ids[cluster];
  }

  /** True only of trials that were made from one another, which is quick to tell. */
  @SuppressWarnings("ReferenceEquality")
  public boolean differsOnlyInOutcomes(Trial other) {
    return sizes == other.sizes
        && sets.arms() == other.sets.arms()
        && ids == other.ids
        && covariates.equals(other.covariates)
        && within.differsOnlyInOutcomes(other.within);
  }

  Trial withIds(int[] newIds) {
    return new Trial(sets, sizes, covariates, control, treated, within, floor, newIds);
  }

  public Trial withIndividuals(WithinClusters newWithin) {
    return new Trial(sets, sizes, covariates, control, treated, newWithin, floor, ids);
  }

  /** With other cluster means, about which the individuals vary as before. */
  public Trial withOutcomes(double[] newControl, double[] newTreated) {
    return new Trial(sets, sizes, covariates, newControl, newTreated, within, 0, ids);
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
        0,
        ids);
  }

  public Trial withCovariates(int[] chosen) {
    if (Arrays.equals(chosen, IntStream.range(0, covariates.size()).toArray())) {
      return this;
    }
    List<Covariate> kept = new ArrayList<>();
    for (int index : chosen) {
      kept.add(covariates.get(index));
    }
    return new Trial(sets, sizes, kept, control, treated, within.select(chosen), floor, ids);
  }

  /**
   * A trial whose {@code drawn} sets come from the {@code chosen} ones, with these clusters. Any
   * may repeat, but a set that is not large must come whole.
   */
  public Trial resampled(Sets drawn, int[] chosen, int[] clusters) {
    return new Trial(
        drawn,
        Vectors.pick(sizes, clusters),
        covariates.stream()
            .map(covariate -> new Covariate(Vectors.pick(covariate.values(), clusters)))
            .collect(Collectors.toList()),
        Vectors.pick(control, clusters),
        Vectors.pick(treated, clusters),
        within.pick(drawn, chosen, clusters),
        0,
        new int[0]);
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
    return new Trial(sets, sizes, covariates, untreated, untreated, within, floor, ids);
  }

  /** The same if treatment multiplied every outcome by a constant ratio. */
  public Trial withoutRatio(double ratio) {
    double[] factors = byTreatment(1, 1 / ratio);
    double[] untreated = Vectors.tabulate(sizes.length, k -> control[k] * factors[k]);
    return new Trial(sets, sizes, covariates, untreated, untreated, within.scaled(factors), 0, ids);
  }

  /**
   * The same if treatment added the effect times each individual's uptake. {@code uptake} has that
   * as its outcome, and {@code gap} the outcome less the uptake.
   */
  public Trial withoutComplierEffect(double effect, Trial uptake, Trial gap) {
    double[] untreated =
        Vectors.tabulate(sizes.length, k -> control[k] - effect * uptake.control[k]);
    return new Trial(
        sets,
        sizes,
        covariates,
        untreated,
        untreated,
        within.less(effect, uptake.within, gap.within),
        floor,
        ids);
  }

  /** The trial as a learner sees it that is blind to the assignment. */
  public Trial asOneArm() {
    return new Trial(sets.asOneArm(), sizes, covariates, control, treated, within, floor, ids);
  }

  /** What one lane's assignment would show. */
  public Trial observedUnder(Assignments batch, int lane) {
    Arrangement shown = new Arrangement(this);
    int[] order = new int[sizes.length];
    for (int set = 0; set < sets.count(); set++) {
      shown.assigned(set, batch, lane);
      for (int slot = 0; slot < shown.slots(); slot++) {
        order[sets.first(set) + slot] = shown.cluster(slot);
      }
    }
    return observedIn(order);
  }

  /** The observed trial in which each set's clusters stand in this order, the treated first. */
  public Trial observedIn(int[] order) {
    double[] isTreated = byTreatment(0, 1);
    double[] shown = Vectors.tabulate(order.length, k -> outcomes(isTreated[k] == 1)[order[k]]);
    return new Trial(
        sets,
        Vectors.pick(sizes, order),
        covariates.stream().map(covariate -> covariate.inOrder(order)).collect(Collectors.toList()),
        shown,
        shown,
        within.observedIn(order, isTreated),
        floor,
        Arrays.stream(order).map(this::id).toArray());
  }

  /** An order of each set's clusters that rests on their values alone, and not on their places. */
  public int[] orderByValues() {
    Comparator<Integer> byValues = Comparator.comparingDouble(k -> sizes[k]);
    for (Covariate covariate : covariates) {
      byValues = byValues.thenComparingDouble(k -> covariate.values()[k]);
    }
    byValues =
        byValues.thenComparingDouble(k -> within.counts()[k]).thenComparingDouble(k -> control[k]);
    Integer[] order = IntStream.range(0, sizes.length).boxed().toArray(Integer[]::new);
    for (int set = 0; set < sets.count(); set++) {
      Arrays.sort(order, sets.first(set), sets.first(set + 1), byValues);
    }
    return Arrays.stream(order).mapToInt(Integer::intValue).toArray();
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
