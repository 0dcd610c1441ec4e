test_that("the bare call is the automatic analysis, unless its parts are named", {
  fit <- function(...) {
    hush(pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest, ...))
  }
  expect_equal(tidy(fit()), tidy(fit(learner = learner_auto(), inference = "exact")))
  paper <- numbers(fit(estimator = "loo"))
  expect_numbers(fit(variance = "loo"), paper)
  expect_numbers(fit(df = 7), c(paper[1:2], 7))
  expect_numbers(hush(update(fit(), learner = learner_wls())), paper)
  expect_numbers(hush(update(fit(learner = learner_wls()), learner = NULL)), fit())
  expect_numbers(hush(update(fit(estimator = "loo"), level = 0.9)), paper)
  expect_equal(c(pcrt_method()$estimator, pcrt_method(df = 3)$estimator), c("auto", "loo"))
})

test_that("many covariates of noise do little harm by default", {
  trial <- random_trial(1, rep(2, 10))
  withr::local_seed(1)
  trial$noise <- matrix(rnorm(160), 20)
  errors <- replicate(20, {
    trial$treated <- abs(trial$treated - rbinom(10, 1, 0.5)[trial$pair])
    effect <- function(...) coef(hush(pcrt(y0 ~ treated, trial, pair, inference = "t", ...)))
    c(effect(), effect(covariates = ~noise), effect(covariates = ~noise, estimator = "loo"))
  })
  ratios <- rowSums(errors^2) / sum(errors[1, ]^2)
  expect_lt(ratios[2], 1.3)
  expect_gt(ratios[3], 2)
})

test_that("a learner that was stored without a guard stays without one", {
  stored <- learner_auto()
  stored$guard <- NULL
  fit <- function(learner) fit_pupils(random_pupils(1), covariates = ~ x1 + x2, learner = learner)
  expect_numbers(fit(stored), fit(learner_auto(guard = FALSE)))
  expect_false(coef(fit(stored)) == coef(fit(learner_auto())))
})

test_that("gaps in one outcome leave another as it is", {
  pupils <- transform(tutoring, gappy = ifelse(treated == 1 & score > 55, NA, pretest))
  both <- hush(pcrt(cbind(score, gappy) ~ treated, pupils, pair, school))
  alone <- hush(pcrt(score ~ treated, pupils, pair, school))
  expect_equal(tidy(both)[1, ], tidy(alone))
  compared <- hush(pcrt_compare(cbind(score, gappy) ~ treated, pupils, pair, school))
  expect_equal(compared$estimate[1], unname(coef(alone)))
})

test_that("subgroups keep the pairs that they split, and so are unbiased for the whole group", {
  trial <- random_trial(3, rep(2, 6))
  trial$urban <- c(1, 1, 1, 1, 0, 0, 0, 0, 1, 0, 0, 1)
  estimates <- vapply(all_assignments(trial), function(treated) {
    hush(pcrt_subgroups(fit_clusters(observe(trial, treated)), urban))$estimate[2]
  }, 0)
  expect_equal(mean(estimates), with(trial, weighted.mean(y1 - y0, n * urban)))
})

test_that("a standard error of 0 gives no t interval, and rejects nothing", {
  for (effect in c(1, 0.1)) {
    trial <- data.frame(pair = rep(1:3, each = 2), z = 0:1, n = 3:8)
    fit <- hush(pcrt(I(0.7 + effect * z) ~ z, trial, pair, size = n))
    for (table in list(tidy(fit), hush(pcrt_contrast(fit)))) {
      expect_equal(c(table$std.error, table$p.value, table$conf.low), c(0, NA, NA))
    }
  }
})

test_that("groups that follow from the outcome are refused, however they were made", {
  pupils <- transform(tutoring, high = score > 55, gain = score - pretest)
  fit <- fit_pupils(pupils)
  expect_refusal(pcrt_subgroups(fit, score > 50), "column", "not fixed before assignment")
  expect_refusal(pcrt_subgroups(fit, high), "column", "follow from `score`.*I[(]high[)]")
  gains <- hush(update(fit, I(score - pretest) ~ .))
  expect_refusal(pcrt_subgroups(gains, gain > 0), "column", "not fixed")
  expect_match(hush(pcrt_subgroups(fit, I(score > 50)))$remarks, "not causal")
  expect_equal(hush(pcrt_subgroups(gains, pretest > 50))$subgroup, c("FALSE", "TRUE"))
})

test_that("a covariate that restates the treatment is refused, unless chance may have done it", {
  pupils <- transform(tutoring, hours = 3 * treated)
  expect_refusal(fit_pupils(pupils, covariates = ~ pretest + hours), "column", "`hours`")
  few <- fit_pupils(subset(pupils, pair <= 5), covariates = ~hours)
  expect_match(few$notices, "no value in common", all = FALSE)
})

test_that("an arm's interval ends with the range of a risk, at any level", {
  pupils <- transform(tutoring, score = ifelse(treated == 1, passed, pair == 1 & pretest > 50))
  fit <- fit_pupils(pupils)
  control <- pcrt_means(fit)[2, ]
  reach <- qt(0.975, control$df) * control$std.error
  expect_gt(reach, control$estimate)
  expect_equal(c(control$conf.low, control$conf.high), c(0, control$estimate + reach))
  expect_equal(tidy(pcrt_means(fit, 0.5), conf.level = 0.95), tidy(pcrt_means(fit)))
  expect_equal(tidy(pcrt_means(fit), conf.level = 0.5), tidy(pcrt_means(fit, 0.5)))
})

test_that("a contrast of subgroups' ratios is their ratio", {
  fit <- hush(pcrt(passed ~ treated, tutoring, pair, school))
  ratios <- hush(pcrt_subgroups(fit, sex, scale = "ratio"))
  contrast <- hush(pcrt_contrast(ratios, "pairwise"))
  expect_equal(contrast$estimate, ratios$estimate[2] / ratios$estimate[1])
})

test_that("the ICC is among people, however often they are seen", {
  people <- transform(random_pupils(1), who = seq_along(score), noise = x2 - 1)
  visits <- transform(rbind(people, people), score = score + c(people$noise, -people$noise))
  expect_equal(pcrt_icc(fit_pupils(visits, person = who)), pcrt_icc(fit_pupils(people)))
})
