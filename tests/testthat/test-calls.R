test_that("labelled columns mean the same however they are reached", {
  skip_if_not_installed("haven")
  gaps <- c(3, 20, 41)
  pupils <- within(tutoring, {
    band <- haven::labelled(rep_len(1:3, length(score)), c(low = 1, middle = 2, high = 3))
    coded <- haven::labelled_spss(replace(score, gaps, 999), c(Absent = 999), na_values = 999)
    flag <- haven::labelled(+(pretest > 50), c(No = 0, Yes = 1, Refused = haven::tagged_na("r")))
    arm <- haven::labelled(treated, c(control = 0, treatment = 1))
  })
  fit <- function(formula, ...) fit_loo(formula, pupils, pair, school, ...)
  expect_numbers(
    fit(score ~ treated, subset = haven::as_factor(band) != "low"),
    fit(score ~ treated, subset = band != 1)
  )
  outside <- pupils$coded
  for (formula in c(coded ~ arm, pupils$coded ~ arm, outside ~ arm, pupils[["coded"]] * 1 ~ arm)) {
    expect_numbers(fit(formula), fit_pupils(tutoring[-gaps, ]))
  }
  expect_numbers(fit(score ~ arm, covariates = ~flag), fit_pupils(covariates = ~ I(pretest > 50)))
  expect_equal(unname(coef(fit(score ~ I(1 - arm)))), -unname(coef(fit_pupils())))
  pupils$score <- haven::labelled(replace(pupils$score, gaps, -99), c("Missing: absent" = -99))
  expect_match(said(pcrt(score ~ treated, pupils, pair, school)), "-99.*Missing: absent")
})

test_that("joined columns identify a pair, a cluster or a stratum together", {
  pupils <- transform(tutoring, district = (pair - 1) %/% 4 + 1, number = (pair - 1) %% 4 + 1)
  keys <- c("district", "number")
  ids <- rlang::exprs(
    ~ district + number, district / number, district * number, district:number, district^number,
    keys, c(district, number), 10 * district + number
  )
  for (id in ids) {
    fit <- rlang::inject(pcrt(score ~ treated, pupils, !!id, pair + treated))
    expect_numbers(fit, fit_pupils(), info = deparse(id))
  }
  trial <- transform(random_trial(1), boys = n - 2, girls = 2)
  expect_numbers(hush(pcrt(y ~ treated, trial, pair, size = boys + girls)), fit_clusters(trial))
  expect_refusal(pcrt(y ~ treated, trial, pair, size = c("boys", "girls")), "column", "One column")
  clusters <- data.frame(a = rep(1:2, each = 8), b = rep(1:2, each = 4), x = 1:16 %% 5 + 1:16 / 50)
  matched <- pcrt_match(clusters, ~x, strata = ~ a + b)
  expect_equal(nrow(unique(matched[c("a", "b", "pair")])), 8)
})

test_that("slips in labels are named", {
  pupils <- transform(tutoring, school = paste("School", school))
  slip <- function(text) within(pupils, school[1] <- sub("School ", text, school[1]))
  expect_match(said(pcrt(score ~ treated, slip("Schol "), pair, school)), "Schol .*one row.*School")
  expect_refusal(fit_pupils(slip("School\u00a0")), "column", "no-break space")
})

test_that("empty rows are skipped, and a row of totals is refused", {
  schools <- data.frame(name = letters[1:8], n = c(31, 44, 29, 52, 38, 41, 60, 35))
  padded <- rbind(schools[1:3, ], list("", NA), schools[4:8, ], NA)
  matched <- pcrt_match(padded, size = n)
  expect_equal(matched$pair[-c(4, 10)], pcrt_match(schools, size = n)$pair)
  expect_equal(
    hush(pcrt_assign(matched, pair, 1))$treated[-c(4, 10)],
    hush(pcrt_assign(matched[-c(4, 10), ], pair, 1))$treated
  )
  expect_refusal(pcrt_match(rbind(schools, list("Total", 330)), size = n), "value", "Total.*row 9")
  expect_refusal(pcrt_match(rbind(schools, list("", 330)), size = n), "value", "Row 9 holds the")
  expect_refusal(pcrt_match(rbind(list("All", 330), schools), size = n), "value", "Row 1 holds the")
  subtotal <- rbind(schools[1:2, ], list("North total", 75), schools[3:8, ])
  expect_refusal(pcrt_match(subtotal, size = n), "value", "North total.*row 3")
  honest <- transform(schools, n = replace(n, 8, 75), deaths = c(1, 0, 1, 1, 0, 1, 0, 4))
  expect_equal(said(pcrt_match(honest, size = n)), "")
  expect_match(said(pcrt_match(rbind(schools, list("TOTAL:", 41)), size = n)), "suggests a total")
})

test_that("columns are found through wrappers, and refused where they cannot be known", {
  clean <- fit_pupils()
  last <- 20
  up_to <- function(last) {
    lapply(list(score ~ treated), pcrt, tutoring, pair, school, subset = pair <= last)[[1]]
  }
  expect_numbers(hush(up_to(6)), fit_pupils(subset(tutoring, pair <= 6)))
  embraced <- function(block) pcrt(score ~ treated, tutoring, {{ block }}, school)
  expect_numbers(embraced(pair), clean)
  expect_numbers(embraced("pair"), clean)
  name <- "score"
  expect_numbers(pcrt(get(name) ~ treated, tutoring, .data$pair, school), clean)
  expect_refusal(
    pcrt(get(name) ~ treated, tutoring, pair, school, covariates = ~score), "argument", "`score`"
  )
  bare <- function(block) pcrt(score ~ treated, tutoring, block, school)
  expect_refusal(bare(location), "column", "[{][{] block [}][}]")
  shadowed <- function(pair) pcrt(score ~ treated, tutoring, pair, school)
  expect_refusal(shadowed(location), "column", "also a variable")
  expect_numbers(shadowed(pair), clean)
})

test_that("common slips get the advice that mends them", {
  expect_refusal(pcrt(tutoring, score ~ treated, pair), "argument", "data = _")
  worded <- transform(tutoring, score = ifelse(passed == 1, "yes", "no"))
  expect_refusal(fit_pupils(worded), "column", "score == \"yes\"")
  expect_refusal(pcrt(y ~ z, read.csv(text = "pair;z;y\n1;0;2"), pair), "column", "semicolon")
  trial <- transform(random_trial(1), cases = round(n * x2 / 10))
  expect_refusal(pcrt(cases ~ treated, trial, pair, size = n), "value", "cases / n")
  expect_refusal(pcrt(cbind(cases, n - cases) ~ treated, trial, pair), "value", "cases / n")
  expect_no_match(said(pcrt(round(50 + y) ~ treated, trial, pair, size = n)), "count")
  risks <- data.frame(pair = rep(1:10, each = 2), n = 200, risk = c(0.02, 0.05, 0.03, 0.08))
  baseline <- pcrt_baseline(risks, pair, n, risk, 0.5)
  expect_refusal(pcrt_power(baseline, -0.2, populations = 10, seed = 1), "argument", "negative")
})

test_that("no argument that changes a meaning is ignored", {
  fit <- fit_pupils()
  columns <- c("estimate", "conf.low", "conf.high")
  expect_equal(tidy(fit, exponentiate = TRUE)[columns], exp(tidy(fit)[columns]))
  expect_refusal(vcov(fit, type = "HC3"), "argument", "`type`")
  expect_refusal(augment(fit, newdata = tutoring), "argument", "`newdata`")
  expect_refusal(tidy(fit, df = 3), "argument", "`df`")
  expect_refusal(confint(fit, 0.9), "argument", "level = 0.9")
  expect_refusal(tidy(pcrt_ratio(fit), exponentiate = TRUE), "argument", "not logs")
  loop <- with(random_trial(1), p_loop(y, treated, P = pair, n = n))
  expect_equal(confint(loop, 0.9), confint(loop, level = 0.9))
})

test_that("tidy() works on every result", {
  fit <- fit_pupils()
  scenario <- pcrt_scenario(6)
  matched <- pcrt_match(random_trial(1)[-1], ~x1)
  results <- list(
    summary(fit), pcrt_means(fit), pcrt_standardize(fit), pcrt_cace(fit, attended), scenario,
    pcrt_simulate(scenario, pcrt_method("loo"), 2, 10, 1), matched, summary(matched),
    with(random_trial(1), p_loop(y, treated, P = pair, n = n))
  )
  for (result in results) expect_s3_class(tidy(result), "data.frame", exact = TRUE)
  expect_equal(tidy(pcrt_ratio(fit), conf.level = 0.8), tidy(pcrt_ratio(fit, level = 0.8)))
})

test_that("mice pools on the fit's df", {
  skip_if_not_installed("mice")
  fits <- lapply(1:4, function(k) fit_pupils(transform(tutoring, score = score + sin(k * pretest))))
  expect_equal(df.residual(fits[[1]]), tidy(fits[[1]])$df)
  expect_equal(summary(mice::pool(fits))$df, summary(mice::pool(fits, tidy(fits[[1]])$df))$df)
})

test_that("update() to another estimator leaves behind what only the old one takes", {
  automatic <- fit_pupils(covariates = ~pretest, learner = learner_auto(), variance = "loo")
  expect_match(
    said(updated <- update(automatic, estimator = "wls")), "old `learner`.*old `variance`"
  )
  expect_numbers(updated, fit_pupils(covariates = ~pretest, estimator = "wls"))
  robust <- fit_pupils(estimator = "wls", variance = "hc2")
  expect_equal(glance(update(robust, estimator = "wls_p"))$se_type, "hc2")
  expect_refusal(update(robust, estimator = "wls", learner = learner_auto()), "method", "learner")
})

test_that("an analysis plan refuses the power of another design", {
  power <- pcrt_power(pcrt_plan(40, 0.1, 30), NULL, NULL, pcrt_method("loo"), populations = 10)
  plan <- function(pairs) {
    pcrt_analysis_plan(pcrt_plan(pairs, 0.1, 30), pcrt_method("loo"), power = power)
  }
  expect_refusal(plan(6), "argument", "6 sets.*is for 40")
  expect_match(plan(40), "With 40 pairs")
})

test_that("update() can take away an argument that was never given", {
  fit <- pcrt(score ~ treated, tutoring, pair, school)
  expect_equal(tidy(update(fit, covariates = NULL, weights = NULL)), tidy(fit))
})
