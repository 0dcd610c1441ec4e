#' Power, detectable effects and pairs needed
#'
#' Simulates the analysis that will really be run, with a two-sided test. All effects and numbers of
#' pairs use the same random numbers, so curves are smooth and their simulation errors move
#' together.
#'
#' With equal sizes, `pcrt_method("amw")` is the paired t-test. The default leave-one-out variance
#' is larger than that by M / (M - 1) for M pairs, which costs a little power.
#'
#' @param scenario A [pcrt_plan()], [pcrt_baseline()], [pcrt_scenario()] or [pcrt_population()].
#' @param effect Numeric or `NULL`: average effects, in the outcome's units. For each, the pairs
#'   needed are found, up to 2,000. Two or more also set the points of the curve.
#' @param pairs Integer vector or `NULL`: the numbers of pairs, by default the scenario's.
#' @param method A [pcrt_method()]. The default is that of [pcrt()], adjusted for the scenario's
#'   covariates if it has any.
#' @param power Number from 0.1 to 0.999: the power to aim for.
#' @param alpha Number between 0 and 1: the level of the test.
#' @param direction String: whether the effect to detect is an `"increase"` or a `"decrease"`. The
#'   default follows the sign of `effect`.
#' @param populations,assignments Integers: the populations simulated at each point, and the
#'   assignments of each. The simulation error falls mainly with `populations`.
#' @inheritParams pcrt_test
#' @return An object of class `pcrt_power`, with three data frames. `NA` means out of reach.
#'   * `curve`, which [tidy()] returns too: `pairs`, `effect`, `power` and `power_se`.
#'   * `detectable`: `pairs`, and the minimum detectable `effect` with its `effect_se`.
#'   * `needed`: `effect`, the fewest `pairs` that reach the aim, and their `power` and `power_se`.
#'
#'   [plot()] and `autoplot()` draw the curves.
#' @examples
#' plan <- pcrt_plan(15, icc = 0.1, mean_size = 40, size_cv = 0.4, pair_correlation = 0.5)
#' pcrt_power(plan, effect = 0.25, populations = 100, seed = 1)
#' @export
pcrt_power <- function(scenario, effect = NULL, pairs = NULL, method = NULL, power = 0.8,
                       alpha = 0.05, direction = NULL, populations = 500, assignments = 64,
                       seed = NULL, threads = NULL) {
  check_scenario(scenario)
  method <- method %||% new_method("loo", covariates = scenario$covariates)
  if (!inherits(method, "pcrt_method")) refuse_argument("method", "made by pcrt_method()")
  refuse_custom(method, "pcrt_power()")
  pairs <- unique(check_numbers(pairs %||% scenario$labels$pairs, "pairs"))
  if (!is.null(effect)) effect <- unique(check_numbers(effect))
  direction <- direction %||% if (sum(effect) < 0) "decrease" else "increase"
  seed <- resolve_seed(seed)
  method <- with_seed(method, seed)
  design <- scenario_design(scenario, list(method))
  if (is.function(method$df) && (length(pairs) > 1 || !is.null(effect))) {
    abort(
      "argument",
      "`df` cannot be an R function where the pairs vary. Give a number, or leave it out."
    )
  }
  results <- engine_run_trial(
    "startPower", design$trial, do.call(settings, scenario$settings),
    method_text(method, pairs[1], design$columns[[1]]),
    settings(
      pairs = pairs, effects = effect, power = check_number(power, 0.1, 0.999),
      level = 1 - check_level(alpha),
      direction = check_choice(direction, c("increase", "decrease")),
      populations = check_count(populations, 2),
      assignments = check_count(assignments, 2), seed = seed, threads = resolve_threads(threads)
    ),
    task = "Simulating power"
  )
  if (any(results$curve_failures > 0)) {
    warn(
      "The analysis failed in some replicates, which count as not rejecting. Use fewer covariates."
    )
  }
  value <- function(name) nan_to_na(as.double(results[[name]]))
  new_result(
    "pcrt_power",
    curve = data.frame(
      pairs = value("curve_pairs"), effect = value("curve_effect"), power = value("curve_power"),
      power_se = value("curve_se")
    ),
    detectable = data.frame(
      pairs = pairs, effect = value("detectable"), effect_se = value("detectable_se")
    ),
    needed = data.frame(
      effect = as.double(effect), pairs = value("needed"),
      power = value("needed_power"), power_se = value("needed_se")
    ),
    method = method_labels(list(method))$method, target = power, alpha = alpha, seed = seed
  )
}

#' @export
tidy.pcrt_power <- function(x, ...) check_format(x)$curve

#' @export
print.pcrt_power <- function(x, ...) {
  show <- function(title, table) {
    if (nrow(table) > 0) {
      cat("\n", title, ":\n", sep = "")
      print_table(format(table, digits = 3, scientific = FALSE))
    }
  }
  print_paragraphs(paste0(
    "Simulated power of method ", check_format(x)$method,
    ", two-sided at level ", x$alpha, " (seed ",
    as_label(x$seed), "). Columns ending in _se are simulation errors."
  ))
  show(paste("Minimum detectable effect for", percent(x$target, 1), "power"), x$detectable)
  show(paste("Pairs needed for", percent(x$target, 1), "power"), x$needed)
  curve <- x$curve[nrow(x$needed) == 0 | x$curve$effect %in% x$needed$effect, ]
  show("Power", cbind(curve[c("pairs", "effect")], round(curve[c("power", "power_se")], 4)))
  if (anyNA(c(x$detectable$effect, x$needed$pairs))) {
    print_paragraphs(
      "NA means that no possible effect, or no trial up to 2,000 pairs, has that power.", "Note: "
    )
  }
  invisible(x)
}
