package pairedcrt.linalg;

/**
 * Arithmetic on lanes: arrays that hold one quantity under each assignment of a batch.
 *
 * <p>These loops are simple enough for the JIT to vectorize. A single fit has one lane, and takes a
 * branch of its own: if it ran the loops, the JIT would learn that they are short and leave them
 * scalar for the rest of the process.
 */
public final class Lanes {
  private Lanes() {}

  public static void fill(double value, double[] out) {
    if (out.length == 1) {
      out[0] = value;
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = value;
    }
  }

  public static void copy(double[] a, double[] out) {
    System.arraycopy(a, 0, out, 0, out.length);
  }

  /** {@code ifZero} where {@code flag} is 0 and {@code ifOne} where it is 1, without rounding. */
  public static void select(double[] flag, double ifZero, double ifOne, double[] out) {
    if (ifZero == ifOne) {
      fill(ifZero, out);
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = flag[i] * ifOne + (ifZero - flag[i] * ifZero);
    }
  }

  public static void subtract(double[] a, double[] b, double[] out) {
    if (out.length == 1) {
      out[0] = a[0] - b[0];
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = a[i] - b[i];
    }
  }

  public static void multiply(double[] a, double[] b, double[] out) {
    if (out.length == 1) {
      out[0] = a[0] * b[0];
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = a[i] * b[i];
    }
  }

  /** out = factor·a·b. */
  public static void multiply(double factor, double[] a, double[] b, double[] out) {
    if (out.length == 1) {
      out[0] = factor * a[0] * b[0];
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = factor * a[i] * b[i];
    }
  }

  public static void divide(double[] a, double[] b, double[] out) {
    if (out.length == 1) {
      out[0] = a[0] / b[0];
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = a[i] / b[i];
    }
  }

  /** out = 1/√a. */
  public static void inverseRoot(double[] a, double[] out) {
    if (out.length == 1) {
      out[0] = 1 / Math.sqrt(a[0]);
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = 1 / Math.sqrt(a[i]);
    }
  }

  /** out = factor·a + shift. */
  public static void affine(double factor, double[] a, double shift, double[] out) {
    if (out.length == 1) {
      out[0] = factor * a[0] + shift;
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = factor * a[i] + shift;
    }
  }

  /** out += factor·a. */
  public static void addScaled(double factor, double[] a, double[] out) {
    if (out.length == 1) {
      out[0] += factor * a[0];
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] += factor * a[i];
    }
  }

  /** out += a·b. */
  public static void addProduct(double[] a, double[] b, double[] out) {
    if (out.length == 1) {
      out[0] += a[0] * b[0];
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] += a[i] * b[i];
    }
  }

  /** out += factor·a·b. */
  public static void addProduct(double factor, double[] a, double[] b, double[] out) {
    if (out.length == 1) {
      out[0] += factor * a[0] * b[0];
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] += factor * a[i] * b[i];
    }
  }

  /** out = (a − b)·c. */
  public static void scaleGap(double[] a, double[] b, double[] c, double[] out) {
    if (out.length == 1) {
      out[0] = (a[0] - b[0]) * c[0];
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = (a[i] - b[i]) * c[i];
    }
  }

  /** out += factor·c·(a − b). */
  public static void addGap(double factor, double[] c, double[] a, double[] b, double[] out) {
    if (out.length == 1) {
      out[0] += factor * c[0] * (a[0] - b[0]);
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] += factor * c[i] * (a[i] - b[i]);
    }
  }

  /** out = the point that lies a {@code share} of the way from a to b. */
  public static void mix(double[] a, double[] b, double[] share, double[] out) {
    if (out.length == 1) {
      out[0] = a[0] - share[0] * (a[0] - b[0]);
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = a[i] - share[i] * (a[i] - b[i]);
    }
  }

  /** out = the lesser of a and out. */
  public static void keepLeast(double[] a, double[] out) {
    if (out.length == 1) {
      out[0] = Math.min(a[0], out[0]);
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = Math.min(a[i], out[i]);
    }
  }

  /** out = the greater of a and b. */
  public static void greater(double[] a, double[] b, double[] out) {
    if (out.length == 1) {
      out[0] = Math.max(a[0], b[0]);
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = Math.max(a[i], b[i]);
    }
  }

  /** out = √a. */
  public static void root(double[] a, double[] out) {
    if (out.length == 1) {
      out[0] = Math.sqrt(a[0]);
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = Math.sqrt(a[i]);
    }
  }

  /** Cuts each lane to [0, 1]. */
  public static void clampToUnit(double[] a) {
    if (a.length == 1) {
      a[0] = Math.min(1, Math.max(0, a[0]));
      return;
    }
    for (int i = 0; i < a.length; i++) {
      a[i] = Math.min(1, Math.max(0, a[i]));
    }
  }

  /** out −= a·b. */
  public static void subtractProduct(double[] a, double[] b, double[] out) {
    lessProduct(out, a, b, out);
  }

  /** out = Σ a[j]·b[j] over the first {@code count}. {@code out} must not be among the inputs. */
  public static void dot(double[][] a, double[][] b, int count, double[] out) {
    if (out.length == 1) {
      double sum = 0;
      for (int j = 0; j < count; j++) {
        sum += a[j][0] * b[j][0];
      }
      out[0] = sum;
      return;
    }
    int j = Math.min(count, 3);
    if (j == 0) {
      fill(0, out);
    } else if (j == 1) {
      multiply(a[0], b[0], out);
    } else if (j == 2) {
      twoProducts(a[0], b[0], a[1], b[1], out);
    } else {
      threeProducts(a[0], b[0], a[1], b[1], a[2], b[2], out);
    }
    addDot(a, b, j, count, out);
  }

  /** out = from − Σ a[j]·b[j] over the first {@code count}. */
  public static void subtractDot(
      double[] from, double[][] a, double[][] b, int count, double[] out) {
    if (count == 0) {
      copy(from, out);
      return;
    }
    if (out.length == 1) {
      dot(a, b, count, out);
      subtract(from, out, out);
      return;
    }
    int j = 2 - count % 2;
    if (j == 1) {
      lessProduct(from, a[0], b[0], out);
    } else {
      lessTwoProducts(from, a[0], b[0], a[1], b[1], out);
    }
    for (; j < count; j += 2) {
      lessTwoProducts(out, a[j], b[j], a[j + 1], b[j + 1], out);
    }
  }

  /** out += Σ a[j]·b[j] for j from {@code from} up to {@code to}. */
  public static void addDot(double[][] a, double[][] b, int from, int to, double[] out) {
    int j = from;
    for (; out.length > 1 && j + 1 < to; j += 2) {
      addTwoProducts(a[j], b[j], a[j + 1], b[j + 1], out);
    }
    for (; j < to; j++) {
      addProduct(a[j], b[j], out);
    }
  }

  /** out += Σ factors[j]·a[j] for j from {@code from} up to {@code to}. */
  public static void addCombination(
      double[] factors, double[][] a, int from, int to, double[] out) {
    int j = from;
    for (; j + 3 < to; j += 4) {
      addFourScaled(factors, a, j, out);
    }
    for (; j < to; j++) {
      addScaled(factors[j], a[j], out);
    }
  }

  /** Whether any lane is below {@code bound} or is NaN. */
  public static boolean anyBelow(double[] a, double bound) {
    if (a.length == 1) {
      return !(a[0] >= bound);
    }
    for (double value : a) {
      if (!(value >= bound)) {
        return true;
      }
    }
    return false;
  }

  private static void twoProducts(double[] a, double[] b, double[] c, double[] d, double[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] = a[i] * b[i] + c[i] * d[i];
    }
  }

  private static void threeProducts(
      double[] a, double[] b, double[] c, double[] d, double[] e, double[] f, double[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] = a[i] * b[i] + c[i] * d[i] + e[i] * f[i];
    }
  }

  private static void addTwoProducts(double[] a, double[] b, double[] c, double[] d, double[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] += a[i] * b[i] + c[i] * d[i];
    }
  }

  private static void addFourScaled(double[] factors, double[][] lanes, int first, double[] out) {
    double p = factors[first];
    double q = factors[first + 1];
    double r = factors[first + 2];
    double s = factors[first + 3];
    double[] a = lanes[first];
    double[] b = lanes[first + 1];
    double[] c = lanes[first + 2];
    double[] d = lanes[first + 3];
    for (int i = 0; i < out.length; i++) {
      out[i] += p * a[i] + q * b[i] + (r * c[i] + s * d[i]);
    }
  }

  /** out = from − a·b. */
  public static void lessProduct(double[] from, double[] a, double[] b, double[] out) {
    if (out.length == 1) {
      out[0] = from[0] - a[0] * b[0];
      return;
    }
    for (int i = 0; i < out.length; i++) {
      out[i] = from[i] - a[i] * b[i];
    }
  }

  private static void lessTwoProducts(
      double[] from, double[] a, double[] b, double[] c, double[] d, double[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] = from[i] - (a[i] * b[i] + c[i] * d[i]);
    }
  }
}
