# Who is in a study. All data are simulated.
wide <- withr::with_seed(1, {
  village <- rep(1:24, each = 10)
  rows <- data.frame(
    pair = (village + 1) %/% 2, village, child = 1:240,
    arm = c(replicate(12, sample(0:1)))[village],
    x = rnorm(240), w = sample(3, 240, replace = TRUE)
  )
  rows$pre <- rows$x + rnorm(240, 0, 0.5)
  transform(rows, y = x + rnorm(24, 0, 0.5)[village] + rnorm(240) + arm, took = arm * (x > -1))
})
long <- rbind(
  transform(wide, round = 0, y = pre, mood = x, took = NA), transform(wide, round = 1, mood = y + w)
)
gone <- with(long, round == 1 & arm == 1 & y < 0)

panel <- function(data = long, ...) {
  rounds_fit(y ~ arm, data, person = "child", baseline = round == 0, ...) # nolint: object_usage.
}

flow_labels <- function(fit) unlist(lapply(pcrt_consort(fit)$layers, function(x) x$data$label))

test_that("covariates and subgroups take their baseline values", {
  by_hand <- rounds_fit(y ~ arm, wide, covariates = ~ x + pre)
  expect_equal(inferences(panel(covariates = ~mood)), inferences(by_hand))
  expect_equal(inferences(panel(covariates = ~ long$mood)), inferences(by_hand))
  expect_equal(
    inferences(panel(within(long, x[round == 1] <- NA), covariates = ~x)), inferences(by_hand)
  )
  groups <- function(fit, by) inferences(hush(pcrt_subgroups(fit, {{ by }})))
  expect_equal(groups(panel(covariates = ~x), mood > 0), groups(by_hand, x > 0))
  expect_equal(groups(panel(covariates = ~x), y > 0), groups(by_hand, pre > 0))
  expect_match(printed(panel(covariates = ~mood)), "The baseline rows give mood")
})

test_that("a late entrant's covariate is known only if it never changes", {
  late <- long[long$round == 1 | long$child %% 9 > 0, ]
  gappy <- within(wide, pre[child %% 9 == 0] <- mood <- NA)
  gappy$mood <- replace(wide$x, wide$child %% 9 == 0, NA)
  by_hand <- function(...) inferences(rounds_fit(y ~ arm, gappy, covariates = c(..., "pre")))
  expect_equal(inferences(panel(late, covariates = ~x)), by_hand("x"))
  expect_equal(inferences(panel(late, covariates = ~mood)), by_hand("mood"))
})

test_that("a fresh sample has its cluster's baseline values, and its own later ones", {
  surveys <- transform(long, staff = ave(mood, village, round), age = mood)
  fit <- rounds_fit(y ~ arm, surveys, baseline = round == 0, covariates = ~ staff + age)
  by_hand <- transform(wide, staff = ave(x, village), age = y + w, pre = ave(pre, village))
  expect_equal(
    inferences(fit), inferences(rounds_fit(y ~ arm, by_hand, covariates = ~ staff + age + pre))
  )
  expect_match(printed(fit), "baseline rows give staff. The later rows give age")
  expect_match(hush(pcrt_section(fit, "methods")), "age was taken at follow-up")
  expect_match(hush(pcrt_subgroups(fit, x > 0))$remarks, "The later rows give `x`")
})

test_that("rows from before the baseline are no outcomes", {
  three <- rbind(transform(long[1:240, ], round = -1, y = x), long)
  names <- c("screening", "baseline", "endline")
  three$visit <- factor(three$round, -1:1, names)
  three$text <- names[three$round + 2]
  three$date <- as.Date("2020-06-01") + 100 * three$round
  three$before <- three$round == 0
  fit <- function(...) inferences(rounds_fit(y ~ arm, three, person = child, ...))
  expected <- inferences(panel())
  expect_equal(fit(baseline = round == 0), expected)
  expect_equal(fit(baseline = visit == "baseline"), expected)
  expect_equal(fit(baseline = date == "2020-06-01"), expected)
  expect_equal(fit(baseline = before, round = round), expected)
  expect_equal(fit(baseline = text == "baseline", subset = text != "screening"), expected)
  expect_refusal(fit(baseline = text == "baseline"), "argument", "\"screening\".*ordered factor")
  expect_refusal(fit(baseline = factor(text) == "baseline"), "argument", "ordered factor")
})

test_that("a `baseline` with two readings is refused, and a plain flag is not", {
  binary <- transform(wide, y = +(y > 0.5), y0 = +(pre > 0), y_before = pre > 0)
  expect_refusal(rounds_fit(y ~ arm, binary, baseline = y0), "argument", "covariates = ~ y0")
  expect_refusal(rounds_fit(y ~ arm, binary, baseline = y_before), "argument", "covariates")
  expect_refusal(rounds_fit(y ~ arm, wide, baseline = pre), "argument", "covariates = ~ pre")
  expect_refusal(rounds_fit(y ~ arm, long, baseline = round), "argument", "round == 0")
  flags <- transform(long, pre = 1 - round, is_baseline = 1 - round, first = round == 0)
  fit <- function(...) inferences(rounds_fit(y ~ arm, flags, ...))
  expect_equal(fit(baseline = pre == 1), fit(baseline = round == 0))
  expect_equal(fit(baseline = is_baseline), fit(baseline = round == 0))
  expect_equal(fit(baseline = first), fit(baseline = round == 0))
})

test_that("ids that collide within a round are refused", {
  homes <- transform(long, household = (child + 1) %/% 2, member = 1:2)
  fit <- function(...) rounds_fit(y ~ arm, homes, ...)
  expect_refusal(fit(person = member, baseline = round == 0), "design", "household \\+ member")
  expect_refusal(fit(person = member, round = round), "design", "twice in one round")
  expect_equal(glance(fit(person = household + member, baseline = round == 0))$npeople, 240)
})

test_that("someone seen only at baseline was lost", {
  dropped <- panel(long[!gone, ])
  flow <- summary(dropped)$flow
  expect_equal(flow$individuals_treated, c(120, sum(gone), 0, 120 - sum(gone)))
  uses <- list(
    pcrt_attrition, function(x) pcrt_tipping(x, -1:1),
    function(x) update(x, response = ~ mood + .baseline)
  )
  by_hand <- rounds_fit(y ~ arm, within(wide, y[gone[-(1:240)]] <- NA), covariates = ~pre)
  uses_wide <- replace(uses, 3, list(function(x) update(x, response = ~ x + pre)))
  for (k in seq_along(uses)) {
    expect_equal(tidy(hush(uses[[k]](dropped))), tidy(hush(uses_wide[[k]](by_hand))))
  }
})

test_that("a cluster seen only at baseline was lost, where its arm is known", {
  for (before in list(long$arm, 0, NA)) {
    coded <- transform(long, arm = ifelse(round == 0, before, arm))
    fit <- function(data, ...) {
      rounds_fit(y ~ arm, data, baseline = round == 0, incomplete = "keep", ...)
    }
    lost <- with(coded, village == 4 & round == 1)
    for (person in list(NULL, "child")) {
      flow <- summary(fit(coded[!lost, ], person = !!person))$flow
      expect_equal(flow$clusters_treated + flow$clusters_control, c(24, 1, 0, 23))
      expect_equal(flow$clusters_treated[1], 12)
    }
    expect_equal(tidy(fit(coded[!lost, ])), tidy(fit(within(coded, y[lost] <- NA))))
  }
})

test_that("visits on each person's own date are no rounds to miss", {
  dated <- transform(long, day = round * (300 + child %% 40))[!gone, ]
  flow <- summary(rounds_fit(y ~ arm, dated, person = child, baseline = day == 0))$flow
  expect_equal(flow$observations_treated[1:2], c(120, sum(gone)))
})

test_that("those whom `subset` leaves out are in the flow, and the report says so", {
  fit <- rounds_fit(y ~ arm, transform(wide, complied = took == arm), subset = complied)
  out <- sum(wide$took != wide$arm)
  expect_equal(summary(fit)$flow$individuals_treated, c(120, out, 0, 0, 120 - out))
  skip_if_not_installed("ggplot2")
  skip_if_not_installed("knitr")
  expect_true(all(paste0("Individuals: ", c(240, out)) %in% flow_labels(fit)))
  text <- hush(paste(pcrt_section(fit, "methods"), pcrt_section(fit, "flow")))
  expect_match(text, paste(out, "of 120 individuals in Treated and 0 of 120"))
  expect_no_match(text, "as assigned|All clusters")
})

test_that("a choice of arms or of a round excludes nobody", {
  arms <- rounds_fit(y ~ arm, cohort(arms = 0:2), subset = round == 2 & arm < 2, round = round)
  expect_equal(summary(arms)$flow$stage[2], "Missing outcome")
  skip_if_not_installed("knitr")
  expect_match(hush(pcrt_section(arms, "methods")), "analysed as assigned")
})

test_that("the design has the clusters that `subset` empties, in long data too", {
  triples <- transform(
    random_pupils(2, rep(list(c(0, 0, 1)), 6)), urban = school %% 4 > 0, round = 1
  )
  both <- rbind(transform(triples, round = 0, treated = 0), triples)
  tested <- function(data, ...) tidy(pcrt_test(fit_pupils(data, incomplete = "keep", ...)))
  expected <- tested(within(triples, score[!urban] <- NA))
  expect_equal(expected$draws, 3^6)
  expect_equal(tested(both, subset = urban & round == 1), expected)
  expect_equal(tested(triples, subset = urban), expected)
})

test_that("a constrained draw has them too", {
  villages <- data.frame(pair = rep(1:8, each = 2), village = 1:16, u = (1:16)^2 %% 11)
  drawn <- hush(pcrt_assign(villages, pair, 7, id = village, balance = ~u, keep = 0.5))
  rows <- transform(wide[1:160, ], arm = c(drawn$treated)[village])
  tested <- function(data, ...) {
    tidy(pcrt_test(rounds_fit(y ~ arm, data, incomplete = "keep", ...), design = drawn))
  }
  expect_equal(tested(rows, subset = village != 3), tested(within(rows, y[village == 3] <- NA)))
})

test_that("every N is that of its own outcome", {
  two <- rounds_fit(cbind(y, v) ~ arm, transform(wide, v = replace(x, 1:100 * 2, NA)))
  expect_equal(nobs(two), c(y = 240, v = 140))
  expect_equal(glance(two)[c("nobs", "nclusters")], data.frame(nobs = NA_real_, nclusters = 24))
  expect_equal(glance(hush(pcrt_subgroups(two, x > 0)))$nobs, c(240, 140))
})

test_that("the baseline table and the balance use the weights", {
  fit <- rounds_fit(y ~ arm, wide, weights = w, covariates = ~x)
  means <- with(wide, c(rowsum(w * x, arm) / rowsum(w, arm)))
  table <- tidy(pcrt_table(fit, "baseline"))
  expect_equal(table$mean[table$characteristic == "x"], means)
  balance <- pcrt_balance(fit, unit = "individual")
  expect_equal(c(balance$mean_control[2], balance$mean_treated[2]), means)
})

test_that("a ratio has one interval", {
  fit <- rounds_fit(
    I(y > 0.5) ~ arm, wide[wide$child %% 7 < wide$village %% 5 + 3, ], estimator = "wls"
  )
  expect_equal(inferences(pcrt_ratio(fit)), inferences(pcrt_contrast(fit, scale = "ratio")))
})

test_that("the caveats of subgroups reach the report", {
  skip_if_not_installed("knitr")
  fit <- rounds_fit(y ~ arm, transform(wide, sex = replace(child %% 2, 1:34 * 7, NA)))
  text <- function(by) {
    pcrt_section(fit, "subgroups", subgroups = hush(pcrt_subgroups(fit, {{ by }})))
  }
  expect_match(text(sex), "sex is missing in 34 rows")
  expect_match(text(I(y > 0.5)), "not causal")
})

test_that("a table's codes are plain MD5 of its numbers", {
  file <- withr::local_tempfile()
  writeBin(c(charToRaw("y\n"), writeBin(c(0.5, 2), raw(), endian = "little")), file)
  expect_equal(short_hash("y", c(0.5, 2)), substr(tools::md5sum(file)[[1]], 1, 12))
})
