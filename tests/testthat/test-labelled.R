gaps <- c(3, 50, 200)

test_that("labelled columns work under dplyr as they do outside a formula", {
  skip_if_not_installed("haven")
  skip_if_not_installed("dplyr")
  pupils <- within(tutoring, {
    y <- haven::labelled(replace(score, gaps, NA), c(Top = 100))
    coded <- haven::labelled_spss(replace(score, gaps, 999), c(Absent = 999), NULL, c(900, Inf))
    band <- haven::labelled(rep_len(1:3, length(score)), c(low = 1, middle = 2, high = 3))
    flag <- haven::labelled(as.numeric(pretest > 50), c(No = 0, Yes = 1))
  })
  fit <- function(formula, ...) fit_loo(formula, pupils, "pair", "school", ...)
  filled <- fit(replace(score, gaps, 0) ~ treated)
  expect_numbers(fit(dplyr::coalesce(y, 0) ~ treated), filled)
  expect_numbers(fit(dplyr::coalesce(coded, 0) ~ treated), filled)
  expect_numbers(fit(dplyr::if_else(is.na(coded), 0, as.numeric(coded)) ~ treated), filled)
  expect_numbers(
    fit(score ~ treated, covariates = ~ dplyr::coalesce(band, 1L), subset = pair > 2),
    fit(score ~ treated, covariates = ~ factor(rep_len(1:3, nrow(pupils))), subset = pair > 2)
  )
  expect_numbers(
    fit(y / max(y, 500, na.rm = TRUE) ~ treated), fit(replace(score, gaps, NA) / 500 ~ treated)
  )
  low <- fit(I(pretest <= 50) ~ treated)
  for (formula in list(!flag ~ treated, 1 - flag ~ treated, (flag * TRUE == 0) ~ treated)) {
    expect_numbers(fit(formula), low)
  }
})

test_that("a reason for loss goes by its label, even if its code is declared missing", {
  skip_if_not_installed("haven")
  skip_if_not_installed("ggplot2")
  lost <- which(tutoring$treated == 1)[1:5]
  coded <- function(codes) replace(0 * tutoring$score, lost, rep(codes, 3:2))
  tags <- haven::tagged_na("r", "m")
  pupils <- within(tutoring, {
    spss <- haven::labelled_spss(coded(9:8), c(Refused = 9, Moved = 8), na_values = 8:9)
    stata <- haven::labelled(coded(tags), c(Refused = tags[1], Moved = tags[2]))
    score[lost] <- rep(-9:-8, 3:2)
    score <- haven::labelled_spss(score, c(Refused = -9, Moved = -8), -9:-8)
  })
  fit <- fit_pupils(pupils)
  reasons <- function(...) {
    grep("^-", ggplot2::layer_data(pcrt_consort(fit, ...), 4)$label, value = TRUE)
  }
  expected <- c("- Refused: 3", "- Moved: 2")
  for (name in c("spss", "stata", "score")) expect_equal(reasons(!!name), expected)
  expect_equal(reasons(haven::as_factor(spss)), expected)
})

test_that("a one-dimensional array is a plain column wherever one is read", {
  arrays <- within(tutoring, {
    level <- tapply(pretest, school, mean)[school]
    n <- table(school)[school]
    set <- tapply(pair, school, min)[school]
    arm <- tapply(treated, school, min)[school]
    high <- tapply(ifelse(pair > 9, "late", "early"), school, min)[school]
  })
  plain <- as.data.frame(lapply(arrays, function(x) if (is.array(x)) as.vector(x) else x))
  results <- function(data) {
    fit <- hush(pcrt(score ~ arm, data, set, school, I(n), ~ sex + level, subset = pretest > 30))
    hush(list(
      tidy(fit), tidy(update(fit, learner = learner_auto())), tidy(pcrt_subgroups(fit, high)),
      printed(pcrt_table(fit, "baseline", covariates = ~ level + high)),
      pcrt_match(data[!duplicated(data$school), c("level", "n")], ~level, n)$pair
    ))
  }
  expect_equal(results(arrays), results(plain))
})
