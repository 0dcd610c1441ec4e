package pairedcrt.analysis;

import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.estimator.ArmMeans;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Evaluation;
import pairedcrt.method.Method;
import pairedcrt.trial.Trial;

/** Effects on other scales than the difference, with standard errors by the delta method. */
public final class EffectScales {
  private EffectScales() {}

  /** The arms' means and their log ratio and log odds ratio, which are NaN out of range. */
  public static Results ofArms(Trial trial, Method method, Monitor monitor, int threads) {
    Evaluation evaluation = FitReport.checkedRun(trial, method, monitor, threads);
    ArmMeans arms =
        evaluation
            .fit()
            .armMeans()
            .orElseThrow(
                () ->
                    new Refusal(
                        "method",
                        "Arm means need a model of each arm's outcome. Refit with estimator \"wls\", or with \"loo\" and learner_mean() or target \"outcomes\"."));
    double df =
        method.usesLearner() || !Double.isNaN(method.fixedDf())
            ? evaluation.df(0)[0]
            : trial.sets().count() - 1;
    // A regression's residuals come from the sets that it was fitted to, which costs one of them.
    double sets = trial.sets().count();
    double scale = method.usesLearner() ? 1 : Math.sqrt(sets / (sets - 1));
    double floor = trial.roundingFloor();
    double control = arms.mean(ArmMeans.CONTROL);
    double treated = arms.mean(ArmMeans.TREATED);
    Results results =
        new Results()
            .add("df", df)
            .add("mean", control, treated)
            .add("mean_std_error", standardError(arms, scale, 0), standardError(arms, 0, scale));
    boolean positive = Math.min(control, treated) > floor;
    boolean proportions = positive && Math.max(control, treated) < 1 - floor;
    results.add(
        "log_ratio",
        positive ? Math.log(treated / control) : Double.NaN,
        scale * standardError(arms, -1 / control, 1 / treated));
    return results.add(
        "log_odds_ratio",
        proportions ? Math.log(treated / (1 - treated) * (1 - control) / control) : Double.NaN,
        scale * standardError(arms, -1 / (control * (1 - control)), 1 / (treated * (1 - treated))));
  }

  private static double standardError(ArmMeans arms, double controlSlope, double treatedSlope) {
    double[] control = arms.influences(ArmMeans.CONTROL);
    double[] treated = arms.influences(ArmMeans.TREATED);
    double[] combined =
        Vectors.tabulate(
            control.length, set -> controlSlope * control[set] + treatedSlope * treated[set]);
    return Math.sqrt(Vectors.dot(combined, combined));
  }

  /** The first estimate over the second (Imai, King and Nall 2009), from their 2 × 2 covariance. */
  public static Results ratio(double[] estimates, double[] covariance) {
    if (estimates.length != 2 || covariance.length != 4) {
      throw new Refusal("argument", "A ratio needs two estimates and their 2 by 2 covariance.");
    }
    if (estimates[1] == 0) {
      throw new Refusal(
          "value",
          "Assignment did not change uptake at all, so there are no compliers. Check the uptake column.");
    }
    double ratio = estimates[0] / estimates[1];
    double variance = covariance[0] - 2 * ratio * covariance[1] + ratio * ratio * covariance[3];
    return new Results()
        .add("estimate", ratio)
        .add("std_error", Math.sqrt(Math.max(0, variance)) / Math.abs(estimates[1]));
  }
}
