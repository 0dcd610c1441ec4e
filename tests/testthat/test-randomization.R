test_that("exact p-values equal a plain enumeration of pcrt()", {
  cases <- list(
    list(trial = random_trial(1, rep(2, 6)), covariates = ~x1),
    list(trial = random_trial(2, rep(2, 6)), covariates = ~x1, estimator = "wls"),
    list(trial = random_trial(3, rep(2, 5)), estimator = "wls_r"),
    list(trial = random_trial(4, c(2, 2, 3, 3), c(1, 1, 1, 2)), covariates = ~x1),
    list(
      trial = random_trial(5, rep(2, 5)), covariates = ~x1,
      learner = learner_forest(trees = 10, min_node = 1, seed = 1)
    )
  )
  for (case in cases) {
    analyse <- function(trial) do.call(fit_clusters, c(list(trial), case[-1]))
    null <- transform(case$trial, y0 = y - 2.5 * treated, y1 = y - 2.5 * treated)
    rows <- lapply(all_assignments(null), function(z) tidy(analyse(observe(null, z))))
    rows <- do.call(rbind, rows)
    seen <- tidy(analyse(observe(null, null$treated)))
    p <- function(...) tidy(pcrt_test(analyse(case$trial), 2.5, conf.int = FALSE, ...))$p.value
    expect_equal(p(), mean(abs(rows$statistic) >= abs(seen$statistic) - 1e-9))
    expect_equal(p("estimate"), mean(abs(rows$estimate) >= abs(seen$estimate) - 1e-9))
    expect_equal(p(alternative = "greater"), mean(rows$statistic >= seen$statistic - 1e-9))
    expect_equal(p(alternative = "less"), mean(rows$statistic <= seen$statistic + 1e-9))
  }
})

test_that("the signed-rank test equals wilcox.test", {
  trial <- random_trial(6)
  differences <- trial$y[trial$treated == 1] - trial$y[trial$treated == 0]
  for (alternative in c("two.sided", "less", "greater")) {
    peer <- wilcox.test(differences, mu = 2, alternative = alternative, conf.int = TRUE)
    ours <- tidy(pcrt_test(fit_clusters(trial), 2, "signed_rank", alternative = alternative))
    expect_equal(
      unlist(ours[c("estimate", "statistic", "p.value", "conf.low", "conf.high")]),
      c(peer$estimate, peer$statistic, peer$p.value, peer$conf.int),
      ignore_attr = TRUE
    )
  }
})

test_that("with many ties, no level is exceeded over all assignments", {
  trial <- data.frame(
    pair = rep(1:7, each = 2), treated = 0:1, n = c(3, 3, 3, 3, 6, 6, 3, 6, 3, 3, 7, 7, 3, 3),
    y0 = c(0, 1, 0, 1, 1, 0, 0, 1, 1, 1, 0, 1, 1, 0), x = c(0, 1, 1, 1, 0, 0, 1)
  )
  trial$y1 <- trial$y0
  fits <- lapply(all_assignments(trial), function(z) {
    fit_clusters(observe(trial, z), covariates = ~x)
  })
  for (statistic in c("studentized", "estimate", "signed_rank")) {
    p <- vapply(fits, function(fit) tidy(pcrt_test(fit, 0, statistic, conf.int = FALSE))$p.value, 0)
    expect_lte(max(ecdf(p)(p) - p), 1e-12)
    expect_lt(min(p), 0.1)
  }
})

test_that("the interval's ends are where the test starts to reject", {
  fit <- fit_clusters(random_trial(7), covariates = ~x1)
  for (draws in list(NULL, 999)) {
    test <- function(...) tidy(pcrt_test(fit, draws = draws, seed = 1, ...))
    ends <- rep(unlist(test()[c("conf.low", "conf.high")]), each = 2) + c(-1e-4, 1e-4)
    p <- vapply(unname(ends), function(null) test(null, conf.int = FALSE)$p.value, 0)
    expect_equal(p > 0.05, c(FALSE, TRUE, TRUE, FALSE))
  }
})

test_that("too few pairs give an infinite interval, and the reason", {
  test <- pcrt_test(fit_clusters(random_trial(8, rep(2, 5))))
  expect_equal(c(tidy(test)$conf.low, tidy(test)$conf.high), c(-Inf, Inf))
  expect_match(printed(test), "too few pairs")
})

test_that("sampling agrees with enumeration, on any number of threads", {
  fit <- fit_clusters(random_trial(9, c(rep(2, 8), 3, 4), c(rep(1, 9), 2)))
  test <- function(...) tidy(pcrt_test(fit, 2.5, conf.int = FALSE, ...))
  sampled <- test(draws = 9999, seed = 1, threads = 2)
  expect_identical(sampled, test(draws = 9999, seed = 1, threads = 1))
  expect_equal(sampled$p.value * 1e4, round(sampled$p.value * 1e4))
  expect_lt(abs(sampled$p.value - test()$p.value), 4 * sampled$p.std.error)
  large <- tidy(pcrt_test(fit_clusters(random_trial(9, rep(2, 21))), conf.int = FALSE, seed = 1))
  expect_equal(large[c("draws", "exact")], data.frame(draws = 10000, exact = FALSE))
})

test_that("Westfall-Young p-values equal the step-down by hand", {
  trial <- random_trial(10, rep(2, 6))
  analyse <- function(z) fit_loo(cbind(y, x1, x2) ~ z, cbind(trial, z), pair, size = n)
  size <- function(z) abs(tidy(analyse(z))$statistic)
  all <- vapply(all_assignments(trial), size, numeric(3))
  seen <- size(trial$treated)
  steps <- vapply(seen, function(t) {
    mean(apply(all[seen <= t, , drop = FALSE], 2, max) >= t - 1e-9)
  }, 0)
  expect_equal(
    tidy(pcrt_test(analyse(trial$treated), conf.int = FALSE))$p.adjusted,
    vapply(seen, function(t) max(steps[seen >= t]), 0)
  )
})

test_that("the interval spans the accepted nulls where the estimate is rejected", {
  withr::local_seed(5)
  trial <- data.frame(pair = rep(1:7, each = 2), n = pmax(2, round(exp(rnorm(14, 3.5)))))
  trial <- transform(trial, x = rnorm(7)[pair] + rnorm(14, 0, 0.5), u = runif(14))
  trial$treated <- c(replicate(7, sample(1:0)))
  fit <- fit_clusters(transform(trial, y = 10 + x + rnorm(14) + treated), estimator = "des_raj")
  grid <- seq(-1, 5, 0.1)
  p <- vapply(grid, function(null) tidy(pcrt_test(fit, null, conf.int = FALSE))$p.value, 0)
  ends <- confint(pcrt_test(fit))
  expect_equal(p > 0.05, grid > ends[1] & grid < ends[2])
  expect_gt(coef(fit), ends[2])
  exact <- hush(pcrt(0.1 * treated ~ treated, random_trial(1), pair, size = n))
  expect_equal(c(confint(pcrt_test(exact))), c(0.1, 0.1), tolerance = 1e-5)
})

test_that("accepted nulls in pieces, or none, are announced", {
  fit <- fit_clusters(random_trial(1, rep(2, 6)))
  test <- pcrt_test(fit)
  test$results$gaps <- 1
  expect_match(printed(test), "two or more pieces")
  test$results[c("gaps", "conf_low", "conf_high")] <- list(0, NaN, NaN)
  expect_match(printed(test), "rejects every constant effect")
  expect_true(all(is.na(confint(test))))
})

test_that("adjusted signed ranks are those of the residuals", {
  trial <- random_trial(6)
  residuals <- resid(lm(y - 2 * treated ~ x1, trial))
  peer <- wilcox.test(residuals[trial$treated == 1], residuals[trial$treated == 0], paired = TRUE)
  ours <- tidy(pcrt_test(fit_clusters(trial, covariates = ~x1), 2, "signed_rank", conf.int = FALSE))
  expect_equal(c(ours$statistic, ours$p.value), unname(c(peer$statistic, peer$p.value)))
})
