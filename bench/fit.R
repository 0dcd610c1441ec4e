# Single fits, from the R call to the result.
source("bench/common.R")

trial <- clusters(200)
times <- race(
  function() pcrt(y ~ treated, trial, pair, size = n, covariates = ~ x1 + x2, estimator = "loo"),
  function() estimatr::lm_robust(y ~ treated + x1 + x2, trial, weights = n),
  calls = 500, rounds = 9
)
say(
  "Blend at 200 pairs: %.2f ms; lm_robust %.2f ms; ratio %.2f",
  1e3 * times[1], 1e3 * times[2], times[1] / times[2]
)

schools <- clusters(5000)
individuals <- function(each) {
  school <- rep(seq_len(10000), each = each)
  data.frame(
    school, pair = schools$pair[school], treated = schools$treated[school],
    y = schools$y[school] + rnorm(length(school))
  )
}
pupils <- individuals(100)
times <- race(
  function() pcrt(y ~ treated, pupils, pair, school),
  function() estimatr::difference_in_means(y ~ treated, pupils, blocks = pair, clusters = school),
  rounds = 3
)
say(
  "A million rows: %.3f s; difference_in_means %.2f s; %.0f times faster",
  times[1], times[2], times[2] / times[1]
)

for (each in c(100, 1000)) {
  pupils <- individuals(each)
  before <- gc(reset = TRUE)["Vcells", 2]
  time <- race(function() pcrt(y ~ treated, pupils, pair, school), rounds = 3)
  say("%.0e rows: %.2f s, %.0f MB at the peak", nrow(pupils), time, gc()["Vcells", 6] - before)
}
rm(pupils)

say("With 10 covariates, in a heap of %.0f MB:", pairedcrt:::engine_runtime()$heap / 2^20)
trials <- lapply(c(1e4, 1e5), clusters, 10)
for (estimator in c("loo", "ht", "wls", "wls_p", "amw", "wls_r", "wls_ht", "des_raj")) {
  fit <- function(trial) {
    covariates <- if (estimator != "ht") all_covariates(trial)
    pcrt(y ~ treated, trial, pair, size = n, covariates = covariates, estimator = estimator)
  }
  times <- race(function() fit(trials[[1]]), function() fit(trials[[2]]), rounds = 3)
  say(
    "  %-8s 10,000 pairs %.3f s; 100,000 pairs %.2f s; ratio %.1f",
    estimator, times[1], times[2], times[2] / times[1]
  )
}
