test_that("the Angrist-Lavy risk ratio is 1.23 (0.81, 1.85)", {
  ratio <- pcrt_ratio(fit_awards(subset(awards(), pair != 7), estimator = "wls", variance = "cr1"))
  expect_equal(round(c(ratio$estimate, ratio$conf.low, ratio$conf.high), 2), c(1.23, 0.81, 1.85))
})

test_that("means and ratios equal glm's, clustered by pair", {
  skip_if_not_installed("sandwich")
  fit <- hush(pcrt(passed ~ treated, tutoring, pair, school, estimator = "wls", variance = "cr1"))
  peer <- function(formula, family) {
    model <- glm(formula, family, tutoring, epsilon = 1e-14)
    unname(cbind(coef(model), sqrt(diag(sandwich::vcovCL(model, tutoring$pair, type = "HC0")))))
  }
  logged <- function(ratio) c(log(ratio$estimate), ratio$std.error)
  expect_equal(logged(pcrt_ratio(fit)), peer(passed ~ treated, poisson)[2, ], tolerance = 1e-7)
  expect_equal(
    logged(pcrt_ratio(fit, "odds")), peer(passed ~ treated, binomial)[2, ],
    tolerance = 1e-7
  )
  means <- pcrt_means(fit)
  expect_equal(
    cbind(means$estimate, means$std.error)[2:1, ], peer(passed ~ 0 + factor(treated), gaussian)
  )
})

test_that("arm means differ by the estimate, and leave-one-out means are unbiased", {
  trial <- random_trial(1, c(2, 2, 2, 3))
  means <- vapply(all_assignments(trial), function(z) {
    pcrt_means(fit_clusters(observe(trial, z), covariates = ~x1))$estimate
  }, numeric(2))
  expect_equal(rowMeans(means), c(trial$n %*% cbind(trial$y1, trial$y0)) / sum(trial$n))
  for (estimator in c("loo", "wls")) {
    fit <- fit_clusters(trial, covariates = ~x1, estimator = estimator)
    expect_equal(-diff(pcrt_means(fit)$estimate), unname(coef(fit)))
  }
})

test_that("scales that do not apply are refused", {
  expect_refusal(pcrt_ratio(fit_pupils(), "odds"), "value", "0 to 1")
  expect_refusal(pcrt_means(fit_pupils(estimator = "amw")), "method", "only differences")
  trial <- transform(random_trial(1), y = treated * x2 / 10)
  expect_refusal(pcrt_ratio(fit_clusters(within(trial, y <- y - 0.01))), "value", "above 0")
  expect_refusal(pcrt_standardize(fit_clusters(trial)), "argument", "`sd`")
})

test_that("Hedges' g divides by the pooled standard deviation", {
  fit <- fit_pupils()
  pooled <- sigma(lm(score ~ treated, tutoring))
  correction <- 1 - 3 / (4 * (nrow(tutoring) - 2) - 1)
  g <- coef(fit)[[1]] / pooled * correction
  expect_equal(pcrt_standardize(fit)$estimate, g, tolerance = 1e-7)
  expect_equal(pcrt_standardize(fit, sd = 4)$conf.low, tidy(fit)$conf.low / 4)
})

test_that("the complier effect equals two-stage least squares", {
  skip_if_not_installed("estimatr")
  peer <- estimatr::iv_robust(
    score ~ attended | treated, tutoring,
    clusters = pair, se_type = "CR0"
  )
  ours <- pcrt_cace(fit_pupils(estimator = "wls", variance = "dcr"), attended)
  expect_equal(c(ours$estimate, ours$std.error), c(coef(peer)[[2]], peer$std.error[[2]]))
  expect_warning(pcrt_cace(fit_pupils(), pretest > 50), "barely moved")
  expect_refusal(pcrt_cace(fit_pupils(), score), "value", "outside 0 to 1")
})

test_that("the complier effect has its first stage, and takes uptake that is missing for some", {
  pupils <- tutoring
  silent <- pupils$school[pupils$treated == 1][1]
  unknown <- seq_len(nrow(pupils)) %% 7 == 0 | pupils$school == silent
  pupils$asked <- replace(pupils$attended, unknown, NA)
  mean_in <- function(group) ave(+pupils$asked, group, FUN = function(x) mean(x, na.rm = TRUE))
  pupils$filled <- ifelse(unknown, mean_in(pupils$school), pupils$asked)
  pupils$filled <- ifelse(is.na(pupils$filled), mean_in(pupils$treated), pupils$filled)
  fit <- pcrt(score ~ treated, pupils, pair, school)
  expect_match(said(ours <- pcrt_cace(fit, asked)), paste("missing in", sum(unknown), "rows"))
  expect_equal(tidy(ours), tidy(pcrt_cace(fit, filled)))
  expect_equal(ours$uptake.F, tidy(pcrt(filled ~ treated, pupils, pair, school))$statistic^2)
  expect_refusal(pcrt_cace(fit, ifelse(treated == 1, attended, NA)), "missing", "give them 0")
})
