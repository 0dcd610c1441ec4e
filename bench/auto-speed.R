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
    covariates = baseline, learner = learner_auto()
  )
}
regression <- update(baseline, Bagrut_status ~ treated + .)
versus("Angrist-Lavy", race(
  fit, function() estimatr::lm_robust(regression, awards, clusters = pair),
  calls = 10
))
fitted <- suppressMessages(fit())
time <- race(function() pcrt_test(fitted, seed = 1, conf.int = FALSE), rounds = 3)
say("10,000 draws: %.1f s", time)

schools <- clusters(5000, 20)
pupils <- data.frame(lapply(schools, rep, each = 100), school = rep(1:10000, each = 100))
noisy <- grep("^[xy]", names(pupils))
pupils[noisy] <- lapply(pupils[noisy], function(x) x + rnorm(length(x)))
covariates <- all_covariates(pupils)
regression <- update(covariates, y ~ treated + .)
versus("A million rows, 20 covariates", race(
  function() pcrt(y ~ treated, pupils, pair, school, NULL, covariates, learner = learner_auto()),
  function() estimatr::lm_robust(regression, pupils, clusters = pair, se_type = "stata"),
  rounds = 3
))
