passing <- fit_loo(passed ~ treated, tutoring, pair, school)
model_row <- function(model, fit = passing) {
  table <- suppressMessages(
    pcrt_compare(fit, methods = pcrt_method("loo"), models = list(theirs = model))
  )
  table[table$method == "theirs", ]
}
numbers <- function(row) unlist(row[c("estimate", "std.error", "p.value")], use.names = FALSE)

test_that("a model's row has its own estimate, error and p-value", {
  linear <- lm(passed ~ treated + pretest, tutoring[seq(1, 1500, 50), ])
  expect_equal(numbers(model_row(linear)), unname(coef(summary(linear))[2, -3]))
  expect_equal(confint(model_row(linear), level = 0.8)[1, ], confint(linear, level = 0.8)[2, ])
  for (family in list(binomial(), poisson(), quasipoisson())) {
    model <- glm(passed ~ factor(treated), family, tutoring[tutoring$pretest > 55, ])
    own <- unname(coef(summary(model))[2, -3])
    expect_equal(numbers(model_row(model)), c(exp(own[1]), own[-1]))
    expect_equal(model_row(model)$scale, if (family$link == "log") "ratio" else "odds")
  }
  given <- data.frame(term = "b", estimate = 0.3, std.error = 0.1, p.value = 2 * pt(-3, 17))
  spelt <- list(model = given, term = "b", scale = "difference", outcome = "passed")
  expect_refusal(model_row(spelt), "argument", "gives no df")
  expect_equal(numbers(model_row(c(spelt, df = 17)))[3], given$p.value)
  spelt$model[c("estimate", "p.value")] <- c(0.275, 0.01)
  expect_equal(model_row(spelt)$df, Inf)
  for (package in c("estimatr", "lme4", "geepack")) skip_if_not_installed(package)
  robust <- estimatr::lm_robust(passed ~ treated, tutoring, clusters = pair)
  columns <- c("estimate", "std.error", "p.value", "conf.low", "df")
  expect_equal(c(model_row(robust))[columns], c(tidy(robust)[2, columns]))
  mixed <- lme4::lmer(passed ~ treated + (1 | school), tutoring)
  expect_equal(numbers(model_row(mixed))[1:2], unname(coef(summary(mixed))[2, 1:2]))
  gee <- geepack::geeglm(passed ~ treated, gaussian, tutoring, id = factor(school))
  expect_equal(numbers(model_row(gee)), unlist(coef(summary(gee))[2, -3], use.names = FALSE))
})

test_that("our methods join a model on its scale, in the printout, plot and report", {
  models <- list(Poisson = glm(passed ~ treated, poisson, tutoring))
  table <- hush(pcrt_compare(passing, models = models))
  ratios <- table[table$scale == "ratio", ]
  expect_equal(ratios$estimator, c("loo", "wls", "glm"))
  expect_equal(numbers(ratios[1, ]), numbers(pcrt_ratio(passing)))
  expect_equal(ratios$estimate[2], ratios$estimate[3], tolerance = 1e-6)
  expect_match(printed(table), "Estimate.*Ratio.*Poisson")
  for (package in c("knitr", "ggplot2")) skip_if_not_installed(package)
  expect_equal(ggplot2::layer_data(ggplot2::autoplot(table), 3)$x, table$estimate)
  expect_match(
    pcrt_section(list(fit_pupils(), passing), "appendix", models = models),
    sprintf("passed, risk ratio.*Main analysis.*Poisson [|] 1,574 [|] %.2f", ratios$estimate[3])
  )
})

test_that("a term, scale or outcome that is in doubt is asked for", {
  asks <- function(model, words, ...) expect_refusal(model_row(model, ...), "argument", words)
  asks(lm(passed ~ treated * sex, tutoring), "interaction")
  asks(lm(passed ~ 0 + factor(treated), tutoring), "no clear term")
  asks(lm(passed ~ I(1 - treated), tutoring), "no clear term")
  asks(lm(passed ~ 0 + treated + pretest, tutoring), "no intercept")
  by_pair <- lm(passed ~ 0 + treated + factor(pair), tutoring)
  expect_equal(model_row(by_pair)$estimate, coef(update(by_pair, ~ . + 1))[["treated"]])
  coded <- transform(tutoring, treated = factor(treated))
  asks(lm(passed ~ treated, coded, contrasts = list(treated = "contr.sum")), "no clear term")
  asks(lm(passed ~ treated, tutoring), "no clear term", update(passing, treated = 0))
  asks(glm(passed ~ treated, binomial("probit"), tutoring), "scale = ")
  asks(lm(score ~ treated, tutoring), "outcome = ")
  asks(list(model = lm(passed ~ treated, tutoring), term = "z"), "needs one term")
  asks(list(model = t.test(1:3), outcome = "passed", scale = "ratio"), "gives no terms")
  asks(1, "not a fitted model")
  expect_refusal(pcrt_compare(passing, models = lm(passed ~ 1, tutoring)), "argument", "a name")
})

test_that("each arm gets its own term", {
  three <- data.frame(pair = rep(1:6, each = 3), arm = c("a", "b", "c"), y = sin(1:18))
  fit <- pcrt(y ~ arm, three, pair, control = "b")
  expect_refusal(model_row(lm(y ~ arm, three), fit), "argument", "against arm = b")
  model <- lm(y ~ arm, transform(three, arm = relevel(factor(arm), "b")))
  expect_equal(c(model_row(model, fit))[c("arm", "estimate")], c(tidy(fit)[c("arm", "estimate")]))
  one <- model_row(list(model = model, term = c(c = "armc")), fit)
  expect_equal(list(one$arm, one$estimate), list("c", coef(model)[["armc"]]))
})

test_that("a model with another reference is sent back to be refitted", {
  reversed <- pcrt(passed ~ treated, tutoring, pair, school, treated = 0)
  expect_error(model_row(lm(passed ~ treated, tutoring), reversed), "treated = 1 as the reference")
})

test_that("a term that is no arm less the control is found out in any kind of model", {
  for (package in c("estimatr", "nlme")) skip_if_not_installed(package)
  asks <- function(model, words) expect_refusal(model_row(model), "argument", words)
  coded <- transform(tutoring, treated = factor(treated))
  mixed <- function() nlme::lme(passed ~ treated, coded, ~ 1 | school)
  summed <- withr::with_options(
    list(contrasts = c("contr.sum", "contr.poly")),
    list(estimatr::lm_robust(passed ~ treated, coded), mixed())
  )
  for (model in summed) asks(model, "no clear term")
  expect_equal(model_row(mixed())$estimate, nlme::fixef(mixed())[[2]])
  asks(lm(passed ~ treated + I(treated * pretest), tutoring), "interaction")
  asks(pcrt_ratio(passing), "result of this package")
  asks(list(model = tidy(pcrt_ratio(passing)), term = "risk ratio", scale = "ratio",
            outcome = "passed"), "ratios already")
})

test_that("a Cox model keeps its robust error, its people and its cause", {
  for (package in c("survival", "broom", "knitr")) skip_if_not_installed(package)
  states <- c("censored", "relapse", "death")
  people <- transform(tutoring, state = factor(states[1 + seq_along(score) %% 3], states))
  death <- hush(pcrt(
    survival::Surv(score, state) ~ treated, people, pair, school, horizon = 45, cause = "death"
  ))
  relapses <- survival::Surv(score, state == "relapse") ~ treated
  cox <- survival::coxph(relapses, people, cluster = pair)
  given <- list(model = cox, scale = "ratio", outcome = "survival::Surv(score, state)")
  row <- model_row(given, death)
  expect_equal(c(row$std.error, row$nobs), c(sqrt(vcov(cox)), nrow(people)))
  expect_match(row$remarks, "hazard ratio")
  fits <- list(Death = death, Relapse = hush(update(death, cause = "relapse")))
  appendix <- function(given) pcrt_section(fits, "appendix", models = list(Cox = given))
  expect_refusal(appendix(given), "argument", "\"Death\" or \"Relapse\"")
  expect_match(appendix(replace(given, "outcome", "Relapse")), "Relapse, risk ratio.*[|] Cox")
})

test_that("a model whose tidy() has no estimates is read from its coefficients", {
  registerS3method("tidy", "smooth_only", function(x, ...) data.frame(term = "s(x)", edf = 2))
  linear <- lm(passed ~ treated, tutoring)
  smooth <- structure(linear, class = c("smooth_only", "lm"))
  expect_equal(numbers(model_row(smooth)), unname(coef(summary(linear))[2, -3]))
})

test_that("a generalized mixed or additive model is read on the scale of its link", {
  for (package in c("MASS", "mgcv", "nlme")) skip_if_not_installed(package)
  few <- tutoring[tutoring$pair <= 6, ]
  pql <- hush(MASS::glmmPQL(passed ~ treated, ~ 1 | school, binomial, few, verbose = FALSE))
  own <- summary(pql)$tTable[2, ]
  expect_equal(numbers(model_row(pql)), unname(c(exp(own[1]), own[c(2, 5)])))
  smooth <- mgcv::gamm(
    passed ~ treated + s(pretest, k = 4), list(school = ~1), family = binomial, data = few,
    verbosePQL = FALSE
  )
  own <- summary(smooth$gam)$p.table[2, ]
  expect_equal(numbers(model_row(smooth$gam)), unname(c(exp(own[1]), own[c(2, 4)])))
  inner <- list(model = smooth$lme, term = "Xtreated", outcome = "passed")
  expect_refusal(model_row(inner), "argument", "no known scale")
  expect_equal(model_row(c(inner, scale = "odds"))$estimate, exp(own[[1]]))
  linear <- nlme::gls(passed ~ treated, few[seq(1, 400, 20), ])
  expect_equal(numbers(model_row(linear)), unname(summary(linear)$tTable[2, -3]))
})

test_that("a GEE or a survey model keeps its own test, fitted or tidied", {
  for (package in c("geepack", "survey", "broom")) skip_if_not_installed(package)
  tidied <- function(model, ..., df = NULL) {
    list(model = broom::tidy(model, ...), scale = "odds", outcome = "passed", df = df)
  }
  gee <- geepack::geeglm(passed ~ treated, binomial, tutoring, id = factor(school))
  expect_equal(numbers(expect_silent(model_row(tidied(gee)))), numbers(model_row(gee)))
  expect_refusal(model_row(tidied(gee, exponentiate = TRUE)), "argument", "ratios already")
  design <- survey::svydesign(~school, strata = ~pair, weights = ~1, data = tutoring)
  surveyed <- survey::svyglm(passed ~ treated, design, family = quasibinomial())
  expect_equal(unname(confint(model_row(surveyed))[1, ]), unname(exp(confint(surveyed)[2, ])))
  expect_refusal(model_row(tidied(surveyed)), "argument", "gives no df")
  expect_equal(numbers(model_row(tidied(surveyed, df = 19))), numbers(model_row(surveyed)))
  saturated <- survey::svyglm(passed ~ treated + factor(pair), design)
  expect_refusal(model_row(saturated), "argument", "no df left")
})

test_that("a model's name keeps its brackets", {
  models <- list(`OLS [naive]` = lm(score ~ treated, tutoring))
  table <- hush(pcrt_compare(fit_pupils(covariates = ~pretest), models = models))
  expect_match(printed(table), "loo [*].*OLS \\[naive\\].*Adjusted for pretest")
})
