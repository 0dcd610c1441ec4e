botswana <- function(...) {
  pcrt_plan(15, mean_size = 500, outcome = "binary", control_mean = 0.0393, k = 0.35, ...)
}

test_that("the Hayes-Bennett formula gives the Botswana trial's power", {
  power <- pcrt_power(botswana(), 0.0234 - 0.0393, populations = 300, seed = 1)
  point <- power$curve[power$curve$effect == 0.0234 - 0.0393, ]
  expect_equal(round(point$hayes_bennett, 3), 0.839)
  expect_lt(abs(point$power - 0.839), 0.05)
  expect_equal(power$needed$hayes_bennett, 14)
  expect_match(printed(power), "Hayes-Bennett.*0.839")
  ratio <- pcrt_power(botswana(), 0.0234 / 0.0393, populations = 300, seed = 1, scale = "ratio")
  expect_equal(ratio$needed[-1], power$needed[-1])
  expect_equal(ratio$detectable$effect, 1 + power$detectable$effect / 0.0393)
})

test_that("power for rates agrees with a plain simulation", {
  withr::local_seed(1)
  draw <- function(rate) {
    spread <- log(1 + 0.3^2)
    matrix(rpois(10 * 20000, 400 * rate * rlnorm(10 * 20000, -spread / 2, sqrt(spread))), 10) / 400
  }
  plain <- function(differences, side) {
    t <- colMeans(differences) / apply(differences, 2, sd) * sqrt(10)
    mean(if (side == 0) abs(t) > qt(0.975, 9) else side * t > qt(0.95, 9))
  }
  plan <- pcrt_plan(
    10, outcome = "rate", control_mean = 0.05, k = 0.3, person_time = 500, attrition = 0.2
  )
  ours <- function(ratio, ...) {
    power <- pcrt_power(
      plan, c(ratio, 0.3), method = pcrt_method("amw"), populations = 1500, assignments = 16,
      seed = 1, scale = "ratio", ...
    )
    power$curve$power[1]
  }
  expect_lt(abs(ours(0.65) - plain(draw(0.0325) - draw(0.05), 0)), 0.025)
  non_inferior <- plain(draw(0.05) / 1.5 - draw(0.05), -1)
  expect_lt(abs(ours(1, null = 1.5, alternative = "less") - non_inferior), 0.025)
})

test_that("a one-sided test with a margin has the paired t-test's power", {
  plan <- pcrt_plan(12, icc = 0.1, mean_size = 30)
  power <- pcrt_power(
    plan, 0, method = pcrt_method("amw"), seed = 1, populations = 1000, alternative = "greater",
    null = -0.3
  )
  peer <- function(...) {
    power.t.test(..., sd = sqrt(2 * (0.1 + 0.9 / 30)), type = "paired", alternative = "one.sided")
  }
  expect_lte(abs(power$needed$pairs - ceiling(peer(delta = 0.3, power = 0.8)$n)), 1)
  expect_lt(abs(power$detectable$effect + 0.3 - peer(n = 12, power = 0.8)$delta), 0.015)
})

test_that("a covariate of individuals removes its share of the sampling noise", {
  plan <- pcrt_plan(20, icc = 0.02, mean_size = 10, individual_r_squared = 0.6)
  methods <- list(pcrt_method("loo"), pcrt_method("loo", NULL, ~w, learner_auto(guard = FALSE)))
  errors <- pcrt_simulate(plan, methods, populations = 1500, assignments = 20, seed = 1)$mse
  expect_equal(errors[2] / errors[1], (0.02 + 0.4 * 0.098) / 0.118, tolerance = 0.06)
  expect_match(pcrt_power(plan, populations = 10, seed = 1)$method, "auto")
})

test_that("no detectable effect takes a risk below 0", {
  risks <- data.frame(pair = rep(1:4, each = 2), n = 200, risk = c(0.01, 0.09, 0.08, 0.02))
  baseline <- pcrt_baseline(risks, pair, n, risk, 0)
  power <- function(direction) {
    pcrt_power(baseline, direction = direction, populations = 50, seed = 1)
  }
  expect_gt(power("increase")$detectable$effect, 0.05)
  expect_true(is.na(power("decrease")$detectable$effect))
})

test_that("plans that contradict themselves are refused", {
  expect_refusal(botswana(icc = 0.1), "argument", "not both")
  expect_refusal(
    pcrt_plan(outcome = "rate", control_mean = 1, k = 0.2), "argument", "`person_time`"
  )
  expect_refusal(pcrt_plan(mean_size = 9, k = 0.2), "argument", "`control_mean`")
  expect_refusal(
    pcrt_power(pcrt_plan(9, 0.1, 9), 0.8, scale = "ratio"), "argument", "positive mean"
  )
})

test_that("workers change neither power nor a sampled test", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  fit <- hush(pcrt(cbind(score, passed) ~ treated, tutoring, pair, school, covariates = ~pretest))
  both <- function() {
    list(
      pcrt_power(pcrt_plan(8, 0.1, 20), 0.6, populations = 20, seed = 1),
      pcrt_test(fit, draws = 301, seed = 1)
    )
  }
  alone <- both()
  before <- future::plan(future::multisession, workers = 2)
  withr::defer(future::plan(before))
  expect_identical(both(), alone)
  started <- future::value(future::future(isNamespaceLoaded("rJava")))
  expect_true(started)
})
