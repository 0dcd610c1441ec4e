skip_if_not_installed("ggplot2")

test_that("curves are the fit's own means at each time, over the numbers at risk", {
  skip_if_not_installed("survival")
  people <- followed()
  fit <- function(horizon = 4, ...) {
    hush(pcrt(Surv(time, event) ~ treated, people, pair, school, horizon = horizon, ...))
  }
  risks <- function(plot, time) {
    curves <- ggplot2::layer_data(plot, 1)
    rev(curves$y[curves$x == time])
  }
  adjusted <- fit(covariates = ~x1)
  plot <- ggplot2::autoplot(adjusted, "survival")
  expect_equal(1 - risks(plot, 4), hush(pcrt_means(adjusted))$estimate)
  expect_equal(1 - risks(plot, 2), hush(pcrt_means(fit(2, covariates = ~x1)))$estimate)
  expect_true(all(unlist(tapply(plot$data$value, plot$data$arm, diff)) <= 0))
  expect_equal(risks(ggplot2::autoplot(adjusted, "incidence"), 4), 1 - risks(plot, 4))
  peer <- summary(survival::survfit(survival::Surv(time, event) ~ treated, people), times = 0:4)
  numbers <- ggplot2::layer_data(plot, 2)
  expect_equal(as.numeric(numbers$label[order(-numbers$y, numbers$x)]), peer$n.risk)
  # The area under a curve is the restricted mean.
  timed <- fit(estimator = "wls", summary = "rmst")
  areas <- lapply(split(ggplot2::autoplot(timed, "survival")$data, ~arm), function(curve) {
    sum(diff(curve$time) * curve$value[-nrow(curve)])
  })
  expect_equal(rev(unname(unlist(areas))), hush(pcrt_means(timed))$estimate)
  expect_refusal(ggplot2::autoplot(fit_pupils(), "survival"), "argument", "time to an event")
})

test_that("with competing risks the curve is the cumulative incidence", {
  skip_if_not_installed("survival")
  people <- followed()
  people$status <- factor(people$event * (1 + (people$w > 3)), 0:2, c("censored", "ill", "died"))
  fit <- hush(pcrt(Surv(time, status) ~ treated, people, pair, school, horizon = 3, cause = "ill"))
  curves <- ggplot2::autoplot(fit, "survival")$data
  expect_equal(rev(curves$value[curves$time == 3]), hush(pcrt_means(fit))$estimate)
})

test_that("the forest plot has each arm's events and N, and the test of interaction", {
  fit <- hush(pcrt(cbind(passed, score) ~ treated, tutoring, pair, school))
  groups <- hush(pcrt_subgroups(fit, sex))
  text <- unlist(lapply(ggplot2::ggplot_build(ggplot2::autoplot(groups))$data, `[[`, "label"))
  for (own in split(tutoring, ~ sex + treated)) {
    expect_true(any(startsWith(text, paste0(sum(own$passed), "/", nrow(own)))))
    expect_true(any(endsWith(text, paste("n =", nrow(own)))))
  }
  tests <- grep("Interaction", text, value = TRUE)
  expect_equal(tests, paste("Interaction p =", format_p(glance(groups)$p.value)))
})
