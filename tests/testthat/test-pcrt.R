test_that("individual rows equal their cluster means", {
  schools <- aggregate(cbind(y = score, pretest) ~ pair + school + treated, tutoring, mean)
  schools$n <- as.vector(table(tutoring$school)[schools$school])
  terms <- ~ pretest + .size
  expect_numbers(fit_pupils(covariates = terms), fit_clusters(schools, covariates = terms))

  # A sample of each cluster, with its full size given.
  schools$n <- schools$n + seq_along(schools$n)
  sampled <- merge(tutoring, schools[c("school", "n")])
  expect_numbers(fit_pupils(sampled, size = "n"), fit_clusters(schools))
})

test_that("the cluster estimand weights clusters equally, but .size stays the true size", {
  trial <- random_trial(1)
  expect_numbers(
    fit_clusters(trial, estimand = "cluster", covariates = ~.size),
    fit_loo(y ~ treated, trial, pair, covariates = ~n)
  )
  peer <- t.test(trial$y[trial$treated == 1], trial$y[trial$treated == 0], paired = TRUE)
  fit <- fit_clusters(trial, estimand = "cluster", estimator = "amw")
  expect_equal(c(confint(fit)), c(peer$conf.int))
  expect_equal(tidy(fit)$p.value, peer$p.value)
})

test_that("a transformed outcome is transformed", {
  expect_numbers(
    hush(pcrt(log(score) ~ treated, tutoring, pair, school)),
    fit_pupils(transform(tutoring, score = log(score)))
  )
})

test_that("a factor equals its indicators", {
  expect_numbers(
    fit_pupils(covariates = ~ sex * pretest),
    fit_pupils(transform(tutoring, z = as.numeric(factor(sex)) - 1), covariates = ~ z * pretest)
  )
})

test_that("levels and df reach every reader", {
  fit <- fit_pupils(df = function(pairs) pairs - 3)
  row <- tidy(fit, conf.level = 0.99)
  expect_equal(row$conf.high, row$estimate + qt(0.995, 17) * row$std.error)
  expect_equal(c(confint(fit, level = 0.99)), c(row$conf.low, row$conf.high))
  expect_equal(tidy(fit_pupils(df = 17, level = 0.99)), row)
  expect_equal(c(vcov(fit)), row$std.error^2)
  expect_equal(tidy(fit_pupils(df = Inf))$p.value, 2 * pnorm(-abs(row$statistic)))
  expect_false("conf.low" %in% names(tidy(fit, conf.int = FALSE)))
  expect_equal(nobs(fit), nrow(tutoring))
})

test_that("a level that is asked for is given or refused, never ignored", {
  fit <- fit_pupils(subset = pair <= 8)
  wider <- fit_pupils(subset = pair <= 8, level = 0.99)
  for (analyse in list(pcrt_compare, function(fit) pcrt_subgroups(fit, sex))) {
    expect_equal(tidy(hush(analyse(fit)), conf.level = 0.99), tidy(hush(analyse(wider))))
    expect_false("conf.low" %in% names(tidy(hush(analyse(fit)), conf.int = FALSE)))
  }
  test <- pcrt_test(fit)
  expect_equal(c(confint(test, level = 0.95)), c(tidy(test)$conf.low, tidy(test)$conf.high))
  expect_refusal(tidy(test, conf.level = 0.99), "argument", "level 0.95")
  expect_refusal(confint(test, level = 0.99), "argument", "level 0.95")
  expect_refusal(tidy(fit, level = 0.99), "argument", "`conf.level`")
  expect_refusal(confint(fit, conf.level = 0.99), "argument", "Use `level`")
  expect_refusal(summary(fit, alpha = 0.01), "argument", "`alpha`")
})

test_that("update() refits", {
  fit <- pcrt(score ~ treated, tutoring, pair, school)
  expect_numbers(hush(update(fit, estimator = "wls")), fit_pupils(estimator = "wls"))
  expect_equal(tidy(hush(update(fit, passed ~ .)))$outcome, "passed")
})

test_that("the printout says what was done", {
  text <- printed(fit_pupils(covariates = ~pretest))
  expect_match(text, "average effect over individuals")
  expect_match(text, "treated = 1 minus treated = 0")
  expect_match(text, "leave-one-out imputation")
  expect_match(text, "20 pairs; 40 clusters; 1,574 individuals")
})

test_that("several outcomes equal single fits, with their covariance", {
  both <- fit_loo(cbind(score, pretest) ~ treated, tutoring, pair, school)
  expect_equal(tidy(both)[1, ], tidy(fit_pupils()))
  total <- fit_loo(score + pretest ~ treated, tutoring, pair, school)
  expect_equal(sum(vcov(both)), c(vcov(total)))
})

test_that("constant and collinear covariates are named and dropped", {
  trial <- transform(random_trial(2), flat = 0.1, twice = 2 * x1 + 1)
  for (estimator in setdiff(estimators, "ht")) {
    fit <- fit_clusters(trial, estimator = estimator, covariates = ~ x1 + flat + twice)
    expect_match(fit$notices, "Dropped covariates `flat` and `twice`", all = FALSE)
    expect_numbers(fit, fit_clusters(trial, estimator = estimator, covariates = ~x1), 1e-7)
  }
})

test_that("a leverage of 1 gives the value of a plain refit", {
  skip_if_not_installed("sandwich")
  trial <- transform(random_trial(3), lone = seq_along(y) == 1)
  for (variance in c("hc2", "hc3")) {
    expect_numbers(
      fit_clusters(trial, estimator = "wls", variance = variance, covariates = ~lone),
      c(coef(fit_clusters(trial, estimator = "wls", covariates = ~lone)), sqrt(sandwich::vcovHC(
        lm(y ~ treated, trial[-1, ], weights = n), toupper(variance)
      )[2, 2]))
    )
  }
})

test_that("notices appear where they should, and only there", {
  trial <- random_trial(4, rep(2, 20))
  expect_length(fit_pupils(covariates = ~pretest)$notices, 0)
  wild <- transform(trial, y = y + 100 * (seq_along(y) == 5))
  expect_match(fit_clusters(wild)$notices, "Pair 3 carries")
  crowded <- fit_clusters(trial, covariates = ~ poly(x2, 7))$notices
  expect_match(crowded, "15 columns for 19 rows.*auto", all = FALSE)
  expect_match(crowded, "Adjustment raised the standard error", all = FALSE)
})

test_that("R's random stream is touched only to draw a seed", {
  withr::local_seed(1)
  before <- .Random.seed
  fit <- fit_clusters(random_trial(1), covariates = ~x1, learner = learner_forest(seed = 2))
  pcrt_test(fit_clusters(random_trial(1)), conf.int = FALSE)
  expect_identical(.Random.seed, before)
  forest <- function(seed) {
    withr::with_seed(seed, fit_pupils(covariates = ~pretest, learner = learner_forest()))
  }
  expect_identical(coef(forest(3)), coef(forest(3)))
  expect_false(coef(forest(3)) == coef(forest(4)))
})
