test_that("unmistakable treatment codes are read, in any form", {
  z <- tutoring$treated + 1
  codings <- list(
    z == 2, c("Control ", " TREATED")[z], factor(c("no", "Yes")[z], c("Yes", "unused", "no")),
    c("comparison", "intervention")[z], c("0", "1")[z], ifelse(z == 2, c("yes", "YES "), "no")
  )
  for (coding in codings) {
    expect_numbers(fit_pupils(transform(tutoring, treated = coding)), fit_pupils())
  }
})

test_that("other codes need `treated`", {
  for (codes in list(1:2, c("A", "B"), c("control", "drug"))) {
    data <- transform(tutoring, treated = codes[treated + 1])
    expect_refusal(fit_pupils(data), "treatment", "treated =")
    expect_numbers(fit_pupils(data, treated = codes[2]), fit_pupils())
    expect_equal(unname(coef(fit_pupils(data, treated = codes[1]))), -unname(coef(fit_pupils())))
  }
})

test_that("labelled columns go by their labels, and their codes for missing", {
  skip_if_not_installed("haven")
  data <- tutoring
  data$treated <- haven::labelled(1 - data$treated, c(Treatment = 0, Control = 1))
  data$pair <- haven::labelled(data$pair, c(first = 1))
  data$score <- haven::labelled_spss(replace(data$score, 1:5, -99), na_values = -99)
  expect_numbers(fit_pupils(data), fit_pupils(tutoring[-(1:5), ]))
})

test_that("other kinds of data frame and column give the same fit", {
  for (package in c("dplyr", "data.table", "bit64")) skip_if_not_installed(package)
  school <- as.integer(factor(tutoring$school))
  variants <- list(
    tibble::as_tibble(tutoring), dplyr::group_by(tutoring, pair),
    data.table::as.data.table(tutoring), transform(tutoring, pair = factor(pair, 0:30)),
    replace(tutoring, "school", list(school + 9e14)),
    replace(tutoring, "school", list(bit64::as.integer64("9007199254740993000") + school)),
    replace(tutoring, "school", list(tutoring$treated + 1)),
    replace(tutoring, "school", list(paste0(tutoring$school, rep_len(c("", " "), 1574)))),
    replace(tutoring, "school", list(paste0(tutoring$school, c("\u00e9", "e\u0301")))),
    rbind(tutoring, NA, NA), tutoring[rev(seq_along(school)), ]
  )
  clean <- fit_pupils(covariates = ~ pretest + sex)
  for (data in variants) expect_numbers(fit_pupils(data, covariates = ~ pretest + sex), clean)
})

test_that("integer and logical columns, and unusual names, are read", {
  trial <- transform(random_trial(1), y = as.integer(y > 3), x1 = as.integer(round(x1)))
  expected <- fit_clusters(data.frame(lapply(trial, as.double)), covariates = ~x1)
  expect_numbers(fit_clusters(trial, covariates = ~x1), expected)
  trial$y <- trial$y == 1
  names(trial)[1:4] <- c("n\u00ba de paire", "the arm", "class size", "pre test")
  fit <- fit_loo(
    y ~ `the arm`, trial, "n\u00ba de paire", size = `class size`, covariates = ~`pre test`
  )
  expect_numbers(fit, expected)
})

test_that("text that hides numbers or ids is refused with its cause", {
  trial <- random_trial(1)
  texts <- list(
    sub(".", ",", round(trial$x2, 2), fixed = TRUE), paste0(trial$n, "%"),
    replace(trial$n, 3, "n/a")
  )
  for (text in texts) {
    expect_refusal(fit_clusters(transform(trial, y = text)), "column", "`y` holds text")
    for (x in list(text, factor(text))) {
      expect_refusal(fit_clusters(cbind(trial, x), covariates = ~x), "column", "`x` holds text")
    }
  }
  data <- transform(tutoring, school = replace(as.character(school), 1, tolower(school[1])))
  expect_refusal(fit_pupils(data), "column", "differ only by case")
  for (spelling in c("S01.", "\uff33\uff10\uff11")) {
    data$school <- replace(as.character(tutoring$school), 1, spelling)
    expect_refusal(fit_pupils(data), "column", "differ only by")
  }
  data$school <- as.integer(factor(tutoring$school)) * 1e17
  expect_refusal(fit_pupils(data), "column", "as text")
})

test_that("missing outcomes are left out and accounted for", {
  gaps <- tutoring
  gone <- gaps$pair == 4 & gaps$treated == 1
  gaps$score[c(1:3, which(gone))] <- NA
  expect_refusal(fit_pupils(gaps), "design", "pair 4")
  fit <- fit_pupils(gaps, incomplete = "drop", covariates = ~ pretest + .size)
  kept <- !is.na(gaps$score) & gaps$pair != 4
  expect_numbers(fit, fit_pupils(gaps[kept, ], covariates = ~ pretest + .size))
  account <- summary(fit)
  expect_equal(account$left_out$row, which(!kept))
  expect_equal(account$flow$individuals_treated[4], sum(gaps$treated[kept]))
  expect_equal(account$flow$clusters_treated, c(20, 1, 0, 19))
  expect_equal(account$flow$clusters_control, c(20, 0, 1, 19))
  expect_match(printed(account), "Pairs left out: 4")
  expect_message(pcrt(score ~ treated, gaps[gaps$pair != 4, ], pair, school), "Left out 3 rows")
})

test_that("missing covariates cost no row", {
  gaps <- tutoring
  empty <- gaps$school == gaps$school[100]
  gaps$pretest[c(1:3, which(empty))] <- NA
  fit <- fit_pupils(gaps, covariates = ~pretest)
  expect_match(fit$notices, "`pretest` has no value in 1 cluster", all = FALSE)
  filled <- ave(gaps$pretest, gaps$school, FUN = function(x) mean(x, na.rm = TRUE))
  filled[empty] <- mean(gaps$pretest, na.rm = TRUE)
  expect_numbers(fit, fit_pupils(cbind(gaps, filled, empty), covariates = ~ filled + empty))
})

test_that("three arms are analysed two at a time", {
  trial <- transform(random_trial(1, rep(3, 8)), treated = c("control", "low", "high"))
  expect_numbers(
    hush(pcrt(y ~ treated, trial, pair, size = n, subset = treated != "low", treated = "high")),
    fit_clusters(transform(trial[trial$treated != "low", ], treated = treated == "high"))
  )
})
