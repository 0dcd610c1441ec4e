refitting <- function(target) {
  learner_custom(
    function(x, y, weights) lm.wfit(cbind(1, x), y, weights)$coefficients,
    function(model, x) cbind(1, x) %*% replace(model, is.na(model), 0), target
  )
}

test_that("least squares by leverages equals plain refits in R, at any rank", {
  for (name in c("small", "medium")) {
    for (target in c("outcomes", "differences", "blend")) {
      fit <- function(learner) {
        fit_clusters(reference_trial(name), covariates = ~ x1 + region + rare, learner = learner)
      }
      expect_numbers(fit(learner_wls(target)), fit(refitting(target)))
    }
  }
  trial <- random_trial(1, c(2, 3, 2, 4, 2, 2), c(1, 2, 1, 2, 1, 1))
  expect_numbers(
    fit_clusters(trial, covariates = ~x1),
    fit_clusters(trial, covariates = ~x1, learner = refitting(NULL))
  )
})

test_that("a custom learner's failures name the pair", {
  trial <- transform(random_trial(1), pair = LETTERS[pair])
  with_predict <- function(predict) {
    fit_clusters(trial, covariates = ~x1, learner = learner_custom(function(...) NULL, predict))
  }
  expect_refusal(with_predict(function(model, x) stop("boom")), "learner", "pair A.*boom")
  expect_refusal(with_predict(function(model, x) x[, 1] * NA), "learner", "pair A.*finite")
})

test_that("features that cannot call R say so", {
  fit <- fit_clusters(random_trial(1), covariates = ~x1, learner = refitting(NULL))
  expect_refusal(pcrt_test(fit), "unsupported", "cannot call")
  method <- pcrt_method("loo", covariates = ~x, learner = refitting(NULL))
  expect_refusal(pcrt_simulate(pcrt_scenario(), method), "unsupported", "cannot call")
})

test_that("a forest finds a nonlinear signal, on any number of threads", {
  trial <- transform(random_trial(2, rep(2, 100)), y = 3 * abs(x1) + treated + sin(1:200) / 5)
  forest <- function(threads) {
    fit_clusters(
      trial,
      covariates = ~ x1 + x2, learner = learner_forest(trees = 100, seed = 1), threads = threads
    )
  }
  expect_identical(numbers(forest(1)), numbers(forest(2)))
  expect_lt(numbers(forest(1))[2], numbers(fit_clusters(trial, covariates = ~ x1 + x2))[2] / 2)
  importance <- summary(forest(1))$importance
  expect_true(all(importance$importance[importance$covariate == "x1"] > 0.6))
})

test_that("ridge copes with more covariates than pairs", {
  trial <- random_trial(3)
  trial$many <- withr::with_seed(1, trial$y0 + matrix(rnorm(24 * 30), 24))
  ridge <- fit_clusters(trial, covariates = ~many, learner = learner_ridge())
  expect_lt(numbers(ridge)[2], 0.75 * numbers(fit_clusters(trial))[2])
})

test_that("ridge equals a plain refit, with its penalty chosen by marginal likelihood", {
  ridge <- function(x, y, weights) {
    w <- weights / sum(weights)
    centre <- colSums(w * x)
    spread <- sqrt(colSums(w * sweep(x, 2, centre)^2))
    z <- sqrt(w) * scale(x, centre, spread)
    r <- sqrt(w) * (y - sum(w * y))
    penalties <- 10^(4 - 0:28 / 3.5)
    deviance <- vapply(penalties, function(penalty) {
      covariance <- diag(length(y)) + tcrossprod(z) / penalty
      log(det(covariance)) + (length(y) - 1) * log(sum(r * solve(covariance, r)))
    }, 0)
    slopes <- solve(crossprod(z) + diag(penalties[which.min(deviance)], ncol(x)), crossprod(z, r))
    function(new) sum(w * y) + scale(new, centre, spread) %*% slopes
  }
  fit <- function(learner) fit_clusters(random_trial(3), covariates = ~ x1 + x2, learner = learner)
  expect_numbers(fit(learner_ridge()), fit(learner_custom(ridge, function(model, x) model(x))))
})
