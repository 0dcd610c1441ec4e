package pairedcrt.method;

import java.util.List;
import pairedcrt.estimator.Fit;
import pairedcrt.job.Monitor;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Assignments;
import pairedcrt.variance.Degrees;
import pairedcrt.variance.Variance;

/** One fit with one or more variances, ready to run on batch after batch of assignments. */
public final class Evaluation {
  private final Fit fit;
  private final List<Method> methods;
  private final Variance[] variances;
  private final Monitor monitor;
  private final double floor;
  private final double[] estimate;
  private final double[][] sums;
  private final double[][] df;
  private final double[][] terms;
  private Assignments latest;

  Evaluation(Fit fit, List<Method> methods, List<Variance> variances, Resources resources) {
    this.fit = fit;
    this.methods = methods;
    this.variances = variances.toArray(new Variance[0]);
    monitor = resources.monitor();
    floor = fit.trial().roundingFloor();
    Workspace workspace = resources.workspace();
    estimate = workspace.take();
    sums = workspace.take(variances.size());
    df = workspace.take(variances.size());
    terms = workspace.take(fit.trial().sets().largest());
  }

  /** Computes the estimates alone. */
  public void solve(Assignments batch) {
    monitor.checkCancelled();
    latest = batch;
    fit.solve(batch);
    snapToZero(fit.estimate(), floor, estimate);
  }

  /** Computes the estimates, variances and df. */
  public void run(Assignments batch) {
    solve(batch);
    measure();
  }

  /** After a run on one lane, does the same for other weights on the arms' means. */
  public void focus(double[] armWeights) {
    fit.focus(armWeights);
    snapToZero(fit.estimate(), floor, estimate);
    for (Variance variance : variances) {
      variance.focus(armWeights);
    }
    measure();
  }

  private void measure() {
    boolean visiting = false;
    for (int k = 0; k < variances.length; k++) {
      variances[k].start(latest);
      visiting |= variances[k].needsSum();
      Lanes.fill(0, sums[k]);
    }
    for (int set = 0; visiting && set < fit.trial().sets().count(); set++) {
      monitor.checkCancelled();
      fit.visit(set);
      for (int k = 0; k < variances.length; k++) {
        Lanes.addDot(terms, terms, 0, variances[k].terms(set, terms), sums[k]);
      }
    }
    for (int k = 0; k < variances.length; k++) {
      variances[k].finish(sums[k], df[k]);
      snapToZero(sums[k], floor * floor, sums[k]);
      if (!Double.isNaN(methods.get(k).fixedDf())) {
        Lanes.fill(methods.get(k).fixedDf(), df[k]);
      }
    }
  }

  /** Rounding error over rounding error must not pass for a t statistic. */
  private static void snapToZero(double[] values, double floor, double[] out) {
    for (int lane = 0; lane < out.length; lane++) {
      out[lane] = Math.abs(values[lane]) <= floor ? 0 : values[lane];
    }
  }

  public Fit fit() {
    return fit;
  }

  public double[] estimate() {
    return estimate;
  }

  public double[] variance(int method) {
    return sums[method];
  }

  public double[] df(int method) {
    return df[method];
  }

  /** After a run, the first lane's terms of a method's variance for the set that is visited. */
  public double[] terms(int method, int set) {
    return Vectors.tabulate(variances[method].terms(set, terms), k -> terms[k][0]);
  }

  /** See {@link Variance#direction}. */
  public double[] direction(int method) {
    return variances[method].direction();
  }

  /** See {@link Variance#degrees}. */
  public Degrees degrees(int method, double ofFirstEffect) {
    return Double.isNaN(methods.get(method).fixedDf())
        ? variances[method].degrees(ofFirstEffect)
        : Degrees.chosen(ofFirstEffect);
  }
}
