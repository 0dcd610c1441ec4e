package pairedcrt.trial;

import java.util.Arrays;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.linalg.Vectors;

/**
 * The individuals of a trial, for the few methods that need them one by one. The inputs are {@code
 * person_cluster}, the row of each one's cluster, and the matrices {@code person_outcomes} and
 * {@code person_covariates}.
 */
public final class People {
  private final int[] clusters;
  private final int[] setOfCluster;
  private final Sets sets;
  private final double[][] outcomes;
  private final double[][] covariates;

  public People(TrialColumns trial) {
    Inputs inputs = trial.inputs();
    int[] rows = trial.rows();
    int[] clusterOfRow = new int[rows.length];
    for (int cluster = 0; cluster < rows.length; cluster++) {
      clusterOfRow[rows[cluster]] = cluster;
    }
    clusters =
        Arrays.stream(rowsOfClusters(inputs, rows.length)).map(row -> clusterOfRow[row]).toArray();
    Refusal.unless(clusters.length > 0, "This method needs a row for each individual.");
    sets = trial.sets();
    setOfCluster =
        IntStream.range(0, sets.count())
            .flatMap(set -> IntStream.generate(() -> set).limit(sets.size(set)))
            .toArray();
    outcomes = Vectors.columns(inputs.numbers("person_outcomes"), clusters.length);
    covariates = Vectors.columns(inputs.numbers("person_covariates"), clusters.length);
  }

  /** Each person's cluster, as one of so many rows. */
  static int[] rowsOfClusters(Inputs inputs, int count) {
    int[] rows = inputs.integers("person_cluster");
    Refusal.unless(
        Arrays.stream(rows).allMatch(row -> row >= 0 && row < count),
        "`person_cluster` must be the row of each person's cluster, from 0.");
    return rows;
  }

  public int count() {
    return clusters.length;
  }

  public int cluster(int person) {
    return clusters[person];
  }

  public int set(int person) {
    return setOfCluster[clusters[person]];
  }

  public int arm(int person) {
    return sets.arm(set(person), clusters[person] - sets.first(set(person)));
  }

  public double[] outcomes(int outcome) {
    return outcomes[outcome];
  }

  public double[][] covariates() {
    return covariates;
  }

  /** The people of each set. */
  public int[][] bySet() {
    return Vectors.groups(IntStream.range(0, count()).map(this::set).toArray(), sets.count());
  }
}
