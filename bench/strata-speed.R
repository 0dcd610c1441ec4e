# The time of trials with no matching, against a regression on the same individuals.
source("bench/common.R")

schools <- clusters(100, 10)
pupils <- data.frame(lapply(schools, rep, each = 50), school = rep(1:200, each = 50))
noisy <- grep("^[xy]", names(pupils))
pupils[noisy] <- lapply(pupils[noisy], function(x) x + rnorm(length(x)))
covariates <- all_covariates(pupils)
regression <- update(covariates, y ~ treated + .)
times <- race(
  function() {
    pcrt(y ~ treated, pupils, NULL, "school", NULL, covariates, "auto", strata = ~1)
  },
  function() estimatr::lm_robust(regression, pupils, clusters = school),
  calls = 5
)
say(
  "200 unmatched clusters: %.3f s; lm_robust %.3f s; ratio %.1f", times[1], times[2],
  times[1] / times[2]
)

least_squares <- function(trial) {
  function() pcrt(y ~ treated, trial, size = "n", covariates = covariates, strata = ~1)
}
times <- race(least_squares(clusters(125, 10)), least_squares(clusters(1000, 10)), calls = 20)
say(
  "Least squares: %.4f s at 250 clusters, and %.1f times that at 2,000", times[1],
  times[2] / times[1]
)
