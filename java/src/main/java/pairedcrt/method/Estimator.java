package pairedcrt.method;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Function;
import pairedcrt.estimator.Fit;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Trial;
import pairedcrt.variance.Variance;

/** A line of the catalogue: an estimator's traits, its fit of type {@code F}, and its variances. */
final class Estimator<F extends Fit> {
  @FunctionalInterface
  interface Maker<F> {
    F make(Trial trial, Method method, Resources resources);
  }

  final String name;
  final String words;
  final BiFunction<Trial, Method, Bias> bias;
  boolean followsShift;
  private final Maker<F> maker;
  private final Map<String, BiFunction<F, Workspace, Variance>> variances = new LinkedHashMap<>();
  private final Map<String, Set<Feature>> scopes = new LinkedHashMap<>();

  Estimator(String name, String words, BiFunction<Trial, Method, Bias> bias, Maker<F> maker) {
    this.name = name;
    this.words = words;
    this.bias = bias;
    this.maker = maker;
  }

  /** Adds a variance. The first that allows the method's covariates is the default. */
  Estimator<F> offer(
      VarianceName variance, Set<Feature> scope, BiFunction<F, Workspace, Variance> make) {
    variances.putIfAbsent(variance.label(), make);
    scopes.putIfAbsent(variance.label(), scope);
    return this;
  }

  Estimator<F> offer(VarianceName variance, Set<Feature> scope, Function<F, Variance> make) {
    return offer(variance, scope, (fit, workspace) -> make.apply(fit));
  }

  /** Says that a constant added to the treated outcomes is added to the estimate, and no more. */
  Estimator<F> followingShifts() {
    followsShift = true;
    return this;
  }

  /** Those that allow all these features. */
  List<String> variances(Set<Feature> features) {
    List<String> allowed = new ArrayList<>();
    scopes.forEach(
        (variance, scope) -> {
          if (scope.containsAll(features)) {
            allowed.add(variance);
          }
        });
    return allowed;
  }

  boolean allows(String variance, Feature feature) {
    return scopes.get(variance).contains(feature);
  }

  /** Prepares the fit that the methods share, with each one's variance. */
  Evaluation prepare(Trial trial, List<Method> methods, Resources resources) {
    F fit = maker.make(trial, methods.get(0), resources);
    List<Variance> bound = new ArrayList<>();
    for (Method method : methods) {
      bound.add(variances.get(method.variance()).apply(fit, resources.workspace()));
    }
    return new Evaluation(fit, methods, bound, resources);
  }
}
