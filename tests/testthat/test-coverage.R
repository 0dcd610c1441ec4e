# A small part of bench/coverage.R. Without its cure, each interval here covers less than 0.8.

coverage <- function(truth, trials, draw) {
  withr::local_seed(1)
  rows <- replicate(trials, unlist(suppressMessages(draw())[c("conf.low", "conf.high")]))
  mean((rows[1, ] <= truth & truth <= rows[2, ]) %in% TRUE)
}

ten_pairs <- function() {
  data.frame(
    pair = rep(1:10, each = 2), id = 1:20, z = c(replicate(10, sample(0:1))), time = 100,
    level = rnorm(20, 0, 0.3)
  )
}

test_that("a risk is covered where most clusters end before the horizon", {
  skip_if_not_installed("survival")
  expect_gt(coverage(exp(-1) - exp(-0.6), 120, function() {
    people <- ten_pairs()[rep(1:20, each = 30), ]
    onset <- rexp(600, 0.5 * 0.6^people$z)
    closing <- ifelse(people$pair <= 7, 0.4, 3)
    people[c("time", "event")] <- list(pmin(onset, closing), onset <= closing)
    tidy(pcrt(survival::Surv(time, event) ~ z, people, "pair", "id", horizon = 2))
  }), 0.89)
})

test_that("a ratio is covered where the treated have few events or none", {
  expect_gt(coverage(0.05, 120, function() {
    trial <- transform(ten_pairs(), events = rpois(20, 2.5 * exp(level) * 0.05^z))
    pcrt_ratio(pcrt(events ~ z, trial, "pair", exposure = "time"))
  }), 0.92)
})

test_that("the two-stage analysis covers with covariates of clusters, and with few events", {
  expect_gt(coverage(2, 120, function() {
    trial <- transform(ten_pairs(), y = level + 2 * z, x = matrix(rnorm(60), 20))
    fit <- pcrt(y ~ z, trial, "pair", covariates = ~ x.1 + x.2 + x.3, estimator = "loo")
    pcrt_two_stage(fit, "difference")
  }), 0.89)
  expect_gt(coverage(0.25, 120, function() {
    trial <- transform(ten_pairs(), events = rpois(20, 1.6 * exp(level) * 0.25^z))
    pcrt_two_stage(pcrt(events ~ z, trial, "pair", exposure = "time", estimator = "loo"))
  }), 0.89)
})
