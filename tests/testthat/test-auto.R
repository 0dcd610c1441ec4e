test_that("the automatic learner equals a slow refit from the rows", {
  for (arms in list(c(rep(list(0:1), 7), list(c(0, 1, 1))), rep(list(0:2), 3))) {
    pupils <- random_pupils(1, arms)
    columns <- c("x1", "x2", "shared")
    for (guard in c(FALSE, TRUE)) {
      fit <- fit_pupils(pupils, covariates = columns, learner = learner_auto(guard), control = 0)
      expect_numbers(fit, plain_auto(pupils, columns, guard))
    }
  }
})

test_that("it does little harm where a relation levels off below a very large pair", {
  withr::local_seed(14)
  methods <- c(pcrt_method("loo"), pcrt_method("auto", covariates = ~shops, inference = "t"))
  ratios <- replicate(50, {
    n <- c(sort(round(exp(rnorm(26, 3.5, 0.4)))), 280, 200)
    towns <- data.frame(pair = rep(1:14, each = 2), n, shops = n * exp(rnorm(28, 0, 0.3)))
    towns$y <- pmin(towns$shops, 55) / 5 + rnorm(28, 0, sqrt(1 + 9 / n))
    mse <- hush(pcrt_simulate(pcrt_population(towns, pair, n, y, y), methods, 1, 100, 1))$mse
    mse[2] / mse[1]
  })
  expect_lt(max(ratios), 2)
  expect_lt(median(ratios), 1)
})

test_that("it is unbiased over all assignments, with effects that follow the covariates", {
  arms <- c(rep(list(0:1), 4), list(c(0, 0, 1)))
  pupils <- within(random_pupils(2, arms), x1[c(2, 9, which(school == 3))] <- NA)
  estimates <- vapply(all_deals(arms), function(deal) {
    coef(fit_auto(reassign(pupils, deal), ~ x1 + x2 + group))
  }, 0)
  expect_equal(mean(estimates), mean(1 + pupils$x2), tolerance = 1e-10)
  population <- hush(pcrt_population(
    pupils, pair,
    control = potential[, 1], treated = potential[, 2], cluster = school
  ))
  method <- pcrt_method("loo", covariates = ~ x1 + x2 + group, learner = learner_auto())
  others <- pcrt_method("wls", covariates = ~shared)
  study <- hush(pcrt_simulate(population, list(others, method), assignments = "all"))
  expect_equal(study$mse[2], mean((estimates - mean(estimates))^2))
})

test_that("row order, labels and units change nothing", {
  pupils <- random_pupils(3)
  moved <- transform(
    pupils[rev(seq_len(nrow(pupils))), ],
    pair = letters[11 - pair], school = paste("s", school), x1 = 1e4 - x1 / 300, score = score + 1e3
  )
  expect_numbers(fit_auto(moved, ~ shared + x2 + x1), fit_auto(pupils), 1e-8)
})

test_that("its test equals refits of the individuals, for a difference and a ratio", {
  arms <- rep(list(0:1), 6)
  pupils <- transform(random_pupils(4, arms), score = score + 5)
  untreated <- list(difference = pupils$score - 1.2 * pupils$treated)
  untreated$ratio <- pupils$score / 1.2^pupils$treated
  for (scale in names(untreated)) {
    statistics <- vapply(all_deals(arms), function(deal) {
      dealt <- transform(pupils, score = untreated[[scale]], treated = deal[school])
      tidy(fit_auto(dealt))$statistic
    }, 0)
    test <- tidy(pcrt_test(fit_auto(pupils), 1.2, conf.int = FALSE, scale = scale))
    expect_equal(min(abs(statistics - test$statistic)), 0)
    expect_equal(test$p.value, mean(abs(statistics) >= abs(test$statistic) - 1e-9))
  }
  beyond <- fit_auto(random_pupils(5, rep(list(0:1), 15)), ~x1)
  expect_equal(tidy(pcrt_test(beyond, seed = 1, conf.int = FALSE))$draws, 10000)
})

test_that("it finds the one covariate that matters among more than there are clusters", {
  pupils <- random_pupils(6)
  pupils$noise <- withr::with_seed(1, matrix(rnorm(30 * nrow(pupils)), ncol = 30))
  fit <- fit_auto(pupils, ~ x1 + noise)
  expect_lt(tidy(fit)$std.error, 0.8 * tidy(fit_pupils(pupils))$std.error)
  leaning <- summary(fit)
  expect_equal(leaning$importance$covariate[which.max(leaning$importance$importance)], "x1")
  expect_equal(sum(leaning$leaning[-1]), 1)
  expect_gt(leaning$leaning$individuals, leaning$leaning$unadjusted)
  expect_match(printed(leaning), "to slopes learnt from the individuals")
})

test_that("it takes cluster rows, no covariates, and a single event", {
  trial <- transform(random_trial(1), n = 7)
  expect_numbers(fit_clusters(trial, learner = learner_auto()), fit_clusters(trial))
  rare <- transform(random_pupils(7), score = +(seq_along(score) == 1))
  expect_true(all(is.finite(numbers(fit_auto(rare)))))
  fit <- fit_pupils(covariates = ~ pretest + sex, learner = learner_auto())
  expect_equal(pcrt_cace(fit, treated)$estimate, unname(coef(fit)))
  expect_equal(nrow(hush(pcrt_subgroups(fit, location, mixed = "keep"))), 2)
})
