package pairedcrt.learner;

import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;
import pairedcrt.base.Limits;
import pairedcrt.base.Options;
import pairedcrt.base.Streams;
import pairedcrt.job.Parallel;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Vectors;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Trial;

/** A regression forest that predicts each set only from trees whose bags lack it. */
public final class ForestLearner implements RowLearner {
  /** Trees are summed in this many fixed groups, so that threads do not change the rounding. */
  private static final int GROUPS = 32;

  private final int treesPerSet;
  private final int mtry;
  private final int minNode;
  private final long seed;

  public ForestLearner(Options options) {
    treesPerSet = options.count("trees", 500, 1, Limits.TREES);
    mtry = options.has("mtry") ? options.count("mtry", 1, 1, 2 * Limits.COVARIATES) : 0;
    minNode = options.count("min_node", 5, 1, Integer.MAX_VALUE);
    seed = options.seed();
  }

  @Override
  public void check(Trial trial, boolean nested) {
    Limits.requireRefits(trial.sets().largest(), "learner_forest()");
  }

  @Override
  public boolean takesContrasts() {
    return true;
  }

  @Override
  public LeaveOut prepare(Rows rows, Resources resources) {
    return new Forests(rows, resources);
  }

  private int candidates(int features) {
    return Math.min(features, mtry > 0 ? mtry : Math.max(1, features / 3));
  }

  @Override
  public FoldModel prepare(ArmFolds folds, Resources resources) {
    return new FoldForests(folds, resources);
  }

  /**
   * A forest for each fold, from the same streams. A tree that lacks one cluster by chance would
   * not do, since the other arms' clusters need forests of the same number of training clusters.
   */
  private final class FoldForests implements FoldModel {
    private final ArmFolds folds;
    private final Resources resources;
    private final double[] importance;

    FoldForests(ArmFolds folds, Resources resources) {
      this.folds = folds;
      this.resources = resources;
      importance = new double[folds.magnitudes.length];
    }

    @Override
    public void predict() {
      Arrays.fill(importance, 0);
      folds.solveEach(resources.monitor(), this::solve);
    }

    private void solve(ArmFolds.Problem problem) {
      Sample sample = problem.sample;
      int[][] sorted = TreeGrower.presort(sample);
      double[][] sums = new double[GROUPS][sample.points()];
      double[][] gains = new double[GROUPS][importance.length];
      Parallel.forEach(
          GROUPS,
          resources.threads(),
          resources.monitor(),
          () -> {
            TreeGrower grower =
                new TreeGrower(
                    sample, sample.responses[0], sorted, candidates(importance.length), minNode);
            return group -> growGroup(group, problem, grower, sums[group], gains[group]);
          });
      double[] shares = Vectors.tabulate(GROUPS, group -> 1.0 / treesPerSet);
      double[] means = Vectors.combine(sums, shares);
      problem.record(point -> means[point]);
      double[] gained = Vectors.combine(gains, shares);
      Arrays.setAll(importance, j -> importance[j] + gained[j] / folds.count());
    }

    private void growGroup(
        int group, ArmFolds.Problem problem, TreeGrower grower, double[] sums, double[] gains) {
      int[] counts = new int[sums.length];
      for (int tree = group; tree < treesPerSet; tree += GROUPS) {
        UniformRandomProvider random = Streams.open(Streams.branch(seed, tree));
        Arrays.fill(counts, 0);
        for (int draw = 0; draw < problem.rows; draw++) {
          counts[random.nextInt(problem.rows)]++;
        }
        grower.grow(counts, random, gains);
        for (int point = problem.rows; point < sums.length; point++) {
          sums[point] += grower.predict(point);
        }
      }
    }

    @Override
    public double[] importance() {
      return importance.clone();
    }
  }

  /** One forest for each response. */
  private final class Forests extends LaneByLane {
    private final Resources resources;
    private final Bags bags;
    private final int candidates;
    private final double[] importance;

    Forests(Rows rows, Resources resources) {
      super(rows, resources.workspace());
      this.resources = resources;
      bags = new Bags(rows.trial(), seed, treesPerSet, resources.monitor());
      int features = rows.columns() - 1;
      candidates = candidates(features);
      importance = new double[features];
      resources.monitor().expect((long) bags.trees() * rows.responses());
    }

    @Override
    double[][] predictAll(Sample sample, int lane) {
      int[][] sorted = TreeGrower.presort(sample);
      double[][] predictions = new double[sample.responses.length][sample.points()];
      for (int response = 0; response < predictions.length; response++) {
        double[] y = sample.responses[response];
        double[][] sums = new double[GROUPS][sample.points()];
        int[][] votes = new int[GROUPS][sample.points()];
        double[][] gains = new double[GROUPS][importance.length];
        Parallel.forEach(
            GROUPS,
            resources.threads(),
            resources.monitor(),
            () -> {
              TreeGrower grower = new TreeGrower(sample, y, sorted, candidates, minNode);
              return group ->
                  growGroup(group, sample, grower, sums[group], votes[group], gains[group]);
            });
        for (int point = 0; point < sample.points(); point++) {
          int count = 0;
          for (int group = 0; group < GROUPS; group++) {
            predictions[response][point] += sums[group][point];
            count += votes[group][point];
          }
          predictions[response][point] /= Math.max(1, count);
        }
        for (int group = 0; group < GROUPS; group++) {
          for (int j = 0; lane == 0 && j < importance.length; j++) {
            importance[j] += gains[group][j] / bags.trees();
          }
        }
      }
      return predictions;
    }

    private void growGroup(
        int group, Sample sample, TreeGrower grower, double[] sums, int[] votes, double[] gains) {
      int[] counts = new int[sample.sets()];
      for (int tree = group; tree < bags.trees(); tree += GROUPS) {
        grower.grow(counts, bags.draw(tree, counts), gains);
        for (int point = 0; point < sums.length; point++) {
          int set = sample.setOfPoint[point];
          if (counts[set] == 0 && bags.isNeeded(tree, set)) {
            double prediction = grower.predict(point);
            if (!Double.isNaN(prediction)) {
              sums[point] += prediction;
              votes[point]++;
            }
          }
        }
        resources.monitor().advance(1);
      }
    }

    @Override
    public double[] importance() {
      return importance.clone();
    }
  }
}
