package pairedcrt.design;

import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jgrapht.Graph;
import org.jgrapht.alg.interfaces.MatchingAlgorithm;
import org.jgrapht.alg.matching.SparseEdmondsMaximumCardinalityMatching;
import org.jgrapht.alg.matching.blossom.v5.KolmogorovWeightedPerfectMatching;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.WeightedMultigraph;
import pairedcrt.base.Refusal;
import pairedcrt.job.Monitor;

/**
 * The pairing of one stratum with the least total distance, by Blossom V.
 *
 * <p>An odd count gets a phantom, whose partner is the odd one out. Where that cluster will join a
 * pair, the phantom charges it the distance to its nearest neighbour.
 */
final class OptimalPairing {
  /** Whole-number weights keep the algorithm's arithmetic exact, so ties cannot stall it. */
  private static final double LARGEST_WEIGHT = 1e8;

  private static final int PHANTOM = -1;

  private OptimalPairing() {}

  /** Each entry is a pair, or the odd one out alone. */
  static List<int[]> of(int[] clusters, Distances distances, boolean oddOneJoins, Monitor monitor) {
    Graph<Integer, DefaultWeightedEdge> graph = new WeightedMultigraph<>(DefaultWeightedEdge.class);
    Integer[] vertices = Arrays.stream(clusters).boxed().toArray(Integer[]::new);
    Arrays.stream(vertices).forEach(graph::addVertex);
    double[] nearest = new double[clusters.length];
    Arrays.fill(nearest, Double.POSITIVE_INFINITY);
    boolean complete = true;
    for (int i = 0; i < clusters.length; i++) {
      monitor.checkCancelled();
      for (int j = 0; j < i; j++) {
        double distance = distances.between(clusters[i], clusters[j]);
        complete &= connect(graph, vertices[i], vertices[j], distance);
        nearest[i] = Math.min(nearest[i], distance);
        nearest[j] = Math.min(nearest[j], distance);
      }
    }
    if (clusters.length % 2 == 1) {
      graph.addVertex(PHANTOM);
      for (int i = 0; i < clusters.length; i++) {
        complete &= connect(graph, vertices[i], PHANTOM, oddOneJoins ? nearest[i] : 0);
      }
    }
    if (!complete) {
      requirePerfectMatching(graph, clusters);
    }
    double largest = graph.edgeSet().stream().mapToDouble(graph::getEdgeWeight).max().orElse(0);
    for (DefaultWeightedEdge edge : graph.edgeSet()) {
      graph.setEdgeWeight(
          edge, largest > 0 ? Math.rint(graph.getEdgeWeight(edge) / largest * LARGEST_WEIGHT) : 0);
    }
    return new KolmogorovWeightedPerfectMatching<>(graph)
        .getMatching().getEdges().stream()
            .map(
                edge ->
                    IntStream.of(graph.getEdgeSource(edge), graph.getEdgeTarget(edge))
                        .filter(cluster -> cluster != PHANTOM)
                        .sorted()
                        .toArray())
            .sorted(Comparator.comparingInt(pair -> pair[0]))
            .collect(Collectors.toList());
  }

  private static boolean connect(
      Graph<Integer, DefaultWeightedEdge> graph, Integer first, Integer second, double distance) {
    if (Double.isFinite(distance)) {
      graph.setEdgeWeight(graph.addEdge(first, second), distance);
    }
    return Double.isFinite(distance);
  }

  private static void requirePerfectMatching(
      Graph<Integer, DefaultWeightedEdge> graph, int[] clusters) {
    MatchingAlgorithm.Matching<Integer, DefaultWeightedEdge> largest =
        new SparseEdmondsMaximumCardinalityMatching<>(graph).getMatching();
    if (!largest.isPerfect()) {
      Set<Integer> matched = new HashSet<>();
      largest
          .getEdges()
          .forEach(
              edge ->
                  matched.addAll(List.of(graph.getEdgeSource(edge), graph.getEdgeTarget(edge))));
      throw new Refusal(
          "infeasible",
          "The constraints cannot be met: at best, no partner is left for {items}. Widen the caliper, merge strata, or leave those clusters out.",
          Arrays.stream(clusters).filter(cluster -> !matched.contains(cluster)).toArray());
    }
  }
}
