# The engine's strata against other software and plain refits, on a row for each cluster.

on_strata <- function(work, trial, method, covariates = NULL, settings = "", numbers = list()) {
  inputs <- list(
    set = trial$pair - 1, arm = trial$treated, size = trial$n, outcomes = trial$y,
    covariates = as.matrix(trial[covariates]), strata = 1
  )
  engine_run(work, c(inputs, numbers), list(method = method, settings = settings))
}

figures <- function(fit) c(fit$estimate, fit$std_error, fit$df)

mixed_strata <- function() random_trial(1, c(9, 2, 6, 3, 2, 7), c(4, 1, 2, 1, 1, 4))

three_arms <- transform(
  random_trial(2, c(9, 3, 7, 4)),
  treated = c(rep(0:2, 3), 0:2, 0, 0:2, 0:2, 0, 0:2)
)

is_large <- function(trial) ave(trial$treated, trial$pair, FUN = function(z) min(table(z))) >= 2

units_of <- function(trial) ifelse(is_large(trial), -seq_along(trial$pair), trial$pair)

# One arm's predictions by a refit for each unit, with an intercept for each large set.
plain_predictions <- function(trial, arm) {
  trial$group <- factor(ifelse(is_large(trial), trial$pair, 0))
  own <- trial$treated == arm
  units <- units_of(trial)
  predictions <- numeric(nrow(trial))
  for (unit in unique(units[own])) {
    training <- trial[own & units != unit, ]
    model <- lm(y ~ group + x1 + x2, training, weights = training$n)
    in_set <- trial$pair == trial$pair[units == unit][1]
    share <- ifelse(own, units == unit, in_set / length(unique(units[in_set & own])))
    predictions <- predictions + share * predict(model, trial)
  }
  predictions
}

test_that("least squares in strata is its definition, refitted for each unit", {
  trial <- mixed_strata()
  fitted <- cbind(plain_predictions(trial, 0), plain_predictions(trial, 1))
  in_arm <- ave(trial$n, trial$pair, trial$treated, FUN = length)
  in_set <- tabulate(trial$pair)[trial$pair]
  own <- fitted[cbind(seq_along(in_arm), trial$treated + 1)]
  terms <- (2 * trial$treated - 1) * trial$n * (trial$y - own) * in_set / in_arm
  estimate <- (sum(terms) + sum(trial$n * (fitted[, 2] - fitted[, 1]))) / sum(trial$n)
  by_unit <- rowsum(terms * ifelse(is_large(trial), sqrt(1 - 1 / in_arm), 1), units_of(trial))
  spread <- ifelse(is_large(trial), trial$n * in_set, ave(trial$n, trial$pair, FUN = sum))
  spread <- rowsum((spread / in_arm)^2, units_of(trial))
  effective <- sum(spread)^2 / sum(spread^2)
  df <- effective - max(1, 6 * effective / length(spread))
  fit <- on_strata("fit", trial, "estimator=loo", c("x1", "x2"))
  expect_equal(figures(fit), c(estimate, sqrt(sum(by_unit^2)) / sum(trial$n), df))
  shares <- c(rowsum(fit$cluster_variance_share, trial$pair))
  expect_equal(shares[c(1, 3, 6)], fit$variance_share[c(1, 3, 6)])
})

test_that("with equal sizes the estimate and its error are estimatr's", {
  skip_if_not_installed("estimatr")
  for (trial in list(random_trial(3, 15, 6), random_trial(4, c(8, 11, 4), c(4, 3, 2)))) {
    trial$n <- 20
    peer <- estimatr::difference_in_means(y ~ treated, trial, blocks = pair)
    for (method in c("estimator=loo", "estimator=ht")) {
      expect_equal(
        figures(on_strata("fit", trial, method))[1:2], unname(c(peer$coefficients, peer$std.error))
      )
    }
  }
})

test_that("regressions take CR2 by unit, as clubSandwich gives it", {
  skip_if_not_installed("clubSandwich")
  with_empty <- within(mixed_strata(), n[c(2, 19)] <- 0)
  for (trial in list(mixed_strata(), with_empty, three_arms, random_trial(5, 14, 5))) {
    trial$unit <- units_of(trial)
    trial$sets <- outer(trial$pair, unique(trial$pair), `==`) + 0
    chance <- ave(trial$n, trial$pair, trial$treated, FUN = length) / table(trial$pair)[trial$pair]
    for (estimator in c("wls", "wls_p")) {
      trial$w <- if (estimator == "wls") trial$n / c(chance) else trial$n
      kept <- transform(trial[trial$n > 0, ], z = outer(treated, seq_len(max(treated)), `==`) + 0)
      z <- as.matrix(kept[startsWith(names(kept), "z")])
      free <- if (estimator == "wls") rep(1, nrow(z)) else trial$sets[trial$n > 0, ]
      model <- lm(kept$y ~ 0 + z + kept$x1 + free, weights = kept$w)
      peer <- clubSandwich::coef_test(model, "CR2", cluster = kept$unit)[seq_len(ncol(z)), ]
      fit <- on_strata("fit", trial, paste0("estimator=", estimator), "x1")
      expect_equal(figures(fit), c(peer$beta, peer$SE, peer$df), tolerance = 1e-7)
      last <- engine_run("contrast", list(
        arm_means = fit$arm_means[seq_len(fit$arm_means_length[1])], contrast = c(0, 0),
        column = c(0, 0), arm = c(0, ncol(z)), weight = c(-1, 1)
      ))
      expect_equal(figures(last), unlist(peer[ncol(z), c("beta", "SE", "df_Satt")], FALSE, FALSE))
    }
  }
})

test_that("a contrast of two treated arms is the fit with one of them as the control", {
  trial <- three_arms
  fit <- on_strata("fit", trial, "estimator=loo", "x1")
  contrast <- engine_run("contrast", list(
    arm_means = fit$arm_means, contrast = c(0, 0), column = c(0, 0), arm = 1:2, weight = c(-1, 1)
  ))
  trial$treated <- (trial$treated + 2) %% 3
  relabelled <- on_strata("fit", trial, "estimator=loo", "x1")
  expect_equal(figures(contrast), figures(relabelled)[c(1, 3, 5)])
})

test_that("the residual test in strata is its definition", {
  trial <- random_trial(6, c(7, 3, 2), c(3, 1, 1))
  group <- factor(ifelse(is_large(trial), trial$pair, 0))
  units <- units_of(trial)
  untreated <- data.frame(y = trial$y - 2 * trial$treated, group, x1 = trial$x1)
  residuals <- trial$n * unsplit(lapply(split(untreated, units), function(out) {
    kept <- !rownames(untreated) %in% rownames(out)
    out$y - predict(lm(y ~ group + x1, untreated[kept, ], weights = trial$n[kept]), out)
  }), units)
  share <- ave(trial$treated, trial$pair)
  values <- vapply(c(list(trial$treated), all_assignments(trial)), function(z) {
    terms <- residuals * (z / share - (1 - z) / (1 - share))
    large <- trial$pair == 1
    of_arms <- tapply(terms[large], z[large], function(own) length(own) * var(own))
    abs(sum(terms)) / sqrt(sum(of_arms, rowsum(terms[!large], trial$pair[!large])^2))
  }, 0)
  found <- on_strata("exact", trial, "estimator=loo", "x1", "null=2")
  expect_equal(abs(found$statistic), values[1])
  expect_equal(found$p_value, mean(values[-1] >= values[1] - 1e-10))
})

test_that("a learner written in R gives what the engine's own does, over several pages", {
  method <- list(learner = learner_custom(
    function(x, y, weights) lm.wfit(cbind(1, x), y, weights)$coefficients,
    function(model, x) drop(cbind(1, x) %*% model)
  ))
  for (trial in list(three_arms, random_trial(7, 620, 300))) {
    pages <- 0
    predictions <- predict_folds(method$learner, function(first) {
      pages <<- pages + 1
      on_strata("training_sets", trial, "learner=custom", "x1", "", list(first_fold = first))
    }, 1:4)
    custom <- on_strata("fit", trial, "learner=custom", "x1", "", list(predictions = predictions))
    expect_equal(figures(custom), figures(on_strata("fit", trial, "estimator=loo", "x1")))
  }
  expect_gt(pages, 1)
  trial <- random_trial(6, c(7, 3, 2), c(3, 1, 1))
  exact <- answer_engine(method, 1:3, function(known) {
    on_strata("exact", trial, "learner=custom", "x1", numbers = known)
  })
  expect_equal(exact, on_strata("exact", trial, "estimator=loo", "x1"), tolerance = 1e-6)
})

test_that("two districts, and one alone, get the intervals of their schools", {
  withr::local_seed(1)
  id <- rep(1:80, each = 10)
  treated <- c(replicate(2, sample(rep(0:1, 20))))
  y <- rnorm(800) + rnorm(80, 0, 0.5)[id] + rnorm(800) + 0.5 * treated[id]
  schools <- data.frame(pair = rep(1:2, each = 40), treated, n = 10, y = c(rowsum(y, id)) / 10)
  both <- on_strata("fit", schools, "")
  ends <- both$estimate + qt(c(0.025, 0.975), both$df) * both$std_error
  expect_equal(round(ends, 3), c(0.207, 0.866))
  expect_equal(round(figures(on_strata("fit", schools[1:40, ], "")), 3), c(0.636, 0.229, 38))
})

test_that("without losses, the jackknives over clusters give Neyman's error", {
  for (trial in list(random_trial(3, 15, 6), random_trial(4, c(8, 12, 6), c(4, 6, 3)))) {
    trial$n <- 1
    neyman <- on_strata("fit", trial, "")
    df <- nrow(trial) - 2 * max(trial$pair)
    expect_equal(figures(on_strata("calibration", trial, "")), c(figures(neyman)[1:2], df))
    bounds <- engine_run("attrition", list(
      set = trial$pair - 1, arm = trial$treated, cluster = seq_along(trial$n), strata = 1,
      weight = 1 / ave(trial$n, trial$pair, trial$treated, FUN = length) *
        tabulate(trial$pair)[trial$pair],
      observed = trial$n, values = trial$y
    ))$lee
    expect_equal(bounds, neyman$estimate + c(0, 0, -1, 1) * qt(0.975, df) * neyman$std_error)
  }
})

test_that("calibration in one stratum is the jackknife of plain refits", {
  pupils <- random_pupils(1, list(rep(0:1, c(5, 4))))
  calibrated <- function(kept) {
    intercepts <- head(coef(lm(score ~ 0 + factor(school) + x1, kept)), -1)
    diff(tapply(intercepts, tapply(kept$treated, kept$school, mean), mean))
  }
  without <- vapply(1:9, function(out) calibrated(pupils[pupils$school != out, ]), 0)
  of_arms <- tapply(without, rep(0:1, c(5, 4)), var) * c(4^2 / 5, 3^2 / 4)
  schools <- aggregate(cbind(pair, treated, x1, y = score) ~ school, pupils, mean)
  schools$n <- tabulate(pupils$school)
  x <- pupils$x1 - schools$x1[pupils$school]
  y <- pupils$score - schools$y[pupils$school]
  found <- on_strata("calibration", schools, "", "x1", numbers = list(
    count = schools$n, covariate_products = rowsum(x^2, pupils$school),
    outcome_products = t(rowsum(cbind(x * y, y^2), pupils$school))
  ))
  expect_equal(figures(found), c(unname(calibrated(pupils)), sqrt(sum(of_arms)), 7))
})

test_that("one stratum has a two-stage analysis, a balance test and its variation", {
  trial <- random_trial(8, 12, 5)
  two_stage <- on_strata("two_stage", trial, "", NULL, "scale=difference", list(
    person_cluster = 0:11, person_outcomes = trial$y, person_weight = trial$n
  ))
  peer <- t.test(y ~ treated, trial, var.equal = TRUE)
  expect_equal(figures(two_stage), unname(c(diff(peer$estimate), peer$stderr, peer$parameter)))
  gaps <- vapply(all_assignments(trial), function(z) abs(diff(tapply(trial$x1, z, mean))), 0)
  observed <- abs(diff(tapply(trial$x1, trial$treated, mean)))
  expect_equal(on_strata("balance", trial, "", "x1")$p_value, mean(gaps >= c(observed) - 1e-12))
  trial$y <- cbind(trial$y, 0)
  variation <- on_strata("variation", trial, "", NULL, "relative=false")
  expect_equal(c(variation$k, variation$k_matched), rep(peer$stderr / sqrt(1 / 5 + 1 / 7), 2))
})

test_that("a constrained draw without matching names the clusters that it couples", {
  found <- engine_run(
    "constrain", list(set = rep(0, 12), arm = rep(0:1, 6), variables = c(90, 91, 1:10), strata = 1),
    list(seed = "1", settings = "keep=0.2")
  )
  expect_equal(found$possible, choose(12, 6))
  expect_equal(found$coupled[1:3], c(0, 1, 0))
})
