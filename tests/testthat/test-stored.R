fixture <- function(format) readRDS(test_path("fixtures", paste0("format-", format, ".rds")))

stored_results <- function(format) do.call(c, unname(fixture(format)[c("plottable", "others")]))

# What a user might do with any fit. Each but the last three must succeed, vcov() for differences.
fit_uses <- list(
  print = printed, summary = function(x) printed(summary(x)), tidy = tidy, glance = glance,
  augment = augment, vcov = vcov, confint = confint, nobs = nobs, contrast = pcrt_contrast,
  test = function(x) printed(pcrt_test(x, draws = 50, seed = 1, conf.int = FALSE)),
  balance = function(x) printed(pcrt_balance(x, draws = 50, seed = 1)), table = pcrt_table,
  baseline = function(x) pcrt_table(x, "baseline"), flow = pcrt_consort, means = pcrt_means,
  attrition = pcrt_attrition, icc = function(x) pcrt_standardize(x, sd = 2), compare = pcrt_compare,
  subgroups = function(x) pcrt_subgroups(x, pair %% 2), plot = ggplot2::autoplot,
  sections = function(x) {
    sections <- c("summary", "methods", "flow", "balance", "estimate", "test", "appendix")
    lapply(sections, pcrt_section, fit = x, draws = 50, seed = 1)
  },
  tipping = function(x) pcrt_tipping(x, 0:1), two_stage = pcrt_two_stage, variation = pcrt_icc
)

for (format in 1:4) {
  test_that(paste("each fit saved in format", format, "goes through every function"), {
    skip_if_not_installed("ggplot2")
    skip_if_not_installed("knitr")
    fits <- Filter(function(x) inherits(x, "pcrt"), stored_results(format))
    expect_gte(length(fits), 2)
    for (name in names(fits)) {
      fresh <- hush(update(fits[[name]]))
      expect_equal(coef(fresh), coef(fits[[name]]), info = name)
      found <- lapply(fit_uses, function(use) attempt(use(fits[[name]])))
      refused <- names(Filter(function(x) is_string(x) && startsWith(x, "pcrt_error"), found))
      allowed <- c(utils::tail(names(fit_uses), 3), if (name == "declared") "vcov")
      expect_true(all(refused %in% allowed), info = toString(refused))
      # What is refused must be so for a new fit too.
      for (use in refused) expect_equal(found[[use]], attempt(fit_uses[[use]](fresh)))
    }
  })
}

test_that("a fit saved in format 1 is reported, and is updated from its own data", {
  fit <- fixture(1)$plottable$fit
  assign(as.character(fit$call$data), data.frame(score = 1), globalenv())
  withr::defer(rm(list = as.character(fit$call$data), envir = globalenv()))
  expect_equal(coef(hush(update(fit, level = 0.9))), coef(fit))
  skip_if_not_installed("rmarkdown")
  skip_if_not(rmarkdown::pandoc_available())
  file <- withr::local_tempfile(fileext = ".html")
  hush(pcrt_report(fit, file, draws = 50, seed = 1))
  expect_match(readLines(file), "Main analysis", all = FALSE)
})
