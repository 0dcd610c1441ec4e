package pairedcrt.regression;

import java.util.List;
import java.util.stream.IntStream;
import pairedcrt.linalg.RowQr;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Trial;

/** Finds covariates that are constant, or that earlier ones determine, over all clusters. */
public final class Collinearity {
  private Collinearity() {}

  /** The indices of the covariates that {@code lm} would drop beside an intercept. */
  public static int[] aliased(Trial trial) {
    List<Covariate> covariates = trial.covariates();
    int clusters = trial.sets().clusters();
    RowQr qr = new RowQr(1 + covariates.size(), 0);
    double[] row = new double[1 + covariates.size()];
    row[0] = 1;
    for (int cluster = 0; cluster < clusters; cluster++) {
      for (int j = 0; j < covariates.size(); j++) {
        row[1 + j] = covariates.get(j).values()[cluster];
      }
      qr.add(row, 0);
    }
    qr.finish(new double[row.length]);
    return IntStream.range(0, covariates.size()).filter(j -> !qr.isKept(1 + j)).toArray();
  }
}
