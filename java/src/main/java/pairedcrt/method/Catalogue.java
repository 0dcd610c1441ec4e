package pairedcrt.method;

import static pairedcrt.method.Scope.ANY;
import static pairedcrt.method.Scope.PAIRS;
import static pairedcrt.method.Scope.UNADJUSTED;
import static pairedcrt.method.Scope.UNADJUSTED_PAIRS;

import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.estimator.DesRajFit;
import pairedcrt.estimator.Fit;
import pairedcrt.estimator.HajekFit;
import pairedcrt.estimator.HorvitzThompsonFit;
import pairedcrt.estimator.LinearFit;
import pairedcrt.estimator.RandomInterceptFit;
import pairedcrt.learner.ForestLearner;
import pairedcrt.learner.Learner;
import pairedcrt.learner.LinearLearner;
import pairedcrt.learner.RidgeLearner;
import pairedcrt.learner.SuppliedLearner;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Trial;
import pairedcrt.variance.BiasReduced;
import pairedcrt.variance.Classical;
import pairedcrt.variance.ImaiKingNall;
import pairedcrt.variance.InfluenceVariance;
import pairedcrt.variance.MiddletonAronow;
import pairedcrt.variance.Sandwich;
import pairedcrt.variance.Schochet;

/** Every estimator, variance and learner by name. A new one is one class and one line here. */
public final class Catalogue {
  private static final List<Estimator<?>> ESTIMATORS =
      List.of(
          new Estimator<>(
                  "loo", (trial, method, resources) -> method.learning().fit(trial, resources))
              .offer("loo", ANY, InfluenceVariance::leaveOut),
          withRegression(
              UNADJUSTED_PAIRS,
              plain("ht", HorvitzThompsonFit::new)
                  .offer("loo", UNADJUSTED, InfluenceVariance::leaveOut)
                  .offer("ma", UNADJUSTED_PAIRS, MiddletonAronow::new)
                  .offer("cr2", UNADJUSTED_PAIRS, BiasReduced::new)),
          withRegression(
              ANY,
              plain("wls", HajekFit::new)
                  .offer("cr2", ANY, BiasReduced::new)
                  .offer("dcr", UNADJUSTED, InfluenceVariance::pairClustered)),
          withRegression(ANY, plain("wls_p", LinearFit::withSetEffects))
              .offer("spmk", PAIRS, Schochet::new)
              .offer("ikn", UNADJUSTED_PAIRS, ImaiKingNall::new)
              .offer("dcr", UNADJUSTED_PAIRS, InfluenceVariance::pairClustered),
          withRegression(
              PAIRS,
              plain("amw", LinearFit::withSetWeights)
                  .offer("ikn", UNADJUSTED, ImaiKingNall::new)
                  .offer("cr2", PAIRS, BiasReduced::new)
                  .offer("dcr", UNADJUSTED, InfluenceVariance::pairClustered)),
          plain("wls_r", RandomInterceptFit::of).offer("classical", ANY, Classical::ofMixedModel),
          withRegression(PAIRS, plain("wls_ht", LinearFit::ofInteractedTotals))
              .offer("cr2", PAIRS, BiasReduced::new),
          new Estimator<>("des_raj", (trial, method, resources) -> new DesRajFit(trial, resources))
              .offer("ma", PAIRS, MiddletonAronow::new));

  private static final Map<String, BiFunction<Options, double[], Learner>> LEARNERS =
      Map.of(
          "mean", (options, supplied) -> new LinearLearner(),
          "wls", (options, supplied) -> new LinearLearner(),
          "ridge", (options, supplied) -> new RidgeLearner(),
          "forest", (options, supplied) -> new ForestLearner(options),
          "custom", (options, supplied) -> new SuppliedLearner(supplied));

  private Catalogue() {}

  private static <F extends Fit> Estimator<F> plain(
      String name, BiFunction<Trial, Workspace, F> make) {
    return new Estimator<>(
        name, (trial, method, resources) -> make.apply(trial, resources.workspace()));
  }

  private static <F extends LinearFit> Estimator<F> withRegression(
      Scope scope, Estimator<F> estimator) {
    for (int type : new int[] {1, 0, 2, 3}) {
      estimator.offer("hc" + type, scope, (fit, workspace) -> new Sandwich(fit, type, workspace));
    }
    return estimator.offer("classical", scope, Classical::new);
  }

  static Estimator<?> estimator(String name) {
    for (Estimator<?> estimator : ESTIMATORS) {
      if (estimator.name().equals(name)) {
        return estimator;
      }
    }
    throw new Refusal(
        "method",
        "There is no estimator \""
            + name
            + "\". Use one of "
            + quoted(estimators(false, false))
            + ".");
  }

  static Learner learner(String name, Options options, double[] supplied) {
    if (!LEARNERS.containsKey(name)) {
      throw new Refusal(
          "method", "There is no learner \"" + name + "\". Use one of " + quoted(learners()) + ".");
    }
    return LEARNERS.get(name).apply(options, supplied);
  }

  /** The estimators that work with such a trial. */
  public static List<String> estimators(boolean hasLargerSets, boolean hasCovariates) {
    return ESTIMATORS.stream()
        .filter(estimator -> !estimator.variances(hasLargerSets, hasCovariates).isEmpty())
        .map(Estimator::name)
        .collect(Collectors.toList());
  }

  /** The variances that an estimator offers with such a trial, the default first. */
  public static List<String> variances(
      String estimator, boolean hasLargerSets, boolean hasCovariates) {
    return estimator(estimator).variances(hasLargerSets, hasCovariates);
  }

  public static List<String> learners() {
    return LEARNERS.keySet().stream().sorted().collect(Collectors.toList());
  }

  static String quoted(List<String> names) {
    return names.stream().map(name -> "\"" + name + "\"").collect(Collectors.joining(", "));
  }
}
