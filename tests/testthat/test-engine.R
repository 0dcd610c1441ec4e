in_fresh_r <- function(code, ...) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("callr")
  callr::r(code, list(...), timeout = 120)
}

test_that("the situation report finds the engine in order", {
  expect_output(report <- pcrt_sitrep(), "Heap")
  expect_true(report$ok)
  expect_refusal(check_java_version("1.8"), "java", "Java 11 or later")
})

test_that("Java starts on first use, and a fork after that is refused", {
  skip_on_os("windows")
  ends <- in_fresh_r(function() {
    library(pairedcrt)
    attempt <- function(k) {
      tryCatch(class(pcrt(score ~ treated, tutoring, "pair", "school")), error = class)[1]
    }
    forked <- function() unlist(parallel::mclapply(1:2, attempt, mc.cores = 2))
    c(forked(), attempt(), forked())
  })
  expect_equal(ends, rep(c("pcrt", "pcrt_error_fork"), 3:2))
})

test_that("an interrupt ends the work and its threads", {
  skip_on_os("windows")
  end <- in_fresh_r(function() {
    library(pairedcrt)
    pcrt_sitrep()
    system(paste("(sleep 2; kill -INT", Sys.getpid(), ") &"))
    end <- tryCatch(
      pcrt_simulate(pcrt_scenario(200), populations = 1e6),
      interrupt = function(condition) "interrupted"
    )
    list(end, pairedcrt:::engine_runtime()$threads)
  })
  expect_equal(end, list("interrupted", 0))
})

test_that("a full heap says how to raise it", {
  message <- in_fresh_r(function() {
    options(java.parameters = "-Xmx16m")
    full <- tryCatch(
      pairedcrt::pcrt_match(data.frame(x = sin(1:1400)), ~x),
      pcrt_error_memory = conditionMessage
    )
    pairedcrt::pcrt(score ~ treated, pairedcrt::tutoring, "pair", "school")
    full
  })
  expect_match(message, "java.parameters")
})

test_that("the heap is rJava's default, and workers get the session's parameters", {
  skip_if_not_installed("future.apply")
  heaps <- in_fresh_r(function() {
    heap <- function(...) pairedcrt:::engine_runtime()$heap / 2^20
    own <- heap()
    options(java.parameters = "-Xmx300m")
    future::plan(future::multisession, workers = I(1))
    on.exit(future::plan(future::sequential))
    c(own, unlist(pairedcrt:::on_workers(heap, 1)))
  })
  # Some collectors keep a part of the heap to themselves.
  usual <- if (packageVersion("rJava") >= "1.0.13") 1024 else 512
  expect_equal(heaps / c(usual, 300), c(0.95, 0.95), tolerance = 0.07)
})

test_that("a full heap is recognized when rJava could not class the error", {
  engine_start()
  poll <- function(text) engine_call("D", "poll", stop(text), 1L)
  expect_refusal(poll("java.lang.OutOfMemoryError: Java heap space"), "memory", "java.parameters")
  expect_error(poll("something else"), class = "simpleError")
})

test_that("results saved in format 1 open whole in a fresh process", {
  skip_if_not_installed("ggplot2")
  stored <- in_fresh_r(path = normalizePath(test_path("fixtures", "format-1.rds")), function(path) {
    library(pairedcrt)
    saved <- readRDS(path)
    grDevices::pdf(NULL)
    lapply(saved$plottable, plot)
    list(
      printouts = lapply(c(saved$plottable, saved$others), function(x) capture.output(print(x))),
      then = saved$tables,
      now = list(
        tidy(saved$plottable$fit), glance(saved$plottable$fit), augment(saved$plottable$fit),
        tidy(pcrt_test(saved$plottable$fit)), pcrt_means(saved$others$forest),
        tidy(pcrt_subgroups(saved$plottable$fit, "sex"))
      )
    )
  })
  expect_true(all(lengths(stored$printouts) > 0))
  expect_equal(Map(function(now, then) now[names(then)], stored$now, stored$then), lapply(
    stored$then, function(then) then[names(then)]
  ), tolerance = 1e-6)
})

for (format in 2:4) {
  test_that(paste("results saved in format", format, "open whole"), {
    skip_if_not_installed("ggplot2")
    saved <- readRDS(test_path("fixtures", paste0("format-", format, ".rds")))
    withr::local_pdf(NULL)
    for (result in saved$plottable) expect_s3_class(plot(result), "ggplot")
    for (result in c(saved$plottable, saved$others)) expect_match(printed(result), "[0-9]")
    now <- Map(function(now, then) now[names(then)], tables_from_stored(saved), saved$tables)
    then <- lapply(saved$tables, function(then) then[names(then)])
    # A later version of a library may hash differently.
    numbers <- function(table) c(table)[setdiff(names(table), c("trial", "analysis"))]
    expect_equal(lapply(now, numbers), lapply(then, numbers), tolerance = 1e-6)
    fits <- saved$plottable[c("fit", "arms", "rate")]
    expect_equal(
      lapply(fits, function(fit) tidy(pcrt_ratio(fit))),
      lapply(fits, function(fit) tidy(pcrt_ratio(hush(update(fit)))))
    )
    # Only a t interval can be redone from its table.
    rate <- if (is_exact(fits$rate)) hush(update(fits$rate, inference = "t")) else fits$rate
    contrasts <- rbind(saved$others$two_stage, hush(pcrt_ratio(rate)))
    expect_equal(
      tidy(contrasts, conf.level = 0.9)$conf.low[2], pcrt_ratio(rate, level = 0.9)$conf.low
    )
    expect_match(
      pcrt_section(fits$rate, "contrasts", contrasts = contrasts), "Two-stage rate ratio"
    )
    attrition <- list(saved$others$attrition, saved$plottable$tipping)
    expect_match(pcrt_section(fits$fit, "attrition", attrition = attrition), "Lee bounds.*shift")
    expect_match(
      pcrt_section(fits$fit, "subgroups", subgroups = saved$plottable$subgroups), "Hotel"
    )
  })
}

test_that("a later format is refused", {
  fit <- fit_pupils()
  fit$format <- 99L
  expect_refusal(tidy(fit), "format", "Update the package")
})

test_that("the most clusters that can be matched fit in a small heap", {
  pairs <- in_fresh_r(function() {
    options(java.parameters = "-Xmx128m")
    clusters <- data.frame(x = sin(1:1499), y = 1:1499)
    max(suppressMessages(pairedcrt::pcrt_match(clusters, ~ x + y))$pair)
  })
  expect_equal(pairs, 749)
})

test_that("long work is forecast once, with the way to shorten it", {
  now <- 0
  run <- function(pace) {
    now <<- 0
    forecast <- new_forecast("Testing", "Give fewer `draws`.", function() now)
    said(for (second in 1:6) {
      now <<- second
      forecast(second * pace)
    })
  }
  expect_equal(run(1 / 600), "Testing will take about 10 minutes. Give fewer `draws`.\n")
  expect_equal(run(1 / 50), "")
})

test_that("the engine answers from deep in R's stack", {
  estimate <- in_fresh_r(function() {
    library(pairedcrt)
    dive <- function() {
      if (Cstack_info()[["current"]] < 3e6) {
        eval(quote(dive()))
      } else {
        pcrt(score ~ treated, tutoring, "pair", "school")
      }
    }
    coef(dive())
  })
  expect_equal(estimate, coef(fit_pupils()))
})

test_that("a fit saved in format 2 finds its strata in its data", {
  saved <- readRDS(test_path("fixtures", "format-2.rds"))$plottable$rate
  pair <- "not this one"
  expect_equal(coef(hush(update(saved, strata = pair))), coef(saved))
})

test_that("the engine sums individuals' rows as R does", {
  pupils <- random_pupils(1, rep(list(0:2), 5))
  schools <- pupils[!duplicated(pupils$school), ]
  found <- engine_run("fit", list(
    set = schools$pair - 1, arm = schools$treated,
    person_cluster = match(pupils$school, schools$school) - 1,
    person_outcomes = c(pupils$score, pupils$x2), person_covariates = c(pupils$x1, pupils$shared)
  ))
  fit <- hush(pcrt(
    cbind(score, x2) ~ treated, pupils, pair, school,
    covariates = ~ x1 + shared, estimator = "auto", control = 0
  ))
  expect_equal(found$estimate, tidy(fit)$estimate)
  expect_equal(found$std_error, tidy(fit)$std.error)
})

test_that("outcomes that are tested together, on any threads, get what each gets alone", {
  pupils <- transform(random_pupils(2), flat = 1, gappy = replace(x2, 3, NA), other = score * x2)
  fit <- function(formula, ...) {
    tidy(hush(pcrt(formula, pupils, pair, school, covariates = ~ x1 + shared, ...)))
  }
  shown <- c("estimate", "std.error", "p.value", "conf.low", "conf.high")
  alone <- do.call(rbind, lapply(c("score", "other", "gappy", "x2"), function(name) {
    as.matrix(fit(reformulate("treated", name))[shown])
  }))
  for (threads in 1:2) {
    together <- fit(cbind(score, flat, other, gappy, x2) ~ treated, threads = threads)
    expect_equal(unname(as.matrix(together[-2, shown])), unname(alone))
  }
  # So many are fitted on several threads too.
  pupils[paste0("y", 1:12)] <- lapply(1:12, function(k) k * pupils$score)
  outcomes <- as.call(lapply(c("cbind", paste0("y", 1:12)), as.name))
  many <- fit(reformulate("treated", outcomes), threads = 2)
  expect_equal(many$estimate, 1:12 * alone[1, "estimate"], ignore_attr = TRUE)
  expect_equal(many$std.error, 1:12 * alone[1, "std.error"], ignore_attr = TRUE)
})
