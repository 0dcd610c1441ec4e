drawn <- quietly(pcrt_assign(data.frame(pair = rep(1:10, each = 2), id = 1:20), pair, 3, id = id))
quick <- function(plan, ...) pcrt_power(plan, ..., populations = 20, seed = 1)

test_that("a plan states what its power assumes, and refuses that of another method", {
  power <- quick(pcrt_plan(10, 0.137, 23, size_cv = 0.41), method = pcrt_method("loo"))
  plan <- pcrt_analysis_plan(drawn, pcrt_method("loo"), power = power)
  expect_match(plan, "correlation of 0.137.*size of 23.*in size of 0.41")
  expect_error(pcrt_analysis_plan(drawn, pcrt_method("ht"), power = power), "\"loo\".*\"ht")
  expect_error(
    pcrt_analysis_plan(drawn, pcrt_method("loo", null = 0.1), power = power), "declares a two-sided"
  )
  expect_error(pcrt_analysis_plan(drawn, pcrt_method("loo"), power = power, level = 0.99), "alpha")
  adjusted <- quick(pcrt_plan(10, 0.1, 20, r_squared = 0.5))
  expect_error(pcrt_analysis_plan(drawn, power = adjusted), "same `method`")
})

test_that("one method goes from power to the plan, whose code gives its fit", {
  method <- pcrt_method(
    covariates = ~age, scale = "ratio", null = 1.25, alternative = "less", level = 0.975
  )
  scenario <- pcrt_plan(10, 0.02, 50, outcome = "binary", control_mean = 0.3, r_squared = 0.3)
  power <- quick(scenario, method = method)
  expect_equal(power$curve, quick(
    scenario, scale = "ratio", null = 1.25, alternative = "less", alpha = 0.025
  )$curve)
  expect_error(quick(scenario, method = method, null = 1.3), "1.25 in `method`")
  data <- withr::with_seed(1, data.frame(
    pair = rep(drawn$pair, 9), id = drawn$id, treated = drawn$treated, age = rnorm(180),
    outcome = rbinom(180, 1, 0.4)
  ))
  expected <- tidy(quietly(pcrt(outcome ~ treated, data, pair, id, method = method)))
  for (own in list(method, pcrt_method(covariates = ~age))) {
    plan <- pcrt_analysis_plan(drawn, own, power = power)
    expect_match(plan, "non-inferiority, for a ratio below 1.25")
    expect_equal(tidy(quietly(eval(printed_call(plan)))), expected)
  }
  each <- pcrt_method(scale = c(`ever ill` = "ratio", age = "difference"))
  data$`ever ill` <- data$outcome
  fit <- quietly(eval(printed_call(pcrt_analysis_plan(drawn, each))))
  expect_identical(tidy(fit)$scale, c("ratio", "difference"))
})

test_that("efficacy and odds have the power of the ratio that they imply", {
  scenario <- pcrt_plan(10, 0.02, 50, outcome = "binary", control_mean = 0.2)
  ratio <- quick(scenario, 0.5, scale = "ratio", null = 0.8, alternative = "less")
  efficacy <- quick(scenario, 0.5, scale = "efficacy", null = 0.2, alternative = "greater")
  expect_equal(efficacy$needed, ratio$needed)
  expect_equal(efficacy$detectable$effect, 1 - ratio$detectable$effect)
  odds <- quick(scenario, (0.1 / 0.9) / (0.2 / 0.8), scale = "odds")
  expect_equal(odds$needed$power, quick(scenario, 0.5, scale = "ratio")$needed$power)
})

test_that("power for other designs agrees with trials that pcrt() analyses", {
  rejected <- function(blocks, allocation, estimand, cv) {
    arm <- rep(rep(seq_along(allocation) - 1, allocation), blocks)
    set <- rep(seq_len(blocks), each = sum(allocation))
    mean(withr::with_seed(2, replicate(400, {
      n <- pmax(1, round(30 * exp(rnorm(length(arm), -log(1 + cv^2) / 2, sqrt(log(1 + cv^2))))))
      y <- 0.4 * (arm > 0) + rnorm(length(arm), sd = sqrt(0.15 + 0.85 / n))
      tidy(quietly(pcrt(
        y ~ arm, data.frame(y, arm, set, n), I(set), size = n, control = 0, estimand = estimand,
        estimator = "loo"
      )))$p.value[1] < 0.05
    })))
  }
  designs <- list(
    list(10, c(3, 1), "individual", 0), list(10, c(2, 1, 1), "individual", 0),
    list(14, c(1, 1), "cluster", 1)
  )
  for (design in designs) {
    plan <- pcrt_plan(
      design[[1]], 0.15, 30, design[[4]], allocation = design[[2]], estimand = design[[3]]
    )
    curve <- pcrt_power(plan, 0.4, method = pcrt_method("loo"), seed = 1)$curve
    # Three standard errors of the 400 trials.
    expect_lt(abs(curve$power[curve$effect == 0.4] - do.call(rejected, design)), 0.07)
  }
})
