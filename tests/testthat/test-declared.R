numbers <- c("estimate", "std.error", "statistic", "p.value", "conf.low", "conf.high", "df")
same_numbers <- function(a, b) expect_equal(lapply(a[numbers], c), lapply(b[numbers], c))
passing <- function(..., data = tutoring) {
  quietly(pcrt(passed ~ treated, data, "pair", "school", covariates = ~pretest, ...))
}
plain <- passing()
margin <- pcrt_method(
  covariates = ~pretest, scale = "ratio", null = 0.8, alternative = "greater", level = 0.975
)
declared <- quietly(pcrt(passed ~ treated, tutoring, pair, school, method = margin))
words <- function(x) gsub("\\s+", " ", paste(capture.output(print(x)), collapse = " "))

test_that("a declared fit is the contrast of the plain one", {
  for (scale in c("ratio", "odds", "efficacy")) {
    fit <- passing(scale = scale)
    same_numbers(tidy(fit), pcrt_contrast(plain, scale = scale))
    same_numbers(pcrt_contrast(fit), tidy(fit))
    same_numbers(pcrt_subgroups(fit, sex), pcrt_subgroups(plain, sex, scale = scale))
    same_numbers(tidy(fit, conf.level = 0.8), pcrt_contrast(plain, scale = scale, level = 0.8))
    expect_equal(unname(coef(fit)), tidy(fit)$estimate)
    expect_equal(c(confint(fit)), unlist(tidy(fit)[interval_columns], use.names = FALSE))
    same_numbers(pcrt_contrast(fit, scale = "difference"), tidy(plain))
    expect_error(vcov(fit), "not differences")
  }
  same_numbers(tidy(declared), pcrt_contrast(
    plain, scale = "ratio", null = 0.8, alternative = "greater", level = 0.975
  ))
  expect_identical(colnames(confint(declared)), c("2.5 %", "100.0 %"))
})

test_that("a method stands in place of its parts, and update() changes one", {
  parts <- passing(scale = "ratio", null = 0.8, alternative = "greater", level = 0.975)
  expect_equal(tidy(parts), tidy(declared))
  expect_error(passing(method = margin), "in place of `covariates`")
  expect_error(update(declared, method = margin, level = 0.9), "0.975 in `method`")
  expect_equal(tidy(update(plain, method = margin)), tidy(declared))
  wls <- update(declared, estimator = "wls")
  expect_identical(tidy(wls)$hypothesis, 0.8)
  expect_equal(tidy(eval(wls$call))$estimate, tidy(wls)$estimate)
  expect_message(difference <- update(declared, scale = "difference"), "without the old `null`")
  expect_equal(tidy(difference), tidy(plain, conf.level = 0.975))
  expect_error(pcrt_method(scale = "ratio", null = -0.1), "above 0")
  expect_error(pcrt(passed ~ treated, tutoring, pair, school, estimator = "ht", scale = "ratio"))
})

test_that("outcomes have a scale each", {
  both <- function(...) pcrt(cbind(score, passed) ~ treated, tutoring, pair, school, ...)
  fit <- both(scale = c(passed = "ratio"), null = c(passed = 0.9))
  same_numbers(tidy(fit), rbind(
    pcrt_contrast(both())[1, ], pcrt_contrast(both(), scale = "ratio", null = 0.9)[2, ]
  ))
  expect_message(test <- pcrt_test(fit), "Holm")
  expect_equal(tidy(test)$p.value, c(
    tidy(pcrt_test(both()))$p.value[1], tidy(pcrt_test(both(), 0.9, scale = "ratio"))$p.value[2]
  ))
  groups <- pcrt_subgroups(fit, sex)
  expect_identical(groups$scale, rep(c("difference", "ratio"), 2))
  expect_equal(groups$nobs, pcrt_subgroups(both(), sex)$nobs)
  expect_equal(
    glance(groups)$p.value[2], glance(pcrt_subgroups(both(), sex, scale = "ratio"))$p.value[2]
  )
  expect_equal(tidy(pcrt_table(fit))$p.value[c(2, 4)], tidy(fit)$p.value)
  expect_error(both(scale = c(pased = "ratio")), "named by the outcomes")
  expect_error(both(scale = c("difference", "ratio"), null = 1), "name each `null`")
})

test_that("the test of efficacy is that of 1 less the ratio", {
  ratio <- tidy(pcrt_test(plain, 1.3, scale = "ratio", alternative = "less"))
  own <- tidy(pcrt_test(passing(scale = "efficacy", null = -0.3, alternative = "greater")))
  expect_equal(own$p.value, ratio$p.value)
  expect_equal(c(own$estimate, own$conf.low), 1 - c(ratio$estimate, ratio$conf.high))
})

test_that("the tipping point is where the declared test turns", {
  pupils <- transform(tutoring, passed = replace(as.numeric(passed), seq(1, 900, 3), NA))
  tested <- function(data) {
    quietly(pcrt(
      passed ~ treated, data, pair, school, estimator = "loo", scale = "ratio", null = 0.95,
      alternative = "greater"
    ))
  }
  shift <- quietly(pcrt_tipping(tested(pupils)))$shift_treated[1]
  means <- ave(pupils$passed, pupils$school, FUN = function(x) mean(x, na.rm = TRUE))
  filled <- pmin(1, pmax(0, means + shift * pupils$treated))
  pupils$passed <- ifelse(is.na(pupils$passed), filled, pupils$passed)
  expect_equal(tidy(tested(pupils))$p.value, 0.05, tolerance = 1e-3)
})

test_that("printouts, tables and plots tell whether non-inferiority was shown", {
  beyond <- update(declared, null = 1.01, alternative = "less")
  for (show in c(identity, pcrt_table, function(fit) pcrt_section(fit, "summary"))) {
    expect_match(words(show(declared)), "Non-inferiority was shown, with a ratio of 0.8")
    expect_match(words(show(beyond)), "Non-inferiority was not shown")
  }
  table <- pcrt_table(declared, crude = TRUE)
  expect_match(names(table)[4], "^Unadjusted risk ratio [(]97.5% one-sided")
  expect_identical(grep("^p", names(table), value = TRUE), "p")
  expect_equal(
    tidy(table)$crude.ratio[2], tidy(update(declared, covariates = NULL))$estimate
  )
  expect_equal(tidy(table)$estimate[2], tidy(plain)$estimate)
  for (x in list(declared, pcrt_subgroups(declared, sex), pcrt_compare(declared))) {
    layers <- expect_no_warning(ggplot2::ggplot_build(ggplot2::autoplot(x)))$data
    expect_true(log10(0.8) %in% unlist(lapply(layers, `[[`, "xintercept")))
  }
})

test_that("a report lists each departure from the plan", {
  methods <- function(fit) words(pcrt_section(fit, "methods", planned = margin))
  expect_match(methods(declared), "no departure")
  changed <- methods(update(declared, estimator = "wls", covariates = ~sex, null = 0.7))
  for (part in c("estimator was", "adjustment was for sex", "above 0.7, where the plan had")) {
    expect_match(changed, part)
  }
  expect_match(methods(plain), "scale was the difference, where the plan had the ratio")
  expect_match(methods(update(declared, subset = pretest > 35)), "plan had all as assigned")
})

test_that("populations share a flow diagram, and are not adjusted against each other", {
  all <- update(declared, population = "Intention to treat")
  some <- update(declared, subset = pretest > 35, population = "Per protocol")
  values <- tidy(pcrt_table(list(all, some)))
  expect_identical(
    unique(values$outcome), c("passed (Intention to treat)", "passed (Per protocol)")
  )
  expect_true(all(is.na(values$p.adjusted)))
  flow <- pcrt_consort(list(all, some), screened = c(Ineligible = 12, Declined = 3))
  text <- unlist(lapply(ggplot2::ggplot_build(flow)$data, `[[`, "label"))
  counts <- table(tutoring$treated[tutoring$pretest > 35])
  for (count in counts) expect_match(paste(text, collapse = " "), paste0("Per protocol.*", count))
  expect_true(all(c(paste("Clusters:", 15 + glance(all)$nclusters), "- Declined: 3") %in% text))
  expect_error(pcrt_consort(all, screened = 12), "named by reason")
})

test_that("a summary of several arms gives each its declared result", {
  arms <- withr::with_seed(1, data.frame(
    set = rep(1:12, each = 4), arm = c("none", "a", "b", "c"), visits = 40,
    cases = rpois(48, c(20, 8, 12, 18))
  ))
  fit <- pcrt(cases ~ arm, arms, set, exposure = visits, control = "none", scale = "ratio")
  text <- words(pcrt_section(fit, "summary"))
  for (ratio in sprintf("%.2f", coef(fit))) expect_match(text, ratio, fixed = TRUE)
  expect_no_match(text, "difference")
})

test_that("a verdict is that of its interval, and tells if adjustment would change it", {
  skip_if_not_installed("knitr")
  fit <- hush(pcrt(
    cbind(passed, high = pretest > 50) ~ treated, tutoring, pair, school,
    null = c(passed = 0.03), alternative = c(passed = "greater"), level = 0.975
  ))
  p <- tidy(fit)$p.value
  expect_true(p[1] < 0.025 && p.adjust(p, "holm")[1] > 0.025)
  expect_match(printed(fit), "superiority was shown")
  for (text in c(printed(pcrt_table(fit)), pcrt_section(fit, "summary"))) {
    expect_match(text, "Superiority was shown.*but not after adjustment")
  }
  expect_match(printed(pcrt_table(fit, stars = TRUE)), "for the declared margin and side")
})

test_that("a declared ratio has one interval, and an odds ratio is not said to be exact", {
  fit <- function(...) hush(pcrt(passed ~ treated, tutoring, pair, school, ...))
  ratio <- fit(scale = "ratio", null = 0.9, alternative = "greater")
  columns <- c("estimate", "conf.low", "conf.high", "p.value")
  expect_equal(tidy(pcrt_ratio(ratio))[columns], tidy(ratio)[columns])
  odds <- pcrt_method(scale = "odds")
  expect_match(printed(fit(method = odds)), "Inference:? the t distribution")
  skip_if_not_installed("knitr")
  expect_match(pcrt_analysis_plan(pcrt_plan(20, 0.1, 30), odds), "come from the t distribution")
})
