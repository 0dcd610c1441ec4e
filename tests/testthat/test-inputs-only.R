test_that("a fit does not follow the workspace afterwards", {
  degree <- 1
  shift <- 0
  bend <- function(x) abs(x - shift)
  fit <- fit_pupils(covariates = ~ poly(pretest, degree) + bend(pretest - 50))
  before <- hush(list(pcrt_compare(fit)$estimate, pcrt_subgroups(fit, sex)$estimate, coef(fit)))
  degree <- 3
  shift <- 9
  expect_equal(
    hush(list(pcrt_compare(fit)$estimate, pcrt_subgroups(fit, sex)$estimate, coef(update(fit)))),
    before
  )
  methods <- list()
  for (degree in 1:2) methods[[degree]] <- pcrt_method("wls", covariates = ~ poly(pretest, degree))
  expect_equal(
    hush(pcrt_compare(fit, methods = methods))$estimate[1],
    unname(coef(fit_pupils(covariates = ~pretest, estimator = "wls")))
  )
})

test_that("saved results hold nothing else of the caller's environment", {
  inside <- function(secret = runif(2e5), trial = random_trial(1)) {
    force(secret)
    learner <- learner_custom(
      function(x, y, weights) mean(y), function(model, x) model + 0 * x[, 1]
    )
    fit <- pcrt(
      y ~ treated, trial, pair,
      size = n, covariates = ~ log(x2), subset = pair > 1, df = function(pairs) pairs - 2,
      learner = learner
    )
    list(
      fit, update(fit, y0 ~ ., covariates = ~x1), pcrt_subgroups(fit, pair > 6),
      do.call(
        pcrt, list(y ~ treated, trial, rlang::quo(pair), covariates = ~x1, learner = learner)
      ),
      pcrt_population(trial, pair, n, y0, y1, ~x1), pcrt_baseline(trial, pair, n, y0 + 1, 0.5),
      pcrt_method("wls", covariates = ~x1)
    )
  }
  sizes <- lengths(lapply(hush(inside()), serialize, NULL))
  expect_true(all(sizes < 1e5))
})

test_that("update() changes only what it is given", {
  fit <- lapply("score", function(v) pcrt(reformulate("treated", v), tutoring, pair, school))[[1]]
  expect_numbers(update(fit, level = 0.9), fit)
  cut <- 50
  expect_numbers(update(fit, score >= cut ~ .), update(fit, passed ~ .))
  expect_numbers(update(fit, subset = pair < 9), fit_pupils(tutoring[tutoring$pair < 9, ]))
  forest <- fit_pupils(covariates = ~pretest, learner = learner_forest(trees = 20))
  expect_numbers(hush(update(forest, level = 0.9)), forest)
  expect_numbers(update(forest, covariates = NULL, learner = NULL), fit)
  expect_equal(update(fit, df = 3, evaluate = FALSE)$df, 3)
  expect_refusal(update(fit, lvl = 0.9), "argument", "`lvl`")
})

test_that("forests ignore row order and units, with tied covariates", {
  withr::local_seed(5)
  pupils <- transform(
    expand.grid(pupil = 1:10, treated = 0:1, pair = 1:16),
    school = 2 * pair + treated, a = rbinom(320, 1, 0.4), b = rbinom(320, 1, 0.3)
  )
  pupils$score <- rbinom(320, 1, 0.3 + 0.2 * pupils$a)
  forest <- function(data) {
    fit_pupils(data, covariates = ~ a + b, learner = learner_forest(seed = 1))
  }
  expect_numbers(forest(pupils[sample(320), ]), forest(pupils))
  expect_numbers(forest(transform(pupils, a = a / 7, b = 1.8 * b + 32)), forest(pupils))
})

test_that("seeded tests ignore row order where clusters of a set tie", {
  trial <- transform(random_trial(1, rep(4, 6), rep(2, 6)), n = 5, y = +(y > 4))
  p_value <- function(rows) {
    fit <- fit_clusters(trial[rows, ], covariates = ~x1)
    tidy(pcrt_test(fit, draws = 300, seed = 1, conf.int = FALSE))$p.value
  }
  expect_equal(p_value(24:1), p_value(1:24))
})

test_that("capitals are read by Unicode's rule, and numbers whatever OutDec says", {
  shouted <- transform(tutoring, treated = c("COMPARISON", "INTERVENTION")[treated + 1])
  suppressWarnings(withr::with_locale(c(LC_CTYPE = "tr_TR.UTF-8"), fit <- fit_pupils(shouted)))
  expect_numbers(fit, fit_pupils())
  adjusted <- function() {
    fit_pupils(covariates = ~ factor(round(pretest / 10) / 2))$trials[[1]]$covariates
  }
  expect_equal(withr::with_options(list(OutDec = ","), adjusted()), adjusted())
})

test_that("matching stays optimal beside a huge distance", {
  x <- withr::with_seed(1, runif(60))
  distances <- as.matrix(dist(x))
  distances[1, 2] <- distances[2, 1] <- 1e15
  matched <- pcrt_match(data.frame(i = 1:60), distance = distances)
  expect_equal(summary(matched)$total_distance, sum(diff(sort(x))[c(TRUE, FALSE)]))
})
