package pairedcrt.regression;

import java.util.function.IntPredicate;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;

/** A regression under one assignment by QR, for when the batch's shortcuts cannot be trusted. */
public final class ScalarFit {
  private final Rows rows;
  private final Arrangement arrangement;
  private final double[] points;
  private final RowQr qr;

  public ScalarFit(Rows rows) {
    this.rows = rows;
    arrangement = new Arrangement(rows.trial());
    points = rows.newBuffer();
    qr = new RowQr(rows.columns(), rows.responses());
  }

  /** The fit to the observed assignment. */
  public static RowQr observed(Rows rows) {
    return new ScalarFit(rows).fit(new Assignments(rows.trial().sets(), 1), 0, set -> true);
  }

  /** Fits one lane on the sets that are {@code included}. The result is reused by the next call. */
  public RowQr fit(Assignments batch, int lane, IntPredicate included) {
    double totalWeight = 0;
    int stride = rows.stride();
    for (int set = 0; set < rows.trial().sets().count(); set++) {
      if (included.test(set)) {
        rows.writeScaled(arrangement.assigned(set, batch, lane), points);
        for (int row = 0; row < rows.trainingRows(set); row++) {
          totalWeight += 1 / (points[row * stride] * points[row * stride]);
          qr.add(points, row * stride + 1);
        }
      }
    }
    double weight = totalWeight;
    qr.finish(
        Vectors.tabulate(rows.columns(), j -> weight * rows.magnitude(j) * rows.magnitude(j)));
    return qr;
  }

  /**
   * Writes the latest fit's predictions for a set into one lane of {@code out[response][point]}.
   */
  public void predict(Assignments batch, int lane, int set, double[][][] out) {
    rows.write(arrangement.assigned(set, batch, lane), points);
    for (int response = 0; response < rows.responses(); response++) {
      double[] beta = qr.coefficients(response);
      for (int point = 0; point < rows.points(set); point++) {
        double prediction = 0;
        for (int j = 0; j < beta.length; j++) {
          prediction += beta[j] * points[point * rows.stride() + 1 + j];
        }
        out[response][point][lane] = prediction;
      }
    }
  }
}
