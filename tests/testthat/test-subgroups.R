test_that("both sexes of Angrist-Lavy are analysed, with the lost pairs named", {
  groups <- hush(pcrt_subgroups(fit_awards(), sex))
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
  expect_equal(glance(groups)$p.value, tidy(hush(pcrt(x1 ~ treated, trial, pair)))$p.value)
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

test_that("tables that are bound together lose the test of the first", {
  by_sex <- hush(pcrt_subgroups(fit_pupils(), sex))
  expect_match(printed(by_sex[2:1, ]), "are equal")
  both <- rbind(by_sex, hush(pcrt_subgroups(fit_pupils(), location)))
  expect_equal(printed(both), printed(tidy(both)))
})
