package pairedcrt.regression;

import java.util.Arrays;
import java.util.List;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.SetFunction;
import pairedcrt.trial.Trial;

/**
 * A regression problem, told set by set.
 *
 * <p>Each set gives some points. The leading ones are training rows, and the rest are only places
 * to predict at. A point is written as its weight, its predictors and then its responses.
 */
public abstract class Rows implements SetFunction {
  private final Trial trial;
  private final double[] magnitudes;
  private final int responses;

  /**
   * Sets the shape.
   *
   * @param magnitudes for each predictor, the typical size of what centring took out of it, so that
   *     rank is judged against the original column as {@code lm} would
   */
  protected Rows(Trial trial, double[] magnitudes, int responses) {
    this.trial = trial;
    this.magnitudes = magnitudes;
    this.responses = responses;
  }

  public final Trial trial() {
    return trial;
  }

  public final int columns() {
    return magnitudes.length;
  }

  public final int responses() {
    return responses;
  }

  /** The number of values in a point. */
  public final int stride() {
    return 1 + magnitudes.length + responses;
  }

  public final double magnitude(int column) {
    return magnitudes[column];
  }

  public int trainingRows(int set) {
    return trial.sets().size(set);
  }

  /** At most one more than the set has clusters. */
  public int points(int set) {
    return trainingRows(set);
  }

  /** Room for the points of any set. */
  public final double[] newBuffer() {
    return new double[(trial.sets().largest() + 1) * stride()];
  }

  /**
   * Writes the points with each training row multiplied by its root weight, which turns weighted
   * least squares into ordinary. The weight's place then holds the factor that undoes this. The
   * other points keep only their predictors.
   */
  public final void writeScaled(Arrangement set, double[] out) {
    write(set, out);
    int stride = stride();
    int training = trainingRows(set.set());
    for (int point = 0; point < points(set.set()); point++) {
      if (point >= training) {
        out[point * stride] = Double.NaN;
        Arrays.fill(out, point * stride + 1 + columns(), (point + 1) * stride, Double.NaN);
        continue;
      }
      double root = Math.sqrt(out[point * stride]);
      // An empty cluster becomes a row of zeros, which any finite factor leaves alone.
      out[point * stride] = root > 0 ? 1 / root : 1;
      for (int k = 1; k < stride; k++) {
        out[point * stride + k] *= root;
      }
    }
  }

  /** The magnitudes of {@code leading} exact columns followed by centred covariates. */
  protected static double[] magnitudesOf(int leading, List<Covariate> covariates) {
    return Vectors.tabulate(
        leading + covariates.size(),
        column -> column < leading ? 0 : Math.abs(covariates.get(column - leading).centre()));
  }
}
