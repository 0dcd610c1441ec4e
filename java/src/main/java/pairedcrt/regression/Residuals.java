package pairedcrt.regression;

import java.util.function.IntFunction;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.Vectors;

/** What an unweighted regression with an intercept leaves of an outcome. */
public final class Residuals {
  private Residuals() {}

  /** Without covariates, the outcomes themselves. */
  public static double[] of(double[] outcomes, double[][] covariates) {
    if (covariates.length == 0) {
      return outcomes;
    }
    IntFunction<double[]> row =
        k ->
            Vectors.tabulate(
                covariates.length + 2,
                j -> j == 0 ? 1 : j > covariates.length ? outcomes[k] : covariates[j - 1][k]);
    RowQr qr = new RowQr(covariates.length + 1, 1);
    for (int k = 0; k < outcomes.length; k++) {
      qr.add(row.apply(k), 0);
    }
    qr.finish(new double[covariates.length + 1]);
    double[] beta = qr.coefficients(0);
    return Vectors.tabulate(outcomes.length, k -> outcomes[k] - Vectors.dot(beta, row.apply(k)));
  }
}
