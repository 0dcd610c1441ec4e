package pairedcrt.analysis;

import java.nio.DoubleBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.DoubleStream;
import pairedcrt.base.Refusal;
import pairedcrt.variance.Degrees;

/**
 * What a fit keeps of one outcome, so that every contrast is a pure function of it. It is held as
 * the control mean and the other arms' differences from that. Differences then suffer no
 * cancellation, and need no means: where the estimator has none, the first component is NaN.
 *
 * <p>Stored results hold {@link #packed}, so its layout may only gain parts at its end.
 */
final class ColumnMeans {
  private static final String NOT_PACKED =
      "Give each column's `arm_means` as the fit gave them, cut by its `arm_means_length`.";

  /** Values this near 0 are rounding error. */
  final double floor;

  /** For each arm, the outcome of all its clusters if they have one, and otherwise NaN. */
  final double[] constants;

  final double[] setIds;
  final Degrees degrees;
  final List<Estimate> components;

  ColumnMeans(
      double floor, double[] constants, double[] setIds, Degrees degrees, List<Estimate> parts) {
    this.floor = floor;
    this.constants = constants;
    this.setIds = setIds;
    this.degrees = degrees;
    components = parts;
  }

  static ColumnMeans unpack(double[] packed) {
    DoubleBuffer source = DoubleBuffer.wrap(packed);
    double[][] head = read(source);
    Degrees degrees = Degrees.fromArrays(read(source));
    List<Estimate> components = new ArrayList<>();
    while (components.size() < head[1].length) {
      components.add(Estimate.fromArrays(read(source)));
    }
    Refusal.unless(!source.hasRemaining(), NOT_PACKED);
    return new ColumnMeans(head[0][0], head[1], head[2], degrees, components);
  }

  /** Groups of arrays, each group after its count and each array after its length. */
  double[] packed() {
    DoubleStream.Builder out = DoubleStream.builder();
    write(new double[][] {{floor}, constants, setIds}, out);
    write(degrees.toArrays(), out);
    components.forEach(component -> write(component.toArrays(), out));
    return out.build().toArray();
  }

  private static void write(double[][] arrays, DoubleStream.Builder out) {
    out.accept(arrays.length);
    for (double[] array : arrays) {
      out.accept(array.length);
      for (double value : array) {
        out.accept(value);
      }
    }
  }

  private static double[][] read(DoubleBuffer source) {
    double[][] arrays = new double[readLength(source)][];
    for (int k = 0; k < arrays.length; k++) {
      arrays[k] = new double[readLength(source)];
      source.get(arrays[k]);
    }
    return arrays;
  }

  private static int readLength(DoubleBuffer source) {
    double length = source.hasRemaining() ? source.get() : -1;
    Refusal.unless(length >= 0 && length <= source.remaining(), NOT_PACKED);
    return (int) length;
  }

  double mean(int arm) {
    return components.get(0).value() + (arm == 0 ? 0 : components.get(arm).value());
  }

  /** Then nothing can be said of the uncertainty. */
  boolean isConstant() {
    return Arrays.stream(constants).allMatch(value -> value == constants[0]);
  }
}
