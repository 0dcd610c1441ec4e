#' dRCT's calls
#'
#' These take the arguments of dRCT's functions for paired trials, so that its scripts run after
#' changing only the `library()` line. New code is better served by [pcrt()].
#' `vignette("validation", "pairedcrt")` lists what does not carry over.
#'
#' Linear results equal dRCT's. Where its blend gives `NaN`, this one uses the outcomes model.
#' Unweighted forests differ by Monte Carlo error, and weighted ones by more: randomForest uses the
#' weights to sample, and we use them in splits and leaves, which keeps the bags free of the
#' assignment. `p_ranger_po` runs the same forest as `p_rf_po`.
#'
#' @param Y Numeric vector of the clusters' mean outcomes.
#' @param Tr Vector of treatments, 0 or 1.
#' @param Z Vector, matrix or data frame of covariates. With `NULL`, `pred` is not looked at, and
#'   `p_loomi` is used.
#' @param P Vector of pair labels. Units without one, and sets that are not pairs, are dropped with
#'   a warning.
#' @param n Numeric vector of cluster sizes, or `NULL` for paired individuals.
#' @param pred One of `p_loomi`, `p_ols_po`, `p_ols_v12`, `p_ols_interp`, `p_rf_po`, `p_rf_v12`,
#'   `p_rf_interp` and `p_ranger_po`, bare or as a string; each object holds its own name. Or your
#'   own function `(ordered, assigned, n_assigned, ...)` of the tables of `pair()`, which returns
#'   `v1` and `v2`.
#' @param returnFitInfo Logical. Whether to attach the whole [pcrt()] fit as attribute `"fit"`, and
#'   `v1`, `v2` and a blend's `alpha` as `"fitInfo"`.
#' @param ... For your own `pred`, its further arguments. Otherwise `weighted_imp`, which says
#'   whether models are weighted by size (by default not); for `p_loomi`, `loo = FALSE` to use the
#'   means of all pairs, which makes the variance too small; and for forests `ntree`, `nodesize`,
#'   `reparm = TRUE`, or the arguments of [learner_forest()].
#' @param assigned,n_assigned Data frames: the elements `agg` and `n_assigned` of `pair()`.
#' @param v1,v2 Numeric vectors: each pair's predicted difference of totals, treated less control,
#'   if its first or its second unit is treated.
#' @param x The result of `p_loop()`.
#' @param mu0 Number: the effect under the null hypothesis.
#' @return `p_loop()` gives a numeric vector with elements `tauhat` and `varhat`, and [confint()]
#'   its normal interval. `p_loop_var()` gives the variance alone, and `test.loopEst()` the
#'   statistic and p-value.
#'
#'   `pair()` gives data frames with a row for each pair. In `agg` and `n_assigned` the units keep
#'   their order, and `Tr` says whether the first is treated. In `ordered` and `n_ordered` the
#'   treated unit is first.
#' @aliases p_loomi p_ols_po p_ols_v12 p_ols_interp p_rf_po p_rf_v12 p_rf_interp p_ranger_po
#' @examples
#' schools <- aggregate(cbind(score, pretest) ~ pair + school + treated, tutoring, mean)
#' schools$n <- as.vector(table(tutoring$school)[schools$school])
#' fit <- with(schools, p_loop(score, treated, pretest, pair, n, pred = p_ols_interp))
#' fit
#' confint(fit)
#' @export
p_loop <- function(Y, Tr, Z = NULL, P, n = NULL, pred = p_rf_interp, returnFitInfo = FALSE, ...) { # nolint
  if (missing(Y) || missing(Tr) || missing(P)) abort("argument", "Give `Y`, `Tr` and `P`.")
  pred <- if (is.null(Z)) "p_loomi" else drct_prediction(substitute(pred), pred)
  data <- drct_data(Y, Tr, if (!identical(pred, "p_loomi")) Z, P, n)
  fit <- if (is.function(pred)) {
    paired <- drct_tables(data)
    fit_given_differences(paired$agg, pred(paired$ordered, paired$agg, paired$n_assigned, ...))
  } else {
    fit_drct_learner(data, pred, ...)
  }
  structure(
    c(tauhat = fit$results$estimate, varhat = fit$results$std_error^2),
    class = c("pcrt_loop", "loopEst"), format = result_format, call = match.call(),
    fit = if (check_flag(returnFitInfo)) fit,
    fitInfo = if (returnFitInfo) drct_fit_info(fit, drct_tables(data)$agg)
  )
}

#' @export p_loomi p_ols_po p_ols_v12 p_ols_interp p_rf_po p_rf_v12 p_rf_interp p_ranger_po
NULL

# dRCT's choices are objects, which scripts put in lists and pass to functions.
p_loomi <- "p_loomi"
p_ols_po <- "p_ols_po"
p_ols_v12 <- "p_ols_v12"
p_ols_interp <- "p_ols_interp"
p_rf_po <- "p_rf_po"
p_rf_v12 <- "p_rf_v12"
p_rf_interp <- "p_rf_interp"
p_ranger_po <- "p_ranger_po"

drct_targets <- c(
  p_loomi = NA, p_ols_po = "outcomes", p_ols_v12 = "differences", p_ols_interp = "blend",
  p_rf_po = "outcomes", p_rf_v12 = "differences", p_rf_interp = "blend", p_ranger_po = "outcomes"
)

# The name of one of dRCT's choices, or the user's own function.
drct_prediction <- function(written, pred) {
  name <- sub("^dRCT:::?", "", one_line(written))
  value <- tryCatch(pred, error = function(error) NULL)
  if (is.function(value) &&
        (environmentName(environment(value)) != "dRCT" || !name %in% names(drct_targets))) {
    return(value)
  }
  check_choice(if (is_string(value)) value else name, names(drct_targets), "pred")
}

# The advice is replaced or left out, since p_loop() has other arguments than pcrt().
fit_pairs_as_drct <- function(data, ...) {
  fit <- tryCatch(
    quietly(pcrt(Y ~ Tr, data, "P", size = "n", df = Inf, ...)),
    pcrt_error = function(error) {
      coding <- inherits(error, "pcrt_error_treatment")
      advice <- if (coding) "Code `Tr` as 0 and 1." else "Correct the data."
      if (!is.null(error$fact)) error$message <- paste(error$fact, advice)
      stop(error)
    }
  )
  relevant <- of_kind(fit$noted, c("left_out", "coding", "covariate", "variance"))
  notify(vapply(relevant, `[[`, "", "fact"))
  fit
}

fit_drct_learner <- function(data, name, weighted_imp = FALSE, ...) {
  weighted <- drct_flag(weighted_imp, "weighted_imp")
  if (name == "p_loomi") {
    return(fit_drct_mean(data, weighted, ...))
  }
  learner <- if (startsWith(name, "p_r")) {
    on_failure(drct_forest(drct_targets[[name]], weighted, ...), "argument", "In `...`")
  } else {
    check_no_dots(...)
    learner_wls(drct_targets[[name]], weighted)
  }
  covariates <- check_one_sided(names(data)[-(1:4)])
  fit_pairs_as_drct(data, covariates = covariates, learner = learner)
}

drct_flag <- function(x, name) check_flag(if (is_number(x) && x %in% 0:1) x == 1 else x, name)

drct_forest <- function(target, weighted, ..., reparm = TRUE, ntree = NULL, nodesize = NULL) {
  if (!drct_flag(reparm, "reparm") && target != "outcomes") {
    abort(
      "unsupported", "Forests of pairs always take each covariate's mean and difference. ",
      "Leave `reparm` out, or use p_rf_po."
    )
  }
  renamed <- list(
    trees = if (!is.null(ntree)) check_count(ntree),
    min_node = if (!is.null(nodesize)) check_count(nodesize)
  )
  do.call(learner_forest, c(list(target, weighted, ...), renamed[lengths(renamed) > 0]))
}

fit_drct_mean <- function(data, weighted, ..., loo = TRUE) {
  check_no_dots(...)
  fit <- fit_pairs_as_drct(data, learner = learner_mean(weighted))
  if (drct_flag(loo, "loo")) {
    return(fit)
  }
  trial <- fit$trials[[1]]
  means <- arm_moments(trial$outcomes[, 1], trial$arm, 2, if (weighted) trial$size)$mean
  data[c("control", "treated")] <- as.list(means)
  quietly(fit_pairs_as_drct(data, learner = learner_given("control", "treated")))
}

# A predicted difference of totals is the treated unit's total, where controls are predicted at 0.
fit_given_differences <- function(assigned, predicted) {
  usable <- function(v) is.numeric(v) && length(v) == nrow(assigned) && all(is.finite(v))
  if (is.matrix(predicted)) predicted <- as.data.frame(predicted)
  if (!is.list(predicted) || !usable(predicted[["v1"]]) || !usable(predicted[["v2"]])) {
    abort("learner", "`v1` and `v2` must each have a finite number for every pair.")
  }
  data <- data.frame(
    Y = c(assigned$Y1, assigned$Y2), Tr = c(assigned$Tr, 1 - assigned$Tr),
    P = rep(assigned$P, 2), n = c(assigned$n1, assigned$n2), control = 0
  )
  data$treated <- c(predicted$v1, predicted$v2) / data$n
  fit_pairs_as_drct(data, learner = learner_given("control", "treated"))
}

drct_fit_info <- function(fit, assigned) {
  first <- assigned$Tr == 1
  list(
    v1 = ifelse(first, fit$results$seen, fit$results$unseen),
    v2 = ifelse(first, fit$results$unseen, fit$results$seen), alpha = fit$results$alpha
  )
}
