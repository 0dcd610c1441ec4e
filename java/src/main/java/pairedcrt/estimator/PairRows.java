package pairedcrt.estimator;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import pairedcrt.learner.RowLearner;
import pairedcrt.linalg.Vectors;
import pairedcrt.regression.Rows;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.Trial;

/**
 * The models of a pair's sum and difference of outcomes. Its points are the pair as assigned, and
 * the pair with its arms exchanged.
 */
final class PairRows extends Rows {
  private final List<Column> columns;
  private final boolean weighted;

  private PairRows(Trial trial, List<Column> columns, boolean weighted) {
    super(
        trial,
        magnitudesOf(
            1, columns.stream().map(column -> column.covariate).collect(Collectors.toList())),
        2);
    this.columns = columns;
    this.weighted = weighted;
  }

  /**
   * Each covariate gives two columns: treated and control, or with contrasts mean and difference.
   */
  static PairRows of(Trial trial, RowLearner learner, boolean weighted) {
    List<Column> columns = new ArrayList<>();
    for (int j = 0; j < trial.covariates().size(); j++) {
      Covariate covariate = trial.covariates().get(j);
      boolean contrasts = learner.takesContrasts();
      columns.add(contrasts ? new Column(j, covariate, 0.5, 0.5) : new Column(j, covariate, 1, 0));
      // For a covariate that pairs share, the second column would add nothing.
      if (variesWithinPairs(covariate.values())) {
        columns.add(contrasts ? new Column(j, covariate, 1, -1) : new Column(j, covariate, 0, 1));
      }
    }
    return new PairRows(trial, columns, weighted);
  }

  private static boolean variesWithinPairs(double[] values) {
    double tie = Covariate.ROUNDING * Vectors.largestMagnitude(values);
    return IntStream.range(0, values.length / 2)
        .anyMatch(pair -> Math.abs(values[2 * pair] - values[2 * pair + 1]) > tie);
  }

  /** Adds up a value for each column after the intercept into one for each covariate. */
  double[] byCovariate(double[] values) {
    double[] totals = new double[values.length == 0 ? 0 : trial().covariates().size()];
    for (int k = 0; k < values.length; k++) {
      totals[columns.get(k).index] += values[k];
    }
    return totals;
  }

  @Override
  public int trainingRows(int set) {
    return 1;
  }

  @Override
  public int points(int set) {
    return 2;
  }

  @Override
  public void write(Arrangement pair, double[] out) {
    int next = 0;
    for (int first = 0; first < 2; first++) {
      out[next++] = weighted ? pair.size(0) + pair.size(1) : 1;
      out[next++] = 1;
      for (Column column : columns) {
        out[next++] =
            column.ofTreated * column.covariate.centred(pair.cluster(first))
                + column.ofControl * column.covariate.centred(pair.cluster(1 - first));
      }
      out[next++] = pair.outcome(0) + pair.outcome(1);
      out[next++] = pair.outcome(0) - pair.outcome(1);
    }
  }

  private static final class Column {
    private final int index;
    private final Covariate covariate;
    private final double ofTreated;
    private final double ofControl;

    Column(int index, Covariate covariate, double ofTreated, double ofControl) {
      this.index = index;
      this.covariate = covariate;
      this.ofTreated = ofTreated;
      this.ofControl = ofControl;
    }
  }
}
