package pairedcrt.learner.auto;

import java.util.Arrays;
import pairedcrt.base.Results;
import pairedcrt.job.Resources;
import pairedcrt.learner.ArmModels;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * The automatic learner, whose steps the methods vignette gives. No cluster's prediction rests on
 * its own assignment, so the estimate is exactly unbiased whatever the learner chooses.
 *
 * <p>A small set is predicted from the other sets. The learner pools the arms, so in a large set it
 * leaves out two clusters of different arms at a time, and averages over each one's partners.
 */
final class AutoModels implements ArmModels {
  /**
   * The sums of small sets are kept for each of their assignments, if they take no more than this.
   */
  private static final long MOST_KEPT = 2_000_000;

  private static final int[] WHOLE_SET = {};

  private final Sets sets;
  private final Baseline baseline;
  private final Sums sums;
  private final Resources resources;
  private final Arrangement arrangement;
  private final Predictor predictor;
  private final long trainingSets;

  /** By set and way, as far as they are known. */
  private final double[][][] kept;

  private final double[] total;
  private final double[] leftOut;

  /** The training sets that wait to be solved together, one in each lane of the regressions. */
  private Fold[] folds;

  private Regressions regressions;
  private int waiting;

  AutoModels(Trial trial, boolean guarded, Resources resources) {
    this.resources = resources;
    sets = trial.sets();
    baseline = new Baseline(trial);
    sums = new Sums(trial, baseline);
    arrangement = new Arrangement(trial);
    predictor = new Predictor(trial, baseline, sums, guarded, resources.workspace());
    trainingSets = Arrays.stream(predictor.trainingSets).sum();
    boolean keeps =
        (long) sets.count() * sums.length * (resources.workspace().lanes() > 1 ? Sets.MOST_WAYS : 1)
            <= MOST_KEPT;
    kept = new double[keeps ? sets.count() : 0][][];
    Arrays.setAll(kept, set -> new double[Sets.MOST_WAYS][]);
    total = new double[sums.length];
    leftOut = new double[sums.length];
    resources.monitor().expect(trainingSets);
  }

  @Override
  public void train(Assignments batch) {
    if (regressions == null) {
      int lanes = Regressions.lanes(trainingSets * batch.active(), baseline.count);
      regressions = new Regressions(sums, baseline, resources.workspace().scratch(lanes));
      folds = new Fold[lanes];
      Arrays.setAll(folds, lane -> new Fold(sums.armTotals));
    }
    predictor.start(batch);
    for (int lane = 0; lane < batch.active(); lane++) {
      Arrays.fill(total, 0);
      for (int set = 0; set < sets.count(); set++) {
        double[] own = sumsOf(batch, set, lane);
        for (int k = 0; k < total.length; k++) {
          total[k] += own[k];
        }
      }
      for (int set = 0; set < sets.count(); set++) {
        if (sets.isLarge(set)) {
          leaveClustersOut(batch, set, lane);
        } else {
          double[] own = sumsOf(batch, set, lane);
          subtract(total, own, folds[waiting].armTotals);
          queue(lane, set, WHOLE_SET, own);
        }
      }
    }
    solve();
  }

  private static void subtract(double[] from, double[] values, double[] out) {
    for (int k = 0; k < out.length; k++) {
      out[k] = from[k] - values[k];
    }
  }

  /** They last until the next call. */
  private double[] sumsOf(Assignments batch, int set, int lane) {
    int way = kept.length > 0 ? batch.way(set, lane) : -1;
    if (way >= 0 && kept[set][way] != null) {
      return kept[set][way];
    }
    Arrays.fill(leftOut, 0);
    sums.add(arrangement.assigned(set, batch, lane), leftOut);
    if (way >= 0) {
      kept[set][way] = leftOut.clone();
    }
    return leftOut;
  }

  /** The regression of the sets' means leaves the whole set out. */
  private void leaveClustersOut(Assignments batch, int set, int lane) {
    double[] inSet = Arrays.copyOf(sumsOf(batch, set, lane), sums.armTotals);
    double[] elsewhere = new double[inSet.length];
    subtract(total, inSet, elsewhere);
    double[] ofMean = new double[sums.length];
    double[] ofFirst = new double[sums.length];
    sums.addMean(arrangement.assigned(set, batch, lane), ofMean);
    for (int first = 0; first < sets.size(set); first++) {
      System.arraycopy(ofMean, 0, ofFirst, 0, ofFirst.length);
      sums.addCluster(arrangement, first, ofFirst);
      // A learner that is blind to the arms has no partner to leave out.
      int arm = sets.arm(set, first);
      int from = sets.arms() == 1 ? first : sets.firstSlot(set, arm) + sets.armSize(set, arm);
      int to = sets.arms() == 1 ? first + 1 : sets.size(set);
      for (int second = from; second < to; second++) {
        int[] slots = second == first ? new int[] {first} : new int[] {first, second};
        System.arraycopy(ofFirst, 0, leftOut, 0, leftOut.length);
        if (second != first) {
          sums.addCluster(arrangement, second, leftOut);
        }
        sums.addRecentring(arrangement, slots, leftOut);
        double[] armTotals = folds[waiting].armTotals;
        System.arraycopy(inSet, 0, armTotals, 0, inSet.length);
        for (int k = 0; k < slots.length; k++) {
          sums.addToArm(arrangement, slots[k], -1, armTotals);
          folds[waiting].clusters[k] = arrangement.cluster(slots[k]);
        }
        sums.fillEmptyArms(elsewhere, armTotals);
        queue(lane, set, slots, leftOut);
      }
    }
  }

  private void queue(int lane, int set, int[] slots, double[] without) {
    folds[waiting].lane = lane;
    folds[waiting].set = set;
    folds[waiting].slots = slots;
    regressions.load(waiting++, total, without);
    if (waiting == folds.length) {
      solve();
    }
  }

  private void solve() {
    if (waiting == 0) {
      return;
    }
    regressions.repeatInto(waiting);
    regressions.solve();
    predictor.predict(regressions, folds, waiting);
    resources.monitor().advance(waiting);
    waiting = 0;
  }

  @Override
  public double[][] predict(int set, int arm) {
    return predictor.predictions[set][arm];
  }

  @Override
  public void describe(Results results) {
    predictor.describe(results);
  }
}
