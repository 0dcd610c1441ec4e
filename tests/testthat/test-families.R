family <- transform(subset(cohort(2), round == 1), u = y + v + a^2, guess_y = a, guess_v = b)
own <- list(y = ~a, v = ~b)

test_that("a list of covariates equals separate fits, on the rows that have every outcome", {
  gappy <- within(family, y[1:3] <- NA)
  for (estimator in c("loo", "auto", "wls")) {
    fit <- rounds_fit(
      cbind(y, v) ~ arm, gappy, covariates = rev(own), estimator = estimator, missing = "listwise"
    )
    alone <- Map(c(y ~ arm, v ~ arm), own, f = function(formula, covariates) {
      tidy(rounds_fit(formula, gappy[-(1:3), ], covariates = covariates, estimator = estimator))
    })
    expect_equal(tidy(fit), do.call(rbind, alone))
  }
  expect_output(print(fit), "for v, b; for y, a")
  expect_length(grep("Left out 3 rows", fit$notices), 1)
})

test_that("a list keeps the joint covariance, max-t and Westfall-Young", {
  for (data in list(family, subset(cohort(3, 5, 0:2), round == 1))) {
    fit <- function(own) rounds_fit(cbind(y, v) ~ arm, data, covariates = own, control = 0)
    joint <- function(x) {
      list(vcov(x), tidy(pcrt_contrast(x, adjust = "max_t")), tidy(pcrt_test(x, conf.int = FALSE)))
    }
    expect_equal(joint(fit(list(y = ~ a + b, v = ~ b + a))), joint(fit(~ a + b)))
  }
})

test_that("given predictions by outcome equal the residuals as outcomes", {
  learners <- list(y = learner_given(guess_y), v = learner_given(guess_v))
  fit <- rounds_fit(cbind(y, v) ~ arm, family, learner = learners)
  residuals <- transform(family, y = y - guess_y, v = v - guess_v, none = 0)
  one <- function(formula) rounds_fit(formula, residuals, learner = learner_given(none))
  expect_equal(unname(coef(fit)), unname(c(coef(one(y ~ arm)), coef(one(v ~ arm)))))
  expect_equal(sum(vcov(fit)), vcov(one(I(y + v) ~ arm))[[1]])
  expect_equal(coef(hush(update(fit, level = 0.9))), coef(fit))
})

test_that("an outcome with no covariates has the same learner, and notices name their outcome", {
  uneven <- list(y = NULL, v = ~ b + I(2 * b))
  fit <- rounds_fit(cbind(y, v) ~ arm, family, covariates = uneven, estimator = "wls")
  expect_equal(tidy(fit)[1, ], tidy(rounds_fit(y ~ arm, family, estimator = "wls")))
  expect_match(grep("Dropped|varies", fit$notices, value = TRUE), "^v: Dropped covariate `I")
})

test_that("a list must name the outcomes", {
  fit <- function(...) rounds_fit(cbind(y, v) ~ arm, family, ...)
  expect_error(fit(covariates = unname(own)), "must name each outcome once")
  expect_error(fit(covariates = list(z = ~a)), "names `z`, but the outcomes are")
  expect_error(fit(covariates = own[1]), "has nothing for `v`")
  expect_error(fit(learner = list(y = learner_wls())), "a learner_given\\(\\) for each outcome")
  expect_error(pcrt_method("loo", covariates = own), "one set of covariates")
})

test_that("a contrast over outcomes equals the fit of their difference", {
  arms <- subset(cohort(3, 6, 0:2), round > 0)
  fit <- function(formula) rounds_fit(formula, arms, covariates = ~a, control = 0)
  weights <- list(gap = c(v = 2, y = -1))
  found <- pcrt_contrast(fit(cbind(y, v) ~ arm), weights)
  expect_equal(inferences(found), inferences(fit(I(2 * v - y) ~ arm)))
  expect_equal(c(found$outcome[1], found$arm), c("y and v", "1", "2"))
  by_round <- function(formula) hush(pcrt_subgroups(fit(formula), round))
  found <- pcrt_contrast(by_round(cbind(y, v) ~ arm), weights)
  expect_equal(inferences(found), inferences(by_round(I(2 * v - y) ~ arm)))
  expect_equal(found$nobs, rep(nrow(arms) / 2, 4))
  expect_error(pcrt_contrast(fit(cbind(y, v) ~ arm), c(y = 1, z = -1)), "no outcome \"z\"")
})

test_that("an index equals the fit of the index made by hand", {
  fit <- rounds_fit(cbind(y, v, u) ~ arm, family, weights = w)
  values <- with(family, cbind(y, -v, u))
  control <- cov.wt(values[family$arm == 0, ], family$w[family$arm == 0], cor = TRUE)
  shares <- list(equal = rep(1, 3), inverse_covariance = rowSums(solve(control$cor)))
  for (kind in names(shares)) {
    family$index <- c(values %*% (shares[[kind]] / sum(shares[[kind]]) / sqrt(diag(control$cov))))
    expect_equal(
      inferences(hush(pcrt_index(fit, "v", kind))),
      inferences(rounds_fit(index ~ arm, family, weights = w))
    )
  }
})

test_that("an index refuses what it cannot standardize", {
  index <- function(formula, ...) pcrt_index(rounds_fit(formula, family), ...)
  expect_error(index(y ~ arm), "several outcomes")
  expect_error(index(cbind(y, v) ~ arm, "u"), "`reverse` must be names of outcomes")
  expect_error(index(cbind(y, rare = v * arm) ~ arm), "controls do not vary in `rare`")
  expect_error(index(cbind(y, twice = 2 * y) ~ arm, weights = "inverse_covariance"), "repeat each")
  rates <- rounds_fit(cbind(y = round(y^2), v = round(v^2)) ~ arm, family, exposure = w)
  expect_error(pcrt_index(rates), "standard deviations")
})

test_that("a report shows an index and a contrast over outcomes, for each arm", {
  fit <- rounds_fit(cbind(y, v) ~ arm, subset(cohort(3, 6, 0:2), round == 1), control = 0)
  for (effects in list(pcrt_index(fit, "v"), pcrt_contrast(fit, c(y = 1, v = -1)))) {
    text <- pcrt_section(fit, "contrasts", contrasts = effects)
    cells <- c("Arm 1", "Arm 2", format_p(effects$p.value))
    for (cell in cells) expect_match(text, cell, fixed = TRUE)
  }
})

test_that("no outcome is said to be adjusted for another's covariates", {
  own <- list(score = ~pretest, passed = NULL)
  fit <- hush(pcrt(cbind(score, passed) ~ treated, tutoring, pair, school, covariates = own))
  expect_length(fit$notices, 0)
  table <- hush(pcrt_compare(fit))
  expect_equal(
    lapply(split(table$adjustment, table$outcome), unique),
    list(passed = "none", score = c("none", "pretest"))
  )
  expect_match(printed(table), "Adjusted for each outcome's own covariates")
  halves <- strsplit(paste(pcrt_section(fit, "appendix"), collapse = " "), "**passed", fixed = TRUE)
  expect_equal(grepl(", adjusted", halves[[1]]), c(TRUE, FALSE))
})
