package pairedcrt.outcome;

import java.util.function.IntToDoubleFunction;
import pairedcrt.linalg.Vectors;

/** The jackknife over sets. */
final class Jackknife {
  private Jackknife() {}

  /** The standard error, from the estimate with each set left out in turn. */
  static double error(int sets, IntToDoubleFunction without) {
    return Math.sqrt(Vectors.variance(Vectors.tabulate(sets, without)) / sets) * (sets - 1);
  }
}
