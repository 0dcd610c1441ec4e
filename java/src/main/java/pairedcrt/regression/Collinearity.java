package pairedcrt.regression;

import java.util.List;
import java.util.stream.IntStream;
import pairedcrt.linalg.RowQr;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/** Finds covariates that are constant, or that earlier ones determine, over all clusters. */
public final class Collinearity {
  private Collinearity() {}

  /**
   * The indices of the covariates that {@code lm} would drop beside an intercept, and one for each
   * large set.
   */
  public static int[] aliased(Trial trial) {
    List<Covariate> covariates = trial.covariates();
    Sets sets = trial.sets();
    RowQr qr = new RowQr(1 + covariates.size(), 0);
    double[] row = new double[1 + covariates.size()];
    double[] hidden = new double[row.length];
    for (int set = 0; set < sets.count(); set++) {
      // Differences from a large set's first cluster span what its own intercept leaves.
      row[0] = sets.isLarge(set) ? 0 : 1;
      for (int cluster = sets.first(set); cluster < sets.first(set + 1); cluster++) {
        for (int j = 0; j < covariates.size(); j++) {
          double[] values = covariates.get(j).values();
          double origin = sets.isLarge(set) ? values[sets.first(set)] : 0;
          row[1 + j] = values[cluster] - origin;
          hidden[1 + j] += origin * origin;
        }
        qr.add(row, 0);
      }
    }
    qr.finish(hidden);
    return IntStream.range(0, covariates.size()).filter(j -> !qr.isKept(1 + j)).toArray();
  }
}
