three_arms <- function(seed = 1, sets = 9) random_pupils(seed, rep(list(c(0, 0, 1, 2)), sets))

test_that("every arm's mean is unbiased, with a double control and an empty cluster", {
  arms <- list(c(0, 0, 1, 2), 0:2, 0:2)
  pupils <- random_pupils(1, arms)
  present <- pupils$school != 2
  for (learner in list(learner_ridge(), learner_auto())) {
    means <- vapply(all_deals(arms), function(deal) {
      trial <- within(reassign(pupils, deal), score[!present] <- NA)
      fit <- fit_pupils(
        trial, covariates = ~x1, learner = learner, control = 0, incomplete = "keep"
      )
      pcrt_means(fit)$estimate
    }, numeric(3))
    expect_equal(
      rowMeans(means), colMeans(pupils$potential[present, c(2, 3, 1)]), tolerance = 1e-10
    )
  }
})

test_that("the targets for pairs have unbiased means, and the blend mixes them", {
  trial <- random_trial(2, rep(2, 6))
  means <- function(trial, target) {
    pcrt_means(fit_clusters(trial, covariates = ~x1, learner = learner_ridge(target)))$estimate
  }
  for (target in c("differences", "nested")) {
    all <- vapply(all_assignments(trial), function(z) means(observe(trial, z), target), numeric(2))
    expect_equal(rowMeans(all), c(trial$n %*% cbind(trial$y1, trial$y0)) / sum(trial$n))
  }
  blend <- fit_pupils(covariates = ~pretest)
  expect_equal(-diff(pcrt_means(blend)$estimate), unname(coef(blend)))
  expect_numbers(pcrt_contrast(blend), blend)
})

test_that("regressions on several arms equal lm with sandwich and clubSandwich", {
  skip_if_not_installed("sandwich")
  skip_if_not_installed("clubSandwich")
  pupils <- three_arms()
  schools <- aggregate(cbind(score, x1, n = 1) ~ school + pair + treated, pupils, mean)
  schools$n <- tabulate(pupils$school)[schools$school]
  weighted <- lm(score ~ factor(treated) + x1, schools, weights = n * ifelse(treated == 0, 2, 4))
  within <- lm(score ~ factor(treated) + x1 + factor(pair), schools, weights = n)
  ours <- function(...) fit_pupils(pupils, covariates = ~x1, control = 0, ...)
  for (variance in c("classical", paste0("hc", 0:3))) {
    type <- if (variance == "classical") "const" else toupper(variance)
    for (peer in list(list("wls", weighted), list("wls_p", within))) {
      fit <- ours(estimator = peer[[1]], variance = variance)
      expected <- if (type == "const") vcov(peer[[2]]) else sandwich::vcovHC(peer[[2]], type)
      expect_equal(unname(coef(fit)), unname(coef(peer[[2]])[2:3]))
      expect_equal(unname(vcov(fit)), unname(expected[2:3, 2:3]))
      expect_equal(df.residual(fit), df.residual(peer[[2]]))
    }
  }
  cr2 <- clubSandwich::vcovCR(weighted, schools$pair, "CR2")
  pairwise <- pcrt_contrast(ours(estimator = "wls"), "pairwise")
  for (row in 1:3) {
    constraint <- rbind(c(0, 1, 0, 0), c(0, 0, 1, 0), c(0, -1, 1, 0))[row, , drop = FALSE]
    peer <- clubSandwich::Wald_test(weighted, constraint, cr2)
    expect_equal(c(pairwise$statistic[row]^2, pairwise$df[row]), c(peer$Fstat, peer$df_denom))
  }
})

test_that("adjusted wls means stand at the individuals' mean covariates", {
  trial <- random_trial(3)
  model <- lm(y ~ treated + x2, trial, weights = n)
  at_mean <- data.frame(treated = 1:0, x2 = weighted.mean(trial$x2, trial$n))
  fit <- fit_clusters(trial, covariates = ~x2, estimator = "wls")
  expect_equal(pcrt_means(fit)$estimate, unname(predict(model, at_mean)))
})

test_that("max-t p-values equal multcomp's, which reads a fit by itself", {
  skip_if_not_installed("multcomp")
  withr::local_seed(1)
  fit <- fit_pupils(three_arms(2), control = 0, df = 8)
  for (alternative in c("two.sided", "less", "greater")) {
    peer <- multcomp::glht(fit, rbind(diag(2), c(-1, 1)), rhs = 2, alternative = alternative)
    ours <- pcrt_contrast(fit, "pairwise", adjust = "max_t", null = 2, alternative = alternative)
    expect_lt(max(abs(ours$p.adjusted - summary(peer)$test$pvalues)), 0.002)
  }
  holm <- pcrt_contrast(fit, "pairwise", adjust = "holm")
  expect_equal(holm$p.adjusted, p.adjust(holm$p.value))
})

test_that("marginaleffects finds a contrast's error", {
  skip_if_not_installed("marginaleffects")
  withr::local_options(marginaleffects_safe = FALSE)
  fit <- fit_pupils(three_arms(), control = 0)
  peer <- marginaleffects::hypotheses(fit, "b2 - b1 = 0")
  expect_equal(peer$std.error, pcrt_contrast(fit, "pairwise")$std.error[3], tolerance = 1e-6)
})

test_that("own weights, ratios and efficacy follow from the arms' means", {
  fit <- fit_pupils(three_arms(), control = 0)
  weights <- list(bend = c(`0` = 1, `1` = -2, `2` = 1))
  bend <- pcrt_contrast(fit, weights)
  expect_equal(bend$estimate, sum(c(-2, 1) * coef(fit)))
  expect_equal(bend$std.error^2, drop(c(-2, 1) %*% vcov(fit) %*% c(-2, 1)))
  logs <- log(pcrt_means(fit)$estimate)
  expect_equal(pcrt_contrast(fit, weights, "ratio")$estimate, exp(sum(c(-2, 1, 1) * logs)))
  ratio <- pcrt_contrast(fit, scale = "ratio", null = 1.5, alternative = "less")
  efficacy <- pcrt_contrast(fit, scale = "efficacy", null = -0.5, alternative = "greater")
  expect_equal(ratio$p.value, pt(log(ratio$estimate / 1.5) / ratio$std.error, ratio$df))
  expect_equal(ratio$conf.high, ratio$estimate * exp(qt(0.95, ratio$df) * ratio$std.error))
  expect_equal(efficacy$p.value, ratio$p.value)
  expect_equal(c(efficacy$conf.low, efficacy$conf.high), 1 - c(ratio$conf.high, ratio$conf.low))
  expect_refusal(pcrt_contrast(fit, list(a = c(`1` = 1))), "argument", "add up to 0")
  expect_refusal(pcrt_contrast(fit, list(a = c(`1` = 1, z = -1))), "treatment", "\"z\"")
  expect_refusal(pcrt_contrast(fit, scale = "ratio", null = 0), "argument", "`null`")
})

test_that("the df weigh each set by its arms' clusters", {
  trial <- data.frame(
    pair = c(rep(1:50, each = 2), rep(51, 24)), treated = 0:1, n = 1, y = sin(1:124)
  )
  whole <- hush(pcrt(y ~ treated, trial, I(pair), size = n, estimator = "loo"))
  expect_equal(tidy(whole)$df, 18.814433, tolerance = 1e-7)
  expect_equal(tidy(fit_awards())$df, 11.422363, tolerance = 1e-7)
})

test_that("each arm is tested against the control as if they were alone", {
  pupils <- three_arms(sets = 5)
  fit <- fit_pupils(pupils, control = 0)
  alone <- fit_pupils(subset(pupils, treated != 1), treated = 2)
  expect_equal(tidy(hush(pcrt_test(fit, arm = 2)))[1:9], tidy(hush(pcrt_test(alone))))
  expect_equal(tidy(pcrt_test(fit, conf.int = FALSE))$arm, c("1", "2"))
  expect_equal(
    tidy(pcrt_balance(fit, ~x1))[3:4, 1:6], tidy(pcrt_balance(alone, ~x1)), ignore_attr = TRUE
  )
  expect_equal(
    as.vector(tapply(augment(fit)$contribution, augment(fit)$arm, sum)), tidy(fit)$estimate
  )
  expect_refusal(update(fit, estimator = "amw"), "several_arms", "two arms")
  expect_refusal(pcrt_cace(fit, treated > 0), "several_arms", "two arms")
  expect_refusal(fit_pupils(pupils), "treatment", "`control =`")
})

test_that("an outcome on its own rows equals its own fit, with a joint covariance and test", {
  pupils <- within(
    random_pupils(4, rep(list(0:1), 8)), half <- ifelse(x2 > 0.7 | pair == 1, NA, x1)
  )
  fit <- function(formula) {
    fit_loo(formula, pupils, pair, school, incomplete = "drop", missing = "by_outcome")
  }
  both <- fit(cbind(score, half) ~ treated)
  singles <- list(fit(score ~ treated), fit(half ~ treated))
  expect_equal(tidy(both), do.call(rbind, lapply(singles, tidy)))
  expect_equal(augment(both), do.call(rbind, lapply(singles, augment)))
  shared <- merge(augment(singles[[1]]), augment(singles[[2]]), by = "pair")
  expect_equal(vcov(both)[1, 2], sum(shared$influence.x * shared$influence.y))
  statistics <- vapply(all_deals(rep(list(0:1), 8)), function(deal) {
    pupils$treated <<- deal[pupils$school]
    abs(tidy(fit(cbind(score, half) ~ treated))$statistic)
  }, numeric(2))
  seen <- abs(tidy(both)$statistic) - 1e-9
  test <- tidy(pcrt_test(both, conf.int = FALSE))
  expect_equal(test$p.value, rowMeans(statistics >= seen))
  expect_equal(min(test$p.adjusted), mean(apply(statistics, 2, max) >= max(seen)))
})
