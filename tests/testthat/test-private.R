# A saved result holds the columns that were named, and no others.
named_pupils <- transform(tutoring, name = paste("Jane Doe", seq_along(score)))

holds_names <- function(x) length(grepRaw("Jane Doe", serialize(x, NULL))) > 0

test_that("code that takes columns from a data frame keeps those alone", {
  d <- named_pupils
  chosen <- "pretest"
  codes <- list(
    ~ d$pretest, ~ d[["pretest"]], ~ d[[chosen]], ~ d[, match(chosen, names(tutoring))],
    ~ with(d, pretest), ~ rep_len(d$pretest, nrow(d))
  )
  for (code in codes) {
    kept <- freeze(code)
    expect_false(holds_names(kept), info = one_line(code))
    expect_equal(eval(kept[[2]], environment(kept)), d$pretest)
  }
  whole <- freeze(~ ncol(na.omit(d)))
  expect_equal(environment(whole)$d, d)
})

saved <- function(x) unserialize(serialize(x, NULL))

test_that("fits and their results hold no column that was not named", {
  d <- `rownames<-`(named_pupils, named_pupils$name)
  fit <- hush(pcrt(score ~ treated, d, pair, school, covariates = ~pretest, subset = d$pair > 1))
  schools <- d[!duplicated(d$school), ]
  results <- list(
    fit, summary(fit), do.call(fit_pupils, list(d)), hush(update(fit, covariates = ~sex)),
    hush(pcrt_subgroups(fit, sex)), pcrt_test(fit), hush(pcrt_cace(fit, attended)),
    hush(pcrt_compare(fit)), pcrt_table(fit, "baseline", covariates = ~sex),
    pcrt_population(schools, pair, control = pretest, treated = pretest + 1)
  )
  expect_equal(vapply(results, holds_names, TRUE), logical(length(results)))
  expect_true(holds_names(fit_pupils(d, subset = name != "Jane Doe 1")))
})

test_that("a saved fit works with the columns that it used, and asks for the data for others", {
  fit <- fit_pupils(named_pupils, covariates = ~pretest)
  old <- saved(fit)
  expect_equal(tidy(hush(update(old, level = 0.9))), tidy(fit, conf.level = 0.9))
  expect_equal(
    tidy(hush(pcrt_subgroups(old, pretest > 50))), tidy(hush(pcrt_subgroups(fit, pretest > 50)))
  )
  expect_equal(
    pcrt_means(saved(hush(pcrt_subgroups(fit, sex)))), pcrt_means(hush(pcrt_subgroups(fit, sex)))
  )
  # A variable of the column's name must not stand in for it.
  sex <- rev(tutoring$sex)
  calls <- list(
    function(x, ...) tidy(pcrt_subgroups(x, sex, ...)),
    function(x, ...) pcrt_cace(x, attended, ...),
    function(x, ...) pcrt_balance(x, ~sex, draws = 50, seed = 1, ...),
    function(x, ...) pcrt_table(x, "baseline", covariates = ~sex, ...),
    function(x, ...) pcrt_compare(x, methods = pcrt_method("wls", covariates = ~sex), ...),
    function(x, ...) tidy(update(x, covariates = ~sex, ...))
  )
  for (call in calls) {
    expect_refusal(call(old), "column", "as `data`")
    expect_equal(hush(call(old, data = tutoring)), hush(call(fit)))
  }
  expect_refusal(pcrt_subgroups(old, sex, data = tutoring[-1, ]), "argument", "number of rows")
  other <- transform(tutoring, score = rev(score))
  expect_refusal(pcrt_subgroups(old, sex, data = other), "argument", "differs in `score`")
})
