package pairedcrt.variance;

import java.util.Arrays;
import pairedcrt.linalg.Vectors;
import pairedcrt.linalg.Workspace;

/** All that a variance's df need for any weights on the arms, as plain numbers that can be kept. */
public final class Degrees {
  /** Stored results hold the ordinal, so new forms go last. */
  private enum Form {
    FIXED,
    EFFECTIVE,
    SATTERTHWAITE,
    CHOSEN,
    STRATIFIED
  }

  private final Form form;
  private final double[][] table;

  private Degrees(Form form, double[]... table) {
    this.form = form;
    this.table = table;
  }

  public static Degrees fixed(double df) {
    return new Degrees(Form.FIXED, new double[] {df});
  }

  /** Df that the user gave, which hold for every contrast. */
  public static Degrees chosen(double df) {
    return new Degrees(Form.CHOSEN, new double[] {df});
  }

  public boolean isChosen() {
    return form == Form.CHOSEN;
  }

  /** A row for each arm: Σ over sets of its spread times each arm's, and last Σ of its spread. */
  static Degrees effective(double[][] spreads) {
    return new Degrees(Form.EFFECTIVE, spreads);
  }

  /** The same rows, and then the counts of {@link EffectiveDf}. */
  static Degrees stratified(double[][] spreads, double[] counts) {
    double[][] table = Arrays.copyOf(spreads, spreads.length + 1);
    table[spreads.length] = counts;
    return new Degrees(Form.STRATIFIED, table);
  }

  /**
   * The first row has the model's columns and then each unit's rows, with a 0 after each set if the
   * last column is the set's own. Each treated arm's row has, unit by unit, the g, a and c of
   * {@link SatterthwaiteSums} for its effect. A last row may have those of the control mean.
   */
  static Degrees satterthwaite(double[][] loadings) {
    return new Degrees(Form.SATTERTHWAITE, loadings);
  }

  public static Degrees fromArrays(double[][] arrays) {
    return new Degrees(
        Form.values()[(int) arrays[0][0]], Arrays.copyOfRange(arrays, 1, arrays.length));
  }

  @SuppressWarnings("EnumOrdinal")
  public double[][] toArrays() {
    double[][] arrays = new double[table.length + 1][];
    arrays[0] = new double[] {form.ordinal()};
    System.arraycopy(table, 0, arrays, 1, table.length);
    return arrays;
  }

  public double of(double[] armWeights) {
    switch (form) {
      case EFFECTIVE:
      case STRATIFIED:
        return effective(armWeights);
      case SATTERTHWAITE:
        return satterthwaite(armWeights);
      default:
        return table[0][0];
    }
  }

  private double effective(double[] armWeights) {
    double[] squares = Vectors.tabulate(armWeights.length, k -> armWeights[k] * armWeights[k]);
    double[] sums = Vectors.combine(Arrays.copyOf(table, squares.length), squares);
    double total = sums[squares.length];
    double effective = total * total / Vectors.dot(squares, sums);
    double lost = form == Form.STRATIFIED ? effective * interceptsPerUnit(squares) : 1;
    // Weights on arms without any individuals give NaN.
    return effective - Math.max(1, lost) > 1 ? effective - Math.max(1, lost) : 1;
  }

  private double interceptsPerUnit(double[] squares) {
    double[] counts = table[squares.length];
    double units = counts[2 * squares.length];
    double intercepts = 0;
    for (int arm = 0; arm < squares.length; arm++) {
      units += Math.signum(squares[arm]) * counts[arm];
      intercepts += Math.signum(squares[arm]) * counts[squares.length + arm];
    }
    return intercepts / units;
  }

  private double satterthwaite(double[] armWeights) {
    int columns = (int) table[0][0];
    double[] factors = Arrays.copyOfRange(armWeights, 1, armWeights.length + 1);
    double total = Vectors.netSum(armWeights);
    factors[factors.length - 1] = total;
    // The control mean's row may be undefined where the effects' are not.
    double[] values =
        Vectors.combine(
            Arrays.copyOfRange(table, 1, total == 0 ? armWeights.length : table.length), factors);
    double[][] lanes = Vectors.columns(values, 1);
    SatterthwaiteSums sums = new SatterthwaiteSums(columns, new Workspace(1));
    sums.clear();
    int from = 0;
    for (int set = 1; set < table[0].length; set++) {
      int rows = (int) table[0][set];
      if (rows == 0) {
        sums.closeSet();
        continue;
      }
      sums.add(
          Arrays.copyOfRange(lanes, from, from + rows),
          rows,
          Arrays.copyOfRange(lanes, from + rows, from + rows + columns),
          Arrays.copyOfRange(lanes, from + rows + columns, from + rows + 2 * columns));
      from += rows + 2 * columns;
    }
    double[] df = new double[1];
    sums.finish(df);
    return df[0];
  }
}
