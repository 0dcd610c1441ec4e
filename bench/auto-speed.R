# The automatic learner's time, against a regression on the same individuals.
source("bench/common.R")

versus <- function(label, times) {
  cat(sprintf("%s: %.4f s; lm_robust %.4f s; ", label, times[1], times[2]))
  cat(sprintf("ratio %.2f\n", times[1] / times[2]))
}

awards <- subset(clubSandwich::AchievementAwardsRCT, year == "2001")
baseline <- ~ lagscore + father_ed + mother_ed + sex + siblings + immigrant + school_type
fit <- function() {
  pcrt(
    Bagrut_status ~ treated, awards, "pair", "school_id",
    covariates = baseline, estimator = "auto"
  )
}
regression <- update(baseline, Bagrut_status ~ treated + .)
versus("Angrist-Lavy, with the exact interval", race(
  fit, function() estimatr::lm_robust(regression, awards, clusters = pair),
  calls = 10
))

schools <- clusters(5000, 20)
pupils <- data.frame(lapply(schools, rep, each = 100), school = rep(1:10000, each = 100))
noisy <- grep("^[xy]", names(pupils))
pupils[noisy] <- lapply(pupils[noisy], function(x) x + rnorm(length(x)))
covariates <- all_covariates(pupils)
regression <- update(covariates, y ~ treated + .)
million <- function(...) pcrt(y ~ treated, pupils, "pair", "school", NULL, covariates, "auto", ...)
times <- race(
  function() million(inference = "t"),
  function() estimatr::lm_robust(regression, pupils, clusters = pair, se_type = "stata"),
  million, rounds = 3
)
versus("A million rows, 20 covariates", times)
say("With the exact interval: %.2f times as long", times[3] / times[1])
