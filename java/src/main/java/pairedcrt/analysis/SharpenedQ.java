package pairedcrt.analysis;

import java.util.Arrays;
import pairedcrt.base.Inputs;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.linalg.Vectors;

/**
 * The least false discovery rate q at which the two-stage procedure of Benjamini, Krieger and
 * Yekutieli (2006) rejects each of m hypotheses.
 *
 * <p>Its first stage is Benjamini and Hochberg's at a = q / (1 + q), which rejects some k, and its
 * second the same at a·m / (m − k). With b for their adjusted p-values, hypothesis i therefore
 * falls at the least over k of a = max(the k-th smallest b, b(i)·(m − k) / m).
 */
public final class SharpenedQ {
  private SharpenedQ() {}

  public static Results of(Inputs inputs) {
    double[] p = inputs.numbers("values");
    Refusal.unless(
        Arrays.stream(p).allMatch(value -> value >= 0 && value <= 1), "Give p-values from 0 to 1.");
    int count = p.length;
    int[] order = Vectors.order(p);
    double[] stepUp = new double[count];
    double least = 1;
    for (int rank = count; rank > 0; rank--) {
      least = Math.min(least, p[order[rank - 1]] * count / rank);
      stepUp[rank - 1] = least;
    }
    double[] q = new double[count];
    for (int place = 0; place < count; place++) {
      double level = stepUp[place];
      for (int first = 1; first <= place; first++) {
        level =
            Math.min(level, Math.max(stepUp[first - 1], stepUp[place] * (count - first) / count));
      }
      q[order[place]] = Math.min(1, level / (1 - level));
    }
    return new Results().add("q", q);
  }
}
