package pairedcrt.inference;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import pairedcrt.base.Inputs;
import pairedcrt.base.Options;
import pairedcrt.base.Refusal;
import pairedcrt.base.Results;
import pairedcrt.job.Monitor;
import pairedcrt.job.Parallel;
import pairedcrt.job.Resources;
import pairedcrt.method.Batching;
import pairedcrt.method.Method;
import pairedcrt.trial.ListedAssignments;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/** The p-value and interval of the average effect, for each outcome of a trial of two arms. */
public final class ExactInference {
  private ExactInference() {}

  /**
   * A second trial makes the effect that on compliers. Its outcomes are the uptake and, where there
   * are individuals' products, the outcome less the uptake.
   */
  public static Results of(Inputs inputs, Monitor monitor) {
    return SuppliedPredictions.orProblem(() -> run(inputs, monitor));
  }

  private static Results run(Inputs inputs, Monitor monitor) {
    Options options =
        Options.parse(
            inputs.text("settings"),
            "null",
            "alternative",
            "level",
            "scale",
            "interval",
            "threads");
    List<TrialColumns> trials = TrialColumns.all(inputs);
    Trial first = trials.get(0).observed(0);
    Method method = new Method(inputs.text("method"), first);
    method.check(first);
    Results[] each = new Results[trials.get(0).outcomeCount()];
    Refusal.unless(
        each.length == 1 || (trials.size() == 1 && !method.learning().isSupplied()),
        "Test one outcome at a time for compliers, or with a custom learner.");
    int threads = Parallel.threads(options);
    int atOnce = new Batching(first, List.of(method), 1).threads(Math.min(threads, each.length));
    monitor.expect(each.length);
    Parallel.forEach(
        each.length,
        atOnce,
        monitor,
        () -> {
          Resources resources = new Resources(1, monitor.inner(), threads / atOnce);
          Reference reference =
              reference(first, inputs.text("listed"), options, resources.monitor());
          return outcome -> {
            Trial trial = trials.get(0).observed(outcome);
            NullScale scale = OutcomeTest.scale(options);
            ResidualTest test =
                new ResidualTest(
                    trial,
                    trials.size() == 1
                        ? ConstantEffect.of(trial, scale)
                        : onCompliers(trial, trials.get(1), scale),
                    ResidualTest.Claim.AVERAGE,
                    Alternative.of(options),
                    method,
                    reference,
                    new SuppliedPredictions(inputs, 0),
                    resources);
            each[outcome] = describe(test, options);
            monitor.advance(1);
          };
        });
    return Results.joined(each);
  }

  private static Reference reference(Trial trial, String listed, Options options, Monitor monitor) {
    Refusal.unless(
        listed.length() % trial.sets().clusters() == 0,
        "A listed assignment needs a digit for each cluster.");
    return listed.isEmpty()
        ? Reference.of(trial.sets(), monitor)
        : Reference.of(
            new Rerandomizer(
                trial, List.of(), Draws.of(trial.sets(), listed, options), options, monitor),
            trial,
            Math.max(1, ListedAssignments.timesObserved(trial.sets(), listed)));
  }

  private static Results describe(ResidualTest test, Options options) {
    Reference reference = test.reference;
    double level = options.level();
    double effect = options.has("null") ? test.nulls.scale.link(options.number("null", 0)) : 0;
    double p = test.pValue(effect);
    Results results =
        new Results()
            .add("statistic", test.terms(effect).observed())
            .add("p_value", p)
            .add("p_std_error", reference.error(p))
            .add("draws", reference.count)
            .add("repeats", reference.repeats)
            .addFlag("exact", reference.complete);
    if (!options.flag("interval", true)) {
      return results.addFlag(
          "too_few", reference.isTooFew(ResidualTest.alpha(level), test.alternative));
    }
    ExactInterval interval = new ExactInterval(test, level);
    interval.reconcile(effect, p);
    interval.describe(results);
    return results.addText("status", interval.status.name().toLowerCase(Locale.ROOT));
  }

  private static ConstantEffect onCompliers(Trial trial, TrialColumns columns, NullScale scale) {
    Refusal.unless(scale == NullScale.DIFFERENCE, "A complier effect is a difference.");
    Trial uptake = columns.observed(0);
    Refusal.unless(
        Arrays.equals(uptake.sizes(), trial.sizes())
            && uptake.within().hasProducts() == trial.within().hasProducts(),
        "Uptake needs the outcome's clusters and individuals, in the same order.");
    Refusal.unless(
        columns.outcomeCount() == 2 || !trial.within().hasProducts(),
        "With individuals' products, give two outcomes for uptake: itself, and the outcome less it.");
    return ConstantEffect.onCompliers(trial, uptake, columns.observed(columns.outcomeCount() - 1));
  }
}
