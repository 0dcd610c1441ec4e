package pairedcrt.learner;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.Vectors;
import pairedcrt.regression.Rows;
import pairedcrt.regression.ScalarFit;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;

/**
 * Least squares without one pair, from which any other pair can then be left out with no new fit,
 * even where that lowers the rank.
 *
 * <p>Let u be the pair's whitened row, and d = R⁻¹u. If its leverage is 1, d spans what the other
 * rows leave undetermined. Going left to right, the column that is then dropped is the last one, j,
 * in which u is not 0. Setting its coefficient to 0 moves the pair's fitted value by β[j]/d[j].
 */
final class LeaveOneMore {
  /** A share of a column below this counts as 0, and one above {@link #CLEAR} does not. */
  private static final double NIL = 1e-11;

  private static final double CLEAR = 1e-4;

  private final Rows rows;
  private final ScalarFit fit;
  private final Arrangement arrangement;
  private final double[] point;
  private RowQr qr;
  private double[][] coefficients;
  private int without = -1;

  LeaveOneMore(Rows rows) {
    this.rows = rows;
    fit = new ScalarFit(rows);
    arrangement = new Arrangement(rows.trial());
    point = rows.newBuffer();
  }

  void forget() {
    without = -1;
  }

  /** Fills one lane of {@code out[response][0]}, or says that the rank is too doubtful to tell. */
  boolean predict(Assignments batch, int lane, int pair, int otherPair, double[][][] out) {
    if (without != otherPair) {
      without = otherPair;
      qr = fit.fit(batch, lane, kept -> kept != otherPair);
      coefficients =
          IntStream.range(0, rows.responses()).mapToObj(qr::coefficients).toArray(double[][]::new);
    }
    rows.writeScaled(arrangement.assigned(pair, batch, lane), point);
    double[] row = Arrays.copyOfRange(point, 1, 1 + rows.columns());
    double[] whitened = qr.whiten(row);
    double complement = 1 - Vectors.dot(whitened, whitened);
    int last = whitened.length - 1;
    while (last > 0 && Math.abs(whitened[last]) < NIL) {
      last--;
    }
    boolean keepsRank = complement > CLEAR;
    if (!keepsRank && (Math.abs(complement) > NIL || Math.abs(whitened[last]) < CLEAR / 100)) {
      return false;
    }
    for (int response = 0; response < coefficients.length; response++) {
      double observed = point[1 + row.length + response];
      double error =
          keepsRank
              ? (observed - Vectors.dot(coefficients[response], row)) / complement
              : coefficients[response][last] * qr.entry(last, last) / whitened[last];
      out[response][0][lane] = (observed - error) * point[0];
    }
    return true;
  }
}
