#' Learners for leave-one-out imputation
#'
#' A learner predicts each pair from the other pairs, for `estimator = "loo"`. A poor learner costs
#' precision but adds no bias, because a pair's prediction does not depend on its own assignment.
#'
#' * `learner_auto()` is that of the default, `estimator = "auto"`. Give it every baseline variable.
#'   It learns slopes from the individuals where the rows are individuals, and weighs them against
#'   no adjustment and against corrections from the clusters, by how well each fits the other sets.
#'   It has no tuning and no randomness, and is exactly unbiased. It takes any sets and arms, and
#'   more covariates than clusters. [summary()] of the fit shows what it leaned on. Its time is
#'   linear in rows and in clusters, and cubic in covariate columns. Where rows are individuals,
#'   sets times half the square of the columns may be at most 10,000,000.
#' * `learner_given()` takes predictions that you hold as columns, such as from a model trained on
#'   other schools' records. They must have been made without this trial's outcomes or assignment.
#'   An error in their level counts as noise, so the interval is valid but may be wide; to let the
#'   trial calibrate them, use them as covariates instead. With several outcomes, give [pcrt()] a
#'   list of them, named by outcome.
#' * `learner_mean()` uses each arm's mean over the other pairs.
#' * `learner_wls()` is least squares with an intercept. Like [lm()], it drops a column that earlier
#'   ones determine, judged afresh in each training set.
#' * `learner_ridge()` suits many covariates and few pairs. For each pair, the covariates are
#'   standardized and the penalty is chosen by marginal likelihood on the other pairs. It takes up
#'   to 2,000 pairs.
#' * `learner_forest()` is a regression forest that bags whole pairs, and predicts a pair only from
#'   trees that never saw it. [summary()] of the fit shows variable importance.
#' * `learner_custom()` wraps any R model. The engine cannot call R functions, so it is not
#'   available in [pcrt_simulate()] or [pcrt_power()], nor in [pcrt_test()] but for the residual
#'   test.
#'
#' Ridge, forests and custom learners are refitted for each cluster of a stratum, and take up to
#' 2,000 of them.
#'
#' @section Targets:
#' * `"outcomes"` models each arm's outcome. It is the only target for sets larger than pairs.
#' * `"differences"` models each pair's sum and difference of outcomes.
#' * `"blend"` mixes the two by how well each predicts the other pairs. It is the paper's headline
#'   estimator. It has a small bias, a few percent of a standard deviation at 10 pairs, because
#'   those other predictions were trained on the pair itself.
#' * `"nested"` is a blend without that bias, for least squares and ridge. Its time grows with the
#'   square of the pairs: the limit is 2,000 pairs for least squares, and 200 for ridge, which must
#'   refit.
#'
#' @param target String: one of the targets below. `NULL` means `"blend"` for pairs, and
#'   `"outcomes"` when there are larger sets.
#' @param weighted Logical. Whether the models weight clusters by their size.
#' @param guard Logical. Whether to cut back the adjustment of a set on which much of the estimate
#'   rests, above all if it is unlike the others. The estimate stays exactly unbiased.
#' @param trees Integer. How many trees stand behind each pair's prediction.
#' @param mtry Integer or `NULL`. Features tried at each split: by default a third, and at most all.
#' @param min_node Integer. Nodes with this many rows or fewer are not split.
#' @param seed Integer, or `NULL` to draw one from R's random stream when fitting.
#' @param fit Function `(x, y, weights)` that returns a model. `x` is a numeric matrix of the
#'   covariates without an intercept. For differences it has the treated and the control cluster's
#'   value of each covariate, or one column where pairs share the covariate.
#'   In large strata, `x` and `y` are centred within each stratum.
#' @param predict Function `(model, x)` that returns a number for each row of `x`.
#' @param control,treated Columns, as bare names or strings, or variables that hold such strings:
#'   each row's predicted outcome under control, and under any treatment.
#' @return An object of class `pcrt_learner`.
#' @examples
#' analyse <- function(learner) {
#'   tidy(pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest, learner = learner))
#' }
#' analyse(learner_auto())
#' analyse(learner_wls("nested"))
#' analyse(learner_forest(seed = 1))
#' analyse(learner_custom(
#'   fit = function(x, y, weights) lm.wfit(cbind(1, x), y, weights)$coefficients,
#'   predict = function(model, x) cbind(1, x) %*% model
#' ))
#' @name learners
NULL

new_learner <- function(name, target, weighted, ...) {
  if (!is.null(target)) check_choice(target, c("outcomes", "differences", "blend", "nested"))
  if (identical(target, "nested") && name %in% c("forest", "custom")) {
    abort(
      "method", "Target \"nested\" is for learner_wls() and learner_ridge(). Use \"outcomes\" or ",
      "\"differences\", which are exactly unbiased too."
    )
  }
  new_result("pcrt_learner", name = name, target = target, weighted = check_flag(weighted), ...)
}

#' @rdname learners
#' @export
learner_auto <- function(guard = TRUE) {
  new_result("pcrt_learner", name = "auto", guard = check_flag(guard))
}

# A learner that was stored without a `guard` has none.
learner_options <- function(learner) {
  if (identical(learner$name, "auto")) learner$guard <- isTRUE(learner$guard)
  unclass(learner)
}

#' @rdname learners
#' @export
learner_given <- function(control, treated = control) {
  columns <- list(given_column(enquo(control), "control"))
  columns[[2]] <- columns[[1]]
  if (!missing(treated)) columns[[2]] <- given_column(enquo(treated), "treated")
  new_result("pcrt_learner", name = "given", columns = columns)
}

# There is no data frame yet, so a name means a column unless it holds a string.
given_column <- function(quosure, argument) {
  value <- tryCatch(rlang::eval_tidy(quosure), error = function(error) NULL)
  if (is_string(value)) {
    return(value)
  }
  if (!rlang::quo_is_symbol(quosure) || rlang::quo_is_missing(quosure)) {
    refuse_argument(argument, "the name of a column that holds predictions")
  }
  rlang::as_name(quosure)
}

# The call that makes a learner again.
learner_call <- function(learner) {
  if (rlang::is_named(learner$columns)) {
    calls <- lapply(learner$columns, function(own) {
      learner_call(replace(learner, "columns", list(own)))
    })
    return(as.call(c(quote(list), calls)))
  }
  maker <- paste0("learner_", learner$name)
  options <- learner_options(learner)
  options <- options[intersect(names(formals(maker)), names(options))]
  as.call(c(as.name(maker), unique(learner$columns), Filter(length, options)))
}

is_given <- function(method) !is.null(method$learner$columns)

# The predictions travel as two covariates, so that they follow the rows wherever those go.
given_covariates <- function(learner, covariates) {
  if (!is.null(covariates) && !isTRUE(attr(as_formulas(covariates)[[1]], "given"))) {
    abort("method", "learner_given() takes no `covariates`. Leave them out.")
  }
  if (rlang::is_named(learner$columns)) {
    return(lapply(learner$columns, function(own) given_covariates(list(columns = own), NULL)))
  }
  terms <- Map(call, c("control", "treated"), lapply(learner$columns, as.name))
  env <- list2env(list(control = as_prediction, treated = as_prediction), parent = baseenv())
  structure(rlang::new_formula(NULL, call("+", terms[[1]], terms[[2]]), env), given = TRUE)
}

as_prediction <- function(values) {
  name <- one_line(substitute(values))
  values <- as_numbers(list(name = name, values = values), seq_along(values))
  if (anyNA(values)) {
    abort("missing", ticked(name), " is missing in some rows analysed. Give each a prediction.")
  }
  values
}

#' @rdname learners
#' @export
learner_mean <- function(weighted = FALSE) new_learner("mean", NULL, weighted)

#' @rdname learners
#' @export
learner_wls <- function(target = NULL, weighted = TRUE) new_learner("wls", target, weighted)

#' @rdname learners
#' @export
learner_ridge <- function(target = NULL, weighted = TRUE) new_learner("ridge", target, weighted)

#' @rdname learners
#' @export
learner_forest <- function(target = NULL, weighted = TRUE, trees = 500, mtry = NULL, min_node = 5,
                           seed = NULL) {
  new_learner(
    "forest", target, weighted,
    trees = check_count(trees), mtry = if (!is.null(mtry)) check_count(mtry),
    min_node = check_count(min_node), seed = if (!is.null(seed)) resolve_seed(seed)
  )
}

#' @rdname learners
#' @export
learner_custom <- function(fit, predict, target = NULL) {
  if (missing(fit) || !is.function(fit)) refuse_argument("fit", "a function(x, y, weights)")
  if (missing(predict) || !is.function(predict)) refuse_argument("predict", "a function(model, x)")
  new_learner("custom", target, TRUE, fit = fit, predict = predict)
}

fit_learner <- function(fit) {
  name <- fit$results[["learner"]]
  if (is.null(name) || !is.null(fit$method$learner)) {
    return(fit$method$learner)
  }
  make <- get(paste0("learner_", name))
  if (isTRUE(fit$method$rates) && !is.null(formals(make)$weighted)) {
    make(weighted = TRUE)
  } else {
    make()
  }
}

is_custom <- function(method) is.function(method$learner$predict)

# One learner, whose `columns` are a list by outcome.
given_by_outcome <- function(learners) {
  given <- function(one) inherits(one, "pcrt_learner") && is_given(list(learner = one))
  if (length(learners) == 0 || !all(vapply(learners, given, TRUE))) {
    refuse_argument("learner", "one learner, or a list with a learner_given() for each outcome")
  }
  check_covariates(lapply(learners, function(one) NULL))
  replace(learners[[1]], "columns", list(lapply(learners, `[[`, "columns")))
}
