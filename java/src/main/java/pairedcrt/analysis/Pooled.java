package pairedcrt.analysis;

import java.util.Arrays;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.linalg.Vectors;

/**
 * Rubin's rules for estimates from m imputed data sets, with the df of Barnard and Rubin (1999).
 *
 * <p>With W the mean variance and B the variance of the estimates, the total is T = W + (1 + 1/m)B,
 * of which the share λ = (1 + 1/m)B/T is due to the missing data. With ν the complete data's df,
 * 1/df = λ²/(m − 1) + (ν + 3)/((ν + 1)·ν·(1 − λ)).
 */
public final class Pooled {
  /** Imputations that happen to agree do not show that nothing is missing. mice has this floor. */
  private static final double LEAST_SHARE = 1e-4;

  private Pooled() {}

  public static Results of(Inputs inputs) {
    double[] values = inputs.numbers("values");
    double[] errors = inputs.numbers("std_error");
    double[] complete = inputs.numbers("df");
    int m = values.length / Math.max(1, complete.length);
    Refusal.unless(
        m > 1 && values.length == m * complete.length && errors.length == values.length,
        "Give each effect its `df`, and the `values` and `std_error` of two or more imputations.");
    Results results = new Results();
    for (int effect = 0; effect < complete.length; effect++) {
      double[] own = Arrays.copyOfRange(values, m * effect, m * (effect + 1));
      double[] spread = Arrays.copyOfRange(errors, m * effect, m * (effect + 1));
      double between = (1 + 1.0 / m) * Vectors.variance(own);
      double total = Vectors.dot(spread, spread) / m + between;
      double share = Math.max(LEAST_SHARE, between / total);
      double df = complete[effect];
      double observed = Double.isInfinite(df) ? df : (df + 1) / (df + 3) * df * (1 - share);
      results
          .add("estimate", Vectors.mean(own))
          .add("std_error", Math.sqrt(total))
          .add("df", 1 / (share * share / (m - 1) + 1 / observed))
          .add("missing_share", between / total);
    }
    return results;
  }
}
