package pairedcrt.method;

import java.util.Arrays;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.estimator.Target;
import pairedcrt.job.Monitor;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Vectors;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/**
 * One way to analyse a trial, with its defaults resolved. {@code docs/java-api.md} has the keys.
 */
public final class Method {
  private static final String[] KEYS =
      Stream.concat(
              Stream.of(
                  "estimator",
                  "variance",
                  "covariates",
                  "df",
                  "learner",
                  "target",
                  "weighted",
                  "inference"),
              Catalogue.LEARNERS.stream().flatMap(learner -> learner.keys.stream()))
          .toArray(String[]::new);

  private final Options options;
  private final Estimator<?> estimator;
  private final String variance;
  private final int[] covariates;
  private final Learning learning;
  private final Inference inference;
  private final boolean automatic;
  private final double df;

  /** The method that {@code text} describes, with {@code available} covariates. */
  public Method(String text, int available) {
    this(text, available, new double[0]);
  }

  /** The same for a trial. */
  public Method(String text, Trial trial) {
    this(text, trial, new double[0]);
  }

  /** The same, with the predictions of a custom learner. */
  public Method(String text, Trial trial, double[] supplied) {
    this(text, trial.covariates().size(), supplied);
  }

  private Method(String text, int available, double[] supplied) {
    Options given = Options.parse(text, KEYS);
    double[] listed =
        given.has("covariates")
            ? given.numbers("covariates")
            : Vectors.tabulate(available, index -> index);
    covariates = new int[listed.length];
    for (int k = 0; k < listed.length; k++) {
      covariates[k] = (int) listed[k];
      Refusal.unless(
          covariates[k] == listed[k] && listed[k] >= 0 && listed[k] < available,
          "`covariates` must list columns from 0 to " + (available - 1) + ".");
    }
    automatic = Catalogue.isAutomatic(given);
    options = automatic ? Catalogue.automatic(given, hasCovariates()) : given;
    estimator = Catalogue.estimator(options.text("estimator", "loo"));
    inference = Inference.of(options);
    if (isExact() && !usesLearner()) {
      throw new Refusal(
          "method",
          "Exact inference is for the estimators \"auto\" and \"loo\". For \""
              + estimator.name
              + "\", use a randomization test of the fit.");
    }
    if (options.has("learner") && !usesLearner()) {
      throw new Refusal(
          "method",
          "Only estimator \"loo\" takes a learner. Leave `learner` out for \""
              + estimator.name
              + "\".");
    }
    variance = chooseVariance();
    learning = new Learning(options, hasCovariates(), supplied);
    df =
        options.has("df")
            ? options.number("df", 0, Double.MIN_NORMAL, Double.POSITIVE_INFINITY)
            : Double.NaN;
  }

  /** Whether one fit is known to cost about a pass over the clusters. */
  public static boolean isLinearTime(String text) {
    try {
      Options options = Options.parse(text, KEYS);
      Learning learning = new Learning(options, false, new double[0]);
      return !Catalogue.isAutomatic(options)
          && learning.has(LearnerKind.Trait.QUICK)
          && !learning.isNested();
    } catch (Refusal refused) {
      return false;
    }
  }

  private Set<Feature> ownFeatures() {
    return hasCovariates() ? EnumSet.of(Feature.COVARIATES) : EnumSet.noneOf(Feature.class);
  }

  private String chooseVariance() {
    List<String> offered = estimator.variances(ownFeatures());
    if (offered.isEmpty()) {
      throw new Refusal(
          "method",
          "Estimator \""
              + estimator.name
              + "\" takes no covariates. Leave them out, or use one of "
              + Catalogue.quoted(Catalogue.estimators(ownFeatures()))
              + ".");
    }
    String chosen = options.text("variance", offered.get(0));
    if (!offered.contains(chosen)) {
      String when = estimator.variances(Set.of()).contains(chosen) ? " with covariates" : "";
      throw new Refusal(
          "method",
          "Estimator \""
              + estimator.name
              + "\" has no variance \""
              + chosen
              + "\""
              + when
              + ". Use one of "
              + Catalogue.quoted(offered)
              + ".");
    }
    return chosen;
  }

  public String estimator() {
    return estimator.name;
  }

  public String variance() {
    return variance;
  }

  public boolean hasCovariates() {
    return covariates.length > 0;
  }

  public boolean usesLearner() {
    return estimator.name.equals("loo");
  }

  public Learning learning() {
    return learning;
  }

  /** Whether its intervals and p-values are those of the residual test. */
  public boolean isExact() {
    return inference == Inference.EXACT;
  }

  /** The df that the user fixed, or NaN. */
  public double fixedDf() {
    return df;
  }

  /** Whether batches of assignments would gain nothing. */
  public boolean isLaneByLane() {
    return usesLearner() && !learning.takesBatches(covariates.length);
  }

  /** Whether the estimate moves smoothly with the outcomes. */
  public boolean isSmooth() {
    return !usesLearner() || !learning.has(LearnerKind.Trait.JUMPS);
  }

  /**
   * Whether adding a constant to the treated outcomes adds it to the estimate, and changes nothing
   * else.
   */
  public boolean followsShift(Trial trial) {
    return estimator.followsShift
        && VarianceName.of(variance).ignoresShift()
        && trial.emptyClusters() == 0
        && !(usesLearner() && learning.has(LearnerKind.Trait.UNTRAINED));
  }

  public boolean isBlend(Trial trial) {
    return usesLearner() && learning.target(trial) == Target.BLEND;
  }

  /** The trial with this method's covariates alone. */
  public Trial select(Trial trial) {
    return trial.withCovariates(covariates);
  }

  /** Refuses a trial for which the method is not defined. */
  public void check(Trial trial) {
    Set<Feature> features = ownFeatures();
    features.addAll(Feature.of(trial));
    for (Feature feature : features) {
      if (!estimator.allows(variance, feature)) {
        List<String> offered = estimator.variances(features);
        throw offered.isEmpty()
            ? feature.refusal(
                "Estimator \"" + estimator() + "\"" + (hasCovariates() ? " with covariates" : ""),
                "Use one of the estimators "
                    + Catalogue.quoted(Catalogue.estimators(features))
                    + ".",
                trial)
            : feature.refusal(
                "Variance \"" + variance + "\" of \"" + estimator() + "\"",
                "Use one of the variances " + Catalogue.quoted(offered) + ".",
                trial);
      }
    }
    if (usesLearner()) {
      learning.check(select(trial));
    }
  }

  /** The same before any outcome exists, when the trial's values may all be 0. */
  public static Results checkDesign(Inputs inputs) {
    Trial trial = new TrialColumns(inputs).observed(0);
    new Method(inputs.text("method"), trial).check(trial);
    return new Results();
  }

  /** Equal only for methods that differ in nothing but their variance, df or inference. */
  public String fitKey() {
    return estimator()
        + Arrays.toString(covariates)
        + options.without("estimator", "covariates", "variance", "df", "inference");
  }

  /** Prepares checked methods that have one {@link #fitKey}, so that they share their fit. */
  public static Evaluation prepare(Trial trial, List<Method> methods, Resources resources) {
    Method first = methods.get(0);
    return first.estimator.prepare(first.select(trial), methods, resources);
  }

  /** Checks the method, and runs it on the observed assignment. */
  public Evaluation runObserved(Trial trial, Monitor monitor, int threads) {
    check(trial);
    Evaluation evaluation = prepare(trial, List.of(this), new Resources(1, monitor, threads));
    evaluation.run(new Assignments(trial.sets(), 1));
    return evaluation;
  }

  /** The same estimator and variance without covariates. */
  public Method unadjusted() {
    return new Method("estimator=" + estimator() + ";variance=" + variance, 0);
  }

  /** The names of what would be run on plain pairs or on a large stratum, and words for them. */
  public static Results describe(String text, int available, boolean hasLargeSets) {
    double[] ones = {1, 1, 1, 1};
    Sets sets = hasLargeSets ? new Sets(new int[] {4}, new int[] {2}).asStrata() : Sets.pairs(2);
    return new Method(text, available)
        .describeNames(new Trial(sets, ones, List.of(), ones, ones), new Results());
  }

  /** Adds the same for a trial, with what else the catalogue can say of the two together. */
  public void describe(Trial trial, Results results) {
    describeNames(trial, results).addText("bias", estimator.bias.apply(trial, this).label());
    if (usesLearner()) {
      learning.describeLoad(select(trial), results);
    }
  }

  private Results describeNames(Trial trial, Results results) {
    if (usesLearner()) {
      learning.describe(trial, results);
    }
    if (automatic) {
      results.addText("preset", Catalogue.AUTOMATIC);
    }
    return results
        .addText("inference", inference.label())
        .addText("inference_words", inference.words)
        .addText("estimator", estimator())
        .addText("estimator_words", Catalogue.wordsFor(trial, estimator.words))
        .addText("variance", variance)
        .addText("variance_words", Catalogue.wordsFor(trial, VarianceName.of(variance).words));
  }
}
