test_that("a rate is events over person-time, from individuals or clusters", {
  people <- within(followed(), event[school == 3] <- 0)
  schools <- aggregate(cbind(event, time) ~ pair + school + treated, people, sum)
  fit <- hush(pcrt(event ~ treated, people, pair, school, exposure = time))
  expect_numbers(hush(pcrt(event ~ treated, schools, pair, exposure = time)), fit)
  by_hand <- pcrt(event / time ~ treated, schools, pair, size = time, learner = learner_mean(TRUE))
  expect_numbers(fit, by_hand)
  poisson <- glm(event ~ treated, poisson, people, offset = log(time), epsilon = 1e-14)
  ratio <- pcrt_ratio(hush(update(fit, estimator = "wls")))
  expect_equal(ratio$estimate, exp(coef(poisson)[[2]]))
  expect_equal(ratio$term, "rate ratio")
  shown <- paste(capture.output(print(fit, per = 1000)), collapse = " ")
  expect_match(
    shown, paste0("per 1,000 units of person-time.* ", sprintf("%.1f", 1000 * coef(fit)))
  )
  expect_equal(nobs(fit), nrow(people))
})

test_that("risks and restricted means are each cluster's Kaplan-Meier estimates", {
  skip_if_not_installed("survival")
  people <- followed(2)
  for (weighted in c(FALSE, TRUE)) {
    if (!weighted) people$weight <- 1 else people$weight <- people$w
    curves <- survival::survfit(survival::Surv(time, event) ~ school, people, weights = weight)
    schools <- aggregate(weight ~ pair + treated + school, people, sum)
    schools$risk <- 1 - summary(curves, times = 3, extend = TRUE)$surv
    schools$rmst <- summary(curves, rmean = 3)$table[, "rmean"]
    for (kind in c("risk", "rmst")) {
      expect_numbers(
        hush(pcrt(
          Surv(time, event) ~ treated, people, pair, school,
          horizon = 3, summary = kind, weights = if (weighted) w
        )),
        hush(pcrt(schools[[kind]] ~ treated, schools, pair, size = weight))
      )
    }
  }
})

test_that("an individual's value is the influence of that row on the curve", {
  skip_if_not_installed("survival")
  people <- followed(3)
  fit <- hush(
    pcrt(Surv(time, event) ~ treated, people, pair, school, horizon = 3, summary = "rmst")
  )
  own <- people[people$school == 1, ]
  rmst <- function(weights) {
    curve <- survival::survfit(survival::Surv(time, event) ~ 1, own, weights = weights)
    summary(curve, rmean = 3)$table[["rmean"]]
  }
  ones <- rep(1, nrow(own))
  slopes <- vapply(seq_along(ones), function(k) rmst(replace(ones, k, 1 + 1e-6)) - rmst(ones), 0)
  values <- row_values(fit$study)$values[[1]]
  expect_equal(values[people$school == 1], rmst(ones) + 1e6 * nrow(own) * slopes, tolerance = 1e-5)
})

test_that("sampling weights equal estimatr's, and counts stay counts of rows", {
  skip_if_not_installed("estimatr")
  people <- followed(4)
  fit <- hush(pcrt(
    time ~ treated, people, pair, school,
    covariates = ~shared, estimator = "wls", variance = "cr1", weights = w
  ))
  peer <- estimatr::lm_robust(
    time ~ treated + shared, people,
    weights = w, clusters = pair, se_type = "CR0"
  )
  expect_numbers(fit, c(coef(peer)[[2]], peer$std.error[[2]] * sqrt(8 / 7)))
  expect_match(printed(fit), paste(nrow(people), "individuals"))
  doubled <- function(data, ...) {
    fit_loo(time ~ treated, data, pair, school, covariates = ~x1, ...)
  }
  people$copies <- round(people$w)
  expect_numbers(
    doubled(people, weights = copies), doubled(people[rep(seq_along(people$w), people$copies), ])
  )
})

test_that("bad rates, times and weights are refused with their place", {
  skip_if_not_installed("survival")
  people <- followed()
  fit <- function(formula, change = list(), ...) {
    people[2, names(change)] <- change
    pcrt(formula, people, pair, school, ...)
  }
  expect_refusal(fit(event ~ treated, list(time = 0), exposure = time), "value", "`time`.*row 2")
  expect_refusal(
    fit(event ~ treated, list(event = -1), exposure = time), "value", "negative in row 2"
  )
  expect_refusal(fit(event ~ treated, list(w = -1), weights = w), "value", "`w`.*row 2")
  expect_refusal(
    fit(event ~ treated, weights = w * (school != 4)), "design", "no control cluster in pair 2"
  )
  expect_refusal(fit(Surv(time, event) ~ treated), "argument", "`horizon`")
  expect_refusal(fit(event ~ treated, horizon = 2), "argument", "Surv")
  expect_refusal(fit(Surv(time, event) ~ treated, list(event = 2), horizon = 2), "value", "codes")
  expect_refusal(fit(Surv(0 * time, time, event) ~ treated, horizon = 2), "column", "counting")
  people$time[people$treated == 1] <- 2.5
  expect_refusal(fit(Surv(time, event) ~ treated, horizon = 3), "value", "arm \"1\".*is 2.5")
  people$time[people$treated == 1] <- 8 / 3
  expect_refusal(fit(Surv(time, event) ~ treated, horizon = 3), "value", "is 2.66666\\.")
  expect_equal(hush(pcrt_ratio(fit(event * treated ~ treated, exposure = time)))$estimate, Inf)
})

test_that("the textbook's two-stage analysis equals glm with a paired t-test", {
  people <- within(followed(5), event[pair == 2] <- 0)
  by_hand <- function(model, size, ratio, lost = 0) {
    sums <- rowsum(cbind(people$event, fitted(model), size), people$school)
    value <- if (ratio) log((sums[, 1] + 0.5) / sums[, 2]) else (sums[, 1] - sums[, 2]) / sums[, 3]
    test <- t.test(value[c(FALSE, TRUE)], value[c(TRUE, FALSE)], paired = TRUE)
    c(if (ratio) exp(test$estimate) else test$estimate, test$stderr, test$parameter - lost)
  }
  fit <- function(...) hush(pcrt(event ~ treated, people, pair, school, ...))
  rates <- glm(event ~ x1 + shared + factor(pair), poisson, people, offset = log(time))
  risks <- glm(event ~ x1 + factor(pair), binomial, people)
  for (scale in c("ratio", "difference")) {
    ratio <- scale == "ratio"
    ours <- function(...) hush(pcrt_two_stage(fit(...), scale, textbook = TRUE))
    expect_numbers(
      ours(exposure = time, covariates = ~ x1 + shared), by_hand(rates, people$time, ratio, 1), 1e-6
    )
    expect_numbers(ours(covariates = ~x1), by_hand(risks, 1, ratio), 1e-6)
  }
  means <- tapply(tutoring$passed, tutoring[c("pair", "treated")], mean)
  plain <- pcrt_two_stage(pcrt(passed ~ treated, tutoring, pair, school))
  expect_equal(plain$estimate, exp(mean(log(means[, 2] / means[, 1]))))
  reference <- pcrt_two_stage(fit_pupils(covariates = ~pretest), "difference", textbook = TRUE)
  expect_numbers(reference, c(2.45124716832, 0.60238237029, 19))
})

test_that("k and the correlation within pairs are those of the true means", {
  withr::local_seed(1)
  trial <- data.frame(
    pair = rep(1:40000, each = 2), treated = 0:1, n = sample(1000:4000, 8e4, TRUE)
  )
  level <- sqrt(0.6) * rnorm(40000)[trial$pair] + sqrt(0.4) * rnorm(8e4)
  risk <- pmax(0, 0.1 * (1 - 0.3 * trial$treated) * (1 + 0.25 * level))
  trial <- transform(trial, events = rpois(8e4, n * risk), y = rbinom(8e4, n, risk) / n)
  truth <- list(k = 0.25, k_matched = 0.25 * sqrt(0.4), pair_correlation = 0.6)
  risks <- pcrt_icc(fit_clusters(trial))
  rates <- pcrt_icc(hush(pcrt(events ~ treated, trial, pair, exposure = n)))
  for (found in list(risks, rates)) expect_equal(c(found)[names(truth)], truth, tolerance = 0.04)
  expect_equal(risks$icc / mean(0.25^2 * c(0.1 / 0.9, 0.07 / 0.93)), 1, tolerance = 0.06)
  means <- aggregate(score ~ pair + treated + school, tutoring, mean)
  squares <- anova(lm(score ~ treated + factor(pair), means))$`Mean Sq`
  expect_equal(
    pcrt_icc(fit_pupils(transform(tutoring, score = score - 50)))$observed_correlation,
    -diff(squares[2:3]) / sum(squares[2:3])
  )
  expect_refusal(pcrt_icc(fit_clusters(random_trial(1))), "argument", "row for each individual")
})
