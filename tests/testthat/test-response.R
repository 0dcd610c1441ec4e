with_losses_by <- function(data) {
  withr::local_seed(1)
  lost <- runif(nrow(data)) > plogis(1.5 + data$a * (data$arm > 0) + data$b / 2) & data$village != 1
  replace(data, "y", list(replace(data$y, lost, NA)))
}
survey <- with_losses_by(subset(cohort(4), round > 0))

# A row for each cluster, weighted by glm() in each arm.
weighted_by_hand <- function(data) {
  data$chance <- 1
  data$seen <- !is.na(data$y)
  gappy <- which(ave(data$seen, data$village) < 1)
  for (rows in split(gappy, data$arm[gappy])) {
    formula <- seen ~ factor(village) + a + b
    model <- glm(formula, quasibinomial, data[rows, ], data$w[rows], epsilon = 1e-13)
    data$chance[rows] <- fitted(model)
  }
  clusters <- do.call(rbind, lapply(split(data, data$village), function(own) {
    data.frame(
      own[1, c("pair", "village", "arm")], n = sum(own$w), a = weighted.mean(own$a, own$w),
      y = weighted.mean(own$y, own$w / own$chance, na.rm = TRUE)
    )
  }))
  structure(clusters, largest = max(1 / data$chance[data$seen]))
}

test_that("`response` equals weighting by glm(), with everyone in the sizes and covariates", {
  for (data in list(survey, with_losses_by(subset(cohort(5, 6, 0:2), round > 0)))) {
    clusters <- weighted_by_hand(data)
    for (inference in c("t", "exact")) {
      fit <- function(...) {
        rounds_fit(y ~ arm, ..., covariates = ~a, control = 0, inference = inference)
      }
      weighted <- fit(data, response = ~ a + b, weights = w)
      expect_equal(inferences(weighted), inferences(fit(clusters, size = n)), tolerance = 1e-7)
    }
    test <- function(x) tidy(pcrt_test(x, statistic = "estimate", conf.int = FALSE))
    expect_equal(test(weighted), test(fit(clusters, size = n)), tolerance = 1e-7)
    largest <- paste("largest weight is", signif(attr(clusters, "largest"), 3))
    expect_match(weighted$notices, largest, all = FALSE)
    expect_equal(nobs(weighted), sum(!is.na(data$y)))
  }
})

test_that("a subgroup has a response model of its own", {
  fit <- rounds_fit(y ~ arm, survey, response = ~ a + b, weights = w)
  rounds <- hush(pcrt_subgroups(fit, round))
  by_hand <- rounds_fit(y ~ arm, weighted_by_hand(survey[survey$round == 2, ]), size = n)
  expect_equal(inferences(rounds[2, ]), inferences(by_hand), tolerance = 1e-7)
})

test_that("the tipping point starts from the weighted analysis, whose bias is not none", {
  fit <- rounds_fit(y ~ arm, survey, response = ~ a + b)
  expect_equal(hush(pcrt_tipping(fit, 0))$estimate, coef(fit)[[1]])
  expect_match(pcrt_section(fit, "methods"), "assumes that, given the cluster, a and b, being")
  expect_false(any(hush(pcrt_compare(fit))$unbiased))
  expect_equal(coef(hush(update(fit, response = NULL))), coef(rounds_fit(y ~ arm, survey)))
})

test_that("a cluster that rests on a few people gets a warning", {
  thin <- within(survey, y[village == 1][-(1:2)] <- NA)
  expect_warning(rounds_fit(y ~ arm, thin, response = ~a), "A few people carry cluster 1:")
})

test_that("a variable that is blank for the lost is refused", {
  joined <- within(survey, a[is.na(y)] <- NA)
  fit <- function(data, ...) suppressMessages(pcrt(y ~ arm, data, pair, village, ...))
  expect_refusal(fit(joined, response = ~ b + a), "missing", "no outcome also lack `a`,")
  expect_refusal(fit(joined, response = ~b, covariates = ~ log(w) + a), "missing", "lack `a`,")
  expect_silent(fit(within(survey, a[child %% 4 == 0] <- NA), response = ~a))
})

test_that("what cannot be weighted for response is refused", {
  fit <- function(data = survey, ...) rounds_fit(y ~ arm, data, ...)
  expect_error(fit(transform(survey, gone = is.na(y)), response = ~gone), "separates .* in arm")
  expect_error(fit(response = ~y), "In `response`.*outcome")
  expect_error(fit(within(survey, w[is.na(y)] <- NA), response = ~a, weights = w), "each row[.]")
  expect_error(fit(transform(survey, y = round(y^2)), response = ~a, exposure = w), "for means")
  expect_error(fit(weighted_by_hand(survey), response = ~a, size = n), "row for each individual")
  expect_error(pcrt_cace(fit(response = ~a), arm), "cannot be weighted for response")
  expect_error(pcrt_test(fit(response = ~a), statistic = "rank_sum"), "unweighted individuals")
})
