#' Describe a trial that is being planned
#'
#' Scenarios for [pcrt_power()], from the planner's own numbers or from baseline data.
#'
#' In `pcrt_plan()`, clusters have true means that vary as `icc` says, and individuals vary about
#' them. Sizes are log-normal. The covariate is called `x`, and stands for any others that a method
#' names. A binary outcome follows a probit model
#' that has the given ICC in each arm; its `pair_correlation` and `r_squared` are on the latent
#' scale.
#'
#' With `k` in place of `icc`, each arm's true means have that coefficient of variation, as in Hayes
#' and Bennett (1999). It is taken before matching, so give a matched k with `pair_correlation = 0`.
#' A rate needs `k`: its true values are log-normal, and its counts Poisson. [pcrt_icc()] takes
#' these numbers from a finished trial.
#'
#' With `individual_r_squared`, individuals have a covariate `w`, for which the default analysis
#' adjusts. It removes only sampling noise, so it matters most in small clusters.
#'
#' `pcrt_baseline()` keeps your clusters, pairs and sizes. It draws each follow-up mean so that it
#' has the baseline's mean and spread, and the given correlation with it. Risks are treated as
#' continuous. For another number of pairs, it resamples the pairs that you have.
#'
#' @param pairs Integer: the number of pairs. With another `allocation`, it counts the blocks that
#'   have those clusters, so each arm has `pairs` times its allocation.
#' @param allocation Integers: the clusters in each set by arm, the control first. With several
#'   treated arms, power is that of the smallest against the control, tested by itself. To allow
#'   for k such tests, divide `alpha` by k.
#' @param set_size Number: the clusters in a set, as a multiple of those of `allocation`, or `Inf`
#'   for no matching. Larger sets are analysed as strata, and the correlations are those within
#'   them. The last set takes the clusters that are left over.
#' @param estimand String: `"individual"` or `"cluster"`, as in [pcrt()].
#' @param icc Number from 0 to 0.999: the intraclass correlation, before matching.
#' @param mean_size,size_cv Numbers: the mean size of a cluster, and the standard deviation of sizes
#'   over that mean.
#' @param pair_correlation,size_correlation Numbers from 0 to 1: the correlation, within pairs, of
#'   the clusters' true means and of their log sizes.
#' @param r_squared Number from 0 to 1: the share of the variance in true means, left after
#'   matching, that a covariate explains.
#' @param outcome For `pcrt_plan()`, the string `"continuous"`, `"binary"` or `"rate"`. For
#'   `pcrt_baseline()`, the column with the clusters' baseline mean outcomes, as a bare name or a
#'   string.
#' @param control_mean Number: the mean outcome under control, which `k` and a binary outcome need.
#' @param sd Number: the standard deviation of a continuous outcome among individuals. With 1,
#'   effects are standardized. With `k`, it is that within clusters.
#' @param k Number: the coefficient of variation of the clusters' true means.
#' @param person_time Number: a cluster's mean person-time, which for a rate replaces `mean_size`.
#' @param attrition Number from 0 to 0.99: the share of each cluster's individuals, or person-time,
#'   that is lost at random.
#' @param individual_r_squared Number from 0 to 0.999: the share of the variance within clusters
#'   that a covariate of individuals explains.
#' @inheritParams pcrt_scenario
#' @param pair,size Columns, as bare names or strings: the set and the cluster's size.
#' @param correlation Number from -1 to 1: the correlation of the clusters' follow-up means with
#'   their baseline means.
#' @param covariates One-sided formula: what the default analysis adjusts for. `NULL` means the
#'   baseline outcome.
#' @return An object of class `pcrt_scenario`.
#' @examples
#' pcrt_plan(pairs = 15, icc = 0.1, mean_size = 40, size_cv = 0.4, pair_correlation = 0.5)
#' pcrt_plan(12, outcome = "rate", control_mean = 0.04, k = 0.25, person_time = 900)
#'
#' schools <- aggregate(cbind(pretest, n = 1) ~ school + pair, tutoring, sum)
#' pcrt_baseline(transform(schools, pretest = pretest / n), pair, n, pretest, correlation = 0.8)
#' @export
pcrt_plan <- function(pairs = 20, icc, mean_size, size_cv = 0, pair_correlation = 0, r_squared = 0,
                      outcome = c("continuous", "binary", "rate"), control_mean = NULL, sd = 1,
                      size_correlation = 0, k = NULL, person_time = NULL, attrition = 0,
                      individual_r_squared = 0, set_size = sum(allocation), allocation = c(1, 1),
                      estimand = c("individual", "cluster")) {
  outcome <- check_choice(outcome, c("continuous", "binary", "rate"))
  check_plan_arguments(outcome, c(
    icc = !missing(icc), k = !is.null(k), mean_size = !missing(mean_size), sd = !missing(sd),
    person_time = !is.null(person_time), individual = !isTRUE(individual_r_squared == 0)
  ))
  rate <- outcome == "rate"
  numbers <- list(
    pairs = check_count(pairs, 2),
    allocation = planned_allocation(allocation),
    set_size = planned_set_size(set_size, sum(allocation), pair_correlation + size_correlation),
    estimand = setdiff(check_choice(estimand, c("individual", "cluster")), "individual"),
    binary = outcome == "binary", rate = if (rate) TRUE,
    control_mean = planned_mean(control_mean, outcome, k),
    sd = if (outcome == "continuous") check_number(sd, 1e-60),
    icc = if (is.null(k)) check_number(icc, 0, 0.999), k = if (!is.null(k)) check_number(k, 0, 10),
    mean_size = if (rate) check_number(person_time, 1e-9, 1e7) else check_number(mean_size, 1, 1e7),
    size_cv = check_number(size_cv, 0, 5), size_correlation = check_number(size_correlation, 0, 1),
    attrition = check_number(attrition, 0, 0.99),
    pair_correlation = check_number(pair_correlation, 0, 1),
    r_squared = check_number(r_squared, 0, 1),
    individual_r_squared = if (!rate) check_number(individual_r_squared, 0, 0.999)
  )
  numbers <- numbers[lengths(numbers) > 0]
  terms <- c("x", "w")[c(r_squared, individual_r_squared) > 0]
  labels <- lapply(numbers, function(x) if (length(x) > 1) paste(x, collapse = ":") else x)
  if (rate) names(labels) <- sub("mean_size", "person_time", names(labels))
  new_result(
    "pcrt_scenario",
    labels = labels, settings = c(list(kind = "plan"), numbers),
    covariates = check_one_sided(terms)
  )
}

check_plan_arguments <- function(outcome, given) {
  if (given[["icc"]] && given[["k"]]) abort("argument", "Give `icc` or `k`, not both.")
  if (outcome == "rate") {
    if (!all(given[c("k", "person_time")]) || given[["individual"]]) {
      abort("argument", "A rate needs `k` and `person_time`, and has no `individual_r_squared`.")
    }
  } else if (!any(given[c("icc", "k")]) || !given[["mean_size"]] || given[["person_time"]]) {
    abort(
      "argument", "A plan needs `icc` and `mean_size`, or `k` in place of `icc`. ",
      "`person_time` is for outcome = \"rate\"."
    )
  }
  idle <- c(sd = outcome != "continuous", mean_size = outcome == "rate")
  for (name in names(which(idle & given[names(idle)]))) {
    warn(ticked(name), " does nothing for a ", outcome, " outcome. Leave it out.")
  }
}

# NULL for one cluster in each of two arms.
planned_allocation <- function(allocation) {
  if (!length(check_numbers(allocation)) %in% 2:50 || !all(allocation %in% 1:100)) {
    refuse_argument("allocation", "a whole number of clusters for each arm, the control first")
  }
  if (sum(allocation) > 2) unname(allocation)
}

# NULL where a set is one `block`.
planned_set_size <- function(set_size, block, correlation) {
  if (!is_number(set_size) || set_size < 2 || is.finite(set_size) && set_size %% block != 0) {
    size <- if (block == 2) "an even number" else paste("a multiple of", block)
    refuse_argument("set_size", paste0(size, ", to hold whole allocations, or Inf for no matching"))
  }
  if (is.infinite(set_size) && correlation > 0) {
    abort("argument", "With no matching, leave `pair_correlation` and `size_correlation` at 0.")
  }
  if (set_size > block) set_size
}

# A planned scenario's clusters: list(set, arm, blocks).
planned_clusters <- function(scenario, pairs = scenario$labels$pairs) {
  allocation <- scenario$settings$allocation %||% c(1, 1)
  each <- (scenario$settings$set_size %||% sum(allocation)) / sum(allocation)
  fewest <- each * min(allocation)
  list(
    set = rep(1 + (seq_len(pairs) - 1) %/% each, each = sum(allocation)),
    arm = rep(rep(seq_along(allocation) - 1, allocation), pairs),
    blocks = if (is.infinite(each)) "none" else c("pairs", "strata")[1 + (fewest > 1)]
  )
}

planned_mean <- function(control_mean, outcome, k) {
  if (outcome == "binary") {
    return(check_level(control_mean))
  }
  if (is.null(k)) {
    return(check_number(control_mean %||% 0, name = "control_mean"))
  }
  check_number(control_mean, 1e-60)
}

#' @rdname pcrt_plan
#' @export
pcrt_baseline <- function(data, pair, size = NULL, outcome, correlation, covariates = NULL) {
  data <- check_data(data)
  outcome <- enquo(outcome)
  baseline <- require_column(outcome, data, "outcome")
  if (missing(correlation)) {
    abort(
      "argument", "Give the `correlation` that you expect between baseline and follow-up means."
    )
  }
  if (is.null(covariates)) {
    term <- if (baseline$name %in% names(data)) {
      as.name(baseline$name)
    } else {
      call("I", rlang::quo_squash(outcome))
    }
    env <- if (is.name(term)) baseenv() else quo_get_env(outcome)
    covariates <- sum_formula(list(term), env)
  }
  data_scenario(
    data, list(pair = enquo(pair), size = enquo(size)), list(baseline, baseline),
    covariates,
    correlation = check_number(correlation, -1, 1)
  )
}
