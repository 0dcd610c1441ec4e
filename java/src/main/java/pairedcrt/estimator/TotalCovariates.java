package pairedcrt.estimator;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Trial;

/**
 * The size, then the total of each other covariate: what the models of cluster totals adjust for.
 */
final class TotalCovariates {
  private final List<double[]> columns = new ArrayList<>();
  private final List<Double> magnitudes = new ArrayList<>();
  private final int[] indexOf;

  /** With {@code centred}, totals are n·(x − size-weighted mean of x), and otherwise n·x. */
  TotalCovariates(Trial trial, boolean centred) {
    double[] sizes = trial.sizes();
    double meanSize = Vectors.mean(sizes);
    columns.add(sizes);
    magnitudes.add(meanSize);
    indexOf = new int[trial.covariates().size()];
    for (int j = 0; j < indexOf.length; j++) {
      Covariate covariate = trial.covariates().get(j);
      double[] x = covariate.values();
      indexOf[j] = Arrays.equals(x, sizes) ? -1 : columns.size();
      if (indexOf[j] >= 0) {
        double centre = centred ? trial.sizeWeightedMean(x) : 0;
        columns.add(Vectors.tabulate(x.length, cluster -> sizes[cluster] * (x[cluster] - centre)));
        magnitudes.add(meanSize * Math.abs(covariate.centre()));
      }
    }
  }

  int count() {
    return columns.size();
  }

  double[] column(int index) {
    return columns.get(index);
  }

  double magnitude(int index) {
    return magnitudes.get(index);
  }

  /** Where a covariate's total stands, or −1 for the size, which is there already. */
  int indexOf(int covariate) {
    return indexOf[covariate];
  }
}
