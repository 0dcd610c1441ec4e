# Inputs that have two readings, each beside honest data that look alike.
gaps <- seq(3, nrow(tutoring), 11)
with_score <- function(values, ...) fit_pupils(replace(tutoring, "score", list(values)), ...)

test_that("a code that is labelled missing is missing, however the column is reached", {
  skip_if_not_installed("haven")
  expected <- with_score(replace(tutoring$score, gaps, NA))
  codes <- c(Refused = -99, `Don't know` = 998, `Not recorded` = 0, `No response` = -1, Absent = 99)
  for (k in seq_along(codes)) {
    coded <- replace(tutoring$score, gaps, codes[k])
    expect_numbers(with_score(haven::labelled(coded, codes[k])), expected)
    expect_numbers(with_score(structure(coded, labels = codes[k])), expected)
  }
  pupils <- transform(tutoring, x = haven::labelled(replace(pretest, gaps, -9), c(Missing = -9)))
  fit <- function(formula, ...) fit_loo(formula, pupils, pair, school, ...)
  expect_numbers(fit(x > 50 ~ treated), fit(replace(pretest > 50, gaps, NA) ~ treated))
  expect_match(fit(x ~ treated)$notices, "-9 [(].Missing.[)] is read as missing", all = FALSE)
  expect_numbers(
    fit(score ~ treated, covariates = ~x),
    fit(score ~ treated, covariates = ~ replace(pretest, gaps, NA))
  )
  expect_numbers(fit(I(x) ~ treated), fit(I(replace(pretest, gaps, -9)) ~ treated))
})

test_that("labels that only sound missing keep their codes", {
  skip_if_not_installed("haven")
  for (none in c("Absent", "No response", "Refused")) {
    labels <- stats::setNames(0:1, c(none, "Other"))
    expect_numbers(
      with_score(haven::labelled(tutoring$passed, labels)), with_score(tutoring$passed)
    )
  }
  grade <- findInterval(tutoring$score, c(45, 60))
  labels <- c(`No response` = 0, Partial = 1, Complete = 2)
  expect_numbers(with_score(haven::labelled(grade, labels)), with_score(grade))
})

test_that("Yes and No outrank their codes, for outcomes and for uptake", {
  skip_if_not_installed("haven")
  passed <- replace(tutoring$passed, gaps, NA)
  forms <- list(
    haven::labelled(2 - passed, c(Yes = 1, No = 2)),
    haven::labelled(1 - passed, c(YES = 0, no = 1)),
    haven::labelled(replace(2 - passed, gaps, 3), c(`1. Yes` = 1, `2. No` = 2, `Don't know` = 3))
  )
  for (form in forms) expect_numbers(with_score(form), with_score(passed))
  alive <- haven::labelled(passed, c(Dead = 0, Alive = 1))
  expect_numbers(with_score(alive), with_score(passed))
  fit <- fit_pupils(transform(tutoring, took = haven::labelled(2 - attended, c(Yes = 1, No = 2))))
  expect_equal(pcrt_cace(fit, took)$estimate, pcrt_cace(fit, attended)$estimate)
})

test_that("Yes and No beside a third answer are refused, and a scale between them is not", {
  skip_if_not_installed("haven")
  passed <- tutoring$passed
  lost <- haven::labelled(replace(2 - passed, gaps, 3), c(Yes = 1, No = 2, `Moved away` = 3))
  expect_refusal(with_score(lost), "value", "Moved away.*score %in% 3, NA.*score %in% 1[.]")
  absent <- haven::labelled(replace(passed, gaps, 2), c(No = 0, Yes = 1, Absent = 2))
  expect_refusal(with_score(absent), "value", "but also .Absent")
  fit <- function(formula) fit_loo(formula, cbind(tutoring, lost), pair, school)
  expect_numbers(
    fit(replace(lost, lost %in% 3, NA) ~ treated), fit(replace(passed, gaps, NA) ~ treated)
  )
  grade <- findInterval(tutoring$score, c(45, 60))
  expect_numbers(
    with_score(haven::labelled(grade, c(No = 0, Partly = 1, Yes = 2))), with_score(grade)
  )
})

test_that("a control's label on the code 1 is refused, and that word in both labels is not", {
  skip_if_not_installed("haven")
  fit <- function(codes, labels, ...) {
    fit_pupils(transform(tutoring, treated = haven::labelled(codes, setNames(0:1, labels))), ...)
  }
  for (labels in list(c("New", "Control group"), c("Vaccine", "Placebo"), c("Aid", "No aid"))) {
    expect_refusal(fit(1 - tutoring$treated, labels), "treatment", "`treated =`")
    expect_numbers(fit(1 - tutoring$treated, labels, treated = 0), fit_pupils())
    expect_numbers(fit(tutoring$treated, rev(labels)), fit_pupils())
  }
  expect_numbers(fit(tutoring$treated, c("No vector control", "Vector control")), fit_pupils())
})

test_that("a stray code is refused in a covariate and at baseline, and a wide range is not", {
  pupils <- transform(tutoring, x = replace(pretest, gaps, -99), gap = round(pretest - 50))
  expect_refusal(fit_pupils(pupils, covariates = ~x), "value", "`x` has -99, far")
  fit <- function(covariates) fit_pupils(pupils, covariates = covariates)
  expect_numbers(fit(~ I(x)), fit(~ I(x + 1)))
  expect_numbers(fit(~gap), fit(~ I(gap)))
  long <- within(cohort(), y[which(round == 0)[1:3]] <- -99)
  expect_refusal(rounds_fit(y ~ arm, long, baseline = round == 0), "value", "`y` has -99, far")
})

test_that("each arm's row of totals is refused, and a category named total is not", {
  rows <- aggregate(cbind(passed, n = 1) ~ school + pair + treated, tutoring, sum)
  sums <- aggregate(cbind(passed, n) ~ treated, rows, sum)
  fit <- function(data) fit_loo(passed / n ~ treated, data, pair, size = n)
  for (labels in list("Total", c("Total, control", "Total, tutoring"))) {
    totals <- cbind(school = labels, pair = "All", sums)
    expect_refusal(fit(rbind(rows, totals)), "value", "rows 41 and 42 suggests a total")
  }
  expect_numbers(fit(cbind(rows, cover = rep(c("total", "partial"), c(4, 36)))), fit(rows))
})

test_that("an outcome of 1 and 2, or with a stray code, is refused", {
  passed <- tutoring$passed
  expect_refusal(with_score(2 - passed), "value", "score == 1 or score == 2")
  as_is <- fit_loo(I(2 - passed) ~ treated, tutoring, pair, school)
  expect_equal(coef(as_is), -coef(with_score(passed)))
  for (code in c(9, 99, 8, -9, 999)) {
    expect_refusal(with_score(replace(passed, 5, code)), "value", paste0("has ", code, ", far"))
  }
  expect_refusal(with_score(replace(1 + passed, gaps, 9)), "value", "has 9")
  for (code in c(-99, 999)) expect_refusal(
    with_score(replace(tutoring$score, 5, code)), "value", "far"
  )
  pupils <- transform(tutoring, score = replace(passed, gaps, 9))
  expect_equal(
    coef(fit_loo(score ~ treated, pupils, pair, school, subset = score != 9)),
    coef(with_score(replace(passed, gaps, NA)))
  )
})

test_that("counts, scores and changes that reach such a code are not", {
  counts <- replace(tutoring$passed + tutoring$attended, 5, 9)
  honest <- list(
    counts, replace(counts, 6, 77), pmin(round(1.5 * tutoring$score), 99),
    tutoring$passed - tutoring$attended, pmax(round(tutoring$score - tutoring$pretest), -9)
  )
  for (values in honest) expect_s3_class(with_score(values), "pcrt")
})

schools <- aggregate(
  cbind(cases = passed, n = 1, score, pretest) ~ pair + school + treated, tutoring, sum
)

test_that("successes and failures, or a bare count, are not taken for means", {
  fit <- function(formula, ...) fit_loo(formula, transform(schools, rest = n - cases), pair, ...)
  expect_refusal(fit(cbind(cases, n - cases) ~ treated), "value", "cases / n with size = n")
  expect_refusal(fit(cbind(cases, rest) ~ treated, size = n), "value", "cases / [(]cases [+] rest")
  expect_refusal(fit(cases ~ treated, size = n), "value", "looks like a count")
  expect_length(coef(fit(I(cases) ~ treated, size = n)), 1)
  expect_length(coef(fit(cbind(round(score / n), round(pretest / n)) ~ treated, size = n)), 2)
  gains <- fit_loo(cbind(pretest, score - pretest) ~ treated, tutoring, pair, school)
  expect_length(coef(gains), 2)
})

test_that("a row of totals is refused, and a cluster as large as two others is not", {
  total <- transform(schools[40, ], school = "S99", cases = sum(schools$cases), n = sum(schools$n))
  fit <- function(data) fit_loo(cases / n ~ treated, data, pair, size = n)
  expect_refusal(fit(rbind(schools, total)), "value", "Row 41 .*`cases` and `n`")
  schools[40, c("cases", "n")] <- colSums(schools[1:2, c("cases", "n")])
  expect_s3_class(fit(schools), "pcrt")
})

test_that("a cluster as large as all the others is taken, if need be in I()", {
  trial <- data.frame(pair = rep(1:8, each = 2), treated = 0:1, n = 20, y = sin(1:16))
  inside <- within(trial, n[8] <- 300)
  expect_numbers(fit_clusters(inside), fit_clusters(inside[c(1:6, 9:14, 7:8, 15:16), ]))
  last <- inside[c(1:6, 9:16, 7:8), ]
  expect_refusal(fit_clusters(last), "value", "Row 16 .*real unit")
  expect_numbers(fit_clusters(transform(last, n = I(n))), fit_clusters(inside))
})

test_that("a subset within clusters must say what `size` counts", {
  pupils <- transform(tutoring, full = 200, part = ifelse(sex == "girl", 90, 110))
  fit <- function(...) fit_loo(score ~ treated, pupils, pair, school, ...)
  expect_refusal(fit(full, subset = sex == "girl"), "value", "size = I[(]full[)]")
  girls <- fit_pupils(subset(pupils, sex == "girl"), size = full)
  expect_numbers(fit(I(full), subset = sex == "girl"), girls)
  expect_numbers(fit(part, subset = sex == "girl"), girls)
  expect_numbers(fit(full, subset = pair > 3), fit_pupils(subset(pupils, pair > 3), size = full))
  pupils$score[gaps] <- NA
  expect_numbers(fit(full, subset = !is.na(score)), fit(full))
})

test_that("inverse chances of treatment are refused as weights, and sampling weights are not", {
  pupils <- random_pupils(1, rep(list(c(0, 0, 1), c(0, 1, 1), 0:1), 3))
  share <- ave(pupils$treated, pupils$pair)
  chance <- c(1 / 3, 2 / 3, 1 / 2)[(pupils$pair - 1) %% 3 + 1]
  fit <- function(w) fit_pupils(cbind(pupils, w), weights = w)
  for (p in list(share, chance)) {
    inverse <- with(pupils, ifelse(treated == 1, 1 / p, 1 / (1 - p)))
    expect_refusal(fit(round(inverse, 3)), "value", "inverse chances")
    expect_refusal(fit(inverse * (0.4 + 0.2 * pupils$treated)), "value", "inverse chances")
  }
  sampled <- (50 + pupils$school) / tabulate(pupils$school)[pupils$school]
  for (w in list(sampled, pupils$pair, 2, 1 + pupils$x2)) expect_s3_class(fit(w), "pcrt")
})

test_that("`response` with nobody lost weights nobody", {
  fit <- fit_pupils(response = ~pretest)
  expect_no_match(printed(fit), "inverse chance")
  expect_numbers(fit, fit_pupils())
})

test_that("a covariate far from zero works as if centred", {
  pupils <- transform(random_pupils(1), far = x1 + 1.7e9)
  for (estimator in c("auto", "loo", "wls", "wls_p")) {
    fit <- function(covariates) fit_pupils(pupils, covariates = covariates, estimator = estimator)
    expect_numbers(fit(~far), fit(~x1), 1e-5)
  }
  expect_numbers(fit(~ far * group), fit(~ x1 * group), 1e-5)
  balance <- function(x) pcrt_balance(fit(x))[2, c("mean_control", "p.joint")]
  expect_equal(unlist(balance(~far)) - c(1.7e9, 0), unlist(balance(~x1)), tolerance = 1e-5)
})

test_that("500 covariates work, and 501 are refused", {
  trial <- random_trial(1, rep(2, 6))
  trial <- cbind(trial, withr::with_seed(1, matrix(rnorm(12 * 501), 12)))
  fit <- function(covariates) {
    fit_clusters(trial, covariates = covariates, learner = learner_ridge())
  }
  trial$all <- as.matrix(trial[as.character(1:500)])
  expect_numbers(fit(as.character(1:500)), fit(~all))
  expect_refusal(fit(as.character(1:501)), "limit", "500 covariate")
})

test_that("a factor of codes is categories, and text names its cause", {
  pupils <- transform(
    tutoring,
    code = factor(rep_len(101:145, length(score))), born = as.Date("2015-01-01") + seq_along(score)
  )
  fit <- function(covariates) fit_pupils(pupils, covariates = covariates, learner = learner_ridge())
  expect_numbers(fit(~code), fit(~ factor(code)))
  expect_refusal(fit(~ format(born)), "column", "dates as text. Write as.Date")
  expect_refusal(fit(~ format(born, "%d/%m/%Y")), "column", "format = ")
  long <- within(cohort(), y[3] <- "absent")
  expect_refusal(rounds_fit(y ~ arm, long, baseline = round == 0), "column", "\"absent\"")
})

test_that("a ratio is not planned for as a difference", {
  plan <- pcrt_plan(10, 0.05, 30, outcome = "binary", control_mean = 0.2)
  power <- function(...) {
    pcrt_power(plan, ..., method = pcrt_method("loo"), populations = 4, seed = 1)
  }
  expect_refusal(power(0.7), "argument", "`scale`")
  expect_s3_class(hush(power(0.15)), "pcrt_power")
  expect_s3_class(hush(power(0.7, scale = "difference")), "pcrt_power")
})

test_that("an index of parts and their total is refused, and one of close outcomes is not", {
  pupils <- transform(tutoring, total = round(score + pretest), again = score + 3 * sin(pretest))
  index <- function(formula) {
    hush(pcrt_index(fit_loo(formula, pupils, pair, school), weights = "inverse_covariance"))
  }
  expect_refusal(
    index(cbind(score, passed, pretest, total) ~ treated), "value",
    "`score`, `pretest` and `total` repeat"
  )
  expect_equal(nrow(index(cbind(score, again, pretest) ~ treated)), 1)
})

test_that("too many effects in subgroups are refused", {
  trial <- random_trial(1, rep(2, 100))
  outcomes <- lapply(1:60, function(k) rlang::expr(y + !!k))
  fit <- fit_loo(rlang::inject(cbind(!!!outcomes) ~ treated), trial, pair)
  expect_refusal(pcrt_subgroups(fit, pair %% 50), "limit", "subgroups, but there are 3,000")
})

test_that("a margin that its scale rules out is refused, wherever it is given", {
  fit <- function(...) hush(pcrt(passed ~ treated, tutoring, pair, school, ...))
  plan <- pcrt_plan(10, 0.05, 30, outcome = "binary", control_mean = 0.2)
  for (null in c(5, -10, 1.25)) {
    expect_refusal(pcrt_contrast(fit(), null = null), "argument", "no difference in this outcome")
    expect_refusal(pcrt_test(fit(), null), "argument", "`null`")
    expect_refusal(fit(null = null), "argument", "`null`")
    expect_refusal(pcrt_power(plan, 0, null = null, scale = "difference"), "argument", "`null`")
  }
  expect_refusal(fit(scale = "ratio", null = 125), "argument", "percentage")
  expect_refusal(fit(scale = "efficacy", null = -10), "argument", "percentage")
  expect_equal(pcrt_contrast(fit(), null = 0.05)$hypothesis, 0.05)
  expect_equal(pcrt_contrast(fit(), scale = "ratio", null = 1.25)$hypothesis, 1.25)
  expect_equal(pcrt_contrast(fit_pupils(), null = 5)$hypothesis, 5)
})

test_that("a table refuses too many max-t contrasts before it works on any", {
  trial <- random_trial(1, rep(2, 4))
  outcomes <- lapply(1:1001, function(k) rlang::expr(y + !!k))
  fit <- fit_loo(rlang::inject(cbind(!!!outcomes) ~ treated), trial, pair)
  fit$means <- "any work on these would fail"
  expect_refusal(pcrt_table(fit, adjust = "max_t"), "limit", "1,001")
})
