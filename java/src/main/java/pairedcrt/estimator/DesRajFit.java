package pairedcrt.estimator;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.base.Refusal;
import pairedcrt.job.Resources;
import pairedcrt.learner.LeaveOut;
import pairedcrt.learner.LinearLearner;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.RowQr;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;
import pairedcrt.regression.Rows;
import pairedcrt.regression.ScalarFit;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Covariate;
import pairedcrt.trial.SetTable;
import pairedcrt.trial.Trial;

/**
 * Middleton and Aronow's Des Raj estimator (section 5.1 and Supplement A.1): the difference in U =
 * n·y − θ'(z − mean z), where z = (n, n·x). θ holds the slopes of one regression over both arms of
 * the other pairs, or the mean of those of a regression on each arm.
 */
public final class DesRajFit implements TotalsFit {
  private final Trial trial;
  private final TotalCovariates covariates;
  private final TotalRows[] problems;
  private final LeaveOut[] models;
  private final SetTable table;
  private final double[][][] totals;
  private final double[] estimate;
  private final double[] meanTotal;
  private int visited;

  public DesRajFit(Trial trial, boolean byArm, Resources resources) {
    this.trial = trial;
    Workspace workspace = resources.workspace();
    covariates = new TotalCovariates(trial, false);
    problems =
        IntStream.range(0, byArm ? 2 : 1)
            .mapToObj(first -> new TotalRows(trial, covariates, first, byArm ? 1 : 2))
            .toArray(TotalRows[]::new);
    TotalRows rows = problems[0];
    int each = rows.trainingRows(0);
    int pairs = trial.sets().count();
    if (each * (pairs - 1) < rows.columns()) {
      throw new Refusal(
          "too_few",
          "Des Raj with these covariates needs at least "
              + (1 + (rows.columns() + each - 1) / each)
              + " pairs, but there are "
              + pairs
              + ". Use fewer covariates.");
    }
    models =
        Arrays.stream(problems)
            .map(problem -> new LinearLearner().prepare(problem, resources))
            .toArray(LeaveOut[]::new);
    table =
        new SetTable(
            trial,
            workspace.lanes(),
            pair -> 2,
            (pair, out) -> {
              out[0] = rows.scaledTotal(pair, 0);
              out[1] = rows.scaledTotal(pair, 1);
            });
    totals = workspace.take(pairs, 2);
    estimate = workspace.take();
    meanTotal = workspace.take();
  }

  @Override
  public Trial trial() {
    return trial;
  }

  @Override
  public void solve(Assignments batch) {
    for (LeaveOut model : models) {
      model.train(batch);
    }
    Lanes.fill(0, estimate);
    Lanes.fill(0, meanTotal);
    for (int pair = 0; pair < totals.length; pair++) {
      table.load(batch, pair, totals[pair]);
      for (int first = 0; first < models.length; first++) {
        double[][] predictions = models[first].predict(pair)[0];
        for (int slot = 0; slot < 2; slot++) {
          Lanes.addScaled(-1.0 / models.length, predictions[slot ^ first], totals[pair][slot]);
          Lanes.addScaled(1.0 / models.length, predictions[2], totals[pair][slot]);
        }
      }
      for (int slot = 0; slot < 2; slot++) {
        double[] total = totals[pair][slot];
        Lanes.addScaled((slot == 0 ? 1.0 : -1.0) / totals.length, total, estimate);
        Lanes.addScaled(0.5 / totals.length, total, meanTotal);
      }
    }
  }

  @Override
  public double[] estimate() {
    return estimate;
  }

  @Override
  public void visit(int set) {
    visited = set;
  }

  @Override
  public void contribution(double[] out) {
    Lanes.subtract(totals[visited][0], totals[visited][1], out);
    Lanes.affine(1.0 / totals.length, out, 0, out);
  }

  @Override
  public void influence(double[] out) {
    contribution(out);
    Lanes.addScaled(-1.0 / totals.length, estimate, out);
  }

  @Override
  public void centredTotal(int slot, double[] out) {
    Lanes.subtract(totals[visited][slot], meanTotal, out);
  }

  @Override
  public int[] droppedCovariates() {
    RowQr fit = ScalarFit.observed(problems[0]);
    return IntStream.range(0, trial.covariates().size())
        .filter(j -> covariates.indexOf(j) >= 0 && !fit.isKept(1 + covariates.indexOf(j)))
        .toArray();
  }

  /**
   * Scaled totals on z. The points are the pair's two clusters from slot {@code first} on, and then
   * the mean of z.
   */
  private static final class TotalRows extends Rows {
    private final Covariate[] z;
    private final double[] centredMeans;
    private final double meanSize;
    private final int first;
    private final int training;

    TotalRows(Trial trial, TotalCovariates covariates, int first, int training) {
      super(
          trial,
          Vectors.tabulate(1 + covariates.count(), j -> j == 0 ? 0 : covariates.magnitude(j - 1)),
          1);
      z =
          IntStream.range(0, covariates.count())
              .mapToObj(k -> new Covariate(covariates.column(k)))
              .toArray(Covariate[]::new);
      centredMeans =
          Vectors.tabulate(z.length, k -> Vectors.mean(covariates.column(k)) - z[k].centre());
      meanSize = Vectors.mean(trial.sizes());
      this.first = first;
      this.training = training;
    }

    @Override
    public int trainingRows(int set) {
      return training;
    }

    double scaledTotal(Arrangement pair, int slot) {
      return pair.size(slot) * pair.outcome(slot) / meanSize;
    }

    @Override
    public int points(int set) {
      return 3;
    }

    @Override
    public void write(Arrangement pair, double[] out) {
      int next = 0;
      for (int point = 0; point < 3; point++) {
        out[next++] = 1;
        out[next++] = 1;
        for (int k = 0; k < z.length; k++) {
          out[next++] = point < 2 ? z[k].centred(pair.cluster(point ^ first)) : centredMeans[k];
        }
        out[next++] = point < 2 ? scaledTotal(pair, point ^ first) : 0;
      }
    }
  }
}
