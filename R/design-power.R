#' Power, detectable effects and pairs needed
#'
#' Simulates the analysis that will really be run. All effects and numbers of pairs use the same
#' random numbers, so curves are smooth and their simulation errors move together. Under a
#' [future::plan()] the work is spread as in [pcrt_simulate()], with identical results.
#'
#' The scale, margin, side and level are those that `method` declares, for its first outcome. What
#' it leaves unsaid may be given here. For non-inferiority, also give the `effect` that you expect,
#' which is often none. A null ratio is tested by dividing the treated outcomes by it. An odds ratio
#' needs a [pcrt_plan()] of a binary outcome and no margin, and has the power of the risk ratio
#' that it implies.
#'
#' For a [pcrt_plan()], the formula of Hayes and Bennett (1999) stands beside the simulation. It
#' assumes equal sizes and no covariates. A detectable effect never takes a risk outside 0 to 1, or
#' a rate below 0, and an `effect` that takes a risk there is refused. In your own data, an outcome
#' from 0 to 1 is taken as a risk.
#'
#' The default method is simulated with its exact inference. Like a fit, it uses the t distribution
#' where there are too few pairs for `alpha`. With equal sizes, `pcrt_method("amw")` is the paired
#' t-test. For a continuous outcome, one simulation serves every effect by interpolation, so an
#' exact test's power may be a point away from that of a fresh simulation.
#'
#' @param scenario A [pcrt_plan()], [pcrt_baseline()], [pcrt_scenario()] or [pcrt_population()].
#' @param effect Numeric or `NULL`: average effects, on the `scale`. For each, the pairs
#'   needed are found, up to 2,000. Two or more also set the points of the curve.
#' @param pairs Integer vector or `NULL`: the numbers of pairs, by default the scenario's. In strata
#'   it is half the clusters. Your own strata grow or shrink by resampling, with their variance
#'   kept, down to two clusters in each arm.
#' @param method A [pcrt_method()]. The default is that of [pcrt()], adjusted for the scenario's
#'   covariates if it has any.
#' @param power Number from 0.1 to 0.999: the power to aim for.
#' @param alpha Number between 0 and 1: the level of the test.
#' @param direction String: whether the effect to detect is an `"increase"` or a `"decrease"`. The
#'   default follows the sign of `effect`.
#' @param populations,assignments Integers: the populations simulated at each point, and the
#'   assignments of each. The simulation error falls mainly with `populations`. With
#'   [learner_auto()], which the default method uses for covariates, `assignments` defaults to 8.
#' @param scale,null,alternative As in [pcrt()], for one outcome. `effect` is on the same scale.
#' @inheritParams pcrt_test
#' @return An object of class `pcrt_power`, with three data frames. `NA` means out of reach.
#'   * `curve`, which [tidy()] returns too: `pairs`, `effect`, `power` and `power_se`.
#'   * `detectable`: `pairs`, and the minimum detectable `effect` with its `effect_se`.
#'   * `needed`: `effect`, the fewest `pairs` that reach the aim, and their `power` and `power_se`.
#'
#'   For a plan, `curve` and `needed` also have the formula's power or pairs as `hayes_bennett`.
#'   [plot()] and `autoplot()` draw the curves.
#' @examples
#' plan <- pcrt_plan(15, icc = 0.1, mean_size = 40, size_cv = 0.4, pair_correlation = 0.5)
#' pcrt_power(plan, effect = 0.25, populations = 100, seed = 1)
#' @export
pcrt_power <- function(scenario, effect = NULL, pairs = NULL, method = NULL, power = 0.8,
                       alpha = 0.05, direction = NULL, populations = 500, assignments = 64,
                       seed = NULL, threads = NULL, scale = NULL, alternative = NULL,
                       null = NULL) {
  scenario <- check_scenario(scenario)
  seed <- resolve_seed(seed)
  method <- with_seed(power_method(method, scenario), seed)
  if (missing(assignments) && learner_is(method, "individuals")) assignments <- 8
  pairs <- unique(check_numbers(pairs %||% scenario$labels$pairs, "pairs"))
  if (!is.null(effect)) effect <- unique(check_numbers(effect))
  if (is.function(method$df) && (length(pairs) > 1 || !is.null(effect))) {
    abort(
      "argument",
      "`df` cannot be an R function where the pairs vary. Give a number, or leave it out."
    )
  }
  if (missing(alpha) && !is.null(method$level)) alpha <- signif(1 - method$level, 12)
  test <- single_hypothesis(method, list(scale = scale, null = null, alternative = alternative))
  if (is.null(c(scale, method$scale))) check_not_ratio(c(effect, test$null), scenario$settings)
  hypothesis <- with_direction(test, direction, effect)
  check_margins(hypothesis$null, hypothesis$scale, list(planned_measure(scenario$settings)))
  simulated <- simulated_scale(hypothesis, scenario$settings, effect)
  design <- scenario_design(scenario, list(method))
  job <- list(
    trial = design$trial, scenario = do.call(settings, scenario$settings),
    methods = method_text(method, pairs[1], design$columns[[1]]),
    options = c(simulated$hypothesis, list(
      pairs = pairs, effects = if (!is.null(effect)) simulated$to(effect),
      power = check_number(power, 0.1, 0.999),
      level = 1 - check_level(alpha), populations = check_count(populations, 2),
      assignments = check_count(assignments, 2), seed = seed
    ))
  )
  results <- run_power(job, threads)
  check_power_results(results, simulated$to(effect), simulated$hypothesis$scale)
  results$detectable_se <- results$detectable_se * simulated$slope(results$detectable)
  for (name in c("curve_effect", "detectable")) results[[name]] <- simulated$from(results[[name]])
  compared <- design$trial %||% weakest_comparison(planned_clusters(scenario))
  aims <- new_result(
    "pcrt_power",
    set_size = stratum_size(compared), share = mean(compared$arm %||% 0.5),
    method = method_labels(list(method), has_strata(scenario, design$trial))$method, target = power,
    alpha = alpha, seed = seed, hypothesis = hypothesis, analysis = analysis_label(method),
    covariates = term_words(method, "cluster size"),
    block = if (is.null(design$trial)) length(compared$arm) / scenario$labels$pairs,
    assumptions = c(scenario$settings["kind"], scenario$labels)
  )
  with_power_tables(aims, results, pairs, effect)
}

# Power is that of two arms: the control and the smallest of the others.
weakest_comparison <- function(trial) {
  kept <- trial$arm %in% c(0, which.min(tabulate(trial$arm)))
  replace(trial, c("set", "arm"), list(trial$set[kept], sign(trial$arm[kept])))
}

# What two methods share if they differ at most in their covariates and hypothesis.
analysis_label <- function(method) {
  own <- is.numeric(method$df)
  paste0(
    method_labels(list(replace(method, "covariates", list(NULL))))$method,
    if (own) paste(", df", method$df)
  )
}

# The mean number of clusters in a stratum: Inf with no blocks, and NULL for matched sets.
stratum_size <- function(trial) {
  if (!is.null(trial) && any(is_large(trial))) {
    if (max(trial$set) == 1) Inf else length(trial$set) / max(trial$set)
  }
}

power_method <- function(method, scenario) {
  method <- check_method(method %||% pcrt_method(covariates = scenario$covariates))
  refuse_custom(method, "pcrt_power()")
  method$rates <- isTRUE(scenario$settings$rate)
  method
}

planned_measure <- function(plan) {
  described(new_measure(if (isTRUE(plan$binary)) "binary" else "mean", NULL))
}

# Beside a planned risk or rate, 0.7 is more likely a ratio than a difference.
check_not_ratio <- function(effects, plan) {
  level <- if (isTRUE(plan$binary) || isTRUE(plan$rate)) plan$control_mean
  large <- effects[effects > min(10 * level, max(0.5 - 1e-9, level)) & !is.null(level)]
  if (length(large) > 0) {
    abort(
      "argument", "As a difference, ", as_label(large[1]), " would take the controls' ",
      as_label(level), " to ", as_label(level + large[1]), ". Say which `scale` is meant: ",
      "\"ratio\", or \"difference\", on which 5 points are 0.05."
    )
  }
}

check_power_results <- function(results, effect, scale) {
  risk <- results$control_risk
  risks <- if (scale == "ratio") risk * effect else risk + effect
  if (any(risks < 0 | risks > 1, na.rm = TRUE)) {
    abort(
      "argument", "The outcome is a risk, with mean ", as_label(signif(risk, 3)), ". An effect of ",
      listed(as_label(effect[risks < 0 | risks > 1])), " would make it ",
      if (any(risks < 0)) "negative" else "exceed 1", ". For a ratio of risks give ",
      "scale = \"ratio\", and for a difference of 5 points 0.05."
    )
  }
  if (any(results$curve_failures > 0)) {
    warn(
      "The analysis failed in some replicates, which count as not rejecting. Use fewer covariates."
    )
  }
}

with_power_tables <- function(x, results, pairs, effect) {
  value <- function(name) nan_to_na(as.double(results[[name]]))
  x$curve <- data.frame(
    pairs = value("curve_pairs"), effect = value("curve_effect"), power = value("curve_power"),
    power_se = value("curve_se")
  )
  x$detectable <- data.frame(
    pairs = pairs, effect = value("detectable"), effect_se = value("detectable_se")
  )
  x$needed <- data.frame(
    effect = as.double(effect), pairs = value("needed"),
    power = value("needed_power"), power_se = value("needed_se")
  )
  if (!is.null(results$curve_hayes_bennett)) {
    x$curve$hayes_bennett <- value("curve_hayes_bennett")
    x$needed$hayes_bennett <- value("needed_hayes_bennett")
  }
  x
}

#' @export
tidy.pcrt_power <- function(x, ...) tidy_plain(check_format(x)$curve, ...)
