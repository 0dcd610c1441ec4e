# The time of the bare call, with its exact interval, over that of one estimatr::lm_robust() of the
# same rows. Give a pattern to run some of the rows.
source("bench/common.R")

wanted <- c(commandArgs(TRUE), ".")[1]

# nolint start: object_usage_linter. It cannot see bench/common.R.
# `runners` is evaluated only if the row is wanted.
versus <- function(label, runners, calls = 1, rounds = 5) {
  if (grepl(wanted, label)) {
    times <- do.call(race, c(runners, calls = calls, rounds = rounds))
    say("%s: %.3g s against %.3g s; ratio %.2f", label, times[1], times[2], times[1] / times[2])
  }
}

# About 30 people in each cluster. A covariate's cluster effect has half the sd of its own part.
people <- function(count, covariates = 8, outcomes = 1, each = rpois(count, 30)) {
  set.seed(count)
  school <- rep(seq_len(count), each)
  columns <- function(k) {
    matrix(rnorm(count * k, 0, 0.5), count)[school, , drop = FALSE] + rnorm(length(school) * k)
  }
  x <- columns(covariates)
  treated <- school %% 2
  y <- x[, 1] + 0.3 * treated + columns(outcomes)
  colnames(x) <- paste0("x", seq_len(covariates))
  colnames(y) <- paste0("y", seq_len(outcomes))
  data.frame(pair = (school + 1) %/% 2, school, treated, x, y)
}

regression <- function(data, outcome = "y1") {
  update(all_covariates(data), reformulate(c("treated", "."), outcome))
}

unmatched <- function(data) {
  covariates <- all_covariates(data)
  model <- regression(data)
  list(
    function() pcrt(y1 ~ treated, data, cluster = "school", covariates = covariates, strata = ~1),
    function() estimatr::lm_robust(model, data, clusters = data$school)
  )
}

paired <- function(data, ...) {
  covariates <- all_covariates(data)
  outcomes <- grep("^y", names(data), value = TRUE)
  formula <- reformulate("treated", as.call(c(quote(cbind), lapply(outcomes, as.name))))
  models <- lapply(outcomes, regression, data = data)
  list(
    function() pcrt(formula, data, "pair", "school", covariates = covariates),
    function() for (model in models) estimatr::lm_robust(model, data, clusters = data$pair, ...)
  )
}

by_cluster <- function(data, ...) {
  list(
    function() pcrt(y ~ treated, data, "pair", size = "n", covariates = ~ x1 + x2),
    function() {
      estimatr::lm_robust(y ~ treated + x1 + x2, data, weights = data$n, clusters = data$pair, ...)
    }
  )
}
# nolint end

awards <- subset(clubSandwich::AchievementAwardsRCT, year == "2001")
baseline <- ~ lagscore + father_ed + mother_ed + sex + siblings + immigrant + school_type
versus("Angrist-Lavy, 7 covariates", calls = 10, list(
  function() pcrt(Bagrut_status ~ treated, awards, "pair", "school_id", covariates = baseline),
  function() {
    estimatr::lm_robust(update(baseline, Bagrut_status ~ treated + .), awards, clusters = pair)
  }
))
versus("200 unmatched clusters", unmatched(people(200)), 10)
versus("2,000 unmatched clusters", unmatched(people(2000)), rounds = 3)
versus("20 pairs of clusters", paired(people(40)), 40)
versus("30 pairs, by cluster", by_cluster(clusters(30)), 100)
versus("200 pairs, by cluster", by_cluster(clusters(200)), 50)
versus("100,000 pairs, by cluster", by_cluster(clusters(1e5), se_type = "stata"), rounds = 3)
versus("A million rows", paired(people(1e4, 20, each = rep(100, 1e4)), se_type = "stata"), 1, 3)
versus("50 outcomes", paired(people(40, outcomes = 50)), 2)

# These are ratios of our own times.
versus("2,000 outcomes over 200", rounds = 3, lapply(c(2000, 200), function(count) {
  paired(people(40, 2, count))[[1]]
}))
versus("100,000 clusters in a stratum over 10,000", rounds = 1, lapply(c(5e4, 5e3), function(size) {
  data <- clusters(size)
  function() pcrt(y ~ treated, data, size = "n", covariates = ~ x1 + x2, strata = ~1)
}))
automatic <- lapply(c("exact", "t"), function(inference) {
  pcrt_method("auto", covariates = ~ .size + x, inference = inference)
})
plan <- pcrt_plan(20, 0.1, 30, size_cv = 0.5, r_squared = 0.5)
versus("Simulation, exact over t", lapply(automatic, function(method) {
  function() pcrt_simulate(pcrt_scenario(20), method, 60, seed = 1, threads = 1)
}))
versus("Power, exact over t", lapply(automatic, function(method) {
  function() pcrt_power(plan, method = method, populations = 100, seed = 1, threads = 1)
}))
