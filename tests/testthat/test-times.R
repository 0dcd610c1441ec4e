skip_if_not_installed("survival")

# Ten pairs of clusters of 30. Times are in whole tenths, so that many tie.
patients <- withr::with_seed(11, {
  id <- rep(1:20, each = 30)
  data.frame(
    pair = (id + 1) %/% 2, id, z = id %% 2, time = round(rexp(600, 0.1), 1) + 0.1, w = rexp(600),
    code = sample(0:2, 600, replace = TRUE)
  )
})
patients <- within(patients, {
  event <- as.numeric(code > 0)
  state <- factor(code, 0:2, c("censored", "relapse", "death"))
})

by_six <- function(formula = Surv(time, event) ~ z, data = patients, horizon = 6, ...) {
  pcrt(formula, data, "pair", "id", horizon = horizon, ...)
}

with_status <- function(status, ...) by_six(Surv(time, status) ~ z, cbind(patients, status), ...)

cluster_outcomes <- function(fit) fit$trials[[1]]$outcomes[order(fit$trials[[1]]$cluster), 1]

# Each state's probability at these times, by survfit().
states_at <- function(rows, times) {
  curve <- survival::survfit(survival::Surv(time, state) ~ 1, rows, weights = rows$w,
                             se.fit = FALSE)
  unname(summary(curve, times, extend = TRUE)$pstate)
}

test_that("a cluster's cumulative incidence equals survfit(), with and without weights", {
  for (data in list(patients, transform(patients, w = 1))) {
    expected <- unname(t(vapply(split(data, data$id), states_at, numeric(3), 6)))
    fit <- by_six(Surv(time, state) ~ z, data, cause = "relapse", weights = w)
    expect_equal(cluster_outcomes(fit), expected[, 2], tolerance = 1e-12)
    expect_equal(cluster_outcomes(update(fit, cause = "death")), expected[, 3], tolerance = 1e-12)
  }
})

test_that("a cause is found in any form of status, and is counted and named alone", {
  fit <- by_six(Surv(time, state) ~ z, cause = "relapse")
  expect_numbers(with_status(patients$code, cause = 1), fit)
  expect_numbers(with_status(as.character(patients$state), cause = "Relapse"), fit)
  reversed <- factor(patients$state, c("death", "relapse", "censored"))
  expect_numbers(with_status(reversed, cause = "relapse"), fit)
  stored <- survival::Surv(patients$time, patients$state)
  expect_numbers(by_six(stored ~ z, cause = "relapse"), fit)
  unworded <- factor(patients$code, 0:2, c("in study", "relapse", "death"))
  expect_message(first <- with_status(unworded, cause = "relapse"), "\"in study\" is censoring")
  expect_numbers(first, fit)
  compared <- hush(
    pcrt_compare(Surv(time, state) ~ z, patients, pair, id, horizon = 6, cause = "relapse")
  )
  expect_equal(compared$estimate[1], unname(coef(fit)))
  relapses <- with(patients, sum(code == 1 & time <= 6 & z == 1))
  expect_match(printed(pcrt_table(fit)), paste0(" ", relapses, " \\(.*incidence of \"relapse\""))
  deaths <- pcrt_ratio(hush(update(fit, cause = "death")))
  expect_refusal(pcrt_section(fit, "contrasts", contrasts = deaths), "argument", "not made from")
  expect_refusal(update(fit, cause = NULL), "value", "\"relapse\" and \"death\".*`cause`")
  expect_refusal(update(fit, cause = "stroke"), "value", "Give one of them as `cause`")
  expect_refusal(update(fit, cause = "censored"), "value", "censoring")
  expect_refusal(update(fit, summary = "rmst"), "argument", "competing")
  alphabetical <- factor(as.character(unworded))
  expect_refusal(with_status(alphabetical, cause = "relapse"), "value", "censoring")
  expect_refusal(by_six(cause = "relapse"), "argument", "`cause`")
  expect_refusal(by_six(time ~ z, horizon = NULL, cause = 1), "argument", "Surv")
})

test_that("a cluster whose follow-up ends early goes on with the hazards of its arm", {
  short <- within(patients, {
    state[id == 3 & time > 4] <- "censored"
    time[id == 3] <- pmin(time[id == 3], 4)
  })
  expect_message(
    fit <- by_six(Surv(time, state) ~ z, short, cause = "relapse", weights = w), "in cluster 3"
  )
  own <- states_at(short[short$id == 3, ], 4)
  arm <- states_at(short[short$z == 1, ], c(4, 6))
  expect_equal(cluster_outcomes(fit)[3], own[2] + own[1] * diff(arm[, 2]) / arm[1, 1])
  expect_match(printed(fit), "ends before the horizon in cluster 3")
  expect_equal(hush(pcrt_compare(fit))$bias[1:2], c("small", "small"))
  expect_equal(pcrt_compare(by_six())$bias[1:2], c("none", "none"))
  expect_match(printed(pcrt_test(fit)), "^Approximate two-sided.*not exact")
  expect_match(printed(pcrt_test(by_six())), "^Exact two-sided")
})

test_that("a status is read by its labels", {
  skip_if_not_installed("haven")
  event <- patients$event
  forms <- list(
    haven::labelled(2 - event, c(Died = 1, Alive = 2)),
    haven::labelled(1 - event, c(Event = 0, Censored = 1)),
    haven::labelled(event, c(`Still at home` = 0, Admitted = 1)),
    factor(event, 0:1, c("No", "Yes")), factor(event, 1:0, c("Dead", "Alive")), factor(event),
    c("censored", "relapse")[event + 1], event == 1
  )
  for (status in forms) {
    expect_numbers(expect_silent(with_status(status)), by_six())
    expect_numbers(by_six(survival::Surv(event = status, time = time) ~ z), by_six())
  }
  stored <- survival::Surv(patients$time, forms[[1]])
  expect_numbers(by_six(stored ~ z), by_six())
  expect_message(with_status(event + 1), "\"1\" is censoring")
})

test_that("a status that is named for censoring must say which way it runs", {
  flags <- with(patients, list(
    CNSR = 1 - event, censored = event == 0, os_cens = ifelse(event == 0, "Yes", "No")
  ))
  data <- cbind(patients, flags, cens = patients$event, census = patients$event)
  for (name in names(flags)) {
    formula <- rlang::inject(Surv(time, !!as.name(name)) ~ z)
    expect_refusal(by_six(formula, data), "value", paste0(name, ".*named for censoring"))
  }
  data$censoring <- c("censored", "died")[patients$event + 1]
  for (status in rlang::exprs(CNSR == 0, !censored, 1 - CNSR, I(cens), census, censoring)) {
    expect_numbers(by_six(rlang::inject(Surv(time, !!status) ~ z), data), by_six())
  }
})

test_that("a loss is not taken for a competing event, nor a first level for censoring", {
  named <- function(...) factor(patients$code, 0:2, c(...))
  relapse <- function(status) hush(with_status(status, cause = "relapse"))
  for (loss in c("Lost to follow-up", "withdrew consent", "Moved away", "alive at end", "NA")) {
    expect_refusal(relapse(named("censored", "relapse", loss)), "value", loss)
  }
  expect_refusal(relapse(named("death", "relapse", "well")), "value", "\"well\"")
  sorted <- factor(as.character(named("x", "relapse", "progression")))
  expect_refusal(relapse(sorted), "value", "\"progression\" would be censoring")
  expected <- relapse(patients$state)
  for (other in c("Died of other causes", "transplant", "swelling", "complete response")) {
    expect_numbers(relapse(named("censored", "relapse", other)), expected)
  }
  expect_numbers(relapse(named("at risk", "relapse", "transplant")), expected)
  data <- cbind(patients, lost = named("censored", "relapse", "graft lost"))
  expect_numbers(hush(by_six(Surv(time, I(lost)) ~ z, data, cause = "relapse")), expected)
})

test_that("a stored Surv() that has lost a code is refused", {
  lossy <- suppressWarnings(survival::Surv(patients$time, patients$code))
  expect_refusal(by_six(lossy ~ z), "column", "codes 0, 1 and 2")
  gaps <- within(patients, time[1:3] <- event[1:3] <- NA)
  stored <- survival::Surv(gaps$time, gaps$event)
  expect_numbers(hush(by_six(stored ~ z)), hush(by_six(data = gaps)))
})

test_that("an unclear status is refused without a guess", {
  skip_if_not_installed("haven")
  unclear <- haven::labelled(2 - patients$event, c(Admitted = 1, `At home` = 2))
  expect_refusal(with_status(unclear), "value", "1 \\(\"Admitted\"\\) and 2 \\(\"At home\"\\)")
  expect_refusal(with_status(factor(patients$event, 0:1, c("a", "b"))), "value", "\"a\" and \"b\"")
  expect_refusal(with_status(c("Alive", "Unknown")[patients$event + 1]), "value", "make it NA")
  for (formula in list(Surv(time, code) ~ z, Surv(time, code, type = "right") ~ z)) {
    error <- expect_refusal(by_six(formula), "value", "codes 0, 1 and 2")
    expect_false(grepl("== *[0-9]", conditionMessage(error)))
  }
})

test_that("times that differ by rounding are tied, with each other and with the horizon", {
  dated <- transform(patients, entry = round(5 * w, 1))
  dated$exit <- round(dated$entry + dated$time, 1)
  events <- function(fit) attr(pcrt_table(fit), "values")$events
  for (horizon in c(1.3, 2, 6)) {
    expected <- by_six(horizon = horizon)
    fit <- by_six(Surv(exit - entry, event) ~ z, dated, horizon)
    expect_numbers(fit, expected)
    expect_equal(sum(events(fit)), sum(patients$event[round(patients$time, 1) <= horizon]))
  }
  expect_numbers(by_six(Surv(exit, event, origin = entry) ~ z, dated), by_six())
})

test_that("durations mean the same in any form", {
  withr::local_envvar(TZ = "UTC")
  skip_if_not_installed("lubridate")
  days <- as.difftime(patients$time, units = "days")
  period <- lubridate::seconds_to_period(round(86400 * patients$time))
  start <- as.POSIXct("2020-01-01", "UTC")
  week <- list(as.difftime(1, units = "weeks"), lubridate::days(7), lubridate::dweeks(1))
  ratio <- function(exposure) {
    pcrt_ratio(hush(pcrt(event ~ z, patients, "pair", "id", exposure = {{ exposure }})))$estimate
  }
  forms <- list(
    days, period, lubridate::as.duration(days), lubridate::interval(start, start + days)
  )
  for (span in forms) {
    for (horizon in week) {
      expect_numbers(by_six(Surv(span, event) ~ z, horizon = horizon), by_six(horizon = 7))
    }
    expect_equal(ratio(span), ratio(time))
  }
  stored <- survival::Surv(days, patients$event)
  expect_numbers(by_six(stored ~ z, horizon = week[[1]]), by_six(horizon = 7))
  expect_message(by_six(Surv(days, event) ~ z), "read as 6 days")
  hours <- as.difftime(24 * patients$time, units = "hours")
  expect_refusal(by_six(Surv(period, event) ~ z), "argument", "in secs")
  expect_refusal(by_six(Surv(hours, event) ~ z), "argument", "in hours")
  expect_refusal(by_six(horizon = week[[1]]), "argument", "plain number")
})

test_that("a rate written as glm() wants it, or as a quotient, gets advice", {
  fit <- function(formula, ...) pcrt(formula, patients, "pair", "id", ...)
  expect_refusal(fit(event ~ z + offset(log(time))), "argument", "exposure = time\\.")
  expect_refusal(fit(event ~ z, covariates = ~ offset(log(time))), "argument", "exposure = time")
  expect_refusal(fit(I(event / time) ~ z, exposure = time), "value", "not whole")
  expect_equal(
    coef(fit(I(event / 2) ~ z, exposure = time)), coef(fit(event ~ z, exposure = time)) / 2
  )
})

test_that("the flow diagram counts those censored before the horizon, by arm", {
  skip_if_not_installed("ggplot2")
  people <- followed()
  fit <- hush(pcrt(survival::Surv(time, event) ~ treated, people, pair, school, horizon = 3))
  labels <- unlist(lapply(ggplot2::ggplot_build(pcrt_consort(fit))$data, `[[`, "label"))
  censored <- with(people, tapply(event == 0 & time < 3, treated, sum))
  expect_equal(grep("^Censored", labels, value = TRUE), paste("Censored before time 3:", censored))
})

test_that("each label of censoring is censoring, and competing events are named", {
  status <- as.character(patients$state)
  status[status == "censored" & seq_along(status) %% 2 == 0] <- "Censored (lost)"
  expect_message(fit <- with_status(status, cause = "relapse"), "\"death\" is competing")
  expect_numbers(fit, hush(by_six(Surv(time, state) ~ z, cause = "relapse")))
})

test_that("a test of individuals' ranks says that censoring moves them", {
  expect_match(said(pcrt_test(by_six(), statistic = "rank_sum")), "differ only in their follow-up")
})
