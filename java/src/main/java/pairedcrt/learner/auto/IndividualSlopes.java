package pairedcrt.learner.auto;

import java.util.ArrayList;
import java.util.List;
import pairedcrt.linalg.Vectors;

/** Ridge regression of individuals, averaged over its penalty by marginal likelihood. */
final class IndividualSlopes {
  private final List<PenalizedFit> fits = new ArrayList<>();

  /** The covariates are standardized, and only those in {@code columns} are used. */
  IndividualSlopes(int[] columns) {
    for (int power = -1; power <= 5; power++) {
      double penalty = Math.pow(10, power);
      fits.add(new PenalizedFit(columns, Vectors.tabulate(columns.length, j -> penalty)));
    }
  }

  Slopes of(CrossProducts products) {
    double[] slopes = new double[products.covariates];
    double[] response = products.residualProducts(slopes);
    Posterior posterior = new Posterior(slopes.length);
    for (PenalizedFit fit : fits) {
      fit.train(products);
      posterior.add(fit.solve(response, slopes), slopes);
    }
    return new Slopes(posterior.mean(), 0, 1);
  }
}
