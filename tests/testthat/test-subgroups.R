test_that("both sexes of Angrist-Lavy are analysed, with the lost pairs named", {
  groups <- hush(pcrt_subgroups(fit_awards(), sex, "drop"))
  expect_equal(groups$lost_pairs, c("7, 8, 9, 12, 17", "5, 9, 10, 17"))
  for (k in 1:2) {
    alone <- fit_awards(subset(awards(), sex == groups$subgroup[k]), incomplete = "drop")
    expect_numbers(alone, unlist(groups[k, c("estimate", "std.error", "df")]))
  }
  expect_match(printed(groups), "Pairs lost from Boy: 7, 8")
})

test_that("groups in different pairs are independent", {
  groups <- hush(pcrt_subgroups(fit_pupils(), pair > 10))
  expect_equal(glance(groups)$statistic, diff(groups$estimate)^2 / sum(groups$std.error^2))
})

test_that("groups that share pairs are tested like the difference of their outcomes", {
  trial <- transform(random_trial(1), school = seq_along(y))
  pupils <- rbind(transform(trial, score = y, g = "a"), transform(trial, score = y + x1, g = "b"))
  groups <- hush(pcrt_subgroups(fit_pupils(pupils), g))
  expect_equal(glance(groups)$p.value, tidy(fit_loo(x1 ~ treated, trial, pair))$p.value)
})

test_that("a group that cannot be analysed is named", {
  expect_refusal(pcrt_subgroups(fit_pupils(), pair == 1), "too_few", "Subgroup pair == 1 = TRUE")
})

test_that("a group with too few pairs can be left out, as its error advises", {
  fit <- fit_pupils(transform(tutoring, area = ifelse(pair == 1, "island", paste(location))))
  expect_refusal(pcrt_subgroups(fit, area), "too_few", "area = island.*NA")
  groups <- hush(pcrt_subgroups(fit, replace(area, area == "island", NA)))
  expect_equal(groups$subgroup, c("rural", "urban"))
})

test_that("sorting a data.table after the fit does not change its subgroups", {
  skip_if_not_installed("data.table")
  pupils <- data.table::as.data.table(tutoring)
  fit <- fit_pupils(pupils)
  data.table::setorderv(pupils, "pretest")
  expect_equal(tidy(hush(pcrt_subgroups(fit, sex))), tidy(hush(pcrt_subgroups(fit_pupils(), sex))))
})

test_that("tables that are bound together each keep their own test", {
  by_sex <- hush(pcrt_subgroups(fit_pupils(), sex))
  expect_match(printed(by_sex[2:1, ]), "are equal")
  both <- rbind(by_sex, hush(pcrt_subgroups(fit_pupils(), location)))
  expect_match(printed(both), printed(by_sex), fixed = TRUE)
  expect_equal(glance(both)$p.value, unique(both$p.difference))
})

test_that("with mixed = \"keep\", Angrist-Lavy gives the reference values", {
  sexes <- hush(pcrt_subgroups(fit_awards(), sex, mixed = "keep"))
  expect_equal(sexes$estimate, c(0.0039735784, 0.107893153), tolerance = 1e-8)
  expect_equal(sexes$std.error, c(0.047858241, 0.0631079729), tolerance = 1e-8)
  types <- hush(pcrt_subgroups(fit_awards(), school_type, mixed = "keep"))
  expect_numbers(types[types$subgroup == "Secular", ], c(0.0298934857, 0.0778110491), 1e-8)
  expect_match(printed(types), "no test.*2 differences are too many")
  expect_refusal(pcrt_subgroups(fit_awards(), school_type, "drop"), "too_few", "mixed = \"keep\"")
})

test_that("empty clusters are rows that a regression never saw", {
  skip_if_not_installed("clubSandwich")
  trial <- within(random_trial(5), y[c(1, 8)] <- NA)
  model <- lm(y ~ treated + x1, na.omit(trial), weights = n)
  ours <- function(...) {
    fit_clusters(trial, covariates = ~x1, estimator = "wls", incomplete = "keep", ...)
  }
  peer <- clubSandwich::coef_test(model, "CR2", cluster = na.omit(trial)$pair)[2, ]
  expect_numbers(ours(), c(peer$beta, peer$SE, peer$df_Satt))
  expect_numbers(ours(variance = "classical"), c(coef(summary(model))[2, 1:2], 19))
  expect_equal(vcov(ours(variance = "hc1"))[[1]], sandwich::vcovHC(model, "HC1")[2, 2])
  expect_refusal(update(ours(), estimator = "amw"), "empty_clusters", "sets 1 and 4")
})

test_that("the test of many groups is Hotelling's on the pairs' differences", {
  withr::local_seed(1)
  pupils <- transform(expand.grid(g = 1:4, treated = 0:1, pair = 1:9), school = 2 * pair + treated)
  pupils$score <- rnorm(72) + pupils$treated
  differences <- with(pupils, tapply(score * (2 * treated - 1), list(pair, g), sum))
  peer <- anova(lm(differences[, -1] - differences[, 1] ~ 1), test = "Hotelling-Lawley")
  for (estimator in c("wls", "amw", "ht")) {
    fit <- fit_pupils(pupils, estimator = estimator, variance = if (estimator == "ht") "cr2")
    test <- glance(hush(pcrt_subgroups(fit, g)))[c("statistic", "df", "den.df", "p.value")]
    expect_equal(unname(unlist(test)), unname(unlist(peer[1, 3:6])))
  }
})

test_that("subgroups have means, ratios and contrasts", {
  fit <- fit_pupils()
  groups <- hush(pcrt_subgroups(fit, sex, scale = "ratio"))
  alone <- hush(update(fit, subset = sex == groups$subgroup[2]))
  expect_numbers(groups[2, ], numbers(pcrt_ratio(alone)))
  expect_equal(pcrt_means(groups)$estimate[3:4], pcrt_means(alone)$estimate)
  gap <- pcrt_contrast(groups, list(gap = setNames(c(-1, 1), groups$subgroup)), "ratio")
  expect_equal(gap$estimate, groups$estimate[2] / groups$estimate[1])
  expect_equal(gap$p.value, glance(groups)$p.value)
})

test_that("subgroups that were joined without their fits say what they lack", {
  skip_if_not_installed("dplyr")
  fit <- fit_pupils()
  both <- hush(dplyr::bind_rows(pcrt_subgroups(fit, sex), pcrt_subgroups(fit, pretest > 50)))
  expect_match(printed(both), "Subgroup Pairs.*are equal.*Subgroup Sets.*join with rbind")
})
