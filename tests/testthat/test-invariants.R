test_that("the unbiased methods average to the true effect over all assignments", {
  methods <- list(
    pcrt_method("ht"), pcrt_method("loo"), pcrt_method("des_raj", covariates = ~x1),
    pcrt_method("loo", covariates = ~x1, learner = learner_wls("outcomes")),
    pcrt_method("loo", covariates = ~x1, learner = learner_wls("differences")),
    pcrt_method("loo", covariates = ~x1, learner = learner_wls("nested")),
    pcrt_method("loo", covariates = ~ x1 + x2, learner = learner_ridge("outcomes")),
    pcrt_method("loo", covariates = ~ x1 + x2, learner = learner_forest("outcomes", trees = 5)),
    pcrt_method("loo", covariates = ~ x1 + x2, learner = learner_forest("differences", trees = 5)),
    hajek = pcrt_method("wls")
  )
  population <- pcrt_population(random_trial(1, rep(2, 10)), pair, n, y0, y1)
  study <- pcrt_simulate(population, methods, assignments = "all", seed = 1)
  expect_equal(unique(study$replicates), 1024)
  expect_lt(max(abs(study$bias[study$method != "hajek"])), 1e-10)
  expect_gt(abs(study$bias[study$method == "hajek"]), 1e-4)
})

test_that("pcrt() is unbiased with triples of both kinds", {
  trial <- random_trial(2, c(2, 2, 2, 3, 3), c(1, 1, 1, 1, 2))
  estimates <- vapply(all_assignments(trial), function(treated) {
    seen <- observe(trial, treated)
    c(
      coef(fit_clusters(seen)), coef(fit_clusters(seen, estimator = "ht")),
      coef(fit_clusters(seen, covariates = ~x1))
    )
  }, numeric(3))
  expect_equal(ncol(estimates), 72)
  expect_lt(max(abs(rowMeans(estimates) - weighted.mean(trial$y1 - trial$y0, trial$n))), 1e-10)
})

test_that("the five baseline estimators agree when pairs have equal sizes", {
  trial <- random_trial(3)
  trial$n <- ave(trial$n, trial$pair, FUN = max)
  estimates <- vapply(estimators[1:5], function(e) coef(fit_clusters(trial, estimator = e)), 0)
  expect_lt(diff(range(estimates)), 1e-12)
})

test_that("each baseline estimator is the framework's formula with its own imputation", {
  trial <- random_trial(4)
  t <- trial[trial$treated == 1, ]
  c <- trial[trial$treated == 0, ]
  imputations <- list(
    ht = 0 * t$n,
    wls = (t$n - c$n) * (weighted.mean(t$y, t$n) + weighted.mean(c$y, c$n)),
    amw = (t$n - c$n) * (t$y + c$y),
    loo = (t$n - c$n) * (sum(t$y + c$y) - t$y - c$y) / (nrow(t) - 1)
  )
  for (estimator in estimators) {
    fit <- fit_clusters(trial, estimator = estimator)
    pairs <- augment(fit)
    v <- t$n * t$y - c$n * c$y
    expect_equal(sum(2 * v - pairs$imputation) / sum(trial$n), unname(coef(fit)))
    expect_equal(sum(pairs$variance_share), 1)
    if (estimator %in% names(imputations)) expect_equal(pairs$imputation, imputations[[estimator]])
  }
})

test_that("row order and pair labels change nothing", {
  trial <- random_trial(5)
  shuffled <- withr::with_seed(1, trial[sample(nrow(trial)), ])
  shuffled$pair <- rev(letters)[shuffled$pair]
  same <- function(...) expect_numbers(fit_clusters(shuffled, ...), fit_clusters(trial, ...))
  same(estimator = "ht")
  for (estimator in setdiff(estimators, "ht")) same(estimator = estimator, covariates = ~ x1 + x2)
  same(covariates = ~ x1 + x2, learner = learner_forest(seed = 1))
  same(covariates = ~ x1 + x2, learner = learner_ridge())
})

test_that("a shifted outcome and a rescaled covariate change only rounding", {
  trial <- random_trial(6)
  moved <- transform(trial, y = y + 1e6, x1 = x1 * 1e8)
  same <- function(...) expect_numbers(fit_clusters(moved, ...), fit_clusters(trial, ...), 1e-8)
  same()
  for (estimator in c("wls", "wls_p", "amw", "wls_r", "wls_ht", "des_raj")) {
    same(estimator = estimator, covariates = ~ x1 + x2)
  }
  for (target in c("outcomes", "differences", "blend", "nested")) {
    same(covariates = ~ x1 + x2, learner = learner_wls(target))
    same(covariates = ~ x1 + x2, learner = learner_ridge(target))
  }
})
