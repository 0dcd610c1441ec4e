package pairedcrt.learner;

import pairedcrt.base.Limits;
import pairedcrt.base.Refusal;
import pairedcrt.job.Monitor;
import pairedcrt.job.Resources;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Trial;

/** Ridge regression, refitted for each set so that scaling and penalty are chosen without it. */
public final class RidgeLearner implements Learner {
  @Override
  public void check(Trial trial, boolean nested) {
    int sets = trial.sets().count();
    if (nested) {
      Limits.require(
          sets,
          Limits.NESTED_RIDGE_PAIRS,
          "pairs for ridge with target \"nested\"",
          "Use \"blend\", or learner_wls().");
    }
    Limits.require(
        sets,
        Limits.RIDGE_SETS,
        "pairs for learner_ridge()",
        "Use learner_wls(), which does as well at this size.");
    if (nested && sets < 3) {
      throw new Refusal(
          "too_few", "Target \"nested\" needs at least 3 pairs. Use target \"outcomes\".");
    }
  }

  @Override
  public LeaveOut prepare(Rows rows, Resources resources) {
    return new Refits(rows, resources);
  }

  private static final class Refits extends LaneByLane {
    private final Rows rows;
    private final Monitor monitor;
    private final Sample[] samples;
    private final double[][][] withoutTwo;
    private int active;

    Refits(Rows rows, Resources resources) {
      super(rows, resources.workspace());
      this.rows = rows;
      monitor = resources.monitor();
      monitor.expect(rows.trial().sets().count());
      samples = new Sample[resources.workspace().lanes()];
      withoutTwo = resources.workspace().take(rows.responses(), 1);
    }

    @Override
    double[][] predictAll(Sample sample, int lane) {
      samples[lane] = sample.sets() <= Limits.NESTED_RIDGE_PAIRS ? sample : null;
      active = lane + 1;
      double[][] predictions = new double[rows.responses()][sample.points()];
      for (int set = 0; set < sample.sets(); set++) {
        RidgeModel model = fitWithout(sample, set, set);
        for (int response = 0; response < rows.responses(); response++) {
          for (int point = sample.firstPoint[set]; point < sample.firstPoint[set + 1]; point++) {
            predictions[response][point] = model.predict(response, point);
          }
        }
        monitor.advance(1);
      }
      return predictions;
    }

    @Override
    public double[][][] predictWithout(int pair, int otherPair) {
      for (int lane = 0; lane < active; lane++) {
        monitor.checkCancelled();
        RidgeModel model = fitWithout(samples[lane], pair, otherPair);
        for (int response = 0; response < rows.responses(); response++) {
          withoutTwo[response][0][lane] = model.predict(response, samples[lane].firstPoint[pair]);
        }
      }
      return withoutTwo;
    }

    private RidgeModel fitWithout(Sample sample, int set, int otherSet) {
      return new RidgeModel(
          sample,
          sample.trainingPoints(kept -> kept != set && kept != otherSet),
          j -> rows.magnitude(j + 1));
    }
  }
}
