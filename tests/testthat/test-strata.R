in_strata <- function(data, ..., formula = score ~ treated) {
  suppressMessages(pcrt(formula, data, cluster = "school", strata = "pair", ...))
}

districts <- function() random_pupils(1, list(rep(0:1, 6), rep(0:1, c(7, 4)), 0:1))

loo_power <- function(...) pcrt_power(..., method = pcrt_method("loo"))

test_that("with only small sets, `strata` is `pair` to the last digit", {
  pupils <- random_pupils(2, c(rep(list(0:1), 7), list(c(0, 0, 1))))
  for (estimator in c("auto", "loo", "wls", "wls_p")) {
    analyse <- function(fit) tidy(fit(pupils, covariates = ~ x1 + shared, estimator = estimator))
    expect_equal(analyse(in_strata), analyse(fit_pupils), tolerance = 1e-13)
  }
})

test_that("equal clusters give estimatr's estimate and error, with strata or with none", {
  skip_if_not_installed("estimatr")
  trial <- transform(random_trial(4, c(8, 11, 4), c(4, 3, 2)), id = seq_along(n))
  peer <- function(...) unlist(estimatr::difference_in_means(y ~ treated, trial, ...)[1:2])
  expect_numbers(pcrt(y ~ treated, trial, cluster = id, strata = pair), peer(blocks = pair))
  none <- ~1
  unmatched <- pcrt(y ~ treated, trial, cluster = id, strata = none)
  expect_numbers(unmatched, peer())
  expect_equal(glance(unmatched)$design, "Clustered")
  expect_match(printed(unmatched), "^Unmatched.*no strata; 23 clusters")
  expect_numbers(update(unmatched, strata = pair), peer(blocks = pair))
  expect_numbers(hush(update(unmatched, pair = pair)), hush(pcrt(y ~ treated, trial, pair, id)))
})

test_that("every arm mean is unbiased in mixed strata, for learners of individuals and of R", {
  arms <- list(c(0, 0, 0, 1, 1), 0:1, c(0, 0, 1))
  pupils <- random_pupils(3, arms)
  own <- learner_custom(
    function(x, y, weights) weighted.mean(y * x[, 1]^2, weights), function(model, x) model + x[, 1]
  )
  for (learner in list(learner_auto(guard = TRUE), own)) {
    means <- vapply(all_deals(arms), function(deal) {
      fit <- in_strata(reassign(pupils, deal), covariates = ~ x1 + x2, learner = learner)
      pcrt_means(fit)$estimate
    }, c(0, 0))
    expect_equal(rowMeans(means), rev(colMeans(pupils$potential)), tolerance = 1e-10)
  }
})

test_that("`pair` is analysed as strata where that doubles the df, unless it is in I()", {
  by_pair <- function(...) hush(pcrt(score ~ treated, districts(), cluster = school, ...))
  expect_equal(tidy(by_pair(pair)), tidy(in_strata(districts())))
  expect_match(by_pair(pair)$notices, "analysed as strata", all = FALSE)
  expect_lte(df.residual(by_pair(I(pair))), 2)
  expect_lte(df.residual(hush(update(by_pair(I("pair")), level = 0.9))), 2)
  expect_numbers(by_pair(pair, estimator = "amw"), by_pair(I(pair), estimator = "amw"))
  compared <- hush(pcrt_compare(score ~ treated, districts(), pair, school))
  expect_equal(compared$df[1], df.residual(in_strata(districts())))
  one_large <- random_pupils(1, c(rep(list(0:1), 9), list(c(0, 0, 1, 1))))
  expect_lte(df.residual(fit_pupils(one_large)), 9)
})

test_that("misuse of `strata` is refused", {
  expect_refusal(fit_pupils(subset(districts(), pair == 1)), "too_few", "strata = ~1")
  expect_refusal(fit_pupils(districts(), strata = ~1), "argument", "not both")
  expect_refusal(pcrt(score ~ treated, districts(), strata = ~1), "design", "name their `cluster`")
  expect_refusal(in_strata(districts(), estimator = "amw"), "strata", "strata 1 and 2")
  huge <- data.frame(id = 1:100002, z = 0:1, y = sin(1:100002))
  expect_refusal(pcrt(y ~ z, huge, cluster = id, strata = ~1), "limit", "100,000")
})

test_that("folds of a large stratum follow no label or unit, and differ little from none", {
  pupils <- random_pupils(4, list(rep(0:1, 45)))
  estimate <- function(data, covariates, ...) coef(in_strata(data, covariates = covariates, ...))
  moved <- transform(pupils, school = 100 - school, x1 = 50 - 3 * x1)[rev(seq_len(nrow(pupils))), ]
  expect_equal(estimate(moved, ~ shared + x1), estimate(pupils, ~ x1 + shared))
  singly <- replace(learner_auto(), "folds", 100)
  fit <- tidy(in_strata(pupils, covariates = ~ x1 + shared, learner = singly))
  gap <- abs(estimate(pupils, ~ x1 + shared) - fit$estimate) / fit$std.error
  expect_true(gap > 0 && gap < 0.05)
})

test_that("everything downstream takes strata", {
  skip_if_not_installed("ggplot2")
  pupils <- within(districts(), score[seq(2, length(score), 9)] <- NA)
  fit <- in_strata(pupils, covariates = ~x1, estimator = "auto")
  expect_equal(tidy(fit)$inference, "exact")
  means <- aggregate(score ~ school + pair + treated, pupils, mean)
  by_lm <- summary(lm(score ~ treated + factor(pair), means))$coefficients
  expect_numbers(pcrt_two_stage(in_strata(pupils), "difference"), c(by_lm[2, 1:2], 21))
  expect_gt(pcrt_attrition(fit)$df[1], 10)
  expect_equal(subset(hush(pcrt_compare(fit)), estimator == "wls_p")$variance, c("cr2", "cr2"))
  withr::local_pdf(NULL)
  for (type in c("differences", "balance", "influence")) {
    expect_s3_class(plot(fit, type = type), "ggplot")
  }
  expect_equal(sum(unit_shares(fit)[[1]]), 1)
  expect_match(printed(hush(pcrt_subgroups(fit, group))), "Strata")
})

test_that("the draw, populations and plans take strata", {
  schools <- data.frame(id = 1:20, district = rep(1:2, c(12, 8)), x = sin(1:20), y = cos(1:20))
  draw <- function(...) hush(pcrt_assign(schools, seed = 3, id = id, ...))
  expect_equal(draw(strata = district)$treated, draw(pair = district)$treated)
  unmatched <- draw(strata = ~1, n_treated = 8, balance = ~x)
  expect_equal(sum(unmatched$treated), 8)
  expect_match(pcrt_analysis_plan(unmatched, pcrt_method("auto")), "without matching.*strata = ~1")
  fit <- hush(pcrt(y ~ treated, unmatched, cluster = id, strata = ~1, estimator = "auto"))
  expect_equal(tidy(pcrt_test(fit))$draws, attr(unmatched, "audit")$kept)
  population <- pcrt_population(
    schools[5:16, ], control = y, treated = x, cluster = id, strata = district
  )
  study <- pcrt_simulate(population, pcrt_method("loo", covariates = ~id), 1, "all", 1)
  expect_equal(c(study$bias, study$replicates), c(0, choose(8, 4) * choose(4, 2)))
  power <- loo_power(pcrt_plan(15, 0.1, 20, set_size = Inf), 0.4, populations = 300, seed = 1)
  spread <- sqrt(0.1 + 0.9 / 20)
  expect_equal(
    subset(power$curve, effect == 0.4)$power, power.t.test(15, 0.4, spread)$power, tolerance = 0.04
  )
  expect_refusal(pcrt_plan(15, 0.1, 20, set_size = 3), "argument", "even")
})

test_that("a report speaks of strata, or of no matching, and never of pairs", {
  text <- function(fit) {
    sections <- c("summary", "methods", "flow", "balance", "estimate", "subgroups", "test")
    groups <- hush(pcrt_subgroups(fit, group))
    paste(
      lapply(sections, pcrt_section, fit = fit, draws = 50, seed = 1, subgroups = groups),
      collapse = ""
    )
  }
  stratified <- text(in_strata(districts(), estimator = "auto"))
  unmatched <- text(hush(pcrt(score ~ treated, districts(), cluster = school, strata = ~1)))
  expect_match(stratified, "within strata.*in 3 strata")
  expect_match(unmatched, "without matching")
  expect_no_match(stratified, "pair|match")
  expect_no_match(unmatched, "pair|the matching|strata")
})

test_that("a stratified population's power moves smoothly with its size", {
  clusters <- withr::with_seed(1, data.frame(block = rep(1:10, each = 4), n = 30, y = rnorm(40)))
  population <- pcrt_population(clusters, NULL, n, y, y, strata = block)
  power <- function(...) loo_power(population, ..., populations = 300, assignments = 8, seed = 1)
  found <- power(0.3, c(20, 21, 40, 80))
  # The standard error of a difference in means, from the variance within strata.
  within <- summary(lm(y ~ factor(block), clusters))$sigma
  pairs <- found$detectable$pairs
  df <- 2 * pairs - 20
  expected <- within * sqrt(2 / pairs) * (qt(0.975, df) + qt(0.8, df))
  expect_lt(max(abs(found$detectable$effect / expected - 1)), 0.06)
  expect_equal(power(3)$needed$pairs, 20)
  expect_refusal(power(pairs = 10), "too_few", "two clusters in each arm")
})

test_that("a plan takes the power of its own blocks alone, and says what pcrt() would refuse", {
  skip_if_not_installed("knitr")
  clusters <- data.frame(id = 1:24, block = rep(1:4, each = 6), n = 30, y = sin(1:24))
  power <- function(scenario, ...) loo_power(scenario, populations = 4, seed = 1, ...)
  plan <- function(..., method = pcrt_method("loo"), power = NULL) {
    hush(pcrt_analysis_plan(pcrt_assign(clusters, seed = 1, id = id, ...), method, power = power))
  }
  own <- power(pcrt_population(clusters, NULL, n, y, y, strata = block))
  expect_match(plan(strata = block, power = own), "strata of 6.*With 12 pairs")
  expect_refusal(plan(strata = ~1, power = own), "argument", "set_size = Inf")
  paired <- power(pcrt_plan(12, 0.1, 30))
  expect_refusal(plan(strata = block, power = paired), "argument", "set_size = 6")
  margin <- power(pcrt_plan(12, 0.1, 30, set_size = 6), null = -0.2, alternative = "greater")
  expect_equal(
    as.list(printed_call(plan(strata = block, power = margin)))[c("null", "alternative")],
    list(null = quote(-0.2), alternative = "greater")
  )
  named <- plan(strata = block, arms = c("Usual", "New"), control = "Usual")
  expect_match(named, "control = \"Usual\"")
  expect_refusal(plan(strata = block, method = pcrt_method("amw")), "strata", "would refuse")
})

test_that("an arm's mean by regression has the df of its own clusters, as estimatr gives them", {
  skip_if_not_installed("estimatr")
  for (arms in list(rep(0:1, c(4, 9)), rep(0:2, c(4, 6, 3)))) {
    pupils <- random_pupils(5, list(arms))
    pupils$n <- ave(pupils$score, pupils$school, FUN = length)
    clusters <- aggregate(cbind(score, n) ~ school + treated, pupils, mean)
    peer <- estimatr::lm_robust(score ~ 0 + factor(treated), clusters, n, clusters = school)
    means <- pcrt_means(in_strata(pupils, estimator = "wls", control = 0))
    columns <- c("estimate", "std.error", "df", "conf.low")
    expect_equal(
      as.list(tidy(means)[columns]), as.list(tidy(peer)[c(2:max(arms + 1), 1), columns])
    )
  }
})

test_that("a plan takes only the power of its own arms' sizes", {
  skip_if_not_installed("knitr")
  clusters <- data.frame(id = 1:24, y = sin(1:24), n = 20)
  draw <- function(...) hush(pcrt_assign(clusters, strata = ~1, seed = 1, id = id, ...))
  power <- function(scenario) loo_power(scenario, populations = 4, assignments = 4, seed = 1)
  even <- function(pairs) power(pcrt_plan(pairs, 0.1, 30, set_size = Inf))
  plan <- function(design, power) pcrt_analysis_plan(design, pcrt_method("loo"), power = power)
  three <- draw(arms = c("control", "A", "B"))
  expect_refusal(plan(three, even(12)), "argument", "pairs = 8")
  expect_match(plan(three, even(8)), "With 8 pairs")
  few <- draw(n_treated = 4)
  expect_refusal(plan(few, even(12)), "argument", "treats 17%.*50%")
  own <- pcrt_population(few, strata = ~1, size = n, control = y, treated = y, assigned = treated)
  expect_match(plan(few, power(own)), "half their number. 17% are treated")
})

test_that("the classical variance says when unequal shares shrink it", {
  says <- function(arms) {
    fit <- in_strata(random_pupils(1, list(arms)), estimator = "wls", variance = "classical")
    any(grepl("far too small", fit$notices))
  }
  expect_true(says(rep(0:1, c(12, 4))))
  expect_false(says(rep(0:1, 8)))
})
