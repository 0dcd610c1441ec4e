fit_exactly <- function(data, ...) fit_pupils(data, inference = "exact", ...)

ends <- function(table) unname(unlist(table[c("conf.low", "conf.high")]))

# The residual test of the mean learner, over all assignments of some pairs.
plain_p <- function(pupils, y0) {
  means <- tapply(y0, pupils$school, mean)
  first <- !duplicated(pupils$school)
  pair <- pupils$pair[first]
  others <- vapply(pair, function(own) mean(means[pair != own]), 0)
  terms <- tapply(
    table(pupils$school) * (means - others) * (2 * pupils$treated[first] - 1), pair, sum
  )
  signs <- as.matrix(expand.grid(rep(list(c(1, -1)), length(terms))))
  mean(abs(signs %*% terms) >= abs(sum(terms)) * (1 - 1e-12))
}

# An interval's ends are where the plain p-value of `without(effect)` crosses the level.
expect_ends <- function(table, pupils, without, alpha = 0.05) {
  step <- 1e-4 * diff(ends(table)) * c(1, -1)
  p <- function(effects) vapply(effects, function(effect) plain_p(pupils, without(effect)), 0)
  testthat::expect_true(all(p(ends(table) + step) > alpha & p(ends(table) - step) <= alpha))
  testthat::expect_equal(table$inference, "exact")
}

test_that("\"auto\" is the guarded learner with exact inference, and says so", {
  pupils <- random_pupils(1)
  fit <- fit_pupils(pupils, covariates = ~ x1 + x2, estimator = "auto")
  spelt <- fit_exactly(pupils, covariates = ~ x1 + x2, learner = learner_auto(guard = TRUE))
  expect_equal(tidy(fit), tidy(spelt))
  expect_numbers(fit, update(spelt, inference = "t"))
  expect_equal(tidy(fit_pupils(pupils, estimator = "auto")), tidy(fit_exactly(pupils)))
  expect_match(printed(fit), "auto, which stands for leave-one-out.*guarded.*95% exact interval")
  expect_equal(tidy(pcrt_test(fit))[3:5], tidy(fit)[5:7])
  expect_equal(tidy(hush(update(spelt, estimator = "auto"))), tidy(fit))
  expect_numbers(
    hush(update(spelt, estimator = "wls")),
    fit_pupils(pupils, covariates = ~ x1 + x2, estimator = "wls")
  )
  expect_refusal(fit_exactly(pupils, estimator = "wls"), "method", "\"auto\" and \"loo\"")
  plan <- pcrt_analysis_plan(pcrt_plan(10, 0.1, 20), pcrt_method("auto", covariates = ~x))
  expect_match(plan, "stands for leave-one-out.*guarded.*exact residual randomization test")
})

test_that("differences, ratios, efficacy and complier effects invert the plain test", {
  pupils <- transform(random_pupils(2), score = score + 5, took = treated * (x2 > 0.3))
  fit <- fit_exactly(pupils)
  shifted <- function(effect) pupils$score - effect * pupils$treated
  expect_equal(tidy(fit)$p.value, plain_p(pupils, pupils$score))
  expect_ends(tidy(fit), pupils, shifted)
  expect_ends(tidy(fit, conf.level = 0.8), pupils, shifted, 0.2)
  expect_equal(c(confint(fit, level = 0.8)), ends(pcrt_contrast(fit, level = 0.8)))
  expect_ends(pcrt_ratio(fit), pupils, function(ratio) pupils$score / ratio^pupils$treated)
  expect_equal(ends(pcrt_contrast(fit, scale = "efficacy")), 1 - rev(ends(pcrt_ratio(fit))))
  expect_equal(
    pcrt_contrast(fit, scale = "efficacy", null = -0.3, alternative = "greater")$p.value,
    pcrt_contrast(fit, scale = "ratio", null = 1.3, alternative = "less")$p.value
  )
  expect_equal(pcrt_contrast(fit, null = 1)$p.value, plain_p(pupils, shifted(1)))
  expect_equal(ends(pcrt_standardize(fit, sd = 2)), ends(tidy(fit)) / 2)
  expect_ends(pcrt_cace(fit, took), pupils, function(effect) pupils$score - effect * pupils$took)
  expect_refusal(tidy(pcrt_ratio(fit), conf.level = 0.9), "argument", "cannot be redone")
})

test_that("each outcome, two arms and subgroup has the test of those alone", {
  pupils <- random_pupils(3, rep(list(0:2), 8))
  method <- function(data, ...) fit_pupils(data, covariates = ~x1, estimator = "auto", ...)
  fit <- method(pupils, control = 0)
  alone <- function(keep, control) tidy(method(pupils[keep, ], control = control))
  expect_equal(ends(tidy(fit)[2, ]), ends(alone(pupils$treated != 1, 0)))
  expect_equal(ends(pcrt_contrast(fit, "pairwise")[3, ]), ends(alone(pupils$treated != 0, 1)))
  groups <- hush(pcrt_subgroups(fit, group, "keep"))
  own <- hush(update(fit, subset = group == "b", incomplete = "keep"))
  expect_equal(ends(groups[3:4, ]), ends(tidy(own)))
  expect_match(printed(groups), "exact interval")
})

test_that("what has no exact form keeps its t interval, and says so", {
  pupils <- random_pupils(3, rep(list(0:2), 8))
  fit <- fit_exactly(pupils, control = 0)
  bend <- list(bend = c("0" = 1, "1" = -2, "2" = 1))
  contrast <- pcrt_contrast(fit, bend)
  expect_equal(contrast$inference, "t")
  expect_equal(tidy(contrast), tidy(pcrt_contrast(update(fit, inference = "t"), bend)))
  expect_match(said(pcrt_contrast(fit, adjust = "max_t")), "max-t method has no exact form")
  few <- fit_exactly(pupils[pupils$pair <= 5 & pupils$treated < 2, ])
  expect_match(few$notices, "only 32 assignments", all = FALSE)
  expect_equal(tidy(few), cbind(tidy(hush(update(few, inference = "t"))), inference = "t"))
  expect_equal(tidy(few, conf.level = 0.9)$inference, "exact")
})

test_that("a learner written in R has exact inference too", {
  pupils <- random_pupils(4)
  own <- learner_custom(
    function(x, y, weights) lm.wfit(cbind(1, x), y, weights)$coefficients,
    function(model, x) cbind(1, x) %*% model
  )
  fits <- lapply(list(own, learner_wls()), function(one) {
    fit_exactly(pupils, covariates = ~x1, learner = one)
  })
  expect_equal(tidy(fits[[1]]), tidy(fits[[2]]), tolerance = 1e-6)
  expect_equal(tidy(pcrt_test(fits[[1]], 1)), tidy(pcrt_test(fits[[2]], 1)), tolerance = 1e-6)
})

test_that("a few sets of a constrained draw get the t interval, as they would without it", {
  clusters <- random_trial(5, rep(2, 12))[c("pair", "n", "x1", "y")]
  design <- hush(pcrt_assign(clusters, pair, 1, id = x1, balance = ~x1))
  few <- function(data) {
    hush(pcrt(y ~ treated, data, pair, size = n, subset = pair <= 4, estimator = "auto"))
  }
  expect_equal(tidy(few(design)), tidy(few(data.frame(c(design)))))
  draw <- attr(design, "design")
  own <- draw$kept[draw$sets %in% 1:4, ] == as.raw(48 + draw$arm[draw$sets %in% 1:4])
  expect_match(printed(few(design)), paste("clusters,", sum(colSums(!own) == 0), "treat the same"))
})

test_that("a constrained draw is tested on its kept assignments, and R's stream is left alone", {
  clusters <- random_trial(5)[c("pair", "n", "x1", "y")]
  design <- hush(pcrt_assign(clusters, pair, 1, id = x1, balance = ~x1))
  fit <- fit_clusters(design, estimator = "auto")
  expect_equal(
    tidy(fit)$p.value * attr(design, "audit")$kept,
    round(tidy(fit)$p.value * attr(design, "audit")$kept)
  )
  expect_equal(tidy(pcrt_test(fit))$draws, attr(design, "audit")$kept)
  expect_equal(
    tidy(fit_clusters(data.frame(c(design)), estimator = "auto", design = design)), tidy(fit)
  )
  expect_match(printed(fit), "constrained draw")
  withr::local_seed(1)
  before <- .Random.seed
  large <- fit_clusters(random_trial(6, rep(2, 40)), estimator = "auto")
  expect_match(printed(pcrt_test(large)), "too many to count")
  expect_identical(.Random.seed, before)
})

test_that("where one set dominates, the summary gives both intervals", {
  trial <- within(random_trial(7, rep(2, 16)), n[1:2] <- c(2000, 2400))
  fit <- fit_clusters(trial)
  expect_equal(
    summary(fit)$intervals$conf.low,
    c(tidy(fit_clusters(trial, estimator = "auto"))$conf.low, tidy(fit)$conf.low)
  )
  expect_match(printed(summary(fit)), "exact if the effect is the same in every cluster")
  expect_null(summary(fit_pupils())$intervals)
})

test_that("\"auto\" learns from individuals in simulations and in power", {
  people <- transform(random_pupils(4), y0 = potential[, 1], y1 = potential[, 1] + 1)
  population <- pcrt_population(people, pair, control = y0, treated = y1, cluster = school)
  spelt <- pcrt_method("loo", NULL, ~x1, learner_auto(TRUE), inference = "exact")
  study <- pcrt_simulate(
    population, list(pcrt_method("auto", covariates = ~x1), spelt), 1, "all", 1
  )
  expect_equal(study$mse[1], study$mse[2])
  expect_equal(study$coverage[1], study$coverage[2])
  expect_true(study$coverage[1] >= 1 - 50 / 1024 && study$coverage[1] < 0.97)
  expect_equal(study$method, c("auto [x1]", "loo auto, exact [x1]"))
  power <- pcrt_power(
    pcrt_plan(10, 0.1, 20), c(0, 2), method = pcrt_method("auto"), populations = 40, seed = 1
  )
  expect_lt(max(abs(power$curve$power[power$curve$effect %in% c(0, 2)] - c(0.05, 1))), 0.03)
})

test_that("an interval is not called exact where clusters take their arm's hazards", {
  skip_if_not_installed("survival")
  people <- within(followed(), event[school == 3 & time >= 1] <- 0)
  people$time[people$school == 3] <- pmin(1, people$time[people$school == 3])
  fit <- hush(
    pcrt(
      survival::Surv(time, event) ~ treated, people, pair, school, horizon = 3, estimator = "auto"
    )
  )
  expect_equal(c(tidy(fit)$inference, hush(pcrt_ratio(fit))$inference), c("t", "t"))
  expect_match(fit$notices, "jackknife, and intervals are from the t", all = FALSE)
})

test_that("tables and reports show exact intervals, and say which they are", {
  fit <- hush(
    pcrt(passed ~ treated, tutoring, pair, school, covariates = ~pretest, estimator = "auto")
  )
  table <- pcrt_table(fit)
  expect_equal(tidy(table)$ratio.low[2], pcrt_ratio(fit)$conf.low)
  expect_match(printed(table), "Difference [(]95% exact CI[)].*exact if the effect is the same")
  mixed <- pcrt_table(list(exact = fit, t = update(fit, inference = "t")))
  expect_equal(grepl("*", mixed[[5]], fixed = TRUE), c(FALSE, TRUE, FALSE, FALSE))
  expect_match(printed(pcrt_table(hush(pcrt_compare(fit, methods = list(
    pcrt_method("auto"), pcrt_method("wls")
  ))))), "Starred intervals")
  expect_match(pcrt_section(fit, "summary"), "95% exact CI")
  expect_match(pcrt_section(fit, "details"), "guarded.*blind to the assignment")
  expect_match(pcrt_section(fit, "test"), "main analysis is such a test")
})

test_that("a level that the design cannot reach is said to take the t interval", {
  six <- hush(pcrt(score ~ treated, tutoring, pair, school, subset = pair <= 6, estimator = "auto"))
  expect_silent(confint(six))
  expect_match(said(confint(six, level = 0.99)), "too few for an exact 99% interval")
})

test_that("a rate's complier effect inverts the fit's own test", {
  pupils <- transform(random_pupils(4), time = exp(x2 / 2), took = treated * (x2 > 0.3))
  pupils$events <- round(pupils$time * exp(pupils$score / 4))
  fit <- function(data) {
    hush(pcrt(
      events ~ treated, data, pair, school, exposure = time, covariates = ~x1, estimator = "auto"
    ))
  }
  rate <- fit(pupils)
  columns <- c("estimate", "p.value", "conf.low", "conf.high")
  expect_equal(tidy(pcrt_cace(rate, treated))[columns], tidy(rate)[columns])
  expect_equal(hush(suppressWarnings(pcrt_cace(rate, took)))$p.value, tidy(rate)$p.value)
})
