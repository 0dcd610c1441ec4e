test_that("Lee and worst-case bounds equal a plain calculation with its jackknife", {
  pupils <- with_losses()
  pupils$w <- ifelse(pupils$pair < 10, 2, ifelse(pupils$treated == 1, 3, 1.5))
  bounds <- function(data) {
    arms <- split(data, data$treated)
    rate <- vapply(arms, function(arm) weighted.mean(!is.na(arm$score), arm$w), 0)
    trimmed <- function(arm, decreasing) {
      mass <- min(rate) * sum(arm$w)
      arm <- arm[order(arm$score, decreasing = decreasing, na.last = NA), ]
      sum(diff(c(0, pmin(cumsum(arm$w), mass))) * arm$score) / mass
    }
    filled <- function(arm, value) weighted.mean(replace(arm$score, is.na(arm$score), value), arm$w)
    c(
      trimmed(arms$`1`, FALSE) - trimmed(arms$`0`, TRUE),
      trimmed(arms$`1`, TRUE) - trimmed(arms$`0`, FALSE),
      filled(arms$`1`, -5) - filled(arms$`0`, 20), filled(arms$`1`, 20) - filled(arms$`0`, -5)
    )
  }
  whole <- bounds(pupils)
  left_out <- sapply(1:10, function(set) bounds(pupils[pupils$pair != set, ]))
  errors <- apply(left_out, 1, sd) * 9 / sqrt(10)
  ours <- pcrt_attrition(fit_pupils(pupils), range = c(-5, 20))
  expect_equal(ours$method, c("response", "lee", "worst_case"))
  seen <- pupils[!is.na(pupils$score), ]
  untrimmed <- coef(lm(score ~ treated, seen, weights = w))[[2]]
  shift <- c(1, 1, 0, 0) * (coef(fit_pupils(pupils))[[1]] - untrimmed)
  expect_equal(c(rbind(ours$bound.low, ours$bound.high)[, 2:3]), whole + shift)
  width <- diff(whole[3:4]) / max(errors[3:4])
  multiple <- uniroot(function(c) pt(c + width, 9) - pt(-c, 9) - 0.95, c(1, 3), tol = 1e-12)$root
  expect_equal(
    c(ours$conf.low[3], ours$conf.high[3]), whole[3:4] + c(-1, 1) * multiple * errors[3:4]
  )
  expect_numbers(ours[1, ], fit_pupils(transform(pupils, score = !is.na(score))))
  expect_refusal(pcrt_attrition(fit_pupils(pupils), c(0, 5)), "value", "outside `range`")
})

test_that("a tipping analysis equals filling the gaps by hand", {
  pupils <- transform(with_losses(), score = score + treated)
  tipping <- pcrt_tipping(fit_pupils(pupils, covariates = ~x1), delta = c(-6, 0, 6))
  row <- tipping[tipping$delta_treated == -6 & tipping$delta_control == 6, ]
  means <- ave(pupils$score, pupils$school, FUN = function(x) mean(x, na.rm = TRUE))
  filled <- transform(pupils, score = ifelse(is.na(score), means + 6 - 12 * treated, score))
  expect_numbers(row, fit_pupils(filled, covariates = ~x1))
  expect_true(row$tipped)
  expect_false(tipping$tipped[tipping$delta_treated == 6 & tipping$delta_control == -6])
  expect_match(printed(tipping), "changes under")
  expect_refusal(pcrt_tipping(fit_pupils()), "missing", "NA for the outcome")
})

test_that("clear differences between arms in response or in size get a notice", {
  lossy <- transform(tutoring, score = replace(score, pretest < 45 & treated == 0, NA))
  expect_match(fit_pupils(lossy)$notices, "more often in arm.*pcrt_attrition", all = FALSE)
  expect_match(printed(hush(pcrt_compare(fit_pupils(lossy)))), "only if who is observed")
  swollen <- rbind(tutoring, tutoring[tutoring$treated == 1, ])
  expect_match(fit_pupils(swollen)$notices, "more individuals.*recruited", all = FALSE)
  even <- transform(tutoring, score = replace(score, seq_along(score) %% 4 == 0, NA))
  expect_length(fit_pupils(even)$notices, 1)
})

test_that("a cluster alone in its set is half of a pair, and the estimate stays unbiased", {
  trial <- random_trial(2, rep(2, 6))
  truth <- with(trial[-1, ], weighted.mean(y1 - y0, n))
  for (learner in list(learner_ridge(), learner_forest(trees = 3, seed = 1))) {
    estimates <- vapply(all_assignments(trial), function(z) {
      alone <- observe(trial, z)[-1, ]
      coef(fit_clusters(alone, covariates = ~x1, learner = learner, incomplete = "keep"))
    }, 0)
    expect_equal(mean(estimates), truth)
  }
  expect_numbers(
    fit_clusters(within(trial, y[1] <- NA), incomplete = "keep"),
    fit_clusters(trial[-1, ], incomplete = "keep")
  )
})

test_that("the tipping point is solved for, and is a ratio for a risk", {
  pupils <- transform(tutoring, passed = replace(passed, c(TRUE, FALSE), NA))
  fit <- function(data) fit_loo(passed ~ treated, data, pair, school, level = 0.8)
  found <- pcrt_tipping(fit(pupils), 0)
  means <- ave(pupils$passed, pupils$school, FUN = function(x) mean(x, na.rm = TRUE))
  filled <- pmin(1, pmax(0, means + found$shift_treated * pupils$treated))
  by_hand <- tidy(fit(transform(pupils, passed = ifelse(is.na(passed), filled, passed))))
  expect_equal(by_hand$p.value, 0.2, tolerance = 1e-4)
  moved <- is.na(pupils$passed) & pupils$treated == 1
  expect_equal(found$ratio_treated, sum(filled[moved]) / sum(means[moved]))
  expect_match(printed(pcrt_tipping(fit(pupils))), paste(signif(found$ratio_treated, 3), "times"))
})

test_that("tipping fills in lost clusters too", {
  pupils <- transform(random_pupils(1), score = replace(score, school %in% c(2, 4), NA))
  gone <- sum(is.na(pupils$score)) / nrow(pupils)
  for (incomplete in c("keep", "drop")) {
    rows <- pcrt_tipping(fit_pupils(pupils, estimator = "ht", incomplete = incomplete), 0:1)
    expect_equal(diff(rows$estimate[1:2]), 2 * gone)
  }
})

test_that("a size that only the lost lack is their cluster's", {
  pupils <- transform(tutoring, n = 100 + pair)
  lossy <- within(pupils, n[1:5 * 7] <- score[1:5 * 7] <- NA)
  balance <- function(data) {
    pcrt_balance(fit_pupils(data, size = n), ~pretest, 10, 1, population = "randomized")
  }
  expect_equal(tidy(balance(lossy)), tidy(balance(pupils)))
})

test_that("with nobody missing, Lee bounds are the fit's own estimate and interval", {
  for (arms in list(0:1, 0:2)) {
    pupils <- random_pupils(1, rep(list(arms), 8))
    for (estimator in c("auto", "wls_p")) {
      fit <- fit_pupils(pupils, covariates = ~x1, estimator = estimator, control = 0)
      lee <- subset(as.data.frame(hush(pcrt_attrition(fit, level = 0.9))), method == "lee")
      expect_equal(
        unname(as.list(lee[c("bound.low", "bound.high", "conf.low", "conf.high")])),
        unname(as.list(tidy(fit, conf.level = 0.9)[c(2, 2, 6, 7)]))
      )
    }
  }
})
