# Paths that ordinary pairs do not reach.

test_that("the nested blend equals plain refits where leaving out two pairs lowers the rank", {
  trial <- transform(random_trial(4, rep(2, 8)), rare = seq_along(y) %in% c(1, 4, 6) * (1:16))
  one <- trial[trial$treated == 1, ]
  zero <- trial[trial$treated == 0, ]
  columns <- c("rare", "x1")
  both <- function(a, b) cbind(a$rare, b$rare, a$x1, b$x1)
  # Each model's prediction of a pair's difference of totals, as assigned and exchanged.
  predictions <- function(pair, out) {
    model <- function(x, y, w) {
      slopes <- lm.wfit(cbind(1, as.matrix(x))[-out, ], y[-out], w[-out])$coefficients
      function(x) sum(cbind(1, as.matrix(x))[pair, ] * slopes, na.rm = TRUE)
    }
    treated <- model(one[columns], one$y, one$n)
    control <- model(zero[columns], zero$y, zero$n)
    sums <- model(both(one, zero), one$y + zero$y, one$n + zero$n)
    gaps <- model(both(one, zero), one$y - zero$y, one$n + zero$n)
    vapply(list(list(one, zero), list(zero, one)), function(arms) {
      n <- c(arms[[1]]$n[pair], arms[[2]]$n[pair])
      x <- both(arms[[1]], arms[[2]])
      c(
        n[1] * treated(arms[[1]][columns]) - n[2] * control(arms[[2]][columns]),
        ((n[1] - n[2]) * sums(x) + sum(n) * gaps(x)) / 2
      )
    }, numeric(2))
  }
  v <- one$n * one$y - zero$n * zero$y
  blended <- vapply(1:8, function(i) {
    inner <- vapply(setdiff(1:8, i), function(j) predictions(j, c(i, j))[, 1], numeric(2))
    gap <- inner[2, ] - inner[1, ]
    alpha <- min(1, max(0, sum((v[-i] - inner[1, ]) * gap) / sum(gap^2)))
    drop(c(1 - alpha, alpha) %*% predictions(i, i))
  }, numeric(2))
  fit <- fit_clusters(trial, covariates = ~ rare + x1, learner = learner_wls("nested"))
  expect_true(all(augment(fit)$alpha %% 1 > 0))
  expect_equal(rbind(augment(fit)$seen, augment(fit)$unseen), blended)
})

test_that("REML takes the better of two peaks", {
  for (seed in c(5, 16, 70)) {
    trial <- withr::with_seed(seed, data.frame(
      pair = rep(1:4, each = 2), treated = 0:1, n = round(exp(runif(8, 0, 6))), y = rnorm(8)
    ))
    profile <- function(ratio) {
      root <- t(chol(diag(1 / trial$n) + ratio * outer(trial$pair, trial$pair, `==`)))
      fit <- lm.fit(solve(root, cbind(1, trial$treated)), solve(root, trial$y))
      logs <- sum(log(diag(root)), log(abs(diag(qr.R(fit$qr)))))
      c(2 * logs + 6 * log(sum(fit$residuals^2)), fit$coefficients[[2]])
    }
    peak <- optimize(function(ratio) profile(ratio)[1], c(0.02, 0.5), tol = 1e-10)
    expect_lt(profile(0)[1], profile(1e-4)[1])
    expect_lt(peak$objective, profile(0)[1])
    fit <- fit_clusters(trial, estimator = "wls_r", variance = "classical")
    expect_numbers(fit, profile(peak$minimum)[2], 1e-5)
  }
})

test_that("bounds change sides when the arms do", {
  bounds <- function(...) {
    rows <- pcrt_attrition(fit_pupils(with_losses(), ...), range = c(-5, 20))
    unname(as.matrix(rows[2:3, c("conf.low", "bound.low", "bound.high", "conf.high")]))
  }
  expect_equal(bounds(treated = 0), -bounds()[, 4:1])
})

test_that("calibration and size gaps average an arm's clusters in larger sets", {
  pupils <- random_pupils(1, c(rep(list(0:1), 5), list(c(0, 1, 1), c(0, 0, 0, 1))))
  schools <- aggregate(cbind(pair, treated) ~ school, pupils, mean)
  gaps <- function(values) drop(tapply(values, schools[c("pair", "treated")], mean) %*% c(-1, 1))
  fit <- fit_pupils(pupils, covariates = ~x1)
  intercepts <- head(coef(lm(score ~ 0 + factor(school) + x1, pupils)), -1)
  expect_equal(pcrt_calibrate(fit)$estimate, mean(gaps(intercepts)))
  expect_equal(
    attr(hush(pcrt_compare(fit)), "size_imbalance"),
    sum(abs(gaps(tabulate(pupils$school)))) / nrow(pupils)
  )
})

test_that("a contrast's df follow its weights on unequal arms", {
  pupils <- random_pupils(1, c(rep(list(0:2), 4), list(c(0, 0, 0, 1, 2), c(0, 1, 1, 2))))
  weights <- c(`0` = 1, `1` = -3, `2` = 2)
  clusters <- table(unique(pupils[c("pair", "treated", "school")])[1:2])
  a <- tabulate(pupils$pair)^2 * (1 / clusters) %*% weights^2
  contrast <- pcrt_contrast(fit_pupils(pupils, control = 0), list(a = weights))
  expect_equal(contrast$df, sum(a)^2 / sum(a^2) - 1)
})

test_that("with infinite df, the test of two subgroups is the normal test of their gap", {
  groups <- hush(pcrt_subgroups(fit_pupils(df = Inf), sex))
  expect_equal(glance(groups)$p.value, 2 * pnorm(-abs(pcrt_contrast(groups, "pairwise")$statistic)))
})

test_that("a null ratio reaches the individuals that the automatic learner sees", {
  pupils <- random_pupils(1, rep(list(0:1), 7))
  p_value <- function(data, ...) tidy(pcrt_test(fit_auto(data), ..., conf.int = FALSE))$p.value
  divided <- transform(pupils, score = score / 1.3^treated)
  expect_equal(p_value(pupils, 1.3, scale = "ratio"), p_value(divided))
})

test_that("a simulation's variance is right across its blocks of assignments", {
  trial <- random_trial(1, rep(2, 11))
  gaps <- with(trial, (n * (y1 + y0))[c(TRUE, FALSE)] - (n * (y1 + y0))[c(FALSE, TRUE)])
  population <- pcrt_population(trial, pair, n, y0, y1)
  study <- pcrt_simulate(population, pcrt_method("ht"), assignments = "all")
  expect_equal(study$sampling_variance, sum(gaps^2) / sum(trial$n)^2)
})
