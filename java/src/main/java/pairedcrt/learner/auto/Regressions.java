package pairedcrt.learner.auto;

import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;

/** The automatic learner's four regressions, for a training set in each lane. */
final class Regressions {
  private final List<CrossProducts> all = new ArrayList<>();
  private final List<IndividualSlopes> ofIndividuals = new ArrayList<>();
  private final CrossProducts inSets;
  private final CrossProducts ofSets;
  private final ClusterSlopes withinFit;
  private final ClusterSlopes betweenFit;
  private final double[][] leftWithin;
  private final double[][] leftBetween;

  /** After {@link #solve}. */
  Slopes within;

  Slopes between;

  Regressions(Sums sums, Baseline baseline, Workspace workspace) {
    int count = baseline.count;
    if (sums.hasIndividuals) {
      int[] varying =
          IntStream.range(0, count).filter(j -> baseline.varianceWithinClusters[j] > 0).toArray();
      int[] usable = IntStream.range(0, count).filter(j -> baseline.scales[j] > 0).toArray();
      // Many individuals would make a few clusters' noise in their shared covariates look like
      // signal.
      boolean fewShared = usable.length - varying.length <= Vectors.sum(baseline.present) / 10;
      ofIndividuals.add(
          new IndividualSlopes(products(sums.inClusters, count, workspace), varying, workspace));
      ofIndividuals.add(
          new IndividualSlopes(
              products(sums.pooled, count, workspace), fewShared ? usable : varying, workspace));
    }
    inSets = products(sums.inSets, count, workspace);
    ofSets = products(sums.ofSets, count, workspace);
    betweenFit =
        new ClusterSlopes(
            ofSets, baseline.varianceBetweenSets, 1 + ofIndividuals.size(), workspace);
    withinFit =
        new ClusterSlopes(inSets, baseline.varianceWithinSets, 2 + ofIndividuals.size(), workspace);
    leftWithin = workspace.take(count + 1);
    leftBetween = workspace.take(count + 1);
  }

  private CrossProducts products(Sums.Part part, int covariates, Workspace workspace) {
    all.add(new CrossProducts(part, covariates, workspace));
    return all.get(all.size() - 1);
  }

  /** As many lanes as will share out these training sets evenly, and stay in the cache. */
  static int lanes(long trainingSets, int covariates) {
    long bytes = Double.BYTES * (6L * covariates * covariates + 150L * covariates + 200);
    if (bytes * Workspace.FEWEST_LANES > 32L << 20) {
      return 1;
    }
    long most = Math.max(62, Math.min(Workspace.MOST_LANES, (1L << 20) / bytes));
    long rounds = (trainingSets + most - 1) / most;
    return Math.max(
        Workspace.FEWEST_LANES,
        Workspace.alignedLanes((int) ((trainingSets + rounds - 1) / rounds) + 7));
  }

  void load(int lane, double[] total, double[] leftOut) {
    for (CrossProducts products : all) {
      products.load(lane, total, leftOut);
    }
  }

  /** Fills the idle lanes, from this one on, with the first lane's numbers, which are harmless. */
  void repeatInto(int lane) {
    all.forEach(products -> products.repeatInto(lane));
  }

  void solve() {
    all.forEach(CrossProducts::fitFreeTerms);
    List<Slopes> starts = new ArrayList<>();
    ofIndividuals.forEach(fit -> starts.add(fit.find()));
    between = betweenFit.find(starts);
    // Close matching leaves little to learn from within sets, and much between them.
    starts.add(between);
    within = withinFit.find(starts);
  }

  /** After {@link #solve}, prepares the two methods below. */
  void measureFit() {
    inSets.residualProducts(within.values, leftWithin);
    ofSets.residualProducts(between.values, leftBetween);
  }

  double unexplainedWithin(int lane) {
    return inSets.unexplained(leftWithin[inSets.covariates], lane);
  }

  double unexplainedBetween(int lane) {
    return ofSets.unexplained(leftBetween[ofSets.covariates], lane);
  }
}
