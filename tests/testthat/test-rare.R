vaccine <- function(treated, control = rep(4, 8)) {
  data.frame(pair = 1:8, z = rep(1:0, each = 8), time = 100, cases = c(treated, control))
}

fit_vaccine <- function(data, ...) pcrt(cases ~ z, data, "pair", exposure = "time", ...)

interval_of <- function(rows) c(rows$conf.low, rows$conf.high)

test_that("a ratio of few events spans the Poisson interval, on every scale and side", {
  fit <- fit_vaccine(vaccine(c(1, 1, 1, 0, 0, 0, 0, 0)))
  poisson <- function(...) poisson.test(c(3, 32), c(800, 800), ...)
  ratio <- pcrt_ratio(fit)
  expect_equal(ratio$conf.high, poisson()$conf.int[2])
  expect_lte(ratio$conf.low, poisson()$conf.int[1])
  expect_match(ratio$remarks, "Events are few")
  efficacy <- pcrt_contrast(fit, scale = "efficacy", null = 0.7, alternative = "greater")
  one_sided <- poisson(r = 0.3, alternative = "less")
  expect_equal(interval_of(efficacy), 1 - rev(c(one_sided$conf.int)))
  expect_equal(efficacy$p.value, one_sided$p.value)
  expect_equal(pcrt_means(fit)$conf.high[1], poisson.test(3, 800)$conf.int[2])
  expect_equal(pcrt_ratio(update(fit, inference = "t"))$inference, "t")
})

test_that("an arm without events has an interval, which an outbreak in the other widens", {
  fit <- fit_vaccine(vaccine(rep(0, 8)))
  expected <- c(poisson.test(c(0, 32), c(800, 800))$conf.int)
  for (rows in list(pcrt_ratio(fit), pcrt_two_stage(fit))) {
    expect_equal(c(rows$estimate, interval_of(rows)), c(0, expected))
    expect_equal(rows$p.value, 2 * 0.5^32)
    expect_match(rows$remarks, "^An arm has no events")
  }
  expect_equal(interval_of(pcrt_ratio(update(fit, treated = 0))), 1 / rev(expected))
  expect_gt(pcrt_ratio(fit_vaccine(vaccine(rep(0, 8), c(32, rep(0, 7)))))$p.value, 0.05)
})

test_that("the default test of a ratio of few events is no bolder than the fit", {
  fit <- fit_vaccine(
    vaccine(c(1, rep(0, 7)), c(1, 1, 2, 1, 1, 1, 1, 1)),
    scale = "efficacy", null = 0.3, alternative = "greater"
  )
  poisson <- poisson.test(c(1, 9), c(800, 800), r = 0.7, alternative = "less")
  test <- tidy(hush(pcrt_test(fit)))
  expect_equal(c(test$p.value, test$conf.low), c(poisson$p.value, 1 - poisson$conf.int[2]))
  expect_lt(tidy(pcrt_test(fit, statistic = "residual"))$p.value, poisson$p.value)
})

test_that("each arm that is tested gets its own Poisson limits, in the order asked for", {
  trial <- vaccine(c(1, rep(0, 7)))
  trial <- rbind(trial, transform(trial[1:8, ], z = 2, cases = c(1, 1, 1, 0, 0, 0, 0, 0)))
  test <- tidy(hush(pcrt_test(fit_vaccine(trial, control = 0, scale = "ratio"), arm = 2:1)))
  upper <- function(events) poisson.test(c(events, 32), c(800, 800))$conf.int[2]
  expect_equal(test$conf.high, c(upper(3), upper(1)))
})

test_that("a trial with no events in an arm is reported, with the method that it had", {
  skip_if_not_installed("knitr")
  skip_if_not_installed("ggplot2")
  fit <- hush(fit_vaccine(vaccine(rep(0, 8)), scale = "efficacy"))
  expect_false(any(grepl("Table", pcrt_section(fit, "test"))))
  texts <- c(
    printed(fit), printed(pcrt_table(fit)), printed(pcrt_table(fit, layout = "columns")),
    pcrt_section(fit, "methods")
  )
  expect_match(texts, "conditional Poisson")
  expect_no_match(texts, "t distribution")
})

test_that("events are counted alike in rows of people, of clusters and of times", {
  skip_if_not_installed("survival")
  clusters <- transform(vaccine(c(1, 1, 0, 0, 0, 0, 0, 0)), id = 1:16)
  people <- transform(clusters[rep(1:16, each = 100), ], ill = 1:100 <= cases)
  people$time <- ifelse(people$ill, 1, 3)
  expected <- pcrt_ratio(fit_vaccine(clusters))$conf.high
  upper <- function(...) pcrt_ratio(pcrt(..., pair = "pair"))$conf.high
  expect_equal(upper(ill ~ z, people, cluster = "id"), expected)
  expect_equal(upper(cases / 100 ~ z, clusters, size = "time"), expected)
  expect_equal(upper(survival::Surv(time, ill) ~ z, people, cluster = "id", horizon = 2), expected)
})

test_that("an arm's mean reaches further where it lacks the large clusters that size favours", {
  trial <- transform(vaccine(rep(0, 8)), n = c(1:8 * 10, 1:7 * 10, 500))
  trial$y <- trial$z * trial$n / 50 + sin(1:16) / 10
  fit <- pcrt(y ~ z, trial, "pair", size = "n")
  treated <- pcrt_means(fit)[1, ]
  by_t <- pcrt_means(hush(update(fit, inference = "t")))[1, ]
  truth <- weighted.mean(trial$n / 50, trial$n)
  expect_true(by_t$conf.high < truth && truth < treated$conf.high)
  expect_equal(treated$conf.low, by_t$conf.low)
})
