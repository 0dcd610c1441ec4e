test_that("groups with no set in common pool their df, as a two-sample t-test does", {
  trial <- transform(random_trial(1, rep(2, 12)), n = 10, half = pair > 6, third = pair %% 3)
  halves <- hush(pcrt_subgroups(fit_clusters(trial, estimator = "amw"), half))
  gaps <- with(trial, tapply(y * (2 * treated - 1), pair, sum))
  expected <- t.test(gaps[7:12], gaps[1:6], var.equal = TRUE)
  contrast <- pcrt_contrast(halves, "pairwise")
  expect_equal(c(contrast$df, contrast$p.value), c(10, expected$p.value))
  expect_equal(glance(halves)$p.value, expected$p.value)
  expect_equal(glance(hush(pcrt_subgroups(fit_clusters(trial), third)))$den.df, 5)
  expect_equal(pcrt_contrast(pcrt_subgroups(fit_clusters(trial, df = 4), half), "pairwise")$df, 4)
})

test_that("only the textbook's two-stage analysis is pulled towards no effect", {
  pupils <- transform(
    random_pupils(2), score = 3 * treated + x1, a = sin(school), b = cos(school^2)
  )
  fit <- fit_pupils(pupils, covariates = ~ x1 + a + b + shared)
  expect_equal(pcrt_two_stage(fit, "difference")$estimate, 3)
  expect_silent(textbook <- pcrt_two_stage(fit, "difference", textbook = TRUE))
  expect_lt(textbook$estimate, 2.9)
  pupils <- transform(tutoring, score = score > 68)
  risks <- with(pupils, tapply(score, list(pair, treated), mean))
  expect_equal(pcrt_two_stage(fit_pupils(pupils))$estimate, sum(risks[, 2]) / sum(risks[, 1]))
})

test_that("an effect size from cluster rows does not pass for one from individuals", {
  schools <- aggregate(score ~ pair + school + treated, tutoring, mean)
  expect_refusal(pcrt_standardize(fit_pupils(schools, size = rep(20, 40))), "argument", "`sd`")
  expect_match(said(pcrt_standardize(fit_pupils(schools))), "between those units")
})

test_that("ranks of a 0/1 outcome give a p-value alone", {
  fit <- hush(pcrt(cbind(passed, score) ~ treated, tutoring, pair, school, subset = pair <= 7))
  expect_match(
    said(test <- tidy(pcrt_test(fit, statistic = "rank_sum"))), "passed: .*p-value alone"
  )
  expect_equal(is.na(c(test$estimate, test$conf.low, test$p.value)), 1:6 %in% c(1, 3))
  expect_refusal(pcrt_test(fit, 0.1, "rank_sum"), "argument", "only no effect")
})
