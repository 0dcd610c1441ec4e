package pairedcrt.simulation;

import java.util.function.Function;
import pairedcrt.inference.ExactReplicates;
import pairedcrt.job.Resources;
import pairedcrt.method.Evaluation;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Trial;

/** What one method's interval and test say of each replicate in a batch. */
interface Intervals {
  /** The figures that a simulation may do without, where they cost more than the estimates. */
  enum Figure {
    COVERAGE,
    WIDTH
  }

  /** Takes in a batch on which the method's evaluation has just run. */
  default void turnTo(Assignments batch) {}

  boolean rejects(int lane);

  boolean covers(int lane);

  double width(int lane);

  static Intervals byT(
      Evaluation evaluation, int method, double truth, double floor, CriticalValues critical) {
    double[] estimate = evaluation.estimate();
    double[] variance = evaluation.variance(method);
    double[] df = evaluation.df(method);
    return new Intervals() {
      @Override
      public boolean rejects(int lane) {
        return critical.rejects(estimate[lane], Math.sqrt(variance[lane]), df[lane]);
      }

      @Override
      public boolean covers(int lane) {
        return !critical.exceeds(
            Math.abs(estimate[lane] - truth) - floor, Math.sqrt(variance[lane]), df[lane]);
      }

      @Override
      public double width(int lane) {
        return 2 * critical.at(df[lane]) * Math.sqrt(variance[lane]);
      }
    };
  }

  /** The {@code resources} are the test's own, so that it leaves the evaluation's lanes alone. */
  static Intervals exact(
      ExactReplicates test, Trial population, double truth, Resources resources) {
    return new Intervals() {
      private final Function<Assignments, boolean[]> ofZero = prepare(0);
      private Function<Assignments, boolean[]> ofTruth;
      private Assignments batch;
      private boolean[] rejected;
      private boolean[] missed;

      private Function<Assignments, boolean[]> prepare(double effect) {
        resources.workspace().rewind();
        return test.rejections(population, effect, resources);
      }

      @Override
      public void turnTo(Assignments newBatch) {
        batch = newBatch;
        rejected = ofZero.apply(batch);
        missed = null;
      }

      @Override
      public boolean rejects(int lane) {
        return rejected[lane];
      }

      @Override
      public boolean covers(int lane) {
        if (missed == null) {
          ofTruth = ofTruth == null ? prepare(truth) : ofTruth;
          missed = ofTruth.apply(batch);
        }
        return !missed[lane];
      }

      @Override
      public double width(int lane) {
        return test.width(population, batch, lane);
      }
    };
  }
}
