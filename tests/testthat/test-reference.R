test_that("every stored reference value is matched", {
  expected <- stored("expected.csv")
  expect_equal(nrow(expected), 230)
  for (k in seq_len(nrow(expected))) {
    row <- expected[k, ]
    terms <- sub("^n$", ".size", strsplit(row$covariates, "[^a-z0-9]+")[[1]])
    learner <- if (row$estimator == "loo") {
      if (length(terms) == 0) learner_mean(row$weighted) else learner_wls(row$target, row$weighted)
    }
    fit <- fit_clusters(
      reference_trial(row$trial),
      covariates = if (length(terms) > 0) reformulate(terms), estimator = row$estimator,
      variance = row$variance, learner = learner
    )
    expect_numbers(
      fit, c(row$estimate, row$std.error, row$df),
      if (row$estimator == "wls_r") 1e-5 else 1e-9, paste(row, collapse = " ")
    )
  }
})

# These references have ten decimals.
expect_decimals <- function(fit, expected) {
  testthat::expect_lt(max(abs(c(coef(fit), sqrt(vcov(fit))) - expected)), 1e-10)
}

test_that("the Angrist-Lavy pairs match dRCT and estimatr", {
  pairs <- subset(awards(), pair != 7)
  expect_decimals(fit_awards(pairs), c(0.0503530956, 0.0490787710))
  expect_decimals(fit_awards(pairs, covariates = ~lagscore), c(0.0274457154, 0.0697294008))
  expect_decimals(fit_awards(pairs, estimator = "amw"), c(0.0457858876, 0.0530939443))
})

test_that("all 39 Angrist-Lavy schools match, triple included", {
  expect_decimals(fit_awards(), c(0.0473974602, 0.0461880904))
  expect_decimals(fit_awards(covariates = ~lagscore), c(0.0364095126, 0.0548369572))
  expect_decimals(fit_awards(estimator = "wls", variance = "dcr"), c(0.0467416095, 0.0441405280))
  expect_decimals(fit_awards(estimator = "amw"), c(0.0374791292, 0.0509688654))
  expect_match(printed(fit_awards()), "18 pairs and 1 larger set; 39 clusters; 3,821 individuals")
})

test_that("forests land close to dRCT's", {
  trial <- reference_trial()
  drct <- list(
    p_rf_po = c(4.314, 1.218), p_rf_v12 = c(4.286, 0.903), p_rf_interp = c(4.288, 0.905)
  )
  for (pred in names(drct)) {
    fit <- hush(p_loop(
      trial$y, trial$treated, trial[c("n", "x1", "x2")], trial$pair, trial$n, pred,
      seed = 1
    ))
    expect_lt(abs(fit[["tauhat"]] - drct[[pred]][1]), 0.15)
    expect_lt(abs(sqrt(fit[["varhat"]]) / drct[[pred]][2] - 1), 0.15)
  }
})
