package pairedcrt.method;

import static pairedcrt.method.Feature.COVARIATES;
import static pairedcrt.method.Feature.EMPTY_CLUSTERS;
import static pairedcrt.method.Feature.LARGER_SETS;
import static pairedcrt.method.Feature.SEVERAL_ARMS;
import static pairedcrt.method.Feature.STRATA;
import static pairedcrt.method.LearnerKind.Trait.INDIVIDUALS;
import static pairedcrt.method.LearnerKind.Trait.JUMPS;
import static pairedcrt.method.LearnerKind.Trait.NESTED_TARGET;
import static pairedcrt.method.LearnerKind.Trait.ORDERLESS;
import static pairedcrt.method.LearnerKind.Trait.PAIR_TARGETS;
import static pairedcrt.method.LearnerKind.Trait.QUICK;
import static pairedcrt.method.LearnerKind.Trait.SUPPLIED;
import static pairedcrt.method.LearnerKind.Trait.THREADED;
import static pairedcrt.method.LearnerKind.Trait.UNPENALIZED;
import static pairedcrt.method.LearnerKind.Trait.UNTRAINED;
import static pairedcrt.method.VarianceName.CLASSICAL;
import static pairedcrt.method.VarianceName.CR1;
import static pairedcrt.method.VarianceName.CR2;
import static pairedcrt.method.VarianceName.DCR;
import static pairedcrt.method.VarianceName.DK;
import static pairedcrt.method.VarianceName.IKN;
import static pairedcrt.method.VarianceName.LOO;
import static pairedcrt.method.VarianceName.MA;
import static pairedcrt.method.VarianceName.SPMK;

import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.estimator.DesRajFit;
import pairedcrt.estimator.Fit;
import pairedcrt.estimator.HajekFit;
import pairedcrt.estimator.HorvitzThompsonFit;
import pairedcrt.estimator.LinearFit;
import pairedcrt.estimator.RandomInterceptFit;
import pairedcrt.learner.ForestLearner;
import pairedcrt.learner.GivenModels;
import pairedcrt.learner.LinearLearner;
import pairedcrt.learner.RidgeLearner;
import pairedcrt.learner.SuppliedLearner;
import pairedcrt.learner.auto.AutoLearner;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Trial;
import pairedcrt.variance.BiasReduced;
import pairedcrt.variance.Classical;
import pairedcrt.variance.DonnerKlar;
import pairedcrt.variance.ImaiKingNall;
import pairedcrt.variance.InfluenceVariance;
import pairedcrt.variance.LeaveOutVariance;
import pairedcrt.variance.MiddletonAronow;
import pairedcrt.variance.MixedBiasReduced;
import pairedcrt.variance.Sandwich;
import pairedcrt.variance.Schochet;

/** Every estimator, variance and learner by name, with all that callers may ask about it. */
public final class Catalogue {
  private static final Set<Feature> ANY = EnumSet.allOf(Feature.class);
  private static final Set<Feature> UNADJUSTED =
      Set.of(STRATA, LARGER_SETS, EMPTY_CLUSTERS, SEVERAL_ARMS);
  private static final Set<Feature> PAIRS = Set.of(COVARIATES);
  private static final Set<Feature> UNADJUSTED_PAIRS = Set.of();

  /** Not an estimator of its own, but a name for the analysis that we recommend. */
  static final String AUTOMATIC = "auto";

  private static final List<Estimator<?>> ESTIMATORS =
      List.of(
          new Estimator<>(
                  "loo",
                  "leave-one-out imputation",
                  Bias::ofLeaveOut,
                  (trial, method, resources) -> method.learning().fit(trial, resources))
              .followingShifts()
              .offer(LOO, ANY, LeaveOutVariance::new),
          withRegression(
              UNADJUSTED_PAIRS,
              plain(
                      "ht",
                      "the Horvitz-Thompson estimator",
                      (trial, method) -> Bias.NONE,
                      HorvitzThompsonFit::new)
                  .offer(LOO, Set.of(STRATA, LARGER_SETS, EMPTY_CLUSTERS), LeaveOutVariance::new)
                  .offer(MA, UNADJUSTED_PAIRS, MiddletonAronow::new)
                  .offer(CR2, UNADJUSTED_PAIRS, BiasReduced::new)),
          withRegression(
                  ANY,
                  plain("wls", "weighted least squares", Bias::ofHajek, HajekFit::new)
                      .followingShifts()
                      .offer(CR2, ANY, BiasReduced::new)
                      .offer(DCR, UNADJUSTED, InfluenceVariance::pairClustered))
              .offer(CR1, ANY, InfluenceVariance::corrected),
          withRegression(
                  ANY,
                  plain(
                          "wls_p",
                          "weighted least squares with pair fixed effects",
                          Bias::ofSetEffects,
                          LinearFit::withSetEffects)
                      .followingShifts()
                      .offer(CR2, ANY, BiasReduced::new))
              .offer(SPMK, PAIRS, Schochet::new)
              .offer(DK, UNADJUSTED_PAIRS, DonnerKlar::new)
              .offer(IKN, UNADJUSTED_PAIRS, ImaiKingNall::new)
              .offer(DCR, UNADJUSTED_PAIRS, InfluenceVariance::pairClustered),
          withRegression(
              PAIRS,
              plain(
                      "amw",
                      "the mean of pair differences, weighted by pair size",
                      Bias::ofSetWeights,
                      LinearFit::withSetWeights)
                  .followingShifts()
                  .offer(IKN, Set.of(LARGER_SETS), ImaiKingNall::new)
                  .offer(CR2, PAIRS, BiasReduced::new)
                  .offer(DCR, Set.of(LARGER_SETS), InfluenceVariance::pairClustered)),
          plain(
                  "wls_r",
                  "weighted least squares with random pair intercepts",
                  Bias::ofRandomIntercepts,
                  RandomInterceptFit::of)
              .followingShifts()
              .offer(CR2, Set.of(COVARIATES, LARGER_SETS), MixedBiasReduced::new)
              .offer(CLASSICAL, Set.of(COVARIATES, LARGER_SETS), Classical::ofMixedModel),
          withRegression(
                  PAIRS,
                  plain(
                      "wls_ht",
                      "the Su-Ding regression of cluster totals on cluster size",
                      (trial, method) -> Bias.SMALL,
                      LinearFit::ofInteractedTotals))
              .offer(CR2, PAIRS, BiasReduced::new),
          new Estimator<>(
                  "des_raj",
                  "the Des Raj difference estimator, which uses cluster size",
                  (trial, method) -> Bias.NONE,
                  (trial, method, resources) -> new DesRajFit(trial, false, resources))
              .offer(MA, PAIRS, MiddletonAronow::new),
          new Estimator<>(
                  "des_raj_arms",
                  "the Des Raj difference estimator, with a regression on cluster size for each arm",
                  (trial, method) -> Bias.NONE,
                  (trial, method, resources) -> new DesRajFit(trial, true, resources))
              .offer(MA, PAIRS, MiddletonAronow::new));

  static final List<LearnerKind> LEARNERS =
      List.of(
          new LearnerKind(
              "mean",
              "arm means",
              Set.of(PAIR_TARGETS, NESTED_TARGET, QUICK, ORDERLESS),
              (options, supplied) -> new LinearLearner()),
          new LearnerKind(
              "wls",
              "least squares",
              Set.of(PAIR_TARGETS, NESTED_TARGET, QUICK, UNPENALIZED),
              (options, supplied) -> new LinearLearner()),
          new LearnerKind(
              "ridge",
              "ridge regression",
              Set.of(PAIR_TARGETS, NESTED_TARGET, JUMPS),
              (options, supplied) -> new RidgeLearner()),
          new LearnerKind(
              "forest",
              "random forests",
              Set.of(PAIR_TARGETS, JUMPS, THREADED),
              (options, supplied) -> new ForestLearner(options),
              "trees",
              "mtry",
              "min_node",
              "seed"),
          new LearnerKind(
              "auto",
              "the automatic learner",
              Set.of(INDIVIDUALS, ORDERLESS),
              (options, supplied) -> new AutoLearner(options),
              "guard",
              "folds"),
          new LearnerKind(
              "given",
              "predictions made outside the trial",
              Set.of(QUICK, UNTRAINED),
              (options, supplied) ->
                  (trial, weighted, resources) -> new GivenModels(trial, resources.workspace())),
          new LearnerKind(
              "custom",
              "a user-supplied model",
              Set.of(PAIR_TARGETS, SUPPLIED),
              (options, supplied) -> new SuppliedLearner(supplied)));

  private static final Map<String, String> STRATA_WORDS =
      Map.of(
          "weighted least squares with pair fixed effects",
          "weighted least squares with stratum fixed effects",
          DCR.words,
          "the cluster-robust variance",
          CR1.words,
          "the CR1 cluster-robust variance",
          CR2.words,
          "the CR2 cluster-robust variance");

  private Catalogue() {}

  private static <F extends Fit> Estimator<F> plain(
      String name,
      String words,
      BiFunction<Trial, Method, Bias> bias,
      BiFunction<Trial, Workspace, F> make) {
    return new Estimator<>(
        name, words, bias, (trial, method, resources) -> make.apply(trial, resources.workspace()));
  }

  private static <F extends LinearFit> Estimator<F> withRegression(
      Set<Feature> scope, Estimator<F> estimator) {
    for (int type : new int[] {1, 0, 2, 3}) {
      estimator.offer(
          VarianceName.of("hc" + type),
          scope,
          (fit, workspace) -> new Sandwich(fit, type, workspace));
    }
    return estimator.offer(CLASSICAL, scope, Classical::new);
  }

  /** It is the default, but for settings that belong to a {@code loo} of the caller's own. */
  static boolean isAutomatic(Options options) {
    return options.has("estimator")
        ? options.text("estimator", "").equals(AUTOMATIC)
        : Stream.of("learner", "target", "weighted", "guard", "variance", "df")
            .noneMatch(options::has);
  }

  /** The settings that {@link #AUTOMATIC} stands for. */
  static Options automatic(Options given, boolean hasCovariates) {
    if (given.has("learner") || given.has("guard")) {
      throw new Refusal(
          "method",
          "Estimator \"auto\" chooses its own learner. Leave `learner` out, or use estimator \"loo\" with inference \"exact\".");
    }
    Options options =
        given.with("estimator", "loo").with("inference", given.text("inference", "exact"));
    return hasCovariates ? options.with("learner", "auto") : options;
  }

  static Estimator<?> estimator(String name) {
    for (Estimator<?> estimator : ESTIMATORS) {
      if (estimator.name.equals(name)) {
        return estimator;
      }
    }
    throw new Refusal(
        "method",
        "There is no estimator \""
            + name
            + "\". Use one of "
            + quoted(estimators(Set.of()))
            + ", or \""
            + AUTOMATIC
            + "\".");
  }

  static LearnerKind learner(String name) {
    for (LearnerKind learner : LEARNERS) {
      if (learner.name.equals(name)) {
        return learner;
      }
    }
    throw new Refusal(
        "method", "There is no learner \"" + name + "\". Use one of " + quoted(learners()) + ".");
  }

  /** The estimators that allow all these features. */
  static List<String> estimators(Set<Feature> features) {
    return ESTIMATORS.stream()
        .filter(estimator -> !estimator.variances(features).isEmpty())
        .map(estimator -> estimator.name)
        .collect(Collectors.toList());
  }

  static List<String> learners() {
    return LEARNERS.stream().map(learner -> learner.name).sorted().collect(Collectors.toList());
  }

  /** The catalogue's words speak of pairs, which a trial with large sets must not. */
  static String wordsFor(Trial trial, String words) {
    return trial.sets().hasLarge() ? STRATA_WORDS.getOrDefault(words, words) : words;
  }

  static String quoted(List<String> names) {
    return names.stream().map(name -> "\"" + name + "\"").collect(Collectors.joining(", "));
  }
}
