# A string that is a column's name is that column, whatever its characters.

odd_names <- c(
  "x`+I(x+stop('ran'))+`x", "mother`s age", "dose\\mg", "a \\1 b", "factor(x)", "100%s {x}", "a:b",
  "`r stop('ran')`", "sep"
)

with_name <- function(name, kind, pupils = random_pupils(1)) { # nolint: object_usage.
  pupils[[name]] <- kind(pupils$x1)
  pupils
}

test_that("tables, reports and plans give a column's name as it is", {
  skip_if_not_installed("knitr")
  for (kind in list(identity, function(x) ifelse(x > 0, "high", "low"))) {
    plain <- fit_pupils(with_name("plain", kind), covariates = c("plain", "x2"))
    expected <- tidy(pcrt_table(plain, "baseline"))
    for (name in odd_names) {
      fit <- fit_pupils(with_name(name, kind), covariates = c(name, "x2"))
      expect_numbers(fit, plain)
      table <- tidy(pcrt_table(fit, "baseline"))
      expect_equal(table$mean, expected$mean)
      expect_true(any(startsWith(table$characteristic, name)))
      expect_true(any(startsWith(pcrt_balance(fit)$covariate, name)))
      expect_match(pcrt_section(fit, "methods"), pairedcrt:::md_text(name), fixed = TRUE)
    }
  }
})

test_that("matching, the draw, the plan and simulation take any name", {
  skip_if_not_installed("knitr")
  design <- function(name) {
    schools <- data.frame(id = 1:20, x = cos(1:20), y0 = sin(1:20)^2)
    schools[c(name, paste(name, "size"))] <- list(sin(1:20), 10 + 1:20)
    matched <- hush(pcrt_match(
      schools, name, paste(name, "size"), caliper = stats::setNames(1.5, name),
      weights = stats::setNames(2, name)
    ))
    drawn <- hush(pcrt_assign(matched, pair, 1, id = id))
    method <- pcrt_method("loo", covariates = name, learner = learner_auto())
    expect_match(pcrt_analysis_plan(drawn, method), pairedcrt:::md_text(name), fixed = TRUE)
    population <- pcrt_population(drawn, pair, control = y0, treated = x, covariates = name)
    methods <- c(method, utils::tail(pcrt_methods("main"), 1))
    study <- pcrt_simulate(population, methods, 2, 10, seed = 1)
    list(drawn$treated, tidy(pcrt_table(drawn, "baseline"))$mean, study$mse)
  }
  expected <- design("plain")
  for (name in odd_names) expect_equal(design(name), expected)
})

test_that("a report is written whatever the names", {
  skip_if_not_installed("ggplot2")
  skip_if_not(requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available())
  skip_if_not_installed("xml2")
  pupils <- random_pupils(1)
  pupils[odd_names] <- lapply(seq_along(odd_names), function(k) sin(k * pupils$x1))
  file <- withr::local_tempfile(fileext = ".html")
  pcrt_report(fit_pupils(pupils, covariates = odd_names, estimator = "auto"), file, seed = 1)
  text <- gsub("\\s+", " ", xml2::xml_text(xml2::read_html(file)))
  for (name in odd_names) expect_match(text, name, fixed = TRUE)
})
