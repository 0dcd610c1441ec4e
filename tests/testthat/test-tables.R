lossy <- transform(
  tutoring,
  score = replace(score, pretest < 38 | school == "S03", NA), years = 1 + pretest / 50,
  cases = (score %% 3) * (score > 55), age = replace(pretest / 5, seq_along(pretest) %% 7 == 0, NA)
)
by_arm <- function(values, arm, f, ...) as.vector(tapply(values, arm, f, ...))

test_that("the results table's counts and means are base R's, and its effects the fits'", {
  fits <- hush(list(
    Reading = fit_pupils(lossy, covariates = ~pretest, incomplete = "drop"),
    fit_loo(passed ~ treated, lossy, pair, school),
    fit_loo(cases ~ treated, lossy, pair, school, exposure = years)
  ))
  table <- pcrt_table(fits, effect_size = TRUE, per = 1000)
  rows <- split(tidy(table), factor(tidy(table)$outcome, c("Reading", "passed", "cases")))
  kept <- subset(lossy, !is.na(score) & pair != pair[school == "S03"][1])
  expect_equal(rows$Reading$n, as.vector(table(kept$treated)))
  expect_equal(rows$Reading$mean, by_arm(kept$score, kept$treated, mean))
  expect_equal(rows$Reading$sd, by_arm(kept$score, kept$treated, sd))
  expect_equal(rows$Reading$clusters, c(19, 19))
  expect_equal(rows$Reading$effect.size[2], pcrt_standardize(fits[[1]])$estimate)
  events <- by_arm(lossy$passed, lossy$treated, sum)
  n <- as.vector(table(lossy$treated))
  expect_equal(table$Observed[3:4], sprintf("%d/%d (%.1f)", events, n, 100 * events / n))
  expect_equal(rows$passed$ratio[2], pcrt_ratio(fits[[2]])$estimate)
  expect_equal(rows$passed$effect.size[2], log(pcrt_ratio(fits[[2]], "odds")$estimate) / 1.65)
  expect_equal(rows$passed$icc[1], pcrt_icc(fits[[2]])$icc)
  points <- 100 * unlist(tidy(fits[[2]])[c("estimate", "conf.low", "conf.high")])
  expect_equal(table[[5]][4], do.call(sprintf, c("%.1f (%.1f to %.1f)", as.list(points))))
  expect_equal(rows$cases$events, by_arm(lossy$cases, lossy$treated, sum))
  expect_equal(rows$cases$person.time, by_arm(lossy$years, lossy$treated, sum))
  expect_match(
    table$Observed[5], sprintf("(%.0f)", 1000 * rows$cases$events[1] / rows$cases$person.time[1]),
    fixed = TRUE
  )
  p <- vapply(unname(fits), function(fit) tidy(fit)$p.value, 0)
  expect_equal(tidy(table)$p.adjusted[c(2, 4, 6)], p.adjust(p, "holm"))
})

test_that("cluster rows, weights and times give the counts of their individuals", {
  schools <- aggregate(cbind(passed, n = 1) ~ pair + school + treated, tutoring, sum)
  numbers <- function(fit) tidy(pcrt_table(fit))[c("n", "events", "mean", "estimate")]
  expect_equal(
    numbers(pcrt(passed / n ~ treated, schools, pair, size = n)),
    numbers(pcrt(passed ~ treated, tutoring, pair, school))
  )
  weighted <- numbers(pcrt(passed ~ treated, tutoring, pair, school, weights = pretest))
  arms <- split(tutoring, tutoring$treated)
  expect_equal(weighted$mean, unname(vapply(arms, with, 0, weighted.mean(passed, pretest))))
  expect_equal(weighted$events, by_arm(tutoring$passed, tutoring$treated, sum))
  skip_if_not_installed("survival")
  timed <- numbers(
    pcrt(Surv(pretest, 1 + 0 * pretest) ~ treated, tutoring, pair, school, horizon = 45)
  )
  expect_equal(timed$events, by_arm(tutoring$pretest <= 45, tutoring$treated, sum))
  expect_equal(timed$mean, timed$events / timed$n)
})

test_that("the baseline table describes each level and population as base R does", {
  fit <- hush(fit_pupils(lossy, covariates = ~ log(age) + sex + location, incomplete = "drop"))
  kept <- subset(lossy, !is.na(score) & pair != pair[school == "S03"][1])
  for (population in c("randomized", "analysed")) {
    pupils <- if (population == "analysed") kept else lossy
    schools <- pupils[!duplicated(pupils$school), ]
    values <- tidy(pcrt_table(fit, "baseline", population = population))
    row <- function(name) values[values$characteristic == name, ]
    expect_equal(row("Number")$total, as.vector(c(table(schools$treated), table(pupils$treated))))
    sizes <- table(pupils$school)[schools$school]
    expect_equal(row("Size (individuals)")$sd, by_arm(sizes, schools$treated, sd))
    expect_equal(row("location: urban")$level, c("clusters", "clusters"))
    expect_equal(
      row("location: urban")$total, by_arm(schools$location == "urban", schools$treated, sum)
    )
    expect_equal(row("sex: girl")$mean, by_arm(pupils$sex == "girl", pupils$treated, mean))
    expect_equal(row("age: missing")$total, by_arm(is.na(pupils$age), pupils$treated, sum))
    means <- by_arm(pupils$age, pupils$treated, mean, na.rm = TRUE)
    variances <- by_arm(pupils$age, pupils$treated, var, na.rm = TRUE)
    expect_equal(row("age")$mean, means)
    expect_equal(row("age")$std.difference[2], diff(means) / sqrt(mean(variances)))
  }
})

test_that("tables use labels, and call rows what they are", {
  skip_if_not_installed("haven")
  schools <- aggregate(cbind(score, pretest) ~ pair + school + treated + location, tutoring, mean)
  schools$score <- haven::labelled(schools$score, label = "Reading")
  schools$treated <- haven::labelled(schools$treated, c(Usual = 0, Tutoring = 1))
  schools$area <- haven::labelled(as.integer(schools$location), c(Rural = 1, Urban = 2), "Area")
  fit <- fit_loo(score ~ treated, schools, pair, covariates = ~area)
  results <- pcrt_table(fit)
  expect_equal(paste(results$Outcome, results$Arm), c("Reading Usual", "Reading Tutoring"))
  baseline <- pcrt_table(fit, "baseline", units = c(clusters = "schools"))
  expect_equal(
    paste(baseline$Level, baseline$Characteristic),
    paste("Schools", c("Number", "Area: Rural", "Area: Urban"))
  )
  expect_no_match(c(printed(results), pcrt_section(fit, "methods")), "individual")
})

test_that("a table refuses what is not for it", {
  fit <- fit_pupils()
  expect_refusal(pcrt_table(list(fit, 1)), "argument", "a list of them")
  expect_refusal(pcrt_table(fit, covariates = ~sex), "argument", "not for the results table")
  expect_refusal(pcrt_table(list(fit, update(fit, level = 0.9))), "argument", "different levels")
  expect_refusal(pcrt_table(list(fit, fit), adjust = "max_t"), "argument", "needs one fit")
})

test_that("the flow diagram counts each arm's losses by reason", {
  skip_if_not_installed("ggplot2")
  lossy$why <- ifelse(lossy$school == "S03", "School closed", "Absent")
  units <- c(clusters = "schools", individuals = "pupils")
  plot <- pcrt_consort(hush(fit_pupils(lossy, incomplete = "drop")), why, units)
  text <- ggplot2::layer_data(plot, 4)$label
  starts <- grep("^Allocated", text)
  broken <- lossy$pair == lossy$pair[lossy$school == "S03"][1]
  for (arm in 0:1) {
    own <- lossy$treated == arm
    lines <- text[starts[arm + 1]:c(starts[2] - 1, length(text))[arm + 1]]
    lost <- own & (is.na(lossy$score) | broken)
    expect_equal(
      grep("^Pupils", lines, value = TRUE),
      paste("Pupils:", c(sum(own), sum(lost), sum(own & !lost)))
    )
    expect_equal(grep("^Schools", lines, value = TRUE), paste("Schools:", c(20, 1, 19)))
    expect_true(
      paste("- Absent:", sum(own & is.na(lossy$score) & lossy$why == "Absent")) %in% lines
    )
  }
  expect_true(paste("- School closed:", sum(lossy$school == "S03")) %in% text)
})

test_that("the baseline table hides no imbalance, and invents none", {
  three <- transform(
    random_pupils(1, rep(list(0:2), 8)), u = treated == 1 | treated == 2 & pair == 1
  )
  expect_match(
    printed(pcrt_table(fit_pupils(three, control = 0), "baseline", covariates = ~u)), "Inf [(]Arm 1"
  )
  uneven <- random_pupils(2, rep(list(c(0, 0, 0, 1), c(0, 1, 1, 1)), 6))
  uneven <- transform(uneven, x1 = x1 + 4 * (pair %% 2), shared = shared + 4 * (pair %% 2))
  fit <- fit_pupils(uneven)
  table <- pcrt_table(fit, "baseline", covariates = ~ shared + x1)
  rows <- subset(tidy(table), arm == "Treated" & characteristic %in% c("shared", "x1"))
  balance <- rbind(
    tidy(pcrt_balance(fit, ~shared, 1, 1))[2, ],
    tidy(pcrt_balance(fit, ~x1, 1, 1, unit = "individual"))[2, ]
  )
  expect_equal(c(rows$mean, rows$std.difference), c(balance$mean_treated, balance$std_difference))
  expect_match(printed(table), "inverse chance")
})

test_that("the baseline table shows dates as dates, and says that a variable is empty", {
  pupils <- transform(
    tutoring, none = NA, blank = "", born = as.Date("2015-01-01") + 2 * (sex == "boy")
  )
  pupils$seen <- as.POSIXct("2020-03-01 23:30", "America/New_York")
  table <- pcrt_table(fit_pupils(pupils), "baseline", covariates = ~ none + blank + born + seen)
  expect_match(printed(table), "none: missing [0-9]+ [(]100.0%.*blank: missing")
  expect_match(printed(table), "born 2015-01-02 [(]1[)]")
  expect_match(printed(table), "seen 2020-03-01")
})

test_that("p-values are adjusted within each family", {
  fit <- fit_loo(cbind(pretest, score, passed, attended) ~ treated, tutoring, pair, school)
  families <- list(primary = c("passed", "score"), harms = "pretest")
  table <- function(...) subset(tidy(pcrt_table(fit, families = families, ...)), arm == "Treated")
  expect_equal(table()$outcome, c("score", "passed", "attended", "pretest"))
  expect_equal(table()$family, c("primary", "primary", "secondary", "harms"))
  expect_equal(table()$p.adjusted, c(p.adjust(tidy(fit)$p.value[2:3], "holm"), NA, NA))
  alone <- fit_loo(cbind(score, passed) ~ treated, tutoring, pair, school)
  expect_equal(
    table(adjust = "max_t")$p.adjusted[1:2], pcrt_contrast(alone, adjust = "max_t")$p.adjusted
  )
  expect_refusal(pcrt_table(fit, families = list(primary = "scor")), "argument", "at most once")
  expect_refusal(pcrt_table(fit, families = list("score")), "argument", "named list")
  skip_if_not_installed("knitr")
  summary <- pcrt_section(fit, "summary", families = families)
  expect_match(summary, "For score.*For passed")
  expect_no_match(summary, "pretest|attended")
  results <- pcrt_section(fit, "estimate", families = families)
  expect_match(results, "within each family [(]2 primary, 1 secondary and 1 harms[)]")
})

test_that("any table of effects makes a table", {
  fit <- pcrt(cbind(score, passed) ~ treated, tutoring, pair, school)
  complier <- pcrt_cace(fit, attended)
  ratio <- pcrt_ratio(fit)[2, ]
  table <- pcrt_table(rbind(complier, ratio))
  expect_equal(table$Outcome, c("score", "passed", "passed, ratio"))
  cell <- function(x, form) sprintf(form, x$estimate, x$conf.low, x$conf.high)
  expect_equal(table[[3]][1], cell(complier[1, ], "%.1f (%.1f to %.1f)"))
  expect_equal(table[[3]][3], cell(ratio, "%.2f (%.2f to %.2f)"))
  expect_equal(tidy(table)$estimate, c(complier$estimate, ratio$estimate))
  expect_refusal(pcrt_table(complier, adjust = "BH"), "argument", "not for the effects table")
  expect_refusal(pcrt_table(rbind(ratio, pcrt_ratio(fit, level = 0.9))), "argument", "one confid")
})

test_that("a report's subgroups have each arm's events, and an index has its fit", {
  skip_if_not_installed("knitr")
  fit <- pcrt(passed ~ treated, tutoring, pair, school)
  groups <- hush(list(pcrt_subgroups(fit, sex), pcrt_subgroups(fit, location, "keep")))
  section <- pcrt_section(fit, "subgroups", subgroups = groups)
  for (group in list(c("sex", "girl"), c("location", "urban"))) {
    own <- tutoring[tutoring[[group[1]]] == group[2], ]
    counts <- with(own, paste0(by_arm(passed, treated, sum), "/", table(treated), collapse = ".*"))
    expect_match(section, paste0(group[2], "[^\n]*", counts), perl = TRUE)
  }
  index <- replace(pcrt_standardize(fit), c("outcome", "result"), list("index", "index"))
  expect_match(pcrt_section(fit, "contrasts", contrasts = index), sprintf("%.3f", index$estimate))
})

test_that("a cluster alone in its pair weighs as any other, and the balance test says it is out", {
  pupils <- tutoring[tutoring$school != tutoring$school[1], ]
  fit <- hush(pcrt(score ~ treated, pupils, pair, school, NULL, ~pretest, incomplete = "keep"))
  table <- tidy(pcrt_table(fit, "baseline"))
  expect_equal(
    table$mean[table$characteristic == "pretest"],
    as.vector(tapply(pupils$pretest, pupils$treated, mean))
  )
  expect_match(said(pcrt_balance(fit, draws = 20, seed = 1)), "Left out pair")
})

test_that("one fraction is rounded one way", {
  expect_length(unique(format_like(51.25 * (1 + c(-2, 0, 2) * 1e-16), rep(9, 3), 2)), 1)
})

test_that("a baseline table says when it is of a subset", {
  high <- fit_pupils(subset = pretest > 50)
  expect_match(printed(pcrt_table(high, "baseline")), "Only the rows where pretest > 50")
  expect_no_match(printed(pcrt_table(fit_pupils(), "baseline")), "Only the rows")
})

test_that("a table of several kinds of test says which each note is about", {
  fit <- fit_pupils()
  both <- rbind(pcrt_contrast(fit, scale = "ratio"), pcrt_contrast(fit, alternative = "greater"))
  notes <- attr(pcrt_table(both), "notes")
  expect_match(notes, "ratio is two-sided.* of 1", all = FALSE)
  expect_match(notes, "difference is one-sided.* of 0", all = FALSE)
})
