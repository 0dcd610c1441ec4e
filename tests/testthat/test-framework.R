test_that("true potential outcomes as imputations give the true effect under every assignment", {
  trial <- random_trial(1, c(2, 2, 2, 3))
  truth <- with(trial, weighted.mean(y1 - y0, n))
  for (z in all_assignments(trial)) {
    expect_numbers(fit_clusters(observe(trial, z), learner = learner_given(y0, y1)), c(truth, 0))
  }
  method <- pcrt_method("loo", learner = learner_given("y0", "y1"))
  study <- pcrt_simulate(pcrt_population(trial, pair, n, y0, y1), method, assignments = "all")
  expect_equal(study$mse, 0)
  fit <- fit_clusters(transform(trial, zero = 0), learner = learner_given(zero))
  plain <- fit_clusters(trial, estimator = "ht")
  expect_equal(tidy(hush(pcrt_test(fit))), tidy(hush(pcrt_test(plain))), tolerance = 1e-5)
  expect_numbers(hush(update(fit, learner = NULL)), fit_clusters(trial))
  expect_refusal(update(fit, covariates = ~x1), "method", "no `covariates`")
  expect_refusal(
    fit_clusters(within(trial, y1[2] <- NA), learner = learner_given(y0, y1)), "missing", "`y1`"
  )
})

test_that("des_raj_arms equals its definition, and is unbiased", {
  trial <- random_trial(2, rep(2, 7))
  fit <- function(trial) fit_clusters(trial, covariates = ~x1, estimator = "des_raj_arms")
  z <- scale(with(trial, cbind(n, n * x1)), scale = FALSE)
  total <- trial$n * trial$y
  u <- vapply(seq_along(total), function(k) {
    slopes <- sapply(0:1, function(arm) {
      coef(lm(total ~ z, subset = trial$treated == arm & trial$pair != trial$pair[k]))[-1]
    })
    total[k] - sum(rowMeans(slopes) * z[k, ])
  }, 0)
  people <- sum(trial$n)
  expect_numbers(
    fit(trial), c(2 * sum((2 * trial$treated - 1) * u), sqrt(16 * 49 * var(u) / 13)) / people
  )
  population <- pcrt_population(trial, pair, n, y0, y1)
  study <- pcrt_simulate(population, pcrt_method("des_raj_arms", NULL, ~x1), assignments = "all")
  expect_equal(study$bias, 0)
})

test_that("the parts A and B are those of the paper's table", {
  trial <- random_trial(3)
  first <- trial[trial$treated == 1, ]
  second <- trial[trial$treated == 0, ]
  sums <- first$y + second$y
  harmonic <- 1 / (1 / first$n + 1 / second$n)
  excess <- harmonic / sum(harmonic) * sum(trial$n) / (first$n + second$n)
  expected <- list(
    loo = list((sum(sums) - sums) / 11, 0), ht = list(0, 0), amw = list(sums, 0),
    wls = list(weighted.mean(first$y, first$n) + weighted.mean(second$y, second$n), 0),
    wls_p = list(sums, (1 - excess) * (first$y - second$y))
  )
  for (estimator in names(expected)) {
    parts <- augment(fit_clusters(trial, estimator = estimator))
    expect_equal(
      list(parts$A, parts$B), lapply(expected[[estimator]], rep_len, 12), info = estimator
    )
  }
  oracle <- augment(fit_clusters(trial, learner = learner_given(y0, y1)))
  expect_equal(oracle$B, (first$y0 + first$y1 - second$y0 - second$y1) / 2)
})

test_that("the rank test on individuals equals a plain enumeration", {
  arms <- c(rep(list(0:1), 5), list(c(0, 0, 1)))
  pupils <- transform(random_pupils(4, arms), score = round(score))
  for (covariates in list(NULL, ~x1)) {
    e <- pupils$score - 2 * pupils$treated
    if (!is.null(covariates)) e <- resid(lm(e ~ pupils$x1))
    statistic <- function(deal) {
      sum(vapply(split(data.frame(e, z = deal[pupils$school]), pupils$pair), function(set) {
        sum(sign(outer(set$e[set$z == 1], set$e[set$z == 0], `-`))) / (nrow(set) + 1)
      }, 0))
    }
    all <- vapply(all_deals(arms), statistic, 0)
    seen <- statistic(unlist(arms))
    test <- tidy(hush(pcrt_test(fit_pupils(pupils, covariates = covariates), 2, "rank_sum")))
    expect_equal(c(test$statistic, test$p.value), c(seen, mean(abs(all) >= abs(seen) - 1e-9)))
    expect_true(test$conf.low < test$estimate && test$estimate < test$conf.high)
  }
  expect_refusal(pcrt_test(fit_clusters(random_trial(1)), 0, "rank_sum"), "argument", "individuals")
})

test_that("Donner and Klar's variance and calibration give the reference values", {
  fit <- fit_clusters(reference_trial(), estimator = "wls_p", variance = "dk")
  expect_numbers(fit, c(4.7639587164, 1.30219554137, 39))
  expect_equal(pcrt_calibrate(fit_pupils(covariates = ~pretest))$estimate, 2.45276581704)
  pupils <- random_pupils(5)
  calibrated <- function(data) {
    intercepts <- head(coef(lm(score ~ 0 + factor(school) + x1 + x2, data)), -2)
    mean(diff(matrix(intercepts, 2)))
  }
  without <- vapply(1:10, function(set) calibrated(pupils[pupils$pair != set, ]), 0)
  expect_numbers(
    hush(pcrt_calibrate(fit_pupils(pupils, covariates = ~ x1 + x2 + shared))),
    c(calibrated(pupils), sd(without) * 9 / sqrt(10), 9)
  )
})
