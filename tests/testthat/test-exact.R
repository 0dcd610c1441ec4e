exact_of <- function(fit, ...) exact_inference(fit$trials[[1]], fit$method, ...)[[1]]

ends <- function(result) c(result$conf.low, result$conf.high)

# The allowance for effects that follow size, as the methods vignette gives it.
plain_allowance <- function(trial, residuals, untreated, side) {
  n <- trial$n
  z <- trial$treated
  share <- ave(z, trial$pair)
  u <- n - weighted.mean(n, n)
  slope_of <- function(y) {
    x <- rbind(model.matrix(~ factor(trial$pair) + z * u), 0)
    x[nrow(x), ncol(x)] <- sqrt(weighted.mean(u^2, n)) / 10
    model <- lm(c(y, 0) ~ 0 + x, weights = c(2 * n / (n + mean(n)), 1))
    coef(summary(model))[ncol(x), 1:2] * c(1, sqrt(model$df.residual / (model$df.residual - 1)))
  }
  uneven <- min(1, max(0, mean(n^2) / mean(n)^2 - 1.15))
  open <- sum(slope_of(residuals) * c(-side, 2 * uneven - 1))
  arms <- c(sum(z * n * u / share), sum((1 - z) * n * u / (1 - share)))
  spread <- sqrt(sum((n * u)^2 * (1 / pmin(share, 1 - share) - 1)))
  max(0, min(open, sum(abs(slope_of(untreated)) * 1:2))) * (max(abs(arms)) + uneven * spread) /
    sum(n)
}

# The test as its definition reads, for clusters' rows: a refit for each set, then every assignment.
plain_p <- function(trial, untreated, alternative = "two.sided", deals = all_assignments(trial)) {
  trial$untreated <- untreated
  residuals <- untreated - unlist(lapply(unique(trial$pair), function(out) {
    model <- lm(untreated ~ x1, trial[trial$pair != out, ], weights = trial$n[trial$pair != out])
    predict(model, trial[trial$pair == out, ])
  }))
  share <- ave(trial$treated, trial$pair)
  z <- cbind(trial$treated, do.call(cbind, deals))
  weights <- trial$n * (z / share - (1 - z) / (1 - share))
  p_of <- function(residuals) {
    terms <- rowsum(residuals * weights, trial$pair)
    values <- colSums(terms) / sqrt(colSums(terms^2))
    values <- switch(alternative, two.sided = abs(values), greater = values, less = -values)
    mean(values[-1] >= values[1] - 1e-10)
  }
  seen <- sum(weights[, 1] * residuals) / sum(weights[, 1] * (trial$treated - share))
  side <- switch(alternative, two.sided = sign(seen), greater = 1, less = -1)
  shift <- plain_allowance(trial, residuals, untreated, side)
  if (alternative == "two.sided") shift <- min(shift, abs(seen))
  max(p_of(residuals), p_of(residuals - side * shift * (trial$treated - share)))
}

# Just inside each finite end the plain test accepts, and just outside it rejects.
expect_ends <- function(result, p_at, alpha = 0.05) {
  for (side in which(is.finite(ends(result)))) {
    outwards <- 1e-6 * c(-1, 1)[side]
    testthat::expect_gt(p_at(ends(result)[side] - outwards), alpha)
    testthat::expect_lte(p_at(ends(result)[side] + outwards), alpha)
  }
}

mixed_trial <- function() random_trial(3, c(rep(2, 5), 3, 3), c(rep(1, 6), 2))

giant_pair <- function() {
  withr::local_seed(1)
  n <- c(400, 480, sort(round(exp(rnorm(38, 3.8, 0.4)))))
  id <- rep(1:40, n)
  land <- n * exp(rnorm(40, 0, 0.7))
  y <- rbinom(length(id), 1, plogis(rnorm(40, 2 - n / 20, 1.5))[id])
  data.frame(pair = (id + 1) %/% 2, id, z = id %% 2, members = n[id], land = land[id], y)
}

test_that("the residual test gives the reference values on Angrist-Lavy", {
  pairs <- subset(awards(), pair != 7)
  by_mean <- exact_of(fit_awards(pairs))
  expect_equal(by_mean$p.value, 0.2931137085, tolerance = 1e-9)
  expect_equal(round(ends(by_mean), 5), c(-0.04979, 0.15414))
  adjusted <- exact_of(fit_awards(pairs, covariates = ~lagscore))
  expect_equal(adjusted$p.value, 0.4644546509, tolerance = 1e-9)
  expect_equal(round(ends(adjusted), 5), c(-0.06812, 0.14894))
  expect_identical(adjusted[c("status", "draws", "enumerated")], list(
    status = "found", draws = 2^18, enumerated = TRUE
  ))
})

test_that("p-values and ends are those of plain refits, on every side and at any level", {
  for (trial in list(mixed_trial(), random_trial(4, c(rep(2, 8), 3)), random_trial(5, rep(2, 9)))) {
    fit <- fit_clusters(trial, covariates = ~x1)
    deals <- all_assignments(trial)
    for (alternative in c("two.sided", "less", "greater")) {
      p_at <- function(null) plain_p(trial, trial$y - null * trial$treated, alternative, deals)
      result <- exact_of(fit, level = 0.9, null = 2.5, alternative = alternative)
      expect_equal(result$p.value, p_at(2.5))
      expect_identical(is.finite(ends(result)), alternative != c("less", "greater"))
      expect_ends(result, p_at, 0.1)
    }
  }
})

test_that("very uneven sizes widen the plain test's interval, whichever arm is the control", {
  trial <- random_trial(4, c(rep(2, 8), 3))
  trial$n <- round(2 + 40 * exp(1.2 * withr::with_seed(3, rnorm(nrow(trial)))))
  trial <- transform(trial, y = y + 20 + treated * n / 30)
  fit <- fit_clusters(trial, covariates = ~x1, inference = "exact")
  result <- tidy(fit)
  expect_equal(result$p.value, plain_p(trial, trial$y))
  expect_ends(result, function(null) plain_p(trial, trial$y - null * trial$treated))
  plain <- ends(tidy(pcrt_test(fit, statistic = "residual")))
  expect_true(result$conf.low <= plain[1] + 1e-6 && result$conf.high > plain[2] + 0.1)
  expect_equal(ends(tidy(hush(update(fit, treated = 0)))), -rev(ends(result)), tolerance = 1e-6)
  expect_equal(pcrt_ratio(fit)$p.value, result$p.value)
})

test_that("ratios and complier effects take out their own nulls", {
  trial <- transform(mixed_trial(), y = y + 5, took = treated * (0.5 + n / 300))
  fit <- fit_clusters(trial, covariates = ~x1)
  of_ratio <- function(ratio) plain_p(trial, trial$y / ratio^trial$treated)
  ratio <- exact_of(fit, scale = "ratio", null = 1.3)
  expect_equal(ratio$p.value, of_ratio(1.3))
  expect_true(all(is.finite(ends(ratio))))
  expect_ends(ratio, of_ratio)

  uptake <- fit_clusters(transform(trial, y = took), covariates = ~x1)$trials[[1]]
  of_compliers <- function(effect) plain_p(trial, trial$y - effect * trial$took)
  compliers <- exact_of(fit, uptake = uptake, null = 4)
  expect_equal(compliers$p.value, of_compliers(4))
  expect_true(all(is.finite(ends(compliers))))
  expect_ends(compliers, of_compliers)
})

test_that("a complier effect's individuals are those of the outcome with the null taken out", {
  pupils <- transform(random_pupils(1), took = treated * (x2 > 0.4))
  fit <- fit_auto(pupils)
  uptake <- hush(pcrt(
    cbind(took, gap = score - took) ~ treated, pupils, pair, school,
    covariates = ~ x1 + x2 + shared, learner = learner_auto()
  ))
  uptake <- joined_trials(uptake$trials)[[1]]
  by_hand <- exact_of(fit_auto(transform(pupils, score = score - 2.5 * took)))
  expect_equal(exact_of(fit, uptake = uptake, null = 2.5)$statistic, by_hand$statistic)
  expect_refusal(exact_of(fit, uptake = with_outcome(uptake, 1)), "argument", "two outcomes")
})

test_that("uptake that assignment did not move leaves the complier effect unbounded", {
  trial <- random_trial(6)
  uptake <- fit_clusters(transform(trial, y = x2 / 10))$trials[[1]]
  expect_identical(ends(exact_of(fit_clusters(trial), uptake = uptake)), c(-Inf, Inf))
})

test_that("a constrained draw is tested against its own assignments", {
  trial <- random_trial(7, rep(2, 9))
  deals <- Filter(function(z) abs(sum((2 * z - 1) * trial$x1)) < 3, all_assignments(trial))
  trial <- observe(trial, deals[[5]])
  fit <- fit_clusters(trial, covariates = ~x1)
  listed <- paste(unlist(lapply(deals, `[`, fit$trials[[1]]$cluster)), collapse = "")
  p_at <- function(null) plain_p(trial, trial$y - null * trial$treated, deals = deals)
  result <- exact_of(fit, null = 3, listed = listed)
  expect_equal(c(result$p.value, result$draws), c(p_at(3), length(deals)))
  expect_ends(result, p_at)
})

test_that("a learner written in R gives what the engine's own does", {
  learner <- learner_custom(
    function(x, y, weights) lm.wfit(cbind(1, x), y, weights)$coefficients,
    function(model, x) drop(cbind(1, x) %*% model)
  )
  trial <- mixed_trial()
  custom <- fit_clusters(trial, covariates = ~x1, learner = learner)
  swapped <- fit_clusters(observe(trial, all_assignments(trial)[[100]]), covariates = ~x1)
  seen <- list()
  custom$method$learner$fit <- function(x, y, weights) {
    seen[[length(seen) + 1]] <<- x
    learner$fit(x, y, weights)
  }
  expect_equal(exact_of(custom), exact_of(fit_clusters(trial, covariates = ~x1)), tolerance = 1e-6)
  expect_lte(length(seen), 20 * 7)
  first <- seen[[1]]
  seen <- list()
  exact_inference(swapped$trials[[1]], custom$method)[[1]]
  expect_identical(seen[[1]], first)
})

test_that("there is no interval from too few sets, or for the ratio of an arm without events", {
  five <- fit_clusters(random_trial(8, rep(2, 5)))
  expect_identical(exact_of(five)$status, "too_few")
  expect_identical(ends(exact_of(five)), c(NA_real_, NA_real_))
  expect_identical(exact_of(five, level = 0.9)$status, "found")
  spared <- fit_clusters(transform(random_trial(8), y = x2 * (1 - treated)))
  none <- exact_of(spared, scale = "ratio")
  expect_identical(none$status, "empty")
  expect_lt(none$p.value, 0.05)
})

test_that("one very large pair no longer gives an absurd interval", {
  fit <- hush(pcrt(y ~ z, giant_pair(), pair, id))
  expect_equal(round(ends(tidy(pcrt_test(fit, statistic = "residual"))), 2), c(-0.15, 0.13))
  expect_lt(diff(ends(exact_of(fit))), diff(ends(tidy(hush(update(fit, inference = "t"))))))
})

test_that("beyond enumeration the answer repeats, and leaves R's random stream alone", {
  fit <- fit_clusters(random_trial(9, rep(2, 40)), covariates = ~x1)
  withr::local_seed(1)
  stream <- .Random.seed
  result <- exact_of(fit, null = 3)
  expect_false(result$enumerated)
  expect_identical(exact_of(fit, null = 3), result)
  expect_identical(.Random.seed, stream)
  for (end in ends(result)) expect_lt(abs(exact_of(fit, null = end)$p.value - 0.05), 0.001)
})

test_that("two arms of three give valid p-values over all deals", {
  arms <- rep(list(0:2), 3)
  pupils <- random_pupils(2, arms)
  pupils$potential[, 2] <- pupils$potential[, 1] + 1
  p <- vapply(all_deals(arms), function(deal) {
    two <- subset(reassign(pupils, deal), treated < 2)
    exact_of(fit_pupils(two, covariates = ~x1, learner = learner_auto()), null = 1)$p.value
  }, 0)
  expect_true(all(sort(p) >= seq_along(p) / length(p) - 1e-12))
  expect_equal(min(p), 0.25)
})

test_that("the guard tames the automatic learner where a set lies outside the others", {
  error_over_none <- function(data, covariates, draws) {
    population <- pcrt_population(data, pair, control = y, treated = y, cluster = id)
    guarded <- pcrt_method("loo", covariates = covariates, learner = learner_auto())
    guarded$learner$guard <- TRUE
    mse <- hush(pcrt_simulate(population, c(pcrt_method("loo"), guarded), 1, draws, 1))$mse
    mse[2] / mse[1]
  }
  expect_lt(error_over_none(giant_pair(), ~ members + land, 100), 1)
  skip_if_not_installed("clubSandwich")
  baseline <- ~ lagscore + father_ed + mother_ed + sex + siblings + immigrant + school_type
  for (year in c("1999", "2001")) {
    trial <- as.data.frame(clubSandwich::AchievementAwardsRCT)
    trial <- trial[trial$year == year & trial$pair != 7, ]
    trial$y <- trial$Bagrut_status - coef(fit_awards(trial)) * trial$treated
    trial$id <- trial$school_id
    expect_lt(error_over_none(trial, baseline, 1000), c(`1999` = 1.3, `2001` = 0.72)[year])
  }
})
