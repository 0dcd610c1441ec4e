package pairedcrt.regression;

import pairedcrt.linalg.LaneCholesky;
import pairedcrt.linalg.Lanes;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Assignments;

/**
 * Fits a random intercept for each set by restricted maximum likelihood.
 *
 * <p>The likelihood can have two peaks, so a scan brackets the lowest and the highest one. Each is
 * refined by false position, and the better is kept. A peak at 0 is allowed.
 */
public final class Reml implements Solver {
  private static final double FIRST_STEP = 0.5;
  private static final double GROWTH = 6;

  /** Beyond this λ·W the within-set fit has taken over, so only a falling deviance is followed. */
  private static final double SCANNED = 100;

  private static final double LARGEST = 1e11;
  private static final double TOLERANCE = 1e-7;
  private static final int MOST_STEPS = 100;

  private final Rows rows;
  private final RemlProfile profile;
  private final double unit;
  private final Bracket lowest;
  private final Bracket highest;
  private final double[] ratio;
  private final double[] slope;
  private final double[] previousSlope;
  private final double[] deviance;
  private int active;

  public Reml(Rows rows, Workspace workspace) {
    this.rows = rows;
    profile = new RemlProfile(rows, workspace);
    unit = rows.trial().sets().count() / rows.trial().individuals();
    lowest = new Bracket(workspace);
    highest = new Bracket(workspace);
    ratio = workspace.take();
    slope = workspace.take();
    previousSlope = workspace.take();
    deviance = workspace.take();
  }

  @Override
  public void solve(Assignments batch) {
    active = batch.active();
    profile.load(batch);
    boolean twoPeaks = scan();
    refine(highest);
    if (twoPeaks) {
      chooseBetterPeak();
    }
    profile.fit(ratio);
  }

  /** Brackets the peaks, and says whether any lane has more than one. */
  private boolean scan() {
    Lanes.fill(Double.NaN, lowest.near);
    Lanes.fill(-1, previousSlope);
    boolean twoPeaks = false;
    boolean falling = true;
    double previous = 0;
    for (double at = 0;
        previous < SCANNED * unit || (falling && previous < LARGEST * unit);
        at = Math.max(FIRST_STEP * unit, GROWTH * at)) {
      Lanes.fill(at, ratio);
      profile.fit(ratio);
      profile.slope(slope);
      falling = false;
      for (int lane = 0; lane < active; lane++) {
        boolean found = !Double.isNaN(lowest.near[lane]);
        // Once past the scan, a lane must not find peaks just because its neighbours went on.
        if (previousSlope[lane] < 0 && (slope[lane] >= 0 || at >= LARGEST * unit)) {
          twoPeaks |= found;
          highest.set(lane, slope[lane] >= 0 ? previous : at, previousSlope[lane], at, slope[lane]);
          if (!found) {
            lowest.set(lane, highest.far[lane], previousSlope[lane], at, slope[lane]);
          }
        }
        if (previous < SCANNED * unit || previousSlope[lane] < 0) {
          previousSlope[lane] = slope[lane];
        }
        falling |= previousSlope[lane] < 0;
      }
      previous = at;
    }
    return twoPeaks;
  }

  /** Leaves the root in {@code ratio}. */
  private void refine(Bracket bracket) {
    for (int step = 0; step < MOST_STEPS && bracket.propose(); step++) {
      profile.fit(ratio);
      profile.slope(slope);
      bracket.narrow();
    }
  }

  private void chooseBetterPeak() {
    profile.fit(ratio);
    for (int lane = 0; lane < active; lane++) {
      deviance[lane] = profile.deviance(ratio[lane], lane);
    }
    Lanes.copy(ratio, highest.near);
    refine(lowest);
    profile.fit(ratio);
    for (int lane = 0; lane < active; lane++) {
      if (ratio[lane] != highest.near[lane]
          && !(profile.deviance(ratio[lane], lane) < deviance[lane])) {
        ratio[lane] = highest.near[lane];
      }
    }
  }

  /** Two values of λ with slopes of opposite sign, or one value twice when the lane is settled. */
  private final class Bracket {
    private final double[] far;
    private final double[] farSlope;
    private final double[] near;
    private final double[] nearSlope;

    Bracket(Workspace workspace) {
      far = workspace.take();
      farSlope = workspace.take();
      near = workspace.take();
      nearSlope = workspace.take();
    }

    void set(int lane, double from, double fromSlope, double to, double toSlope) {
      far[lane] = from;
      farSlope[lane] = fromSlope;
      near[lane] = to;
      nearSlope[lane] = toSlope;
    }

    /** Puts the next guesses in {@code ratio}, and says whether any lane is still moving. */
    boolean propose() {
      boolean moving = false;
      for (int lane = 0; lane < active; lane++) {
        double step =
            far[lane] == near[lane]
                ? 0
                : nearSlope[lane] * (far[lane] - near[lane]) / (nearSlope[lane] - farSlope[lane]);
        ratio[lane] = near[lane] + step;
        if (Math.abs(step) > TOLERANCE * (ratio[lane] + unit)) {
          moving = true;
        } else {
          set(lane, ratio[lane], 0, ratio[lane], 0);
        }
      }
      return moving;
    }

    /** The Anderson-Björck step, which keeps the far end from sticking. */
    void narrow() {
      for (int lane = 0; lane < active; lane++) {
        if (far[lane] == near[lane]) {
          continue;
        }
        if ((slope[lane] < 0) == (nearSlope[lane] < 0)) {
          double damping = 1 - slope[lane] / nearSlope[lane];
          set(
              lane,
              far[lane],
              farSlope[lane] * (damping > 0 ? damping : 0.5),
              ratio[lane],
              slope[lane]);
        } else {
          set(lane, near[lane], nearSlope[lane], ratio[lane], slope[lane]);
        }
      }
    }
  }

  @Override
  public LaneCholesky cholesky() {
    return profile.cholesky;
  }

  @Override
  public void coefficients(double[][] out) {
    profile.coefficients(out);
  }

  /** λ, the variance of the intercepts over that of an individual. */
  public double[] varianceRatio() {
    return ratio;
  }

  /** The generalized residual sum of squares. */
  public double[] residualSquares() {
    return profile.residualSquares;
  }

  /** Takes the share 1 − 1/√(1 + λW) of the set's mean out of each row. */
  @Override
  public void decorrelate(Points points, int set) {
    int count = rows.trainingRows(set);
    double total = rows.trial().sets().sum(set, rows.trial().sizes());
    for (int lane = 0; lane < active; lane++) {
      double share = 1 - 1 / Math.sqrt(1 + ratio[lane] * total);
      for (int j = 0; j <= rows.columns(); j++) {
        double mean = 0;
        for (int row = 0; row < count; row++) {
          mean += points.value(row, j)[lane] / points.unscale(row)[lane] / total;
        }
        for (int row = 0; row < count; row++) {
          points.value(row, j)[lane] -= share * mean / points.unscale(row)[lane];
        }
      }
    }
  }
}
