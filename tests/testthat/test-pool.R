pupils <- tutoring[c("score", "passed", "treated", "pretest", "pair", "school", "sex")]
pupils$score[seq(1, nrow(pupils), 4)] <- NA
pupils$passed <- replace(as.numeric(pupils$passed), seq(2, nrow(pupils), 4), NA)
imputed <- mice::mice(pupils[-(5:6)], m = 4, maxit = 1, seed = 1, printFlag = FALSE)
imputed <- mice::cbind(imputed, pupils[5:6])
fits <- with(imputed, pcrt(
  cbind(score, passed) ~ treated,
  pair = pair, cluster = school, covariates = ~pretest, scale = c(passed = "ratio")
))
pooled <- pcrt_pool(fits)

test_that("pooling equals mice's, with ratios as logs", {
  theirs <- summary(mice::pool(fits), conf.int = TRUE)
  expect_equal(c(pooled$estimate[1], log(pooled$estimate[2])), theirs$estimate)
  expect_equal(lapply(pooled[c("std.error", "df", "p.value")], c), as.list(theirs[c(3, 5, 6)]))
  expect_equal(c(pooled$conf.low[1], log(pooled$conf.low[2])), theirs$`2.5 %`)
  expect_equal(pooled$missing.share, mice::pool(fits)$pooled$lambda)
})

test_that("a margin is tested after pooling", {
  tested <- pcrt_pool(
    lapply(fits$analyses, update, null = c(passed = 0.9), alternative = "greater")
  )
  expect_equal(
    tested$p.value[2],
    pt(log(pooled$estimate[2] / 0.9) / pooled$std.error[2], pooled$df[2], lower.tail = FALSE)
  )
})

test_that("fits that differ are refused", {
  first <- fits$analyses[[1]]
  expect_error(pcrt_pool(list(first)), "two or more")
  expect_error(pcrt_pool(list(first, update(first, estimator = "wls"))), "differ in their method")
  expect_error(pcrt_pool(list(first, update(first, scale = NULL))), "differ in their effects")
})

test_that("tables and reports take it as the main result or beside it", {
  values <- tidy(pcrt_table(pooled, crude = TRUE))
  expect_equal(c(values$estimate[2], values$ratio[4]), pooled$estimate)
  expect_equal(values$p.value[c(2, 4)], pooled$p.value)
  crude <- pcrt_pool(lapply(fits$analyses, update, covariates = NULL))
  expect_equal(c(values$crude.estimate[2], values$crude.ratio[4]), crude$estimate)
  completed <- mice::complete(imputed, "long")
  expect_equal(values$mean[1:2], unname(c(tapply(completed$score, completed$treated, mean))))
  complete <- quietly(update(fits$analyses[[1]], data = pupils))
  expect_match(pcrt_section(list(complete, pooled), "summary"), "Multiple imputation")
  file <- pcrt_report(pooled, tempfile(fileext = ".html"))
  text <- paste(readLines(file), collapse = " ")
  expect_match(text, "imputed\\s+4\\s+times")
  expect_no_match(text, "Appendix: tests")
  expect_s3_class(ggplot2::autoplot(pooled), "ggplot")
})

test_that("a pooled result has the baseline table of its fits", {
  fits <- lapply(1:2, function(shift) {
    fit_pupils(within(tutoring, score[1:9] <- score[1:9] + shift), covariates = ~pretest)
  })
  described <- function(x) tidy(pcrt_table(x, "baseline"))
  expect_equal(described(pcrt_pool(fits)), described(fits[[1]]))
})
