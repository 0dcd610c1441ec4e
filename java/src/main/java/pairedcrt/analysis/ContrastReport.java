package pairedcrt.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.linalg.Vectors;

/** The work that asks for contrasts of fits. */
public final class ContrastReport {
  private ContrastReport() {}

  /**
   * Contrasts of the {@code arm_means} that fits gave, one array for each column. Each {@code
   * weight} belongs to a {@code contrast}, a {@code column} and an {@code arm}, all from 0.
   * Settings may ask for a {@code joint} result: the Wald test that all are 0, max-t p-values, or
   * the first over the second.
   */
  public static Results of(Inputs inputs, Monitor monitor) {
    Options options =
        Options.parse(inputs.text("settings"), "scale", "joint", "null", "alternative");
    Scale scale =
        Scale.valueOf(
            options.choice("scale", "difference", "ratio", "odds", "cox").toUpperCase(Locale.ROOT));
    Refusal.unless(inputs.count("arm_means") > 0, "Give the `arm_means` of a fit.");
    List<ColumnMeans> columns =
        IntStream.range(0, inputs.count("arm_means"))
            .mapToObj(k -> ColumnMeans.unpack(inputs.part(k).any("arm_means")))
            .collect(Collectors.toList());
    ArmMeans means = new ArmMeans(columns, scale);
    List<ArmMeans.Sum> sums =
        weights(inputs, columns).stream().map(means::weighted).collect(Collectors.toList());
    double[] df = sums.stream().mapToDouble(ArmMeans.Sum::df).toArray();
    Results results =
        new Results()
            .add("mean", means.means())
            .add("df", df)
            .add("estimate", sums.stream().mapToDouble(ArmMeans.Sum::value).toArray())
            .add("std_error", sums.stream().mapToDouble(ArmMeans.Sum::error).toArray())
            .add(
                "out_of_range",
                Vectors.tabulate(df.length, k -> sums.get(k).isOutOfRange() ? 1 : 0));
    switch (options.choice("joint", "none", "wald", "max_t", "quotient")) {
      case "wald":
        return ArmMeans.jointly(sums).wald(means.jointDf(sums));
      case "quotient":
        Refusal.unless(sums.size() == 2, "A quotient needs two contrasts.");
        ArmMeans.Sum quotient = sums.get(0).over(sums.get(1));
        return results.add("quotient", quotient.value(), quotient.error());
      case "max_t":
        return results.add("p_adjusted", maxT(ArmMeans.jointly(sums), df, options, monitor));
      default:
        return results;
    }
  }

  /** For each contrast, its weights on the arms by column. */
  private static List<Map<Integer, double[]>> weights(Inputs inputs, List<ColumnMeans> columns) {
    int arms = columns.get(0).constants.length;
    int[] contrast = inputs.integers("contrast");
    int[] column = inputs.integers("column");
    int[] arm = inputs.integers("arm");
    double[] weight = inputs.numbers("weight");
    Refusal.unless(
        weight.length > 0
            && areBelow(weight.length, contrast, weight.length)
            && areBelow(columns.size(), column, weight.length)
            && areBelow(arms, arm, weight.length),
        "Give each `weight` a `contrast`, and a `column` and an `arm` of the fits, all from 0.");
    List<Map<Integer, double[]>> weights = new ArrayList<>();
    for (int k = 0; k < weight.length; k++) {
      while (weights.size() <= contrast[k]) {
        weights.add(new TreeMap<>());
      }
      weights.get(contrast[k]).computeIfAbsent(column[k], key -> new double[arms])[arm[k]] +=
          weight[k];
    }
    return weights;
  }

  private static boolean areBelow(int limit, int[] indices, int count) {
    return indices.length == count && Arrays.stream(indices).allMatch(k -> k >= 0 && k < limit);
  }

  private static double[] maxT(Estimates contrasts, double[] df, Options options, Monitor monitor) {
    String alternative = options.choice("alternative", "two.sided", "less", "greater");
    double sign = alternative.equals("less") ? -1 : 1;
    double[] nulls = options.has("null") ? options.numbers("null") : new double[] {0};
    MaxT largest = new MaxT(contrasts, alternative.equals("two.sided"), monitor);
    return Vectors.tabulate(
        df.length,
        k -> {
          double distance = contrasts.value(k) - nulls[k % nulls.length];
          return largest.pValue(distance == 0 ? 0 : sign * distance / contrasts.error(k), df[k]);
        });
  }
}
