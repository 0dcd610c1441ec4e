# Extracted from test-pcrt.R:95

# setup ------------------------------------------------------------------------
library(testthat)
test_env <- simulate_test_env(package = "pairedcrt", path = "..")
attach(test_env, warn.conflicts = FALSE)

# test -------------------------------------------------------------------------
trial <- random_trial(4, rep(2, 20))
expect_no_message(pcrt(y ~ treated, trial, pair, size = n, covariates = ~x1))
