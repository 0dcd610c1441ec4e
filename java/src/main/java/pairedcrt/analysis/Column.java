package pairedcrt.analysis;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.ObjIntConsumer;
import pairedcrt.base.Refusal;
import pairedcrt.job.Monitor;
import pairedcrt.job.Parallel;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Vectors;
import pairedcrt.method.Batching;
import pairedcrt.method.Evaluation;
import pairedcrt.method.Method;
import pairedcrt.trial.Assignments;
import pairedcrt.trial.Sets;
import pairedcrt.trial.Trial;
import pairedcrt.trial.TrialColumns;

/** A method fitted to one outcome of one trial, which gives any weighted sum of the arms' means. */
public final class Column {
  final Trial trial;
  final Method method;

  /** The method, and then any other whose variance serves the arms' own means. */
  final List<Method> methods = new ArrayList<>();

  final Evaluation evaluation;
  private final TrialColumns source;

  /** By method and arm, as far as they have been asked for. */
  private final Estimate[][] components;

  /** For the method's own variance: its terms' names, and how many each set has. */
  private int[] ids;

  private int[] termCounts;
  private int focus = 1;

  public Column(TrialColumns source, int outcome, String methodText, Monitor monitor, int threads) {
    this(source, outcome, methodText, checked(source, outcome, methodText), monitor, threads);
  }

  private static Method checked(TrialColumns source, int outcome, String methodText) {
    Trial trial = source.observed(outcome);
    Method method = new Method(methodText, trial, source.predictions(outcome));
    method.check(trial);
    return method;
  }

  private Column(
      TrialColumns source,
      int outcome,
      String methodText,
      Method method,
      Monitor monitor,
      int threads) {
    this.source = source;
    trial = source.observed(outcome);
    this.method = method;
    methods.add(method);
    // A regression's variance may ignore the sets, which a mean's must not.
    if (method.estimator().equals("wls")) {
      // CR1 on all the clusters' df is too small for an arm of few clusters in a large stratum.
      String variance = trial.sets().hasLarge() ? "cr2" : "cr1";
      methods.add(new Method(methodText + ";variance=" + variance, trial));
    }
    evaluation = Method.prepare(trial, methods, new Resources(1, monitor, threads));
    evaluation.run(new Assignments(trial.sets(), 1));
    components = new Estimate[methods.size()][trial.sets().arms()];
    check();
  }

  /**
   * Hands over one for each outcome of each trial in the inputs, with its number, so that none need
   * be kept. A trial's outcomes come on several threads.
   */
  static void forEach(
      List<TrialColumns> trials,
      String[] methods,
      int threads,
      Monitor monitor,
      ObjIntConsumer<Column> reader) {
    Refusal.unless(
        methods.length <= 1 || methods.length == trials.size(),
        "Give one `method`, or one for each trial.");
    int done = 0;
    for (int k = 0; k < trials.size(); k++) {
      String text = methods.length == 0 ? "" : methods[Math.min(k, methods.length - 1)];
      TrialColumns source = trials.get(k);
      Method shared = checked(source, 0, text);
      int count = source.outcomeCount();
      int atOnce =
          new Batching(source.observed(0), List.of(shared), 1).threads(Math.min(threads, count));
      int first = done;
      Parallel.forEach(
          count,
          atOnce,
          monitor,
          () ->
              outcome -> {
                Method method =
                    shared.learning().isSupplied() ? checked(source, outcome, text) : shared;
                reader.accept(
                    new Column(source, outcome, text, method, monitor, threads / atOnce),
                    first + outcome);
              });
      done += count;
    }
  }

  private void check() {
    if (!Double.isFinite(evaluation.estimate()[0])) {
      throw new Refusal(
          "too_few",
          "With "
              + (trial.sets().hasLarge()
                  ? trial.sets().clusters() + " clusters"
                  : trial.sets().count() + " pairs")
              + ", \""
              + method.estimator()
              + "\" has no degrees of freedom left for its variance. Use fewer covariates, or estimator \"loo\".");
    }
    if (!(evaluation.variance(0)[0] >= 0 && evaluation.df(0)[0] > 0)
        || Double.isInfinite(evaluation.variance(0)[0])) {
      throw new Refusal(
          "too_few",
          "Variance \""
              + method.variance()
              + "\" is undefined, because the model fits some clusters exactly and the estimate rests on them. Use fewer covariates, or estimator \"loo\".");
    }
  }

  public boolean hasMeans() {
    return evaluation.fit().hasMeans();
  }

  /**
   * An arm's mean less the control's; for arm 0, the control mean itself. The first time, it leaves
   * the fit turned to that arm.
   */
  public Estimate component(int arm) {
    if (components[0][arm] == null) {
      measure(arm);
    }
    return components[0][arm];
  }

  private void measure(int arm) {
    Sets sets = trial.sets();
    if (arm == 0 && !hasMeans()) {
      components[0][0] =
          new Estimate(Double.NaN, 0, 0, new double[0], new int[0], new double[] {1});
      return;
    }
    if (arm != focus) {
      focus = arm;
      evaluation.focus(sets.component(arm));
      // An undefined variance of the control mean matters only to contrasts that use it.
      if (arm > 0) {
        check();
      }
    }
    for (int k = 0; k < methods.size(); k++) {
      double[] terms = new double[sets.clusters()];
      int[] counts = new int[sets.count()];
      int count = 0;
      for (int set = 0; set < sets.count(); set++) {
        evaluation.fit().visit(set);
        double[] own = evaluation.terms(k, set);
        System.arraycopy(own, 0, terms, count, own.length);
        counts[set] = own.length;
        count += own.length;
      }
      int[] own = source.termIds(counts);
      if (k == 0) {
        ids = own;
        termCounts = counts;
      }
      components[k][arm] =
          new Estimate(
              evaluation.estimate()[0],
              Math.sqrt(evaluation.variance(k)[0]),
              evaluation.df(k)[0],
              Arrays.copyOf(terms, count),
              own,
              evaluation.direction(k));
    }
  }

  /** Each set's share of the variance of an arm's effect. */
  double[] shares(int arm) {
    double[] ofClusters = sharesByCluster(arm);
    return Vectors.tabulate(termCounts.length, set -> trial.sets().sum(set, ofClusters));
  }

  /** A set with one term has all of its share on its first cluster. */
  private double[] sharesByCluster(int arm) {
    double[] ofTerms = component(arm).shares(ids);
    double[] shares = new double[trial.sets().clusters()];
    for (int set = 0, from = 0; set < termCounts.length; from += termCounts[set++]) {
      System.arraycopy(ofTerms, from, shares, trial.sets().first(set), termCounts[set]);
    }
    return shares;
  }

  /** The share of each of the caller's rows that is a unit of its own, and NaN for the others. */
  double[] sharesByRow(int arm) {
    Sets sets = trial.sets();
    double[] shares = sharesByCluster(arm);
    for (int set = 0; set < sets.count(); set++) {
      if (!sets.isLarge(set)) {
        Arrays.fill(shares, sets.first(set), sets.first(set + 1), Double.NaN);
      }
    }
    return source.byRow(shares);
  }

  /** The arms' means under each of the {@link #methods}. Ask for them last. */
  List<ColumnMeans> means() {
    for (int arm = 1; arm <= trial.sets().arms(); arm++) {
      component(arm % trial.sets().arms());
    }
    double[] setIds = Arrays.stream(source.setIds()).asDoubleStream().toArray();
    List<ColumnMeans> means = new ArrayList<>();
    for (int k = 0; k < methods.size(); k++) {
      means.add(
          new ColumnMeans(
              trial.roundingFloor(),
              constants(),
              setIds,
              evaluation.degrees(k, components[k][1].df()),
              List.of(components[k])));
    }
    return means;
  }

  private double[] constants() {
    Sets sets = trial.sets();
    double[] constants = new double[sets.arms()];
    boolean[] seen = new boolean[sets.arms()];
    for (int set = 0; set < sets.count(); set++) {
      for (int slot = 0; slot < sets.size(set); slot++) {
        int arm = sets.arm(set, slot);
        double value = trial.outcomes(false)[sets.first(set) + slot];
        if (trial.sizes()[sets.first(set) + slot] > 0) {
          constants[arm] = !seen[arm] || constants[arm] == value ? value : Double.NaN;
          seen[arm] = true;
        }
      }
    }
    return constants;
  }
}
