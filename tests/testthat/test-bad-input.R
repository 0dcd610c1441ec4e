changed <- function(data, column, rows, value) {
  data[[column]][rows] <- value
  data
}

test_that("a broken design names the offender", {
  trial <- transform(random_trial(1), pair = paste0("P", pair))
  expect_refusal(fit_clusters(trial[-5, ]), "design", "pair P3.*incomplete")
  expect_refusal(fit_clusters(changed(trial, "treated", 5:6, 1)), "design", "pair P3")
  expect_refusal(fit_clusters(changed(trial, "treated", 5, 2)), "treatment", "3 values.*subset")
  expect_refusal(fit_clusters(changed(trial, "treated", TRUE, 1)), "treatment", "only the value")
  school <- tutoring$school[1]
  expect_refusal(fit_pupils(changed(tutoring, "pair", 1, 9)), "design", paste(school, ".*pairs"))
  expect_refusal(
    fit_pupils(changed(tutoring, "treated", 1, 1 - tutoring$treated[1])), "design", school
  )
})

test_that("bad values name the column and the rows", {
  trial <- random_trial(1)
  for (size in c(0, -1, NA)) {
    expect_refusal(fit_clusters(changed(trial, "n", 4, size)), "value", "`n`.*row 4")
  }
  expect_refusal(fit_clusters(changed(trial, "y", 4, Inf)), "value", "`y`.*row 4")
  expect_refusal(
    fit_clusters(changed(trial, "x1", 4, NaN), covariates = ~x1), "value", "`x1`.*row 4"
  )
  expect_refusal(fit_clusters(changed(trial, "y", TRUE, 3)), "value", "same mean")
  for (column in c("pair", "school", "treated")) {
    expect_refusal(
      fit_pupils(changed(tutoring, column, c(3, 8), NA)), "missing", paste0(column, ".*3 and 8")
    )
  }
})

test_that("a method that does not apply says what does", {
  trial <- random_trial(1)
  expect_refusal(fit_clusters(trial, variance = "hc1"), "method", "Use one of \"loo\"")
  expect_refusal(fit_clusters(trial, estimator = "ols"), "method", "\"wls\"")
  expect_refusal(fit_clusters(trial, estimator = "ht", covariates = ~x1), "method", "no covariates")
  expect_refusal(fit_clusters(trial, estimator = "wls", learner = learner_wls()), "method", "loo")
  expect_refusal(fit_clusters(trial[1:2, ]), "too_few", "2 pairs")
  for (estimator in c("loo", "wls_p", "wls_ht", "des_raj")) {
    expect_refusal(
      fit_clusters(trial[1:6, ], estimator = estimator, covariates = ~ x1 * x2), "too_few", "fewer"
    )
  }
  triple <- random_trial(1, c(2, 2, 3, 2, 2))
  expect_refusal(fit_clusters(triple, estimator = "des_raj"), "larger_sets", "set 3.*\"wls\"")
  expect_refusal(
    fit_clusters(triple, covariates = ~x1, learner = learner_wls("blend")),
    "larger_sets", "set 3.*outcomes"
  )
})

test_that("slips in the call are caught", {
  expect_refusal(pcrt(score ~ treated, tutoring, pair, scool), "column", "Did you mean `school`")
  expect_refusal(fit_pupils(covariates = ~Pretest), "column", "Did you mean `pretest`")
  expect_refusal(pcrt(score ~ treated + sex, tutoring, pair, school), "argument", "covariates")
  expect_refusal(fit_pupils(covariates = ~treated), "argument", "before assignment")
  expect_refusal(fit_pupils(covariates = ~ pretest + (1 | pair)), "argument", "wls_r")
  expect_refusal(fit_pupils(level = 95), "argument", "`level`")
  expect_refusal(pcrt(score ~ treated, tutoring, pair), "design", "`cluster`.*`size`")
})

test_that("an outcome is never its own covariate, but a gain's baseline may be one", {
  adjust <- function(formula, covariates) {
    pcrt(formula, tutoring, pair, school, covariates = covariates, estimator = "wls")
  }
  for (formula in c(score ~ treated, log(score) ~ treated, cbind(passed, score) ~ treated)) {
    expect_refusal(adjust(formula, ~score), "argument", "`score`.*before assignment")
  }
  expect_numbers(adjust(I(score - pretest) ~ treated, ~pretest), adjust(score ~ treated, ~pretest))
})

test_that("a column never silently hides a variable that names another column", {
  pupils <- transform(tutoring, block = (pair + 1) %/% 2)
  analyse <- function(pair) hush(pcrt(score ~ treated, pupils, pair, school))
  expect_refusal(analyse("block"), "column", "`pair`.*`block`")
  expect_numbers(analyse("pair"), fit_pupils())
  expect_numbers(expect_silent(analyse(pair)), fit_pupils())
})

test_that("limits are refused", {
  trial <- random_trial(1)
  trial$wide <- matrix(seq_len(24 * 501), 24)
  expect_refusal(fit_clusters(trial, covariates = ~wide), "limit", "500 covariate columns")
  expect_refusal(pcrt_test(fit_clusters(trial), draws = 1e9), "argument", "10,000,000")
  expect_refusal(pcrt_simulate(pcrt_scenario(21), assignments = "all"), "limit", "20 pairs")
  expect_refusal(
    fit_clusters(random_trial(1, rep(2, 2001)), covariates = ~x1, learner = learner_wls("nested")),
    "limit", "2,000"
  )
})

test_that("odd data frames end in a finite result or a pcrt_error", {
  spoilers <- list(
    function(x) replace(x, sample(length(x), 2), NA), function(x) x[rep(1, length(x))],
    as.character, factor, as.list, sample, function(x) x * 1e300, function(x) x * 1e-300,
    function(x) x > 1, function(x) replace(x, 1, Inf), function(x) -x, round, as.complex,
    function(x) as.Date("2020-01-01") + x, function(x) cbind(x, x), function(x) x * NA,
    function(x) x + 1e15, function(x) replace(x, 2, 1e12), function(x) paste0(x, "%")
  )
  ends <- vapply(1:500, function(seed) {
    withr::local_seed(seed)
    trial <- random_trial(seed, sample(c(2, 2, 2, 2, 2, 2, 3), sample(2:9, 1), replace = TRUE))
    for (column in sample(c("y", "treated", "pair", "n", "x1", "x2"), sample(1:2, 1))) {
      trial[[column]] <- sample(spoilers, 1)[[1]](trial[[column]])
    }
    learner <- sample(list(NULL, NULL, NULL, learner_ridge(), learner_forest(trees = 3)), 1)[[1]]
    tryCatch(
      {
        fit <- fit_clusters(
          trial,
          estimator = if (is.null(learner)) sample(estimators, 1) else "loo", learner = learner,
          covariates = sample(list(NULL, ~x1, ~ x1 + x2 + .size), 1)[[1]], incomplete = "drop"
        )
        printed(summary(fit))
        inference <- if (numbers(fit)[2] > 0) c(confint(fit), tidy(fit)$p.value)
        if (all(is.finite(c(numbers(fit), inference)))) "finite" else "NaN"
      },
      pcrt_error = function(error) if (inherits(error, "pcrt_error_internal")) "bug" else "refused"
    )
  }, "")
  expect_setequal(ends, c("finite", "refused"))
})

test_that("inputs whose cost outgrows their result have limits", {
  many <- as.formula(paste0("cbind(", toString(paste0("y", 1:2501, " = y")), ") ~ treated"))
  expect_refusal(pcrt(many, random_trial(1), pair, size = n), "limit", "2,500 effects")
  expect_refusal(pcrt_tipping(fit_pupils(with_losses()), 0:201), "limit", "201 shifts")
  groups <- hush(pcrt_subgroups(fit_pupils(), seq_along(pair) %% 46, "keep"))
  expect_refusal(pcrt_contrast(groups, "pairwise", adjust = "max_t"), "limit", "1,035")
})
