skip_without_pandoc <- function() {
  for (package in c("rmarkdown", "ggplot2", "xml2")) testthat::skip_if_not_installed(package)
  testthat::skip_if_not(rmarkdown::pandoc_available())
}

hostile <- "<script>alert(1)</script> a|b _c_ $d$ `r stop()` \\input{e} @f 5% #g \\end{verbatim}"
flat <- function(text) gsub("[[:space:]\u00a0]+", " ", paste(text, collapse = " "))

test_that("a report holds the results, and users' text stays text", {
  skip_without_pandoc()
  data <- transform(tutoring, treated = ifelse(treated == 1, hostile, "no"))
  data$kind <- ifelse(data$sex == data$sex[1], hostile, "0ther")
  data$score[data$pair == data$pair[1] & data$treated == "no"] <- NA
  fit <- hush(fit_pupils(data, treated = hostile, covariates = ~kind, incomplete = "drop"))
  folder <- withr::local_tempdir()
  write <- function(name) {
    pcrt_report(
      stats::setNames(list(fit), hostile), file.path(folder, name), hostile, 200, 1,
      subgroups = hush(pcrt_subgroups(fit, kind)), contrasts = pcrt_contrast(fit, scale = "ratio"),
      attrition = pcrt_attrition(fit), reason = kind, units = c(individuals = hostile)
    )
  }
  page <- xml2::read_html(write("a.html"))
  word <- xml2::read_xml(unzip(write("a.docx"), "word/document.xml", exdir = folder))
  expect_false(any(grepl("alert(1)", xml2::xml_find_all(page, "//script"), fixed = TRUE)))
  cells <- vapply(xml2::xml_text(xml2::xml_find_all(page, "//td")), flat, "")
  expect_true(paste("kind:", hostile) %in% cells)
  prose <- xml2::xml_find_all(page, "//p|//td")
  for (text in c(flat(xml2::xml_text(prose)), flat(xml2::xml_text(word)))) {
    expect_match(text, paste("randomized within matched sets to", hostile), fixed = TRUE)
    expect_match(text, sprintf("the difference was %.1f (95%% CI", coef(fit)), fixed = TRUE)
    expect_match(text, "The table describes all randomized.*The table describes those analysed")
    expect_no_match(text, "pcrt_|learner_|Consider")
  }
  tex <- flat(readLines(write("my report.tex")))
  expect_no_match(tex, "\\input{e}", fixed = TRUE)
  expect_match(tex, "\\textbackslash input\\{e\\} @f 5\\% \\#g", fixed = TRUE)
  figures <- regmatches(tex, gregexpr("[^{]*_files/[^}]*", tex))[[1]]
  expect_equal(file.exists(file.path(folder, figures)), rep(TRUE, 4))
  skip_if_not(nzchar(Sys.which("xelatex")))
  withr::local_options(tinytex.install_packages = FALSE)
  expect_equal(readChar(write("a.pdf"), 4), "%PDF")
})

test_that("the summary gives each arm's result, and then the effect", {
  skip_if_not_installed("knitr")
  fit <- pcrt(passed ~ treated, tutoring, pair, school)
  own <- tutoring$passed[tutoring$treated == 1]
  expect_match(
    pcrt_section(fit, "summary"),
    sprintf(
      "was %.1f%% [(]%d of %d individuals[)] in the treated.*%.1f percentage points.*ratio %.2f",
      100 * mean(own), sum(own), length(own), 100 * coef(fit), pcrt_ratio(fit)$estimate
    )
  )
})

test_that("a contrast of subgroups is not mistaken for one of arms", {
  skip_if_not_installed("knitr")
  fit <- fit_pupils(transform(tutoring, girl = as.numeric(sex == "girl")))
  section <- function(x) pcrt_section(fit, "contrasts", contrasts = pcrt_contrast(x, "pairwise"))
  expect_match(section(fit), "Treated vs Control")
  expect_no_match(section(pcrt_subgroups(fit, girl)), "Treated vs Control")
})

test_that("a failed render leaves an existing file as it was", {
  skip_without_pandoc()
  file <- withr::local_tempfile(fileext = ".html")
  writeLines("before", file)
  write <- function(...) pcrt_report(fit_pupils(), file, ..., overwrite = TRUE)
  expect_refusal(write(draws = 1e9), "argument", "draws")
  other <- pcrt_contrast(pcrt(passed ~ treated, tutoring, pair, school))
  expect_refusal(write(draws = 9, contrasts = other), "argument", "no outcome of")
  expect_equal(readLines(file), "before")
})

test_that("the report's ICC is that of the analysis of variance", {
  skip_if_not_installed("knitr")
  even <- do.call(rbind, lapply(split(tutoring, tutoring$school), head, 15))
  squares <- anova(lm(score ~ treated + school, even))[["Mean Sq"]][2:3]
  icc <- (squares[1] - squares[2]) / (squares[1] + 14 * squares[2])
  expect_match(pcrt_section(fit_pupils(even), "estimate"), sprintf("| %.3f |", icc), fixed = TRUE)
})

test_that("an analysis plan states the draw, and its call gives the planned fit", {
  skip_without_pandoc()
  schools <- unique(tutoring[c("school", "pair", "location")])
  design <- hush(pcrt_assign(schools, pair, 7, school))
  learner <- learner_ridge(target = "outcomes")
  file <- withr::local_tempfile(fileext = ".html")
  pcrt_analysis_plan(
    design, pcrt_method("loo", NULL, ~ pretest + sex, learner), file, outcomes = hostile
  )
  page <- xml2::read_html(file)
  expect_match(
    flat(xml2::xml_text(page)),
    paste("40 clusters in 20 pairs.*with seed 7.*", attr(design, "audit")$checksum)
  )
  expect_match(flat(xml2::xml_text(page)), paste("Primary:", hostile), fixed = TRUE)
  call <- str2lang(flat(xml2::xml_text(xml2::xml_find_all(page, "//code"))[-1]))
  data <- transform(tutoring, outcome = score)
  expect_equal(
    eval(call)$results, fit_pupils(covariates = ~ pretest + sex, learner = learner)$results
  )
})

test_that("both templates render as they are drafted", {
  skip_without_pandoc()
  expected <- c(`trial-report` = "Table 3. Effects by sex", `analysis-plan` = "subgroups by sex")
  for (template in names(expected)) {
    draft <- rmarkdown::draft(
      file.path(withr::local_tempdir(), "a.Rmd"), template, "pairedcrt", edit = FALSE
    )
    page <- rmarkdown::render(draft, "html_document", envir = new.env(), quiet = TRUE)
    expect_match(flat(xml2::xml_text(xml2::read_html(page))), expected[[template]], fixed = TRUE)
  }
})

test_that("with several arms the summary gives each outcome's range, and methods are stated once", {
  skip_if_not_installed("knitr")
  arms <- data.frame(pair = rep(1:8, each = 4), arm = letters[1:4], x = cos(1:32))
  arms <- transform(arms, y = sin(1:32) + 9 * (arm == "c"), v = sin(2 * 1:32))
  fits <- hush(list(
    pcrt(y ~ arm, arms, pair, control = "a"),
    pcrt(v ~ arm, arms, pair, covariates = ~x, control = "a")
  ))
  expect_match(pcrt_section(fits, "summary"), sprintf(
    "For y.*to %.2f [(][^)]*[)] in c; the adjusted p-value was below 0.05 for c[.].*For v.*no arm",
    max(coef(fits[[1]]))
  ))
  methods <- pcrt_section(fits, "methods")
  expect_length(gregexpr("Standard errors", methods)[[1]], 1)
  expect_match(methods, "For y, no baseline covariates.*\n\nFor v[^\n]*was for x", perl = TRUE)
})

test_that("other estimators may all equal the main one", {
  trial <- data.frame(id = 1:12, z = 0:1, y = sin(1:12))
  expect_match(pcrt_section(pcrt(y ~ z, trial, cluster = id, strata = ~1), "appendix"), "Main anal")
})

test_that("the table of tests leads with the fit's p-value, and names the others' hypotheses", {
  few <- tutoring[tutoring$pair <= 8, ]
  fits <- hush(list(
    pcrt(passed ~ treated, few, pair, school), fit_loo(pretest ~ treated, few, pair, school)
  ))
  section <- pcrt_section(fits, "test")
  expect_match(section, "main analysis [|] p for no effect in any cluster [|] p for no effect on")
  for (fit in fits) {
    p <- format_p(c(tidy(fit)$p.value, tidy(pcrt_test(fit))$p.value))
    expect_match(section, paste("Treated", p[1], p[2], sep = " | "), fixed = TRUE)
  }
})

test_that("a ratio whose interval contradicts the p-value has its own", {
  skip_if_not_installed("knitr")
  withr::local_seed(3)
  id <- rep(1:16, each = 30)
  disagree <- replicate(25, {
    people <- data.frame(pair = (id + 1) %/% 2, id, z = id %% 2)
    fit <- hush(fit_loo(b ~ z, transform(people, b = rbinom(480, 1, 0.15 - 0.08 * z)), pair, id))
    p <- c(tidy(fit)$p.value, pcrt_contrast(fit, scale = "ratio")$p.value)
    differ <- diff(p < 0.05) != 0
    expect_equal(lengths(gregexpr("; p ", pcrt_section(fit, "summary"))), 1 + differ)
    expect_equal(pcrt_table(fit)$`p of ratio`[2], if (differ) format_p(p[2]))
    differ
  })
  expect_true(any(disagree))
})

test_that("an unmatched trial's report is not titled as a paired one", {
  skip_without_pandoc()
  fit <- pcrt(score ~ treated, subset(tutoring, pair <= 4), strata = ~1, cluster = school)
  page <- xml2::read_html(hush(pcrt_report(fit, withr::local_tempfile(fileext = ".html"))))
  expect_equal(
    xml2::xml_text(xml2::xml_find_first(page, "//title")),
    "Analysis of an unmatched cluster-randomized trial"
  )
})

test_that("a report of a subset says that it is one", {
  fit <- hush(pcrt(score ~ treated, tutoring, pair, school, subset = pretest > 50))
  for (section in c("methods", "flow", "balance")) {
    expect_match(pcrt_section(fit, section, seed = 1), "Only the rows where pretest &#62; 50")
  }
  expect_false(grepl("Only the rows", pcrt_section(update(fit, subset = NULL), "methods")))
})

test_that("a report calls exact and unbiased only what is", {
  text <- function(formula, data = tutoring, ...) {
    fit <- hush(pcrt(formula, data, pair, school, covariates = ~pretest, estimator = "auto", ...))
    paste(hush(sapply(c("methods", "details", "test"), pcrt_section, fit = fit)), collapse = "")
  }
  claims <- function(text) {
    said <- c("on average, by t", "(Exact|Monte Carlo) two", "estimate unbiased", "hazards of its")
    vapply(said, grepl, TRUE, text, USE.NAMES = FALSE)
  }
  few <- subset(tutoring, pair <= 8)
  expect_equal(claims(text(score ~ treated, few)), c(TRUE, TRUE, TRUE, FALSE))
  expect_equal(claims(text(score ~ treated, subset(few, pair <= 5))), c(FALSE, TRUE, TRUE, FALSE))
  gappy <- within(few, score[seq(1, nrow(few), 5)] <- NA)
  expect_equal(claims(text(score ~ treated, gappy, response = ~sex)), c(TRUE, FALSE, FALSE, FALSE))
  skip_if_not_installed("survival")
  few$time <- ifelse(few$school == few$school[1], 30, few$score)
  timed <- text(survival::Surv(time, passed) ~ treated, few, horizon = 55)
  expect_equal(claims(timed), c(FALSE, FALSE, FALSE, TRUE))
})

test_that("the flow names the pairs that one outcome alone has lost", {
  data <- within(tutoring, score[pair <= 3 & treated == 1] <- NA)
  fit <- function(formula, ...) hush(pcrt(formula, data, pair, school, incomplete = "drop", ...))
  both <- fit(cbind(passed, score) ~ treated, missing = "by_outcome")
  for (fits in list(both, list(fit(passed ~ treated), fit(score ~ treated)))) {
    text <- flat(pcrt_section(fits, "flow"))
    expect_match(text, "of score covers 34 clusters in 17 pairs. Pairs left out.* 1, 2 and 3.")
    expect_no_match(text, "of passed")
  }
})

test_that("the main text has none of the package's own terms, and repeats nothing", {
  skip_without_pandoc()
  data <- transform(subset(tutoring, pair <= 10), before = pretest > 50)
  data$passed[c(5, 200)] <- NA
  attr(data$pretest, "label") <- "Score before, in points"
  fit <- hush(pcrt(passed ~ treated, data, pair, school, covariates = ~ log(pretest) + location))
  file <- withr::local_tempfile(fileext = ".html")
  tipping <- hush(pcrt_tipping(fit, delta = c(-0.1, 0, 0.1)))
  expect_false(any(tipping$tipped))
  hush(pcrt_report(fit, file, subgroups = pcrt_subgroups(fit, location), attrition = tipping))
  blocks <- xml2::xml_find_all(xml2::read_html(file), "//h2|//p|//td|//th|//caption")
  text <- flat(xml2::xml_text(blocks))
  main <- sub("Appendix.*", "", text)
  expect_no_match(main, "learner|guard|leave-one-out|\"auto\"|Dropped")
  expect_match(text, "Appendix.*learner, guarded")
  expect_match(main, "Baseline characteristics of all.*Score before, in points")
  expect_no_match(main, "characteristics of those analysed|under each pair of shifts")
})

test_that("a fit's title names its outcome in the baseline table", {
  fit <- rounds_fit(y ~ arm, cohort(1), baseline = round == 0)
  expect_true("Reading" %in% pcrt_table(list(Reading = fit), "baseline")$Characteristic)
})
