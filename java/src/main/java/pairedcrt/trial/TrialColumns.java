package pairedcrt.trial;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Limits;
import pairedcrt.base.Refusal;
import pairedcrt.linalg.LaneCholesky;
import pairedcrt.linalg.Vectors;

/**
 * The flat arrays that callers pass, checked and put in the order that {@link Trial} needs.
 *
 * <p>{@code Engine} describes {@code set}, {@code size}, {@code outcomes} and {@code covariates};
 * {@code arm} counts from 0 for the control. The rest may be left out:
 *
 * <ul>
 *   <li>{@code strata}, which is 1 if the sets are strata;
 *   <li>{@code set_id} for each set and {@code cluster_id} for each row, which say what several
 *       trials have in common;
 *   <li>{@code count}, {@code covariate_products} and {@code outcome_products}, as in {@link
 *       WithinClusters}, the first products by set or by row, and the last by outcome and then by
 *       row;
 *   <li>{@code predictions} of a custom learner, outcome after outcome;
 *   <li>the rows of {@link People}, which without {@code outcomes} are summed by cluster.
 * </ul>
 */
public final class TrialColumns {
  /** Keeps fourth powers, which the degrees of freedom need, from overflowing. */
  private static final double LARGEST_VALUE = 1e60;

  private final Inputs inputs;
  private final Sets sets;
  private final int[] rowOfCluster;
  private final double[] sizes;
  private final double[][] outcomes;
  private final List<Covariate> covariates = new ArrayList<>();

  /** That of the first outcome, with which the others share all that they can. */
  private final Trial first;

  public TrialColumns(Inputs given) {
    inputs = Individuals.summed(given);
    int[] set = inputs.integers("set");
    int[] arm = inputs.integers("arm");
    double[] size = inputs.numbers("size");
    double[] values = inputs.numbers("covariates");
    Refusal.unless(
        set.length > 0
            && arm.length == set.length
            && size.length == set.length
            && inputs.numbers("outcomes").length > 0,
        "Give each cluster a set, a treatment, a size and an outcome.");
    Refusal.unless(
        Arrays.stream(size).allMatch(own -> own >= 0) && Vectors.sum(size) > 0,
        "A size must be positive, or 0 for an empty cluster.");
    Limits.require(
        values.length / set.length,
        Limits.COVARIATES,
        "covariate columns",
        "Use fewer covariates.");
    Limits.require(
        values.length, Limits.COVARIATE_VALUES, "covariate values", "Use fewer covariates.");
    sets = group(set, arm, areStrata());
    rowOfCluster = inSlots(set, arm);
    sizes = arrange(size)[0];
    outcomes = arrange(inputs.numbers("outcomes"));
    for (double[] column : arrange(values)) {
      covariates.add(new Covariate(column));
    }
    first = firstTrial();
  }

  /** All the trials that the inputs hold. */
  public static List<TrialColumns> all(Inputs inputs) {
    Refusal.unless(inputs.count("set") > 0, "Give each cluster a `set`.");
    List<TrialColumns> trials = new ArrayList<>();
    for (int part = 0; part < inputs.count("set"); part++) {
      trials.add(new TrialColumns(inputs.part(part)));
    }
    return trials;
  }

  private boolean areStrata() {
    return inputs.integer("strata", 0) != 0;
  }

  private static Sets group(int[] set, int[] arm, boolean areStrata) {
    int count = 0;
    int arms = 2;
    for (int row = 0; row < set.length; row++) {
      Refusal.unless(
          set[row] >= 0 && set[row] < set.length, "Number the sets from 0 without gaps.");
      Refusal.unless(
          arm[row] >= 0 && arm[row] < set.length, "Number the arms from 0, the control.");
      count = Math.max(count, set[row] + 1);
      arms = Math.max(arms, arm[row] + 1);
    }
    Limits.require(count, Limits.SETS, "pairs or sets", "Analyse the trial in parts.");
    int[][] counts = new int[arms][count];
    for (int row = 0; row < set.length; row++) {
      counts[arm[row]][set[row]]++;
    }
    int[] broken =
        Arrays.stream(counts)
            .flatMapToInt(own -> IntStream.range(0, own.length).filter(i -> own[i] == 0))
            .sorted()
            .distinct()
            .toArray();
    if (broken.length > 0) {
      throw new Refusal("design", "Every set needs every arm, but {items} lack one.", broken);
    }
    Sets sets = new Sets(counts, areStrata);
    if (sets.units() < 2) {
      throw new Refusal(
          "too_few",
          areStrata
              ? "A variance needs at least 2 clusters in each arm of a single stratum. Check the treatment column."
              : "A variance needs at least 2 pairs, but there is 1. Check the pair column.");
    }
    Limits.require(
        sets.largestUnit(),
        Limits.CLUSTERS_PER_SET,
        areStrata ? "clusters in a stratum where an arm has only one" : "clusters in one set",
        "If the rows are individuals, name their `cluster`."
            + (areStrata ? "" : " If the sets are strata, give them as `strata`."));
    Limits.requireStratum(sets.largest());
    return sets;
  }

  private int[] inSlots(int[] set, int[] arm) {
    int[] rows = new int[set.length];
    int[][] placed = new int[sets.arms()][sets.count()];
    for (int row = 0; row < set.length; row++) {
      rows[
              sets.first(set[row])
                  + sets.firstSlot(set[row], arm[row])
                  + placed[arm[row]][set[row]]++] =
          row;
    }
    return rows;
  }

  /** The columns of a matrix with a row for each cluster. */
  private double[][] arrange(double[] matrix) {
    int rows = rowOfCluster.length;
    if (matrix.length % rows != 0) {
      throw new Refusal(
          "argument", "A matrix of " + matrix.length + " values cannot have " + rows + " rows.");
    }
    double[][] columns = new double[matrix.length / rows][rows];
    for (int column = 0; column < columns.length; column++) {
      for (int cluster = 0; cluster < rows; cluster++) {
        columns[column][cluster] = matrix[column * rows + rowOfCluster[cluster]];
      }
      double largest = Vectors.largestMagnitude(columns[column]);
      if (largest > LARGEST_VALUE || (largest > 0 && largest < 1 / LARGEST_VALUE)) {
        throw new Refusal(
            "value",
            "Sizes, outcomes and covariates must be finite and on a scale from 1e-60 to 1e60. Change their units.");
      }
    }
    return columns;
  }

  public Sets sets() {
    return sets;
  }

  public int outcomeCount() {
    return outcomes.length;
  }

  public int[] setIds() {
    int[] given = inputs.integers("set_id");
    return given.length > 0 ? given : IntStream.range(0, sets.count()).toArray();
  }

  public int[] clusterIds() {
    int[] given = inputs.integers("cluster_id");
    return given.length > 0
        ? Arrays.stream(rowOfCluster).map(row -> given[row]).toArray()
        : rowOfCluster;
  }

  /**
   * Names for a variance's terms, of which each set has so many: one, or one for each cluster.
   * Trials with the same design give a term the same name.
   */
  public int[] termIds(int[] counts) {
    int[] ofSets = setIds();
    int[] ofClusters = clusterIds();
    // Only strata can have both kinds, which must then be told apart.
    int kinds = areStrata() ? 2 : 1;
    return IntStream.range(0, counts.length)
        .flatMap(
            set ->
                counts[set] == 1
                    ? IntStream.of(kinds * ofSets[set])
                    : Arrays.stream(ofClusters, sets.first(set), sets.first(set + 1))
                        .map(id -> kinds * (id + 1) - 1))
        .toArray();
  }

  /** Puts a value for each cluster in the order of the caller's rows. */
  public double[] byRow(double[] values) {
    double[] ordered = new double[values.length];
    for (int cluster = 0; cluster < values.length; cluster++) {
      ordered[rowOfCluster[cluster]] = values[cluster];
    }
    return ordered;
  }

  /** For each cluster, the row that the caller gave it. */
  int[] rows() {
    return rowOfCluster;
  }

  Inputs inputs() {
    return inputs;
  }

  public double[] predictions(int outcome) {
    double[] all = inputs.numbers("predictions");
    int each = all.length / outcomes.length;
    return Arrays.copyOfRange(all, outcome * each, (outcome + 1) * each);
  }

  /** The trial in which one outcome column was observed. */
  public Trial observed(int outcome) {
    return trial(outcome, outcome);
  }

  /** The trial whose two outcome columns are the control and treated potential outcomes. */
  public Trial potential() {
    Refusal.unless(outcomes.length == 2, "Give two outcome columns: control, then treated.");
    return trial(0, 1);
  }

  private Trial trial(int control, int treated) {
    Trial trial = first.withOutcomes(outcomes[control], outcomes[treated]);
    if (!first.within().hasProducts()) {
      return trial;
    }
    double[][] ofControl = outcomeProducts(control);
    double[][] ofTreated = treated == control ? ofControl : outcomeProducts(treated);
    return trial.withIndividuals(first.within().withOutcomes(ofControl, ofTreated));
  }

  private Trial firstTrial() {
    Trial trial =
        new Trial(sets, sizes, covariates, outcomes[0], outcomes[0]).withIds(clusterIds());
    if (inputs.numbers("count").length == 0) {
      return trial;
    }
    double[] counts = arrange(inputs.numbers("count"))[0];
    double[] products = inputs.numbers("covariate_products");
    if (products.length == 0) {
      return trial.withIndividuals(new WithinClusters(counts));
    }
    double[][] own = outcomeProducts(0);
    double[][] given = Vectors.columns(products, LaneCholesky.packed(covariates.size(), 0));
    if (given.length == sets.clusters()) {
      double[][] byCluster =
          Arrays.stream(rowOfCluster).mapToObj(row -> given[row]).toArray(double[][]::new);
      return trial.withIndividuals(WithinClusters.byCluster(sets, counts, byCluster, own, own));
    }
    Refusal.unless(
        given.length == sets.count() && !sets.hasLarge(),
        "Give the covariates' products for each cluster, or for each set if none is a large stratum.");
    return trial.withIndividuals(new WithinClusters(counts, given, own, own));
  }

  private double[][] outcomeProducts(int outcome) {
    double[] all = inputs.numbers("outcome_products");
    int width = covariates.size() + 1;
    Refusal.unless(
        all.length == outcomes.length * rowOfCluster.length * width,
        "Give each outcome's products with the covariates and with itself, for each cluster.");
    return Arrays.stream(rowOfCluster)
        .map(row -> (outcome * rowOfCluster.length + row) * width)
        .mapToObj(from -> Arrays.copyOfRange(all, from, from + width))
        .toArray(double[][]::new);
  }
}
