# The regression behind each estimator, as lm() fits it.
peer_model <- function(trial, estimator) {
  set_size <- ave(trial$n, trial$pair, FUN = length)
  chance <- ave(trial$n, trial$pair, trial$treated, FUN = length) / set_size
  trial$total <- trial$n * trial$y / mean(trial$n)
  trial$nc <- trial$n - mean(trial$n)
  trial$nx <- trial$n * (trial$x1 - weighted.mean(trial$x1, trial$n))
  switch(estimator,
    ht = lm(total ~ treated, trial),
    wls = lm(y ~ treated + x1, trial, weights = trial$n / chance),
    wls_p = lm(y ~ treated + x1 + factor(pair), trial, weights = trial$n),
    amw = lm(y ~ treated + x1, trial, weights = ave(trial$n, trial$pair, FUN = sum)),
    wls_ht = lm(total ~ treated * (nc + nx), trial)
  )
}

designs <- list(
  list(clusters = rep(2, 7), treated = rep(1, 7)),
  list(clusters = rep(2, 30), treated = rep(1, 30)),
  list(clusters = c(rep(2, 8), 3, 3, 5), treated = c(rep(1, 9), 2, 2))
)

test_that("regression variances and CR2 equal lm, sandwich and clubSandwich", {
  skip_if_not_installed("sandwich")
  skip_if_not_installed("clubSandwich")
  for (seed in 1:6) {
    trial <- do.call(random_trial, c(seed, designs[[seed %% 3 + 1]]))
    for (estimator in c("wls", "wls_p", if (seed %% 3 < 2) c("ht", "amw", "wls_ht"))) {
      model <- peer_model(trial, estimator)
      ours <- function(variance) {
        fit_clusters(
          trial,
          estimator = estimator, variance = variance, covariates = if (estimator != "ht") ~x1
        )
      }
      peer <- function(covariance) c(coef(model)[2], sqrt(covariance[2, 2]), model$df.residual)
      expect_numbers(ours("classical"), peer(vcov(model)))
      for (type in 0:3) {
        expect_numbers(ours(paste0("hc", type)), peer(sandwich::vcovHC(model, paste0("HC", type))))
      }
      if (estimator != "wls_p") {
        test <- clubSandwich::coef_test(model, "CR2", cluster = trial$pair)[2, ]
        expect_numbers(ours("cr2"), c(test$beta, test$SE, test$df_Satt))
      }
    }
  }
})

test_that("wls_r equals lme4, on the boundary too", {
  skip_if_not_installed("lme4")
  singular <- NULL
  for (seed in 1:12) {
    trial <- do.call(random_trial, c(seed, designs[[seed %% 3 + 1]]))
    if (seed > 6) trial$y <- trial$x2
    model <- hush(lme4::lmer(
      y ~ treated + x1 + (1 | pair), trial,
      weights = n, control = lme4::lmerControl("bobyqa", optCtrl = list(rhoend = 1e-10))
    ))
    singular <- c(singular, lme4::isSingular(model))
    expect_numbers(
      fit_clusters(trial, estimator = "wls_r", variance = "classical", covariates = ~x1),
      coef(summary(model))[2, 1:2], 1e-5
    )
  }
  expect_setequal(singular, c(TRUE, FALSE))
})

test_that("wls_r has clubSandwich's CR2 and df by default", {
  skip_if_not_installed("lme4")
  skip_if_not_installed("nlme")
  skip_if_not_installed("clubSandwich")
  expect_cr2 <- function(trial, model) {
    ours <- tidy(fit_clusters(trial, estimator = "wls_r", covariates = ~x1))
    theirs <- clubSandwich::coef_test(model, "CR2")[2, c("beta", "SE", "df_Satt")]
    expect_close(as.numeric(ours[c("estimate", "std.error", "df")]), as.numeric(theirs), 1e-4)
  }
  for (seed in 1:6) {
    trial <- do.call(random_trial, c(seed, designs[[seed %% 3 + 1]]))
    # clubSandwich refuses an lmer() with weights, but takes the same model from lme().
    expect_cr2(trial, nlme::lme(y ~ treated + x1, trial, ~ 1 | pair, weights = ~ 1 / n))
    if (seed > 3) trial$y <- trial$x2
    expect_cr2(transform(trial, n = 20), hush(lme4::lmer(y ~ treated + x1 + (1 | pair), trial)))
  }
})

test_that("wls_p and wls_r cover by default where sizes and effects vary", {
  withr::local_seed(5)
  covers <- replicate(150, {
    trial <- data.frame(pair = rep(1:8, each = 2), treated = c(replicate(8, sample(0:1))))
    trial$n <- round(exp(rnorm(8, 4)))[trial$pair]
    trial$y <- with(trial, rnorm(8, 0, 2)[pair] + treated * rnorm(8)[pair] + rnorm(16) / sqrt(n))
    vapply(c("wls_p", "wls_r"), function(name) {
      prod(confint(fit_clusters(trial, estimator = name))) < 0
    }, TRUE)
  })
  expect_gt(min(rowMeans(covers)), 0.9)
})

test_that("amw equals estimatr's difference in means, and the tables bind", {
  skip_if_not_installed("estimatr")
  for (seed in 1:3) {
    trial <- do.call(random_trial, c(seed, designs[[seed]]))
    trial$school <- seq_len(nrow(trial))
    pupils <- trial[rep(trial$school, trial$n), ]
    pupils$score <- pupils$y + sin(seq_len(nrow(pupils)))
    peer <- suppressWarnings(
      estimatr::difference_in_means(score ~ treated, pupils, blocks = pair, clusters = school)
    )
    fit <- fit_pupils(pupils, estimator = "amw")
    expect_equal(tidy(fit), tidy(peer), tolerance = 1e-9, ignore_attr = "row.names")
    if (seed < 3) expect_equal(as.list(glance(fit))[1:7], as.list(glance(peer)))
  }
})

test_that("the linear learners equal dRCT", {
  skip_if_not_installed("dRCT")
  trial <- random_trial(1)
  for (pred in c("p_loomi", "p_ols_po", "p_ols_v12", "p_ols_interp")) {
    arguments <- list(trial$y, trial$treated, as.matrix(trial[c("x1", "x2")]), trial$pair, trial$n)
    peer <- do.call(dRCT::p_loop, c(arguments, pred = getExportedValue("dRCT", pred)))
    ours <- hush(do.call(p_loop, c(arguments, pred = pred)))
    expect_equal(as.vector(ours), as.vector(unlist(peer[c("tauhat", "varhat")])), tolerance = 1e-9)
  }
})

test_that("modelsummary shows each outcome of a fit, and any table of effects", {
  skip_if_not_installed("modelsummary")
  fit <- pcrt(cbind(score, passed) ~ treated, tutoring, pair, school)
  for (x in list(fit, pcrt_cace(fit, attended))) {
    shown <- modelsummary::modelsummary(x, "data.frame", statistic = NULL, gof_map = NA)
    expect_equal(shown[["(1)"]], sprintf("%.3f", coef(x)))
    expect_equal(sub(",.*", "", shown$term), c("score", "passed"))
  }
})
