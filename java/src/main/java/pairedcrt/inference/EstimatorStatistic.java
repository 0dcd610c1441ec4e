package pairedcrt.inference;

import java.util.List;
import pairedcrt.job.Resources;
import pairedcrt.method.Evaluation;
import pairedcrt.method.Method;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Trial;

/** A method's estimate, or its estimate over its standard error. */
final class EstimatorStatistic implements Statistic {
  private static final double RELATIVE_TOLERANCE = 1e-9;

  private final Evaluation evaluation;
  private final boolean studentized;
  private final double floor;
  private final double[] values;

  EstimatorStatistic(Trial trial, Method method, boolean studentized, Resources resources) {
    evaluation = Method.prepare(trial, List.of(method), resources);
    this.studentized = studentized;
    floor = 10 * trial.roundingFloor();
    values = resources.workspace().take();
  }

  @Override
  public double[] evaluate(Assignments batch) {
    if (!studentized) {
      evaluation.solve(batch);
      return evaluation.estimate();
    }
    evaluation.run(batch);
    double[] estimate = evaluation.estimate();
    double[] variance = evaluation.variance(0);
    for (int lane = 0; lane < values.length; lane++) {
      values[lane] = estimate[lane] == 0 ? 0 : estimate[lane] / Math.sqrt(variance[lane]);
    }
    return values;
  }

  @Override
  public double tolerance() {
    if (!studentized) {
      return RELATIVE_TOLERANCE * Math.abs(evaluation.estimate()[0]) + floor;
    }
    double error = Math.sqrt(evaluation.variance(0)[0]);
    return error > 0 ? (RELATIVE_TOLERANCE + floor / error) * (1 + Math.abs(values[0])) : 0;
  }

  @Override
  public boolean isAntisymmetric() {
    return evaluation.fit().isAntisymmetric();
  }
}
