package pairedcrt.base;

import java.util.Locale;

/** The largest problems that the engine accepts. The README lists them for users. */
public final class Limits {
  public static final int SETS = 1_000_000;
  public static final int CLUSTERS_PER_SET = 200;
  public static final int CLUSTERS_PER_STRATUM = 100_000;
  public static final int REFITTED_CLUSTERS = 2_000;
  public static final int COVARIATES = 500;
  public static final int COVARIATE_VALUES = 10_000_000;
  public static final int ENUMERATED_ASSIGNMENTS = 1 << 20;
  public static final int DRAWS = 10_000_000;
  public static final int STORED_STATISTICS = 25_000_000;
  public static final int NESTED_PAIRS = 2_000;
  public static final int RIDGE_SETS = 2_000;
  public static final int NESTED_RIDGE_PAIRS = 200;
  public static final int TREES = 100_000;
  public static final int SIMULATED_PAIRS = 100_000;
  public static final int KEPT_CELLS = 50_000_000;
  public static final int MATCHED_CLUSTERS = 1_500;

  private Limits() {}

  /** Refuses when {@code count} of {@code what} is past {@code limit}. */
  public static void require(long count, long limit, String what, String remedy) {
    if (count > limit) {
      throw new Refusal(
          "limit",
          String.format(
              Locale.ROOT,
              "The limit is %,d %s, but there are %,d. %s",
              limit,
              what,
              count,
              remedy));
    }
  }

  /** For a learner that is refitted for each cluster of a stratum. */
  public static void requireRefits(int clusters, String learner) {
    require(
        clusters,
        REFITTED_CLUSTERS,
        "clusters in one stratum for " + learner,
        "Use learner_auto() or learner_wls().");
  }

  public static void requireStratum(int clusters) {
    require(
        clusters,
        CLUSTERS_PER_STRATUM,
        "clusters in one stratum",
        "If the rows are individuals, name their `cluster`.");
  }
}
