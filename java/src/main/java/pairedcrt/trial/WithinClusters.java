package pairedcrt.trial;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import pairedcrt.linalg.LaneCholesky;
import pairedcrt.linalg.Vectors;

/**
 * What the individuals add to their clusters' means: how many they are and, where the rows were
 * individuals, their cross products about those means. It is never changed.
 */
public final class WithinClusters {
  private final double[] counts;

  /** By set, the covariates' products as a packed lower triangle. */
  private final double[][] covariateProducts;

  /** By cluster, the outcome's product with each covariate and then with itself. */
  private final double[][] control;

  private final double[][] treated;

  /** For clusters that came without their individuals. */
  public WithinClusters(double[] counts) {
    this(counts, new double[0][], new double[0][], new double[0][]);
  }

  public WithinClusters(
      double[] counts, double[][] covariateProducts, double[][] control, double[][] treated) {
    this.counts = counts;
    this.covariateProducts = covariateProducts;
    this.control = control;
    this.treated = treated;
  }

  /** How precise each cluster's mean is, whatever weight the estimand gives it. */
  public double[] counts() {
    return counts;
  }

  public boolean hasProducts() {
    return control.length > 0;
  }

  public boolean isSameInBothArms() {
    return control == treated;
  }

  public double covariateProduct(int set, int first, int second) {
    return covariateProducts[set][
        LaneCholesky.packed(Math.max(first, second), Math.min(first, second))];
  }

  public double[] outcomeProducts(int cluster, boolean ifTreated) {
    return (ifTreated ? treated : control)[cluster];
  }

  /** With the chosen covariates alone. */
  WithinClusters select(int[] chosen) {
    if (!hasProducts()) {
      return this;
    }
    double[][] products =
        new double[covariateProducts.length][LaneCholesky.packed(chosen.length, 0)];
    for (int set = 0; set < products.length; set++) {
      for (int i = 0; i < chosen.length; i++) {
        for (int j = 0; j <= i; j++) {
          products[set][LaneCholesky.packed(i, j)] = covariateProduct(set, chosen[i], chosen[j]);
        }
      }
    }
    UnaryOperator<double[][]> narrow =
        all ->
            Arrays.stream(all)
                .map(
                    own ->
                        Vectors.tabulate(
                            chosen.length + 1,
                            j -> own[j < chosen.length ? chosen[j] : own.length - 1]))
                .toArray(double[][]::new);
    double[][] narrowed = narrow.apply(control);
    return new WithinClusters(
        counts, products, narrowed, treated == control ? narrowed : narrow.apply(treated));
  }

  /** With each cluster's observed outcomes multiplied by its factor. */
  WithinClusters scaled(double[] factors) {
    double[][] scaled = scale(control, cluster -> factors[cluster]);
    return new WithinClusters(counts, covariateProducts, scaled, scaled);
  }

  WithinClusters withTreated(double factor) {
    return factor == 1
        ? this
        : new WithinClusters(counts, covariateProducts, control, scale(treated, cluster -> factor));
  }

  private static double[][] scale(double[][] products, IntToDoubleFunction factor) {
    double[][] scaled = new double[products.length][];
    for (int cluster = 0; cluster < scaled.length; cluster++) {
      scaled[cluster] = Vectors.scaled(factor.applyAsDouble(cluster), products[cluster]);
      scaled[cluster][scaled[cluster].length - 1] *= factor.applyAsDouble(cluster);
    }
    return scaled;
  }

  /**
   * Of the observed outcome y less a multiple of another, u. The squares of their {@code gap}, y −
   * u, give the product of the two.
   */
  WithinClusters less(double multiple, WithinClusters other, WithinClusters gap) {
    double[][] left = new double[control.length][];
    for (int cluster = 0; cluster < left.length; cluster++) {
      double[] y = control[cluster];
      double[] u = other.control[cluster];
      int last = y.length - 1;
      double twiceProduct = y[last] + u[last] - gap.control[cluster][last];
      left[cluster] = Vectors.tabulate(y.length, j -> y[j] - multiple * u[j]);
      left[cluster][last] = y[last] + multiple * (multiple * u[last] - twiceProduct);
    }
    return new WithinClusters(counts, covariateProducts, left, left);
  }

  /** With the clusters in another order within their sets, and each one's outcome in its arm. */
  WithinClusters observedIn(int[] order, double[] isTreated) {
    double[][] shown = new double[control.length][];
    Arrays.setAll(shown, k -> outcomeProducts(order[k], isTreated[k] == 1));
    return new WithinClusters(Vectors.pick(counts, order), covariateProducts, shown, shown);
  }

  /** Of some sets, with these clusters. */
  WithinClusters pick(int[] sets, int[] clusters) {
    double[] picked = Vectors.pick(counts, clusters);
    return hasProducts()
        ? new WithinClusters(
            picked, pick(covariateProducts, sets), pick(control, clusters), pick(treated, clusters))
        : new WithinClusters(picked);
  }

  private static double[][] pick(double[][] rows, int[] chosen) {
    return Arrays.stream(chosen).mapToObj(k -> rows[k]).toArray(double[][]::new);
  }
}
