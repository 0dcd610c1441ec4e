fit_formula <- function(formula, data = tutoring, ...) {
  suppressMessages(pcrt(formula, data, "pair", "school", ...))
}

test_that("means, ratios, contrasts and tables never fit again", {
  fit <- fit_formula(passed ~ treated, covariates = ~pretest, inference = "t")
  results <- function(x) list(pcrt_means(x), pcrt_ratio(x), pcrt_contrast(x), pcrt_table(x))
  before <- results(fit)
  fit$method$estimator <- "none that exists"
  expect_equal(results(fit), before)
})

test_that("an arm with no events has a ratio of 0, and a harm with none stops nothing", {
  pupils <- transform(tutoring, rare = treated == 0 & pretest > 55, death = 0)
  for (covariates in list(NULL, ~pretest)) {
    fit <- fit_formula(cbind(rare, death, score) ~ treated, pupils, covariates = covariates)
    expect_match(said(ratios <- pcrt_ratio(fit)), "no interval for `death`.*nobody")
    expect_equal(ratios$estimate[1:2], c(0, NA))
    expect_equal(is.na(ratios$conf.low), c(FALSE, TRUE, FALSE))
    expect_equal(ratios$term, c("risk ratio", "risk ratio", "ratio of means"))
    expect_equal(is.na(tidy(fit)$p.value), c(FALSE, TRUE, FALSE))
  }
  expect_match(printed(pcrt_table(fit, adjust = "max_t")), "death.*0/[0-9]+ [(]0.0[)].*no interval")
  expect_refusal(fit_formula(death ~ treated, pupils), "value", "same mean")
})

test_that("rounded proportions of clusters are risks, whether or not the clusters are named", {
  schools <- aggregate(cbind(passed, n = 1) ~ pair + school + treated, tutoring, sum)
  for (cluster in list(NULL, "school")) {
    fit <- pcrt(round(passed / n, 3) ~ treated, schools, pair, !!cluster, size = n)
    table <- tidy(pcrt_table(fit))
    expect_equal(table$events, as.vector(tapply(tutoring$passed, tutoring$treated, sum)))
    expect_equal(table$ratio[2], pcrt_ratio(fit)$estimate)
    expect_equal(nobs(fit), nrow(tutoring))
  }
})

test_that("given predictions serve their own outcome alone", {
  learner <- learner_given("pretest")
  given <- pcrt_cace(fit_pupils(learner = learner), attended)
  expect_equal(given$uptake, unname(coef(fit_formula(attended ~ treated))))
  expect_refusal(
    fit_formula(cbind(score, passed) ~ treated, learner = learner), "method", "one out"
  )
  plan <- pcrt_analysis_plan(pcrt_plan(10, 0.1, 20), pcrt_method("loo", learner = learner))
  expect_match(plan, "learner_given(\"pretest\")", fixed = TRUE)
})

test_that("weights make no ICC, do not weaken the half event, and share a size", {
  withr::local_seed(1)
  noise <- data.frame(pair = rep(1:150, each = 20), school = rep(1:300, each = 10))
  noise <- transform(noise, treated = school %% 2, score = rnorm(3000), w = exp(rnorm(3000)))
  expect_lt(abs(pcrt_icc(fit_pupils(noise, weights = w))$icc), 0.03)
  counts <- transform(noise, time = 1, events = rpois(3000, 2), w = 100 * w)
  expect_lt(pcrt_icc(fit_formula(events ~ treated, counts, exposure = time, weights = w))$k, 0.1)
  pupils <- transform(tutoring, rare = score > 68, w = ifelse(pair <= 10, 100, 1), full = 500)
  expect_equal(
    hush(pcrt_two_stage(fit_formula(rare ~ treated, pupils, weights = w)))$estimate,
    hush(pcrt_two_stage(fit_formula(rare ~ treated, pupils)))$estimate
  )
  pupils$w <- ifelse((pupils$sex == "girl") == (pupils$pair <= 10), 19, 1)
  pupils$w <- 500 * pupils$w / ave(pupils$w, pupils$school, FUN = sum)
  expect_equal(
    pcrt_subgroups(fit_pupils(pupils, weights = w, size = full), sex)$estimate,
    pcrt_subgroups(fit_pupils(pupils, weights = w), sex)$estimate
  )
})

test_that("those who were lost need no weight, and a 0/1 outcome keeps its own range", {
  lost <- seq(3, nrow(tutoring), 7)
  pupils <- transform(tutoring, w = 1 + pair %% 3, score = replace(score, lost, NA))
  attrition <- function(data) {
    fit <- fit_formula(cbind(score, passed) ~ treated, data, weights = w, missing = "listwise")
    pcrt_attrition(fit, c(-50, 150))
  }
  expect_match(said(bounds <- attrition(within(pupils, w[lost] <- NA))), "cluster's mean weight")
  expect_equal(tidy(bounds), tidy(attrition(pupils)))
  expect_lt(diff(unlist(bounds[6, c("bound.low", "bound.high")])), 2 * length(lost) / 800)
})

test_that("a subgroup is cut on the rows of the subset, and counts the two arms compared", {
  pupils <- transform(random_pupils(3, rep(list(0:2), 12)), age = x1 + 50 * (pair > 6))
  groups <- function(fit) tidy(hush(pcrt_subgroups(fit, age > median(age), "keep")))
  early <- pupils[pupils$pair <= 6, ]
  chosen <- groups(
    fit_loo(score ~ treated, pupils, pair, school, subset = pair <= 6, control = 0)
  )
  expect_equal(chosen, groups(fit_pupils(early, control = 0)))
  expect_equal(chosen$nobs[1], with(early, sum(age <= median(age) & treated < 2)))
})

test_that("rows outside a subset change the design only if they agree with it", {
  trial <- random_trial(1)
  years <- rbind(transform(trial, year = 1, treated = 0), transform(trial, year = 2)[-1, ])
  years$id <- years$x1
  fit <- function(...) hush(pcrt(y ~ treated, pair = pair, size = n, incomplete = "keep", ...))
  expect_numbers(fit(years, cluster = id, subset = year == 2), fit(trial[-1, ]))
  twice <- rbind(transform(trial, year = 1), transform(trial, year = 2))
  expect_numbers(fit(twice, subset = year == 2, covariates = ~x1), fit(trial, covariates = ~x1))
})

test_that("mice pools each row by Rubin's rules, and ratios as logs", {
  skip_if_not_installed("mice")
  fits <- lapply(1:3, function(k) {
    fit_formula(cbind(score, passed) ~ treated, tutoring[-seq(k, 800, 5), ])
  })
  pooled <- function(results) mice::pool(results)$pooled
  expect_equal(pooled(fits)$estimate, unname(rowMeans(sapply(fits, coef))))
  expect_equal(pooled(lapply(fits, pcrt_contrast))[-1], pooled(fits)[-1])
  ratios <- lapply(fits, pcrt_ratio)
  expect_equal(pooled(ratios)$estimate, rowMeans(log(sapply(ratios, `[[`, "estimate"))))
  expect_match(as.character(pooled(ratios)$term), "^log")
  expect_equal(nrow(pooled(hush(lapply(fits, pcrt_subgroups, "sex")))), 4)
})

test_that("a table answers for its own rows, or refuses", {
  fit <- fit_formula(passed ~ treated, estimator = "wls", variance = "hc1")
  both <- rbind(pcrt_ratio(update(fit, variance = "cr1")), pcrt_contrast(fit, scale = "ratio"))
  expect_equal(tidy(both)$variance, c("cr1", "hc1"))
  expect_match(printed(pcrt_ratio(fit)), "variance = hc1")
  expect_equal(nrow(rbind(tidy(fit), tidy(pcrt_ratio(fit)))), 2)
  expect_equal(glance(pcrt_cace(fit, attended))$nobs, nobs(fit))
  expect_refusal(pcrt_ratio(fit, "rate"), "argument", "`exposure`")
  expect_match(printed(pcrt_table(update(fit, estimator = "wls_p"))), "wls_p gives no arm means")
  both$estimate <- 100 * both$estimate
  expect_refusal(tidy(both, conf.level = 0.9), "argument", "edited")
  lossy <- fit_pupils(with_losses())
  tipping <- tidy(pcrt_tipping(lossy, -3:3), conf.level = 0.5)
  narrow <- tidy(pcrt_tipping(hush(update(lossy, level = 0.5)), -3:3))
  expect_equal(tipping[1:15], narrow[1:15])
  expect_true(all(is.na(tipping$shift_treated)))
  expect_equal(tipping$significant, tipping$conf.low > 0 | tipping$conf.high < 0)
})

test_that("some rows of subgroups give the contrasts of those alone", {
  groups <- hush(pcrt_subgroups(fit_pupils(), cut(pretest, c(0, 45, 55, 100), 1:3), "keep"))
  all <- pcrt_contrast(groups, "pairwise")
  expect_equal(tidy(pcrt_contrast(groups[c(1, 3), ], "pairwise")), tidy(all[2, ]))
  bound <- rbind(groups, hush(pcrt_subgroups(fit_pupils(), sex)))
  expect_refusal(pcrt_contrast(bound), "argument", "several groupings")
  expect_equal(pcrt_contrast(bound[4:5, ], "pairwise")$term, "girl - boy")
  expect_match(printed(pcrt_table(bound)), "sex: girl.*equal across sex")
  expect_match(printed(pcrt_table(bound[4:5, ], "baseline")), "Subgroup sex = girl: Clusters")
})

test_that("a report knows whose each result is, and passes its notices on", {
  skip_if_not_installed("survival")
  timed <- function(...) fit_formula(survival::Surv(time, event) ~ treated, followed(), ...)
  times <- timed(horizon = 3, summary = "rmst")
  groups <- hush(pcrt_subgroups(times, x1 > 0, "keep"))
  section <- pcrt_section(list(timed(horizon = 2), times), "subgroups", subgroups = groups)
  expect_match(section, "restricted mean time")
  expect_no_match(section, "percentage points")
  expect_refusal(
    pcrt_section(timed(horizon = 2), "subgroups", subgroups = groups), "argument", "not made from"
  )
  fit <- fit_formula(I(score > 68) ~ treated)
  contrasts <- function(x) pcrt_section(fit, "contrasts", contrasts = hush(x))
  expect_match(contrasts(pcrt_two_stage(fit)), "wo-stage risk ratio")
  expect_match(contrasts(pcrt_contrast(update(fit, estimator = "wls"))), "another analysis")
  other <- update(fit, data = transform(tutoring, score = rev(score)))
  expect_refusal(contrasts(pcrt_contrast(other)), "argument", "not made from")
})

test_that("a constrained draw of three arms says how few assignments each test keeps", {
  clusters <- data.frame(pair = rep(1:6, each = 3), id = 1:18, x = (1:18)^2 %% 11)
  told <- said(
    drawn <- pcrt_assign(clusters, pair, 7, id, arms = c("C", "A", "B"), balance = ~x, keep = 0.02)
  )
  drawn$y <- 100 * (drawn$arm != "C") + drawn$x / 100
  test <- tidy(pcrt_test(hush(pcrt(y ~ arm, drawn, pair, id, control = "C")), design = drawn))
  expect_equal(attr(drawn, "audit")$comparisons[1:2, 3:4], test[c("draws", "p.value")],
               ignore_attr = TRUE)
  expect_match(told, "4 for A against C [(]least p-value 0.5[)].*raise `keep`")
})

test_that("confint() names the tails of a one-sided bound", {
  fit <- fit_pupils()
  below <- pcrt_contrast(fit, alternative = "less")
  expect_equal(colnames(confint(below)), c("0 %", "95 %"))
  above <- pcrt_test(fit, alternative = "greater", statistic = "residual")
  expect_equal(colnames(confint(above)), c("5 %", "100 %"))
  mixed <- rbind(below, pcrt_contrast(fit, level = 0.9))
  expect_equal(colnames(confint(mixed, level = 0.8)), c("lower", "upper"))
  expect_refusal(confint(mixed), "argument", "Give `level`")
})

test_that("bound rows of one time to an event keep their horizons apart", {
  skip_if_not_installed("survival")
  people <- followed(1, rep(list(0:1), 6))
  by_time <- function(horizon) {
    hush(pcrt(survival::Surv(time, event) ~ treated, people, pair, school, horizon = horizon))
  }
  one <- pcrt_ratio(by_time(1))
  both <- rbind(one, pcrt_ratio(by_time(2)))
  expect_equal(tidy(both)$measure, paste("Kaplan-Meier risk by time", 1:2))
  expect_match(names(coef(both))[2], "by time 2")
  expect_match(printed(pcrt_table(both)), "by time 1.*by time 2")
  expect_named(tidy(one), names(tidy(by_time(1))))
})

test_that("mice pools subgroups with the df of their effects, and not of their joint test", {
  skip_if_not_installed("mice")
  trial <- data.frame(pair = rep(1:24, each = 2), z = 0:1, few = 1:48 <= 8)
  trial$y <- sin((1:48)^2) * ifelse(trial$few, 0.3, 2)
  groups <- hush(pcrt_subgroups(pcrt(y ~ z, trial, pair), few))
  expect_equal(mice::pool(list(groups, groups))$pooled$dfcom, c(3, 3))
})
