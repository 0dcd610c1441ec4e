package pairedcrt.learner;

import java.util.Arrays;
import org.apache.commons.rng.UniformRandomProvider;
import pairedcrt.linalg.Vectors;

/**
 * Grows one regression tree after another in the same memory.
 *
 * <p>Each feature keeps the bag's points in sorted order, and a split partitions every such list,
 * so no node sorts. Nodes are split in the order of their creation, without recursion.
 */
final class TreeGrower {
  /** Two features often split a small node alike; rounding must not choose between them. */
  private static final double MARGIN = 1 + 1e-9;

  private final Sample sample;
  private final double[] response;
  private final int[][] presorted;
  private final int candidates;
  private final int minNode;

  private final int[][] sorted;
  private final int[] featureOrder;
  private final int[] spill;
  private final int[] goesRight;
  private final int[] copies;
  private final double[] weight;

  private final int[] from;
  private final int[] to;
  private final int[] splitFeature;
  private final int[] leftChild;

  /** The threshold of a split, or the mean of a leaf. */
  private final double[] value;

  private int nodes;
  private double bestGain;
  private int bestFeature;
  private int bestEnd;

  TreeGrower(Sample sample, double[] response, int[][] presorted, int candidates, int minNode) {
    this.sample = sample;
    this.response = response;
    this.presorted = presorted;
    this.candidates = candidates;
    this.minNode = minNode;
    int rows = presorted[0].length;
    sorted = new int[presorted.length][rows + 1];
    featureOrder = new int[sample.features.length];
    spill = new int[rows + 1];
    goesRight = new int[sample.points()];
    copies = new int[sample.points()];
    weight = new double[sample.points()];
    from = new int[2 * rows + 1];
    to = new int[2 * rows + 1];
    splitFeature = new int[2 * rows + 1];
    leftChild = new int[2 * rows + 1];
    value = new double[2 * rows + 1];
  }

  /** The training points in the order of each feature; in their own order if there is none. */
  static int[][] presort(Sample sample) {
    int[] training = sample.trainingPoints(set -> true);
    if (sample.features.length == 0) {
      return new int[][] {training};
    }
    return Arrays.stream(sample.features)
        .map(x -> Vectors.order(Vectors.tabulate(training.length, row -> x[training[row]])))
        .map(order -> Arrays.stream(order).map(row -> training[row]).toArray())
        .toArray(int[][]::new);
  }

  /**
   * Grows a tree on a bag of sets, and adds each split's fall in squared error to {@code gains}.
   */
  void grow(int[] setCounts, UniformRandomProvider random, double[] gains) {
    for (int point : presorted[0]) {
      copies[point] = setCounts[sample.setOfPoint[point]];
      weight[point] = copies[point] * sample.weights[point];
    }
    for (int feature = 0; feature < sorted.length; feature++) {
      to[0] = keepBagged(presorted[feature], sorted[feature]);
    }
    Arrays.setAll(featureOrder, feature -> feature);
    nodes = 1;
    for (int node = 0; node < nodes; node++) {
      develop(node, random, gains);
    }
  }

  private int keepBagged(int[] all, int[] out) {
    int count = 0;
    for (int point : all) {
      out[count] = point;
      count += -copies[point] >>> 31;
    }
    return count;
  }

  private void develop(int node, UniformRandomProvider random, double[] gains) {
    int[] points = sorted[0];
    double total = 0;
    double sum = 0;
    int size = 0;
    for (int i = from[node]; i < to[node]; i++) {
      total += weight[points[i]];
      sum += weight[points[i]] * response[points[i]];
      size += copies[points[i]];
    }
    double mean = sum / total;
    value[node] = mean;
    splitFeature[node] = -1;
    if (size <= minNode) {
      return;
    }
    bestFeature = -1;
    bestGain = 1e-26 * total * mean * mean;
    for (int k = 0; k < candidates; k++) {
      int drawn = k + random.nextInt(featureOrder.length - k);
      int feature = featureOrder[drawn];
      featureOrder[drawn] = featureOrder[k];
      featureOrder[k] = feature;
      scan(feature, from[node], to[node], total, mean);
    }
    if (bestFeature >= 0) {
      gains[bestFeature] += bestGain;
      split(node);
    }
  }

  private void scan(int feature, int start, int end, double total, double mean) {
    int[] points = sorted[feature];
    double[] x = sample.features[feature];
    double tie = sample.ties[feature];
    double left = 0;
    double excess = 0;
    double bar = bestGain * MARGIN / total;
    for (int i = start; i < end - 1; i++) {
      int point = points[i];
      left += weight[point];
      excess += weight[point] * (response[point] - mean);
      double balance = left * (total - left);
      if (excess * excess > bar * balance && x[point] + tie < x[points[i + 1]] && balance > 0) {
        bestGain = excess * excess * total / balance;
        bar = bestGain * MARGIN / total;
        bestFeature = feature;
        bestEnd = i + 1;
      }
    }
  }

  private void split(int node) {
    int[] points = sorted[bestFeature];
    double[] x = sample.features[bestFeature];
    for (int i = from[node]; i < to[node]; i++) {
      goesRight[points[i]] = (bestEnd - 1 - i) >>> 31;
    }
    for (int feature = 0; feature < sorted.length; feature++) {
      if (feature != bestFeature) {
        partition(sorted[feature], from[node], to[node]);
      }
    }
    splitFeature[node] = bestFeature;
    value[node] = (x[points[bestEnd - 1]] + x[points[bestEnd]] + sample.ties[bestFeature]) / 2;
    leftChild[node] = nodes;
    from[nodes] = from[node];
    to[nodes++] = bestEnd;
    from[nodes] = bestEnd;
    to[nodes++] = to[node];
  }

  /** A stable partition without branches, which the processor could not predict. */
  private void partition(int[] points, int start, int end) {
    int left = start;
    int right = 0;
    for (int i = start; i < end; i++) {
      int point = points[i];
      points[left] = point;
      spill[right] = point;
      right += goesRight[point];
      left += 1 - goesRight[point];
    }
    System.arraycopy(spill, 0, points, left, right);
  }

  /**
   * The latest tree's prediction at a point of the sample; NaN if its bag held only empty clusters.
   */
  double predict(int point) {
    int node = 0;
    while (splitFeature[node] >= 0) {
      node = leftChild[node] + (sample.features[splitFeature[node]][point] > value[node] ? 1 : 0);
    }
    return value[node];
  }
}
