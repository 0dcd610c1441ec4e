package pairedcrt.trial;

import java.util.Arrays;
import java.util.function.IntToDoubleFunction;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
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

  /** The same by cluster, which large sets need; or else empty. */
  private final double[][] ofClusters;

  /** By cluster, the outcome's product with each covariate and then with itself. */
  private final double[][] control;

  private final double[][] treated;

  /** For clusters that came without their individuals. */
  public WithinClusters(double[] counts) {
    this(counts, new double[0][], new double[0][], new double[0][]);
  }

  public WithinClusters(
      double[] counts, double[][] covariateProducts, double[][] control, double[][] treated) {
    this(counts, covariateProducts, new double[0][], control, treated);
  }

  /** With the covariates' products given for each cluster. */
  public static WithinClusters byCluster(
      Sets sets, double[] counts, double[][] ofClusters, double[][] control, double[][] treated) {
    double[][] ofSets = new double[sets.count()][];
    Arrays.setAll(
        ofSets,
        set ->
            Vectors.combine(
                Arrays.copyOfRange(ofClusters, sets.first(set), sets.first(set + 1)),
                Vectors.tabulate(sets.size(set), k -> 1)));
    return new WithinClusters(counts, ofSets, ofClusters, control, treated);
  }

  private WithinClusters(
      double[] counts,
      double[][] covariateProducts,
      double[][] ofClusters,
      double[][] control,
      double[][] treated) {
    this.ofClusters = ofClusters;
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

  /** A set's products of the covariates, as a packed lower triangle. */
  public double[] productsOfSet(int set) {
    return covariateProducts[set];
  }

  /** The same for a cluster of a large set. */
  public double[] productsOfCluster(int cluster) {
    return ofClusters[cluster];
  }

  public double covariateProduct(int set, int first, int second) {
    return covariateProducts[set][
        LaneCholesky.packed(Math.max(first, second), Math.min(first, second))];
  }

  public double[] outcomeProducts(int cluster, boolean ifTreated) {
    return (ifTreated ? treated : control)[cluster];
  }

  boolean differsOnlyInOutcomes(WithinClusters other) {
    return counts == other.counts && covariateProducts == other.covariateProducts;
  }

  WithinClusters withOutcomes(double[][] newControl, double[][] newTreated) {
    return new WithinClusters(counts, covariateProducts, ofClusters, newControl, newTreated);
  }

  /** With the chosen covariates alone. */
  WithinClusters select(int[] chosen) {
    if (!hasProducts()) {
      return this;
    }
    int[] places =
        IntStream.range(0, chosen.length)
            .flatMap(
                i ->
                    Arrays.stream(chosen, 0, i + 1)
                        .map(
                            j ->
                                LaneCholesky.packed(
                                    Math.max(chosen[i], j), Math.min(chosen[i], j))))
            .toArray();
    UnaryOperator<double[][]> pickPlaces =
        all -> Arrays.stream(all).map(own -> Vectors.pick(own, places)).toArray(double[][]::new);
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
        counts,
        pickPlaces.apply(covariateProducts),
        pickPlaces.apply(ofClusters),
        narrowed,
        treated == control ? narrowed : narrow.apply(treated));
  }

  /** With each cluster's observed outcomes multiplied by its factor. */
  WithinClusters scaled(double[] factors) {
    double[][] scaled = scale(control, cluster -> factors[cluster]);
    return new WithinClusters(counts, covariateProducts, ofClusters, scaled, scaled);
  }

  WithinClusters withTreated(double factor) {
    return factor == 1
        ? this
        : new WithinClusters(
            counts, covariateProducts, ofClusters, control, scale(treated, cluster -> factor));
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
    return new WithinClusters(counts, covariateProducts, ofClusters, left, left);
  }

  /** With the clusters in another order within their sets, and each one's outcome in its arm. */
  WithinClusters observedIn(int[] order, double[] isTreated) {
    double[][] shown = new double[control.length][];
    Arrays.setAll(shown, k -> outcomeProducts(order[k], isTreated[k] == 1));
    return new WithinClusters(
        Vectors.pick(counts, order), covariateProducts, pick(ofClusters, order), shown, shown);
  }

  /** For the {@code drawn} sets, which have these clusters of the {@code chosen} ones. */
  WithinClusters pick(Sets drawn, int[] chosen, int[] clusters) {
    double[] picked = Vectors.pick(counts, clusters);
    return ofClusters.length > 0
        ? byCluster(
            drawn,
            picked,
            pick(ofClusters, clusters),
            pick(control, clusters),
            pick(treated, clusters))
        : new WithinClusters(
            picked,
            pick(covariateProducts, chosen),
            pick(control, clusters),
            pick(treated, clusters));
  }

  private static double[][] pick(double[][] rows, int[] chosen) {
    return rows.length == 0
        ? rows
        : Arrays.stream(chosen).mapToObj(k -> rows[k]).toArray(double[][]::new);
  }
}
