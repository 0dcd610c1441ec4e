package pairedcrt.design;

import java.math.BigDecimal;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.jgrapht.Graph;
import org.jgrapht.alg.matching.blossom.v5.KolmogorovWeightedPerfectMatching;
import org.jgrapht.graph.AsWeightedGraph;
import org.jgrapht.graph.DefaultWeightedEdge;
import org.jgrapht.graph.SimpleWeightedGraph;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;

/**
 * The perfect matching of least cost, by Blossom V.
 *
 * <p>It is solved on each vertex's nearest neighbours, and again with any edge that the dual
 * solution shows to matter. Costs are rounded to whole numbers, so that ties cannot stall the
 * algorithm. What the rounding hid is then found by solving once more on what the duals leave of
 * the costs, which keeps the result optimal whatever their range.
 */
final class PerfectMatching {
  private static final double LARGEST_WEIGHT = 1e8;
  private static final int NEIGHBOURS = 10;

  /** Rounding stops mattering at this share of the least cost in the matching. */
  private static final double PRECISION = 1e-9;

  private final double[][] costs;
  private final Monitor monitor;
  private final int[] partners;
  private Duals duals;

  private PerfectMatching(double[][] costs, Monitor monitor) {
    this.costs = costs;
    this.monitor = monitor;
    partners = IntStream.range(0, costs.length).map(vertex -> vertex ^ 1).toArray();
  }

  /** Each vertex's partner, for an even number of vertices and costs that are finite. */
  static int[] of(int vertices, Distances cost, Monitor monitor) {
    double[][] costs = new double[vertices][vertices];
    for (int i = 0; i < vertices; i++) {
      monitor.checkCancelled();
      for (int j = 0; j < i; j++) {
        costs[i][j] = cost.between(i, j);
        costs[j][i] = costs[i][j];
      }
    }
    PerfectMatching matching = new PerfectMatching(costs, monitor);
    double unit = 1;
    double enough = 0;
    int[] best = {};
    while (true) {
      double largest = Arrays.stream(costs).mapToDouble(Vectors::largestMagnitude).max().orElse(0);
      double coarseness = largest > 0 ? Math.max(largest / LARGEST_WEIGHT, enough / unit) : 1;
      unit *= coarseness;
      for (double[] row : costs) {
        Arrays.setAll(row, j -> row[j] / coarseness);
      }
      matching.solve();
      enough =
          PRECISION
              * IntStream.range(0, vertices)
                  .mapToDouble(i -> cost.between(i, matching.partners[i]))
                  .filter(value -> value > 0)
                  .min()
                  .orElse(Double.POSITIVE_INFINITY);
      if (best.length == 0 || gain(best, matching.partners, cost) > Math.min(enough, unit)) {
        best = matching.partners.clone();
      }
      // With no cost left, all matchings tie.
      if (unit <= 2 * enough || largest == 0) {
        return best;
      }
      matching.subtractDuals();
    }
  }

  /** Summed exactly, since huge costs may cancel and leave tiny ones. */
  private static double gain(int[] before, int[] after, Distances cost) {
    BigDecimal total = BigDecimal.ZERO;
    for (int i = 0; i < before.length; i++) {
      total = total.add(new BigDecimal(cost.between(i, before[i])));
      total = total.subtract(new BigDecimal(cost.between(i, after[i])));
    }
    return total.doubleValue();
  }

  private void solve() {
    Graph<Integer, DefaultWeightedEdge> graph =
        new SimpleWeightedGraph<>(DefaultWeightedEdge.class);
    IntStream.range(0, costs.length).forEach(graph::addVertex);
    for (int vertex = 0; vertex < costs.length; vertex++) {
      // The matching so far makes sure that the graph has one.
      connect(graph, vertex, partners[vertex]);
      connectCheapest(graph, vertex, costs[vertex], Double.POSITIVE_INFINITY);
    }
    int edges = 0;
    while (graph.edgeSet().size() > edges) {
      monitor.checkCancelled();
      edges = graph.edgeSet().size();
      double least = graph.edgeSet().stream().mapToDouble(graph::getEdgeWeight).min().orElse(0);
      // The library shifts the weights so that the least is 0, and its duals are right only then.
      Graph<Integer, DefaultWeightedEdge> shifted =
          new AsWeightedGraph<>(graph, edge -> graph.getEdgeWeight(edge) - least, false, false);
      KolmogorovWeightedPerfectMatching<Integer, DefaultWeightedEdge> solver =
          new KolmogorovWeightedPerfectMatching<>(shifted);
      for (DefaultWeightedEdge edge : solver.getMatching().getEdges()) {
        partners[graph.getEdgeSource(edge)] = graph.getEdgeTarget(edge);
        partners[graph.getEdgeTarget(edge)] = graph.getEdgeSource(edge);
      }
      duals = new Duals(solver.getDualSolution().getDualVariables(), costs.length, least / 2);
      for (int vertex = 0; vertex < costs.length; vertex++) {
        int from = vertex;
        connectCheapest(
            graph,
            from,
            Vectors.tabulate(
                costs.length, to -> Math.rint(costs[from][to]) - duals.across(from, to)),
            -1e-3);
      }
    }
  }

  /**
   * Adds a vertex's edges of least value below {@code bar}. Ties go to the vertices that follow it.
   */
  private void connectCheapest(
      Graph<Integer, DefaultWeightedEdge> graph, int vertex, double[] values, double bar) {
    int[] cheapest = new int[NEIGHBOURS + 1];
    int count = 0;
    for (int offset = 1; offset < values.length; offset++) {
      int other = (vertex + offset) % values.length;
      if (values[other] < bar) {
        int place = count;
        for (; place > 0 && values[other] < values[cheapest[place - 1]]; place--) {
          cheapest[place] = cheapest[place - 1];
        }
        cheapest[place] = other;
        count = Math.min(count + 1, NEIGHBOURS);
      }
    }
    for (int k = 0; k < count; k++) {
      connect(graph, vertex, cheapest[k]);
    }
  }

  private void connect(Graph<Integer, DefaultWeightedEdge> graph, int first, int second) {
    if (!graph.containsEdge(first, second)) {
      graph.setEdgeWeight(graph.addEdge(first, second), Math.rint(costs[first][second]));
    }
  }

  /**
   * A better matching gains less than half a unit on each edge. So it has no edge whose slack is
   * above the number of vertices, and it leaves a blossom with a dual above that only once. Cutting
   * both down to that number therefore changes no optimum.
   */
  private void subtractDuals() {
    double cap = costs.length;
    Duals capped = duals.blossomsUpTo(cap);
    for (int i = 0; i < costs.length; i++) {
      costs[i][i] = 0;
      for (int j = 0; j < i; j++) {
        costs[i][j] = Math.min(cap, costs[i][j] - duals.across(i, j)) + capped.across(i, j);
        costs[j][i] = costs[i][j];
      }
    }
  }
}
