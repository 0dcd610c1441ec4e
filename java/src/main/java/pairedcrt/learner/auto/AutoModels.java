package pairedcrt.learner.auto;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.base.Results;
import pairedcrt.job.Resources;
import pairedcrt.learner.ArmModels;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * The automatic learner, whose steps the methods vignette gives. No cluster's prediction rests on
 * its own assignment, so the estimate is exactly unbiased whatever the learner chooses.
 *
 * <p>A small set is predicted from the other sets. The learner pools the arms, so in a large set a
 * cluster is left out with a partner from another arm, and its predictions are averaged over all
 * partners. Exchanging the two changes nothing that the model saw. That stays true if each takes
 * its whole fold of the {@link Partition} along, and then a few hundred training sets serve any
 * number of clusters.
 */
final class AutoModels implements ArmModels {
  /**
   * The sums of small sets are kept for each of their assignments, if they take no more than this.
   */
  private static final long MOST_KEPT = 2_000_000;

  private final Sets sets;
  private final Baseline baseline;
  private final Sums sums;
  private final Resources resources;
  private final Arrangement arrangement;
  private final Predictor predictor;
  private final Partition partition;
  private final long trainingSets;

  /** By set and way, as far as they are known. */
  private final double[][][] kept;

  private final double[] total;
  private final double[] leftOut;

  /** The training sets that wait to be solved together, one in each lane of the regressions. */
  private Fold[] folds;

  private Regressions regressions;
  private int waiting;

  AutoModels(Trial trial, Groundwork groundwork, Resources resources) {
    this.resources = resources;
    sets = trial.sets();
    baseline = groundwork.baseline;
    sums = new Sums(trial, baseline);
    arrangement = new Arrangement(trial);
    predictor = new Predictor(trial, groundwork, sums, resources.workspace());
    partition = groundwork.partition;
    trainingSets = IntStream.range(0, sets.count()).mapToLong(this::countTrainingSets).sum();
    boolean keeps =
        (long) sets.count() * sums.length * (resources.workspace().lanes() > 1 ? Sets.MOST_WAYS : 1)
            <= MOST_KEPT;
    kept = new double[keeps ? sets.count() : 0][][];
    Arrays.setAll(kept, set -> new double[Sets.MOST_WAYS][]);
    total = new double[sums.length];
    leftOut = new double[sums.length];
    resources.monitor().expect(trainingSets);
  }

  /** At most, under one assignment. */
  private long countTrainingSets(int set) {
    if (!sets.isLarge(set) || sets.arms() == 1) {
      return Math.min(sets.units(set), partition.count);
    }
    long count = 0;
    for (int arm = 0; arm < sets.arms(); arm++) {
      for (int other = 0; other < arm; other++) {
        count +=
            partition.serves(set, arm, other)
                ? partition.count * (partition.count + 1L) / 2
                : (long) sets.armSize(set, arm) * sets.armSize(set, other);
      }
    }
    return count;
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
          new LargeSet(batch, set, lane).queueAll();
        } else {
          double[] own = sumsOf(batch, set, lane);
          subtract(total, own, folds[waiting].armTotals);
          queue(lane, set, own);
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

  /** A large set under one assignment. The regression of the sets' means leaves all of it out. */
  private final class LargeSet {
    private final int set;
    private final int lane;
    private final double[] inSet;
    private final double[] elsewhere = new double[sums.armTotals];
    private final double[] ofMean = new double[sums.length];
    private Group[] byFold = {};

    LargeSet(Assignments batch, int set, int lane) {
      this.set = set;
      this.lane = lane;
      inSet = Arrays.copyOf(sumsOf(batch, set, lane), sums.armTotals);
      subtract(total, inSet, elsewhere);
      sums.addMean(arrangement.assigned(set, batch, lane), ofMean);
    }

    void queueAll() {
      // A learner that is blind to the arms has no partner to leave out.
      if (sets.arms() == 1) {
        for (Group group : partition.serves(set, 0, 0) ? byFold() : singly(0)) {
          leaveOut(group, group, 0, 0);
        }
      }
      for (int arm = 0; arm < sets.arms(); arm++) {
        for (int other = 0; other < arm; other++) {
          if (partition.serves(set, arm, other)) {
            pairFolds(arm, other);
          } else if (sets.armSize(set, arm) <= sets.armSize(set, other)) {
            pairClusters(arm, other);
          } else {
            pairClusters(other, arm);
          }
        }
      }
    }

    private void pairFolds(int arm, int other) {
      Group[] groups = byFold();
      for (int i = 0; i < groups.length; i++) {
        for (int j = 0; j <= i; j++) {
          if ((groups[i].inArm[arm] > 0 && groups[j].inArm[other] > 0)
              || (groups[i].inArm[other] > 0 && groups[j].inArm[arm] > 0)) {
            leaveOut(groups[i], groups[j], arm, other);
          }
        }
      }
    }

    private void pairClusters(int smallerArm, int largerArm) {
      Group[] few = singly(smallerArm);
      for (int k = 0; k < sets.armSize(set, largerArm); k++) {
        Group one = single(largerArm, k);
        for (Group partner : few) {
          leaveOut(partner, one, smallerArm, largerArm);
        }
      }
    }

    private Group single(int arm, int k) {
      return new Group(arrangement, new int[] {sets.firstSlot(set, arm) + k}, sets.arms(), sums);
    }

    private Group[] singly(int arm) {
      Group[] groups = new Group[sets.armSize(set, arm)];
      Arrays.setAll(groups, k -> single(arm, k));
      return groups;
    }

    private Group[] byFold() {
      if (byFold.length == 0) {
        int[] folds = new int[sets.size(set)];
        Arrays.setAll(folds, slot -> partition.fold[arrangement.cluster(slot)]);
        byFold =
            Arrays.stream(Vectors.groups(folds, partition.count))
                .map(slots -> new Group(arrangement, slots, sets.arms(), sums))
                .toArray(Group[]::new);
      }
      return byFold;
    }

    private void leaveOut(Group first, Group second, int arm, int otherArm) {
      double again = first.equals(second) ? 0 : 1;
      for (int k = 0; k < leftOut.length; k++) {
        leftOut[k] = ofMean[k] + first.sums[k] + again * second.sums[k];
      }
      sums.addRecentring(leftOut);
      Fold fold = folds[waiting];
      subtract(inSet, leftOut, fold.armTotals);
      sums.fillEmptyArms(elsewhere, fold.armTotals);
      fold.first = first;
      fold.second = second;
      fold.arm = arm;
      fold.otherArm = otherArm;
      queue(lane, set, leftOut);
    }
  }

  private void queue(int lane, int set, double[] without) {
    folds[waiting].lane = lane;
    folds[waiting].set = set;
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
