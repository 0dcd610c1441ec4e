package pairedcrt.method;

import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Collectors;
import pairedcrt.estimator.Fit;
import pairedcrt.job.Resources;
import pairedcrt.linalg.Workspace;
import pairedcrt.trial.Trial;
import pairedcrt.variance.Variance;

/**
 * A line of the catalogue: how to make a fit of type {@code F}, and the variances that it offers.
 */
final class Estimator<F extends Fit> {
  @FunctionalInterface
  interface Maker<F> {
    F make(Trial trial, Method method, Resources resources);
  }

  private final String name;
  private final Maker<F> maker;
  private final Map<String, BiFunction<F, Workspace, Variance>> variances = new LinkedHashMap<>();
  private final Map<String, Scope> scopes = new LinkedHashMap<>();

  Estimator(String name, Maker<F> maker) {
    this.name = name;
    this.maker = maker;
  }

  /** Adds a variance. The first that allows the method's covariates is the default. */
  Estimator<F> offer(String variance, Scope scope, BiFunction<F, Workspace, Variance> make) {
    variances.putIfAbsent(variance, make);
    scopes.putIfAbsent(variance, scope);
    return this;
  }

  Estimator<F> offer(String variance, Scope scope, Function<F, Variance> make) {
    return offer(variance, scope, (fit, workspace) -> make.apply(fit));
  }

  String name() {
    return name;
  }

  List<String> variances(boolean hasLargerSets, boolean hasCovariates) {
    return scopes.keySet().stream()
        .filter(variance -> scopes.get(variance).covers(hasLargerSets, hasCovariates))
        .collect(Collectors.toList());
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
