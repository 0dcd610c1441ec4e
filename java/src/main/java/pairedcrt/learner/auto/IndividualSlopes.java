package pairedcrt.learner.auto;

import java.util.Arrays;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;

/** Ridge regression of individuals, averaged over its penalty by marginal likelihood. */
final class IndividualSlopes {
  private static final double[] PENALTIES = {0.1, 1, 10, 100, 1e3, 1e4, 1e5};

  private final CrossProducts products;
  private final int[] columns;
  private final PenalizedFit fit;
  private final Posterior posterior;
  private final double[][][] candidates;
  private final double[] total;
  private final Slopes slopes;

  /** The covariates are standardized, and only those in {@code columns} are used. */
  IndividualSlopes(CrossProducts products, int[] columns, Workspace workspace) {
    this.products = products;
    this.columns = columns;
    fit = new PenalizedFit(products, columns, workspace);
    posterior = new Posterior(PENALTIES.length, columns.length, workspace);
    candidates = workspace.take(PENALTIES.length, columns.length);
    total = workspace.take();
    slopes = new Slopes(products.covariates, workspace);
  }

  Slopes find() {
    double[] precisions = new double[columns.length];
    for (int k = 0; k < PENALTIES.length; k++) {
      Arrays.fill(precisions, PENALTIES[k]);
      fit.train(precisions, 1, posterior, posterior.weights[k]);
      fit.solve(products.outcomeProducts(), candidates[k], posterior.squares[k]);
    }
    posterior.weigh(products);
    slopes.clear();
    Lanes.fill(0, total);
    for (int k = 0; k < PENALTIES.length; k++) {
      Lanes.addScaled(1, posterior.weights[k], total);
      for (int i = 0; i < columns.length; i++) {
        Lanes.addProduct(posterior.weights[k], candidates[k][i], slopes.values[columns[i]]);
      }
    }
    slopes.divideBy(total);
    Lanes.fill(1, slopes.individuals);
    return slopes;
  }
}
