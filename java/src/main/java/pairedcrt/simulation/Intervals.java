package pairedcrt.simulation;

import java.util.Set;
import java.util.function.Function;
import pairedcrt.inference.ExactReplicates;
import pairedcrt.job.Resources;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Trial;

/** What one method's interval and test say of each replicate in a batch. */
interface Intervals {
  /** The figures that a simulation may do without, since they cost more than the estimates. */
  enum Figure {
    /** Errors over those of the Hájek estimator, which must then be run too. */
    RATIOS,
    COVERAGE,
    WIDTH
  }

  boolean rejects(int lane);

  boolean covers(int lane);

  double width(int lane);

  /** By t, unless the replicates hold the effects that an exact test leaves undetected. */
  static Intervals of(Replicates replicates, CriticalValues critical) {
    double[] estimate = replicates.estimate;
    double[] variance = replicates.variance;
    double[] df = replicates.df;
    double[][] undetected = replicates.undetected;
    return new Intervals() {
      @Override
      public boolean rejects(int lane) {
        return undetected.length == 0
            ? critical.rejects(estimate[lane], Math.sqrt(variance[lane]), df[lane])
            : replicates.truth < undetected[0][lane] || replicates.truth > undetected[1][lane];
      }

      @Override
      public boolean covers(int lane) {
        return !critical.exceeds(
            Math.abs(estimate[lane] - replicates.truth) - replicates.floor,
            Math.sqrt(variance[lane]),
            df[lane]);
      }

      @Override
      public double width(int lane) {
        return 2 * critical.at(df[lane]) * Math.sqrt(variance[lane]);
      }
    };
  }

  /**
   * Those of batch after batch of one population. The {@code resources} are the test's own, so that
   * it leaves the evaluation's lanes alone.
   */
  static Function<Assignments, Intervals> exact(
      ExactReplicates test, Trial population, Set<Figure> wanted, Resources resources) {
    Function<Assignments, boolean[]> ofZero = test.rejections(population, 0, resources);
    double truth = population.averageEffect();
    Function<Assignments, boolean[]> ofTruth =
        wanted.contains(Figure.COVERAGE) && truth != 0
            ? test.rejections(population, truth, resources)
            : null;
    return batch -> {
      boolean[] rejected = ofZero.apply(batch);
      boolean[] missed = ofTruth == null ? rejected : ofTruth.apply(batch);
      return new Intervals() {
        @Override
        public boolean rejects(int lane) {
          return rejected[lane];
        }

        @Override
        public boolean covers(int lane) {
          return !missed[lane];
        }

        @Override
        public double width(int lane) {
          return test.width(population, batch, lane);
        }
      };
    };
  }
}
