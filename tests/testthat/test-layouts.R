# The column layout, tables in files, and the adjustments and tests that tables give.

pupils <- transform(subset(tutoring, pair <= 8), gain = score - pretest)
three <- hush(pcrt(cbind(score, passed, gain) ~ treated, pupils, pair, school, covariates = ~sex))
line <- function(table, label, below = 0) {
  unname(unlist(table[match(label, table[[1]]) + below, -1]))
}
decimals <- function(x, form = "%.3f") sprintf(form, x)

test_that("a column has the fit's effect, and what base R finds in the data", {
  table <- pcrt_table(three, layout = "columns", digits = 3, stars = TRUE)
  effects <- tidy(three)
  marks <- as.character(cut(effects$p.value, c(0, 0.01, 0.05, 0.1, 1), c("***", "**", "*", "")))
  expect_equal(names(table)[-1], c("score", "passed", "gain"))
  expect_equal(line(table, "Treated"), paste0(decimals(effects$estimate), marks))
  expect_equal(line(table, "Treated", 1), decimals(effects$std.error, "(%.3f)"))
  controls <- pupils[pupils$treated == 0, c("score", "passed", "gain")]
  expect_equal(line(table, "Control mean"), decimals(colMeans(controls)))
  expect_equal(line(table, "Control SD"), decimals(sapply(controls, sd)))
  expect_equal(line(table, "Holm p-value"), format_p(p.adjust(effects$p.value, "holm")))
  expect_equal(line(table, "Observations"), rep(paste(nrow(pupils)), 3))
  expect_equal(c(line(table, "Clusters"), line(table, "Pairs")), rep(c("16", "8"), each = 3))
  expect_match(printed(table), "Covariates: sex[.]")
  same <- setdiff(names(tidy(table)), "sd")
  expect_equal(tidy(table)[same], tidy(pcrt_table(three))[same])
  expect_no_match(printed(pcrt_table(three, layout = "columns")), "[*]")
})

test_that("columns take subgroups with their test, and complier effects with their first stage", {
  fit <- hush(pcrt(score ~ treated, pupils, pair, school))
  groups <- hush(pcrt_subgroups(fit, sex))
  complier <- pcrt_cace(fit, attended)
  table <- pcrt_table(list(All = fit, groups, complier), layout = "columns", digits = 3)
  expect_equal(line(table, "Treated"), c(decimals(c(coef(fit), groups$estimate)), ""))
  expect_equal(line(table, "p-value, equal subgroups")[2], format_p(glance(groups)$p.value))
  uptake <- tidy(hush(pcrt(attended ~ treated, pupils, pair, school)))
  for (own in list(table, pcrt_table(complier, layout = "columns", digits = 3))) {
    last <- function(...) utils::tail(line(own, ...), 1)
    expect_equal(last("Complier average effect"), decimals(complier$estimate))
    expect_equal(last("First stage"), decimals(uptake$estimate))
    expect_equal(last("First-stage F"), with_commas(round(uptake$statistic^2, 1)))
    expect_equal(last("Control mean"), decimals(mean(pupils$score[pupils$treated == 0])))
    expect_equal(c(last("Clusters"), last("Covariates")), c("16", "No"))
  }
})

test_that("families have any names, and an index heads its own", {
  index <- hush(pcrt_index(three))
  families <- list(Progress = "gain", `Test results` = c("score", "passed"))
  table <- pcrt_table(list(three, index), layout = "columns", families = families, digits = 3)
  expect_equal(names(table)[-1], c("gain", "Index", "score", "passed"))
  expect_equal(line(table, "Family"), rep(names(families), c(1, 3)))
  expect_equal(line(table, "Treated")[2], decimals(index$estimate))
  holm <- format_p(p.adjust(tidy(three)$p.value[1:2], "holm"))
  expect_equal(line(table, "Holm p-value"), c("", "", holm))
  rows <- pcrt_table(list(three, Sum = index), families = list(Main = c("gain", "Sum")))
  expect_equal(
    unique(rows$Outcome), c("Sum (Main)", "gain (Main)", paste(c("score", "passed"), "(other)"))
  )
  expect_equal(pcrt_table(list(index)), pcrt_table(index))
  skip_if_not_installed("knitr")
  expect_match(pcrt_section(list(three, index), "estimate"), "[*]Index[*].*[*]score[*]")
  summary <- pcrt_section(list(three, index), "summary", families = families)
  expect_equal(grepl("For gain", summary) + 2 * grepl("For score", summary), 1)
})

test_that("the unadjusted effect is that of the fit without covariates", {
  for (fit in list(three, hush(update(three, estimator = "wls", covariates = ~pretest)))) {
    plain <- tidy(pcrt_table(hush(update(fit, covariates = NULL))))
    values <- tidy(pcrt_table(fit, crude = TRUE))
    for (name in c("estimate", "conf.low", "p.value", "ratio", "ratio.high")) {
      expect_equal(values[[paste0("crude.", name)]], plain[[name]])
    }
  }
  skip_if_not_installed("knitr")
  expect_match(pcrt_section(three, "estimate"), "Unadjusted difference.*Adjusted difference")
  expect_no_match(pcrt_section(fit_pupils(pupils), "estimate"), "nadjusted")
})

test_that("Westfall and Young's p-values are those of a plain enumeration", {
  trial <- transform(random_trial(3, rep(2, 7)), u = y + 4 * x2, v = x1 - treated)
  one <- function(formula, data = trial, ...) hush(fit_loo(formula, data, pair, size = n, ...))
  fits <- function(data) {
    list(one(cbind(y, u) ~ treated, data), one(v ~ treated, data, covariates = ~x2))
  }
  statistics <- function(z) {
    abs(unlist(lapply(fits(transform(trial, treated = z)), function(fit) tidy(fit)$statistic)))
  }
  null <- sapply(all_assignments(trial)[1:64], statistics)
  seen <- statistics(trial$treated)
  steps <- order(-seen)
  expected <- cummax(vapply(1:3, function(k) {
    mean(apply(null[steps[k:3], , drop = FALSE], 2, max) >= seen[steps[k]] - 1e-9)
  }, 0))[order(steps)]
  table <- pcrt_table(fits(trial), adjust = "westfall_young")
  expect_equal(tidy(table)$p.adjusted[c(2, 4, 6)], expected)
  expect_match(printed(table), "Westfall and Young.*all 128 assignments")
  apart <- list(one(y ~ treated), one(u ~ treated, trial[-(1:2), ]))
  table <- pcrt_table(apart, adjust = "westfall_young")
  expect_equal(tidy(table)$p.adjusted, tidy(pcrt_table(apart))$p.adjusted)
  expect_match(printed(table), "Holm's method stands in")
})

test_that("with one outcome in several arms they are Holm's, of the arms' tests", {
  fit <- fit_pupils(random_pupils(2, rep(list(0:3), 7)), control = 0)
  expect_equal(
    tidy(pcrt_table(fit, adjust = "westfall_young"))$p.adjusted[-1],
    p.adjust(tidy(pcrt_test(fit, conf.int = FALSE))$p.value, "holm")
  )
})

test_that("a sharpened q-value is the least level at which the two-stage procedure rejects", {
  rejected <- function(p, q) {
    first <- sum(p.adjust(p, "BH") <= q / (1 + q))
    p.adjust(p, "BH") <= q / (1 + q) * length(p) / (length(p) - first)
  }
  withr::local_seed(1)
  for (count in c(2, 3, 7, 20, 40)) {
    p <- round(runif(count)^3, 3) + 1e-4
    q <- sharpened_q(pmin(p, 1))
    expect_true(all(vapply(which(q < 1), function(k) rejected(p, q[k] * (1 + 1e-9))[k], TRUE)))
    expect_false(any(vapply(seq_along(q), function(k) rejected(p, q[k] * (1 - 1e-9))[k], TRUE)))
  }
  expect_equal(
    tidy(pcrt_table(three, adjust = "sharpened"))$p.adjusted[c(2, 4, 6)],
    sharpened_q(tidy(three)$p.value)
  )
})

test_that("a baseline difference is tested over the design's own assignments", {
  arms <- c(rep(list(0:1), 4), list(c(0, 0, 1), c(0, 1, 1)))
  people <- within(random_pupils(4, arms), x1[x2 > 2] <- NA)
  fit <- fit_pupils(people)
  table <- pcrt_table(fit, "baseline", covariates = ~ x1 + shared, p_values = TRUE)
  found <- subset(tidy(table), arm == "Treated")
  sets <- rep(seq_along(arms), lengths(arms))
  weights <- function(z, rows) ifelse(z == 1, 1 / ave(z, sets), 1 / (ave(z, sets) - 1))[rows$school]
  for (name in c("x1", "shared")) {
    rows <- people[!is.na(people[[name]]) & (name == "x1" | !duplicated(people$school)), ]
    seen <- weights(unlist(arms), rows)
    mean_in <- function(own) weighted.mean(rows[[name]][own], abs(seen)[own])
    gap <- function(z) abs(sum(weights(z, rows) * (rows[[name]] - mean_in(TRUE))))
    own <- found[found$characteristic == name, ]
    expect_equal(own$difference, mean_in(seen > 0) - mean_in(seen < 0))
    expect_equal(own$p.value, mean(sapply(all_deals(arms), gap) >= gap(unlist(arms)) - 1e-9))
  }
  joint <- pcrt_balance(fit, ~ x1 + shared, population = "randomized")
  expect_equal(utils::tail(table$p, 1), format_p(glance(joint)$p.value))
})

hostile <- c("=cmd()|x", "[a] \\input{b} 5% & <i>_$#~^", "*-2+3 \"\u00e9\"", "@sum(1)", "-1+1")
odd_table <- function(...) {
  data <- transform(pupils, treated = ifelse(pupils$treated == 1, hostile[2], "no"))
  fit <- suppressMessages(pcrt(I(-score) ~ treated, data, "pair", "school", treated = hostile[2]))
  pcrt_table(stats::setNames(rep(list(fit), 5), hostile), caption = hostile[1], ...)
}

test_that("a table in CSV has its cells, and no label that is a formula", {
  file <- withr::local_tempfile(fileext = ".csv")
  table <- odd_table(layout = "columns", stars = TRUE, file = file)
  cells <- read.csv(file, header = FALSE, colClasses = "character", fileEncoding = "UTF-8-BOM")
  expect_equal(unname(unlist(cells[1, -1])), paste0(c("'", "", "", "'", "'"), hostile))
  expect_equal(unname(as.matrix(cells[1 + seq_len(nrow(table)), ])), unname(as.matrix(table)))
  expect_false(any(grepl("^[=+@]", as.matrix(cells))))
  expect_refusal(odd_table(file = file), "file", "`overwrite = TRUE`")
  expect_refusal(odd_table(file = sub("csv$", "xlsx", file)), "argument", "[.]tex, [.]docx")
})

test_that("a table in Word or HTML has users' text as text", {
  skip_if_not_installed("xml2")
  skip_if_not(requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available())
  folder <- withr::local_tempdir()
  files <- file.path(folder, c("a.html", "a.docx"))
  for (file in files) table <- odd_table(layout = "columns", file = file)
  word <- xml2::read_xml(unzip(files[2], "word/document.xml", exdir = folder))
  page <- xml2::read_html(files[1])
  for (cells in list(xml2::xml_find_all(page, "//td|//th"), xml2::xml_find_all(word, "//w:tc"))) {
    text <- chartr("\u2212\u00a0\n", "-  ", xml2::xml_text(cells))
    expect_equal(trimws(text), trimws(c(names(table), t(as.matrix(table)))))
  }
})

test_that("tables in LaTeX need booktabs alone, and seven arms fit the page", {
  skip_if_not_installed("knitr")
  skip_if_not(nzchar(Sys.which("pdflatex")))
  withr::local_dir(withr::local_tempdir())
  arms <- transform(random_pupils(1, rep(list(0:6), 8)), arm = paste("Treatment group", treated))
  outcomes <- cbind(score, x1, x2, shared, `Has a high score` = score > 8) ~ arm
  fit <- hush(fit_loo(outcomes, arms, pair, school, control = "Treatment group 0"))
  pcrt_table(fit, layout = "columns", stars = TRUE, file = "a.tex", caption = "Seven arms")
  pcrt_table(fit, file = "b.tex", caption = "Scores \u2265 50, in \u03bcg")
  odd_table(layout = "columns", file = "c.tex")
  odd_table(file = "d.tex")
  expect_length(grep("begin{tabular}", readLines("a.tex"), fixed = TRUE), 1)
  writeLines(con = "main.tex", c(
    "\\documentclass{article}\\usepackage{booktabs}\\begin{document}",
    paste0("\\input{", letters[1:4], "}\\clearpage"), "\\end{document}"
  ))
  log <- system2("pdflatex", c("-interaction=nonstopmode", "main.tex"), TRUE, FALSE)
  expect_equal(grep("^!|Overfull|too large", log, value = TRUE), character())
  expect_true(file.exists("main.pdf"))
})
