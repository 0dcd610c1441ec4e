package pairedcrt.linalg;

import java.util.Arrays;

/**
 * Raises lanes to exponents that are set once. Where twice each exponent is a whole number, it does
 * so by repeated squaring, which the JIT vectorizes, unlike logarithms.
 */
public final class LanePower {
  private final double[] exponents;
  private final double[] scratch;
  private final double[][] flags = new double[Integer.SIZE][];

  /** The binary digits that twice the exponent has in every lane, and in any. */
  private int inAll;

  private int inAny;
  private boolean isWhole;

  public LanePower(Workspace workspace) {
    exponents = workspace.take();
    scratch = workspace.take();
  }

  /** Sets the exponents to a multiple of these values. */
  public void set(double factor, double[] values) {
    Lanes.affine(factor, values, 0, exponents);
    Arrays.fill(flags, null);
    inAll = -1;
    inAny = 0;
    isWhole = true;
    for (double exponent : exponents) {
      int twice = (int) (2 * exponent);
      inAll &= twice;
      inAny |= twice;
      isWhole &= twice == 2 * exponent && twice >= 0;
    }
  }

  /** out *= the power of {@code base}, which is overwritten. */
  public void multiply(double[] base, double[] out) {
    for (int lane = 0; !isWhole && lane < out.length; lane++) {
      out[lane] *= Math.pow(base[lane], exponents[lane]);
    }
    for (int digit = 0; isWhole && inAny >> digit > 0; digit++) {
      if (digit > 1) {
        Lanes.multiply(base, base, base);
      }
      if ((inAny >> digit & 1) == 0) {
        continue;
      }
      if (digit == 0) {
        Lanes.root(base, scratch);
      }
      double[] factor = digit == 0 ? scratch : base;
      if ((inAll >> digit & 1) == 1) {
        Lanes.multiply(out, factor, out);
        continue;
      }
      multiplyWhere(flags(digit), factor, out);
    }
  }

  /** 1 in the lanes whose exponent has a digit, and 0 in the others. */
  private double[] flags(int digit) {
    if (flags[digit] == null) {
      flags[digit] =
          Vectors.tabulate(exponents.length, lane -> (int) (2 * exponents[lane]) >> digit & 1);
    }
    return flags[digit];
  }

  private static void multiplyWhere(double[] flag, double[] factor, double[] out) {
    for (int i = 0; i < out.length; i++) {
      out[i] *= flag[i] * factor[i] + (1 - flag[i]);
    }
  }
}
