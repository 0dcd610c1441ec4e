package pairedcrt.estimator;

import java.util.stream.IntStream;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Trial;

/**
 * Σ s·n·y/(p·N) (section 3.1), as the regression of scaled totals on treatment. Its imputations are
 * 0.
 */
public final class HorvitzThompsonFit extends LinearFit implements TotalsFit {
  public HorvitzThompsonFit(Trial trial, Workspace workspace) {
    super(new ScaledTotalRows(trial), workspace);
  }

  @Override
  public void contribution(double[] out) {
    Lanes.fill(0, out);
    for (int row = 0; row < rows(); row++) {
      Lanes.addProduct(loading(row), points.y(row, 0), out);
    }
  }

  @Override
  public void influence(double[] out) {
    contribution(out);
  }

  @Override
  public void influences(double[][] out) {
    for (int row = 0; row < rows(); row++) {
      Lanes.multiply(loading(row), points.y(row, 0), out[row]);
    }
    ArmCentring.leaveOneOut(trial().sets(), visited, out);
  }

  @Override
  public double[] imputedSums() {
    return new double[trial().sets().count()];
  }

  @Override
  public void centredTotal(int slot, double[] out) {
    Lanes.affine(slot == 0 ? 0.5 : -0.5, estimate(), 0, out);
    Lanes.addScaled(1, residual(slot), out);
  }

  /**
   * Totals scaled so that each arm's plain mean is its Horvitz-Thompson mean: by 2M/N for pairs.
   */
  private static final class ScaledTotalRows extends TreatmentRows {
    private final int treatedClusters;

    ScaledTotalRows(Trial trial) {
      super(trial, new double[2]);
      treatedClusters = IntStream.range(0, trial.sets().count()).map(trial.sets()::treated).sum();
    }

    @Override
    public void write(Arrangement set, double[] out) {
      int next = 0;
      for (int slot = 0; slot < set.slots(); slot++) {
        int armClusters =
            set.isTreated(slot) ? treatedClusters : trial().sets().clusters() - treatedClusters;
        out[next++] = 1;
        out[next++] = 1;
        out[next++] = set.isTreated(slot) ? 1 : 0;
        out[next++] =
            set.size(slot)
                * set.outcome(slot)
                / set.chance(slot)
                * armClusters
                / trial().individuals();
      }
    }
  }
}
