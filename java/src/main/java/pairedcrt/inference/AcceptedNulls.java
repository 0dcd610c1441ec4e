package pairedcrt.inference;

import java.util.Arrays;
import java.util.function.DoublePredicate;
import java.util.stream.DoubleStream;

/**
 * The least interval that holds the nulls which a test accepts.
 *
 * <p>Its ends are bisected outwards from an accepted null. They need not be the only ends, so a
 * grid then looks for accepted nulls beyond them and rejected ones between.
 */
final class AcceptedNulls {
  private final DoublePredicate accepts;
  private final double step;
  private final int halvings;

  /** Distances in steps, ever further apart. */
  private final double[] offsets;

  /** NaN if no null is accepted. */
  double low = Double.NaN;

  double high = Double.NaN;
  boolean hasGaps;

  /** Few assignments make a p-value ragged, and cheap: then the grid should be {@code fine}. */
  AcceptedNulls(
      DoublePredicate accepts,
      Alternative alternative,
      double estimate,
      double step,
      int halvings,
      boolean fine) {
    this.accepts = accepts;
    this.step = step;
    this.halvings = halvings;
    offsets =
        DoubleStream.iterate(
                fine ? 0.004 : 0.05,
                offset -> offset < 1 << Boundary.MOST_DOUBLINGS,
                offset -> offset * (offset > 8 ? 4 : fine ? 1.1 : 1.8))
            .toArray();
    DoubleStream around =
        Arrays.stream(offsets)
            .flatMap(offset -> DoubleStream.of(estimate - offset * step, estimate + offset * step));
    DoubleStream.concat(DoubleStream.of(estimate), around)
        .filter(accepts)
        .findFirst()
        .ifPresent(
            start -> {
              low = alternative == Alternative.LESS ? Double.NEGATIVE_INFINITY : end(start, -step);
              high =
                  alternative == Alternative.GREATER ? Double.POSITIVE_INFINITY : end(start, step);
            });
  }

  private double end(double start, double outwards) {
    double end = Boundary.find(accepts, start, outwards, halvings);
    double from = Double.isFinite(end) ? end : start;
    double inwards = Double.isFinite(end) ? -outwards : outwards;
    for (int k = 0;
        k < offsets.length && !hasGaps && offsets[k] * step < Math.abs(end - start);
        k++) {
      hasGaps = !accepts.test(from + offsets[k] * inwards);
    }
    for (int k = offsets.length - 1; k >= 0 && Double.isFinite(end); k--) {
      double beyond = end + offsets[k] * outwards;
      if (accepts.test(beyond)) {
        hasGaps = true;
        return k == offsets.length - 1
            ? outwards * Double.POSITIVE_INFINITY
            : Boundary.find(accepts, beyond, (offsets[k + 1] - offsets[k]) * outwards, halvings);
      }
    }
    return end;
  }
}
