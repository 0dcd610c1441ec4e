#' The paper's estimators side by side
#'
#' Runs several methods on one trial, to show how much the result depends on the method.
#'
#' Choose the main analysis before you see any result; for most trials that is
#' `"auto"`. Picking the most pleasing row afterwards makes its p-value and interval
#' invalid, however sound each method is alone.
#'
#' By default the methods are those of the paper's main text that apply to the trial: `"loo"`,
#' `"ht"`, `"wls"`, `"amw"` and `"wls_p"`, and with `covariates` also the adjusted `"loo"`, `"wls"`
#' and `"wls_p"`. Each has the default variance and df of [pcrt()], but `"wls_p"` in small sets has
#' the paper's `"hc1"`. Without covariates, they all agree when the clusters of each pair have one
#' size, so the printout says how far sizes differ.
#'
#' @section Other packages' models:
#' Fit the regression that a reviewer asks for where you usually would, and give it in `models`. Any
#' model with a `tidy()` method, or with `coef()` and `vcov()`, will do, as will a data frame of
#' `term`, `estimate` and `std.error`. Its estimate, standard error and df are its own. Nothing
#' checks that it was fitted to the same rows. `vignette("validation")` explains why its results can
#' differ from ours.
#'
#' Four things are read from the model. Where one is in doubt you are asked for it, as in
#' `models = list(Poisson = list(model = m, term = "z", scale = "ratio", outcome = "cases"))`.
#' * `term`: the coefficient of the treated arm against the control. With several arms, name each
#'   by its arm. It is not guessed where the treatment has an interaction.
#' * `scale`: `"difference"`, or `"ratio"` or `"odds"` for a coefficient that is the log of one. Our
#'   methods that have arm means then get rows on that scale too.
#' * `outcome`: the trial's outcome that it models.
#' * `df`: its column `df`, or `df.residual()` where its summary has t tests. Otherwise the normal
#'   distribution is used, unless its p-value shows that it has few df.
#'
#' With `baseline`, the default adjusted methods adjust for it. A method of your own does so if its
#' covariates have `.baseline`.
#'
#' @inheritParams pcrt
#' @param formula Formula `outcome ~ treatment`, or a `pcrt` fit whose trial and covariates to use.
#' @param data Data frame. With a fit it is needed only after [readRDS()], as in [pcrt_subgroups()].
#' @param ... Must be empty.
#' @param methods A [pcrt_method()], a list of them, or `NULL` for the default.
#' @param models Named list of other packages' fitted models, to show beside the methods.
#' @return A [table of effects][pcrt-effects] with a row for each method and outcome: `estimator`,
#'   `adjustment`,
#'   `variance`, the columns of [tidy()][pcrt-methods], `unbiased` (logical: exactly, over the
#'   assignments), `bias` (the same in words), `learner` and `method`. Its attribute
#'   `"size_imbalance"` is the sum of the pairs' absolute differences in size, over all individuals.
#'   [tidy()] takes another `conf.level`, and [plot()] and `autoplot()` draw a forest plot.
#' @examples
#' automatic <- pcrt_method(covariates = ~ pretest + sex)
#' pcrt_compare(score ~ treated, tutoring, pair, school, methods = list(
#'   automatic = automatic, unadjusted = pcrt_method("loo")
#' ))
#' pcrt_compare(score ~ treated, tutoring, pair, cluster = school, covariates = ~pretest)
#'
#' fit <- pcrt(passed ~ treated, tutoring, pair, school)
#' logistic <- glm(passed ~ treated + factor(pair), binomial, tutoring)
#' pcrt_compare(fit, models = list(`Ignoring the schools` = logistic))
#' @export
pcrt_compare <- function(formula, data, pair, cluster = NULL, size = NULL, covariates = NULL, ...,
                         methods = NULL, estimand = c("individual", "cluster"), level = 0.95,
                         treated = NULL, incomplete = c("error", "drop", "keep"), subset = NULL,
                         control = NULL, missing = c("by_outcome", "listwise"), exposure = NULL,
                         horizon = NULL, summary = c("risk", "rmst"), weights = NULL,
                         cause = NULL, models = NULL, strata = NULL, person = NULL, baseline = NULL,
                         response = NULL, round = NULL) {
  check_no_dots(...)
  models <- as_models(models)
  if (inherits(formula, "pcrt")) {
    if (length(setdiff(names(match.call())[-1], c("formula", "data", "methods", "models"))) > 0) {
      abort("argument", "With a fit, give only `methods` and `models`. Use update() for the rest.")
    }
    fit <- check_fit(formula, if (!base::missing(data)) data)
    return(compare_methods(
      fit$study, fit$method$covariates, methods, fit$analysis, models, fit_hypotheses(fit)
    ))
  }
  request <- new_request(environment())
  analysis <- new_analysis(estimand, level, incomplete, missing)
  study <- read_study(request, check_data(data))
  study <- with_large_sets_as_strata(study, request$pair, analysis)
  announce(of_kind(study_notices(study), "strata"))
  adjusted <- adjusted_for_baseline(new_method("loo", covariates = covariates), study)
  compare_methods(study, adjusted$covariates, methods, analysis, models)
}

# A method that declares no hypothesis has the `hypotheses` of the others.
compare_methods <- function(study, covariates, methods, analysis, models,
                            hypotheses = declared_hypotheses(NULL, outcome_names(study))) {
  check_own_covariates(list(covariates = covariates), outcome_names(study))
  made <- make_trials(study, covariates, analysis)
  trial <- made$trials[[1]]
  if (is.null(methods)) {
    # One set has no effects to fit.
    by_set <- if (length(trial$set_labels) > 1) "wls_p"
    usual <- function(estimator, covariates = NULL) {
      variance <- if (estimator == "wls_p" && !any(is_large(trial))) "hc1"
      new_method(estimator, variance, covariates, optional = TRUE)
    }
    methods <- c(
      lapply(c("loo", "ht", "wls", "amw", by_set), usual),
      if (ncol(trial$covariates) > 0) lapply(c("loo", "wls", by_set), usual, covariates)
    )
    if (any(hypotheses$scale != "difference")) {
      methods <- Filter(function(method) method$estimator %in% c("loo", "wls"), methods)
    }
  } else {
    methods <- fill_in_x(as_method_list(methods), covariates, study_columns(study))
  }
  fits <- where_applicable(methods, function(method) {
    if (declares(method)) hypotheses <- declared_hypotheses(method, hypotheses$outcome)
    quietly(with_declared(fit_checked(study, method, analysis), hypotheses))
  })
  labels <- method_labels(methods[lengths(fits) > 0], any(is_large(trial)))
  fits <- unname(fits[lengths(fits) > 0])
  # Notes on the data are given once, and notes on single variances are left to pcrt().
  about_data <- do.call(c, lapply(fits, function(fit) c(fit$noted, covariate_notices(fit))))
  announce(setdiff(c(made$notices, about_data, selection_notices(fits[[1]])), study_notices(study)))
  rows <- Map(method_effects, fits, labels$method)
  sizes <- engine_run_trials("sizes", list(replace(trial, "weight", trial["size"])), list())
  notes <- c(
    comparison_notes(measure_of(study)$by_time, analysis$estimand, sizes, any(is_large(trial))),
    notice("method", describe_response(fits[[1]])),
    unique(do.call(c, lapply(fits, weighting_notices)))
  )
  others <- do.call(rbind, lapply(models, model_effects, fits[[1]]))
  rows <- c(rows, Map(on_scales_of, list(others), fits, labels$method))
  effects <- rbind(with_notes(do.call(rbind, rows), notes, say = identity), others)
  effects <- effects[order(in_order(effects$scale)), ]
  structure(effects, row.names = seq_len(nrow(effects)), size_imbalance = sizes$imbalance)
}

# A fit's rows in a comparison.
method_effects <- function(fit, name) {
  labels <- method_labels(list(fit$method), has_large_sets(fit))
  effects <- tidy(fit)
  bias <- bias_on(fit, effects[["scale"]] %||% "difference")
  table <- data.frame(
    labels[c("estimator", "adjustment", "variance")], effects, unbiased = bias == "none",
    bias = bias, learner = labels$learner, method = name, row.names = NULL
  )
  if (is_own(fit$method$covariates)) {
    table$adjustment <- vapply(table$outcome, USE.NAMES = FALSE, function(outcome) {
      adjustment_label(outcome_method(fit$method, outcome))
    }, "")
  }
  new_effects(table, "comparison", fit_source(fit, fit_effects(fit)$outcome), fit$analysis$level)
}

# A ratio of unbiased means is not itself unbiased.
bias_on <- function(fit, scale) {
  ifelse(scale != "difference" & fit$results$bias == "none", "small", fit$results$bias)
}

bias_note <- function(rates) {
  paste(
    "Bias is \"none\" for an exactly unbiased method, \"small\" where it fades as the trial",
    "grows, and \"can persist\" where it need not, as when effects depend on cluster size.",
    "All this holds only if who is observed does not depend on the arm.",
    if (rates) "Person-time must not depend on it either."
  )
}

comparison_notes <- function(rates, estimand, sizes, strata = FALSE) {
  if (strata) {
    return(notice("method", bias_note(rates)))
  }
  notice("method", c(
    bias_note(rates),
    paste(
      describe_size_ratios(sizes$ratios),
      if (identical(estimand, "cluster")) {
        "Each cluster counts once here, so the unadjusted estimators agree in pairs."
      } else {
        paste(
          "The differences in size add up to", percent(sizes$imbalance),
          "of the total. Without them, the unadjusted estimators agree in pairs."
        )
      }
    )
  ))
}

describe_size_ratios <- function(ratios) {
  sprintf(
    "Within a set, the larger cluster is %.2f times the smaller at the median, and %.2f at most.",
    stats::median(ratios), max(ratios)
  )
}
