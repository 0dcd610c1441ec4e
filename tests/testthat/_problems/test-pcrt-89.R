# Extracted from test-pcrt.R:89

# setup ------------------------------------------------------------------------
library(testthat)
test_env <- simulate_test_env(package = "pairedcrt", path = "..")
attach(test_env, warn.conflicts = FALSE)

# test -------------------------------------------------------------------------
trial <- transform(random_trial(3), lone = seq_along(y) == 1)
for (variance in c("hc2", "hc3")) {
    expect_numbers(
      fit_clusters(trial, estimator = "wls", variance = variance, covariates = ~lone),
      c(coef(fit_clusters(trial, estimator = "wls", covariates = ~lone)), sqrt(sandwich::vcovHC(
        lm(y ~ treated, trial[-1, ], weights = n), toupper(variance)
      )[2, 2]))
    )
  }
