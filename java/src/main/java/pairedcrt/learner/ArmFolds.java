package pairedcrt.learner;

import java.util.Arrays;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.IntToDoubleFunction;
import java.util.function.IntUnaryOperator;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * The training sets of one arm's model, under one assignment of a trial with large sets.
 *
 * <p>A fold leaves out one of the arm's clusters in a large set, or a whole small set. It predicts
 * what it left out and the set's clusters in other arms, which get the mean over the set's folds.
 * Either way the training clusters are a random sample of one size, so the estimate is exactly
 * unbiased (Wu and Gagnon-Bartsch 2018).
 *
 * <p>Each large set is a group with its own intercept, and the small sets together are one more.
 */
public final class ArmFolds {
  /** About how many values are exported at a time. */
  private static final long PAGE = 1_000_000;

  final Sets sets;
  final int arm;

  /** By place, which is a set's first cluster plus a slot. */
  final double[][] x;

  final double[] y;

  /** 0 outside the arm. */
  final double[] weights;

  final int[] groups;
  final int groupCount;

  /** For each covariate, the size against which its variation is judged. */
  final double[] magnitudes;

  final double[] predictions;

  /**
   * By fold: its set, and the places from which and up to which it leaves the arm's clusters out.
   */
  final int[] setOf;

  final int[] from;
  final int[] to;

  private final boolean weighted;
  private final double[][] covariates;
  private final Arrangement arrangement;
  private int[] order;

  public ArmFolds(Trial trial, int arm, boolean weighted) {

    this.arm = arm;
    this.weighted = weighted;
    sets = trial.sets();
    arrangement = new Arrangement(trial);
    int places = sets.clusters();
    List<Covariate> columns = trial.covariates();
    covariates = new double[places][];
    Arrays.setAll(
        covariates,
        cluster -> Vectors.tabulate(columns.size(), j -> columns.get(j).values()[cluster]));
    magnitudes = columns.stream().mapToDouble(Covariate::rootMeanSquare).toArray();
    x = new double[places][];
    y = new double[places];
    weights = new double[places];
    predictions = new double[places];
    groups = new int[places];
    setOf =
        IntStream.range(0, sets.count())
            .flatMap(set -> IntStream.range(0, foldsOf(set)).map(k -> set))
            .toArray();
    from = new int[setOf.length];
    to = new int[setOf.length];
    int group = 0;
    for (int set = 0, fold = 0; set < sets.count(); set++) {
      Arrays.fill(groups, sets.first(set), sets.first(set + 1), sets.isLarge(set) ? ++group : 0);
      for (int k = 0; k < foldsOf(set); k++, fold++) {
        from[fold] = sets.first(set) + sets.firstSlot(set, arm) + k;
        to[fold] = from[fold] + sets.armSize(set, arm) / foldsOf(set);
      }
    }
    groupCount = group + 1;
  }

  int foldsOf(int set) {
    return sets.isLarge(set) ? sets.armSize(set, arm) : 1;
  }

  int count() {
    return setOf.length;
  }

  /** Turns to an assignment, and clears the predictions. */
  public ArmFolds under(Assignments batch, int lane) {
    for (int set = 0; set < sets.count(); set++) {
      arrangement.assigned(set, batch, lane);
      for (int slot = 0; slot < arrangement.slots(); slot++) {
        int place = sets.first(set) + slot;
        double size = arrangement.arm(slot) == arm ? arrangement.size(slot) : 0;
        x[place] = covariates[arrangement.cluster(slot)];
        y[place] = arrangement.outcome(slot);
        weights[place] = weighted ? size : Math.signum(size);
      }
    }
    Arrays.fill(predictions, 0);
    order = null;
    return this;
  }

  /** The training places in an order that rests on their values alone, as a forest's bags need. */
  private int[] order() {
    if (order == null) {
      Comparator<Integer> byValues = Comparator.comparingDouble(place -> weights[place]);
      order =
          IntStream.range(0, y.length)
              .filter(place -> weights[place] > 0)
              .boxed()
              .sorted(
                  byValues
                      .thenComparing(place -> x[place], Arrays::compare)
                      .thenComparingDouble(place -> y[place]))
              .mapToInt(Integer::intValue)
              .toArray();
    }
    return order;
  }

  boolean isInArm(int set, int place) {
    return sets.arm(set, place - sets.first(set)) == arm;
  }

  /** By group: its weighted mean of each covariate and of the outcome, and last its weight. */
  double[][] means(int[] places, IntUnaryOperator groupOf) {
    int count = magnitudes.length;
    double[][] means = new double[groupCount][];
    Arrays.setAll(means, group -> new double[count + 2]);
    for (int place : places) {
      // A running mean keeps a value that the group shares exact.
      double[] mean = means[groupOf.applyAsInt(place)];
      mean[count + 1] += weights[place];
      double share = weights[place] / mean[count + 1];
      for (int j = 0; j < count; j++) {
        mean[j] += share * (x[place][j] - mean[j]);
      }
      mean[count] += share * (y[place] - mean[count]);
    }
    return means;
  }

  /** One fold as a plain regression problem, centred in each group. */
  final class Problem {
    /** The training points, and then those to predict. */
    final Sample sample;

    final int rows;
    private final int fold;
    private final int[] wanted;
    private final double level;

    Problem(int fold) {
      this.fold = fold;
      int set = setOf[fold];
      int[] training =
          Arrays.stream(order()).filter(place -> place < from[fold] || place >= to[fold]).toArray();
      wanted =
          IntStream.range(sets.first(set), sets.first(set + 1))
              .filter(place -> !isInArm(set, place) || (place >= from[fold] && place < to[fold]))
              .toArray();
      rows = training.length;
      int count = magnitudes.length;
      double[][] means = means(training, place -> groups[place]);
      double[] own = means[groups[from[fold]]];
      // A group with nothing left to train on takes the overall means.
      double[] centre = own[count + 1] > 0 ? own : means(training, place -> 0)[0];
      level = centre[count];
      int points = rows + wanted.length;
      double[][] features = new double[count][];
      Arrays.setAll(
          features,
          j ->
              Vectors.tabulate(
                  points,
                  k ->
                      k < rows
                          ? x[training[k]][j] - means[groups[training[k]]][j]
                          : x[wanted[k - rows]][j] - centre[j]));
      sample =
          new Sample(
              Vectors.tabulate(points, k -> k < rows ? weights[training[k]] : 0),
              features,
              Vectors.tabulate(
                  points, k -> k < rows ? y[training[k]] - means[groups[training[k]]][count] : 0),
              magnitudes);
    }

    /** How many points it predicts. */
    int points() {
      return wanted.length;
    }

    /**
     * Takes in a model's prediction for each point that it predicts, by its index in the sample.
     */
    void record(IntToDoubleFunction prediction) {
      for (int k = 0; k < wanted.length; k++) {
        int shares = isInArm(setOf[fold], wanted[k]) ? 1 : foldsOf(setOf[fold]);
        predictions[wanted[k]] += (level + prediction.applyAsDouble(rows + k)) / shares;
      }
    }
  }

  /** Solves every fold that has anything to train on. The others predict 0. */
  void solveEach(Monitor monitor, Consumer<Problem> solver) {
    for (int fold = 0; fold < count(); fold++) {
      Problem problem = new Problem(fold);
      if (problem.rows > 0) {
        solver.accept(problem);
      }
      monitor.advance(1);
    }
  }

  /**
   * The problems of some arms for a model outside the engine, from number {@code first} on, as many
   * as make a page. Their total number is {@code folds}.
   */
  public static Results export(List<ArmFolds> arms, int first, Results results) {
    Map<String, DoubleStream.Builder> page = new LinkedHashMap<>();
    BiConsumer<String, double[]> write =
        (name, values) ->
            Arrays.stream(values)
                .forEach(page.computeIfAbsent(name, key -> DoubleStream.builder()));
    int number = 0;
    long written = 0;
    for (ArmFolds folds : arms) {
      for (int fold = 0; fold < folds.count(); fold++) {
        if (number++ < first || written > PAGE) {
          continue;
        }
        Problem problem = folds.new Problem(fold);
        Sample sample = problem.sample;
        write.accept("fold_set", new double[] {folds.setOf[fold]});
        write.accept("fold_points", new double[] {sample.points()});
        write.accept("fold_weight", sample.weights);
        write.accept("fold_y", sample.responses[0]);
        Arrays.stream(sample.features).forEach(feature -> write.accept("fold_x", feature));
        written += sample.points() * (sample.features.length + 2L);
      }
    }
    page.forEach((name, values) -> results.add(name, values.build().toArray()));
    return results.add("folds", number);
  }
}
