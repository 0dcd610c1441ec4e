package pairedcrt.trial;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import pairedcrt.base.Limits;
import pairedcrt.base.Refusal;
import pairedcrt.linalg.Vectors;

/** The flat arrays that callers pass, checked and put in the order that {@link Trial} needs. */
public final class TrialColumns {
  /** Keeps fourth powers, which the degrees of freedom need, from overflowing. */
  private static final double LARGEST_VALUE = 1e60;

  private final Sets sets;
  private final int[] rowOfCluster;
  private final double[] sizes;
  private final double[][] outcomes;
  private final List<Covariate> covariates = new ArrayList<>();

  /** See {@code Engine} for the meaning of the arrays. */
  public TrialColumns(
      int[] set, int[] treated, double[] size, double[] outcomes, double[] covariates) {
    if (set.length == 0
        || treated.length != set.length
        || size.length != set.length
        || outcomes.length == 0) {
      throw new Refusal("argument", "Give each cluster a set, a treatment, a size and an outcome.");
    }
    if (Arrays.stream(size).anyMatch(value -> !(value > 0))) {
      throw new Refusal("argument", "Every size must be positive.");
    }
    Limits.require(
        covariates.length / set.length,
        Limits.COVARIATES,
        "covariate columns",
        "Use fewer covariates.");
    Limits.require(
        covariates.length, Limits.COVARIATE_VALUES, "covariate values", "Use fewer covariates.");
    sets = group(set, treated);
    rowOfCluster = treatedFirst(set, treated);
    sizes = arrange(size);
    this.outcomes =
        Arrays.stream(Vectors.columns(outcomes, set.length))
            .map(this::arrange)
            .toArray(double[][]::new);
    for (double[] column : Vectors.columns(covariates, set.length)) {
      this.covariates.add(new Covariate(arrange(column)));
    }
  }

  private static Sets group(int[] set, int[] treated) {
    int count = 0;
    for (int row = 0; row < set.length; row++) {
      if (set[row] < 0 || set[row] >= set.length || (treated[row] != 0 && treated[row] != 1)) {
        throw new Refusal(
            "argument", "Number the sets from 0 without gaps, and code treatment as 0 or 1.");
      }
      count = Math.max(count, set[row] + 1);
    }
    Limits.require(count, Limits.SETS, "pairs or sets", "Analyse the trial in parts.");
    int[] sizes = new int[count];
    int[] treatedCounts = new int[count];
    for (int row = 0; row < set.length; row++) {
      sizes[set[row]]++;
      treatedCounts[set[row]] += treated[row];
    }
    int[] broken =
        IntStream.range(0, count)
            .filter(i -> treatedCounts[i] == 0 || treatedCounts[i] == sizes[i])
            .toArray();
    if (broken.length > 0) {
      throw new Refusal("design", "Every set needs both arms, but {items} lack one.", broken);
    }
    if (count < 2) {
      throw new Refusal(
          "too_few", "A variance needs at least 2 pairs, but there is 1. Check the pair column.");
    }
    Sets sets = new Sets(sizes, treatedCounts);
    Limits.require(
        sets.largest(),
        Limits.CLUSTERS_PER_SET,
        "clusters in one set",
        "If the rows are individuals, name their `cluster`.");
    return sets;
  }

  private int[] treatedFirst(int[] set, int[] treated) {
    int[] rows = new int[set.length];
    int[] placed = new int[sets.count()];
    for (int arm = 1; arm >= 0; arm--) {
      for (int row = 0; row < set.length; row++) {
        if (treated[row] == arm) {
          rows[sets.first(set[row]) + placed[set[row]]++] = row;
        }
      }
    }
    return rows;
  }

  private double[] arrange(double[] column) {
    double largest = Vectors.largestMagnitude(column);
    if (!(largest <= LARGEST_VALUE) || (largest > 0 && largest < 1 / LARGEST_VALUE)) {
      throw new Refusal(
          "value",
          "Sizes, outcomes and covariates must be finite and on a scale from 1e-60 to 1e60. Change their units.");
    }
    return Vectors.tabulate(column.length, cluster -> column[rowOfCluster[cluster]]);
  }

  public int covariateCount() {
    return covariates.size();
  }

  public int outcomeCount() {
    return outcomes.length;
  }

  /** The trial in which one outcome column was observed. */
  public Trial observed(int outcome) {
    return new Trial(sets, sizes, covariates, outcomes[outcome], outcomes[outcome]);
  }

  /** The trial whose first two outcome columns are the control and treated potential outcomes. */
  public Trial potential() {
    if (outcomes.length != 2) {
      throw new Refusal("argument", "Give two outcome columns: control, then treated.");
    }
    return new Trial(sets, sizes, covariates, outcomes[0], outcomes[1]);
  }
}
