package pairedcrt.variance;

import java.util.Arrays;
import pairedcrt.base.Results;
import pairedcrt.trial.Arrangement;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;

/**
 * The df of the leave-out variance, which are our addition to the paper: max(1, E − max(1, C·E/U)),
 * where E = (Σa)²/Σa² over U units, and the large sets have C arms.
 *
 * <p>A unit's a is what its term's variance would be with clusters alike. With weight c on an arm,
 * it is n²·Σc²/m for a small set of total size n, in which the arm has m clusters, and (c·n/p)² for
 * a cluster of a large set. Units and arms count only if they have individuals and a weight.
 */
public final class EffectiveDf {
  private final Sets sets;
  private final double individuals;

  /** By arm: Σ over units of its spread times each arm's, and last Σ of its spread. */
  private final double[][] spreads;

  /** By arm, the large sets' clusters and then the large sets; and last the small sets. */
  private final double[] counts;

  private EffectiveDf(Sets sets, double individuals, double[][] spreads, double[] counts) {
    this.sets = sets;
    this.individuals = individuals;
    this.spreads = spreads;
    this.counts = counts;
  }

  /** Of the trial's clusters in these sets, without the large ones. */
  static EffectiveDf ofSmallSets(Trial trial, Sets sets) {
    int arms = sets.arms();
    EffectiveDf df =
        new EffectiveDf(
            sets, trial.individuals(), new double[arms][arms + 1], new double[2 * arms + 1]);
    for (int set = 0; set < sets.count(); set++) {
      double share = sets.sum(set, trial.sizes()) / trial.individuals();
      df.counts[2 * arms] += sets.isLarge(set) ? 0 : 1;
      for (int arm = 0; arm < arms && !sets.isLarge(set); arm++) {
        double spread = share * share / sets.armSize(set, arm);
        for (int other = 0; other < arms; other++) {
          df.spreads[arm][other] += spread * share * share / sets.armSize(set, other);
        }
        df.spreads[arm][arms] += spread;
      }
    }
    return df;
  }

  EffectiveDf copy() {
    double[][] copied = new double[spreads.length][];
    Arrays.setAll(copied, arm -> spreads[arm].clone());
    return new EffectiveDf(sets, individuals, copied, counts.clone());
  }

  void addClusters(Arrangement set) {
    for (int arm = 0; arm < sets.arms(); arm++) {
      double before = counts[arm];
      int first = sets.firstSlot(set.set(), arm);
      for (int slot = first; slot < first + sets.armSize(set.set(), arm); slot++) {
        addCluster(arm, set.size(slot), set.chance(slot), 1);
      }
      counts[sets.arms() + arm] += counts[arm] > before ? 1 : 0;
    }
  }

  /** Adds a {@code part} of a cluster to an arm. */
  private void addCluster(int arm, double size, double chance, double part) {
    double share = size / individuals / chance;
    spreads[arm][arm] += part * share * share * share * share;
    spreads[arm][sets.arms()] += part * share * share;
    counts[arm] += size > 0 ? part : 0;
  }

  Degrees degrees() {
    return sets.hasLarge() ? Degrees.stratified(spreads, counts) : Degrees.effective(spreads);
  }

  /**
   * For a trial whose sets were not given as strata, the df of its first effect as they are and as
   * strata. Each cluster is shared among the arms, so that the assignment plays no part.
   */
  public static Results compareWithStrata(Trial trial) {
    Sets strata = trial.sets().asStrata();
    EffectiveDf units = ofSmallSets(trial, strata);
    for (int set = 0; set < strata.count(); set++) {
      for (int arm = 0; strata.isLarge(set) && arm < strata.arms(); arm++) {
        double chance = (double) strata.armSize(set, arm) / strata.size(set);
        for (int cluster = strata.first(set); cluster < strata.first(set + 1); cluster++) {
          units.addCluster(arm, trial.sizes()[cluster], chance, chance);
        }
        units.counts[strata.arms() + arm]++;
      }
    }
    double[] weights = strata.againstControl(1);
    double asSets = ofSmallSets(trial, trial.sets()).degrees().of(weights);
    double asStrata = units.degrees().of(weights);
    return new Results()
        .add("df", asSets)
        .add("strata_df", asStrata)
        .addFlag("doubled", asStrata >= 2 * asSets * (1 - 1e-9));
  }
}
