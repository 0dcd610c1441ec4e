long <- cohort()
first <- long[long$round == 0, ]
later <- long[long$round > 0, ]
later$village_y <- tapply(first$y, first$village, mean)[later$village]
later$village_v <- tapply(first$v, first$village, mean)[later$village]
later$own_y <- first$y[later$child]

test_that("a baseline equals the cluster's mean, or the person's value, merged by hand", {
  for (estimator in c("loo", "auto", "wls")) {
    fit <- function(data, ...) inferences(rounds_fit(y ~ arm, data, estimator = estimator, ...))
    expect_equal(fit(long, baseline = round == 0), fit(later, covariates = ~village_y))
    expect_equal(
      fit(long, baseline = round == 0, person = child, covariates = ~a),
      fit(later, covariates = ~ a + own_y)
    )
  }
})

test_that("each outcome has its own baseline, if it has one", {
  both <- rounds_fit(cbind(y, v) ~ arm, long, baseline = round == 0)
  expect_equal(coef(both)[[2]], coef(rounds_fit(v ~ arm, later, covariates = ~village_v))[[1]])
  unasked <- within(long, v[round == 0] <- NA)
  fit <- rounds_fit(cbind(v, y) ~ arm, unasked, baseline = round == 0, covariates = ~a)
  expect_equal(unname(coef(fit)), unname(c(
    coef(rounds_fit(v ~ arm, later, covariates = ~a)),
    coef(rounds_fit(y ~ arm, later, covariates = ~ a + village_y))
  )))
  expect_match(fit$notices, "`v` has no baseline value", all = FALSE)
})

test_that("a baseline is weighted, and a rate's is events over time", {
  counts <- transform(long, events = round(exp(y / 3)), time = 1 + abs(b))
  sums <- with(counts[counts$round == 0, ], rowsum(w * cbind(events, time), village))
  after <- transform(counts[counts$round > 0, ], rate = (sums[, 1] / sums[, 2])[village])
  fit <- function(...) inferences(rounds_fit(events ~ arm, ..., exposure = time, weights = w))
  expect_equal(fit(counts, baseline = round == 0), fit(after, covariates = ~rate))
})

test_that("baseline rows need no treatment or pair, and a missing baseline costs no row", {
  blank <- within(long, arm[round == 0] <- pair[round == 0] <- NA)
  blank <- blank[!(blank$round == 0 & (blank$village == 3 | blank$child %% 7 == 0)), ]
  fit <- rounds_fit(y ~ arm, blank, baseline = round == 0, person = child)
  by_hand <- within(later, own_y[village == 3 | child %% 7 == 0] <- NA)
  expect_equal(inferences(fit), inferences(rounds_fit(y ~ arm, by_hand, covariates = ~own_y)))
  expect_equal(nobs(fit), nrow(later))
})

test_that("labels that start afresh are read within the pair and the cluster", {
  local <- transform(long, child = ave(child, village, FUN = function(id) id - min(id)))
  local$village <- local$village %% 2
  fit <- function(data) rounds_fit(y ~ arm, data, baseline = round == 0, person = child)
  expect_equal(inferences(fit(local)), inferences(fit(long)))
  expect_equal(glance(fit(local))$npeople, nrow(first))
})

test_that("no round loses its baseline, and the trend is the effects' slope", {
  fit <- rounds_fit(y ~ arm, long, baseline = round == 0, person = child)
  rounds <- hush(pcrt_subgroups(fit, round))
  second <- inferences(rounds_fit(y ~ arm, later[later$round == 2, ], covariates = ~own_y))
  expect_equal(inferences(rounds[2, ]), second)
  expect_equal(inferences(hush(update(fit, subset = round == 2))), second)
  expect_equal(rounds$people, rep(nrow(first), 2))
  wave <- with(later, ifelse(round == 1, 6, ifelse(child %% 2 == 0, 12, 30)))
  waves <- hush(pcrt_subgroups(rounds_fit(y ~ arm, cbind(later, wave)), wave))
  slope <- coef(lm(waves$estimate ~ c(6, 12, 30)))[[2]]
  expect_equal(pcrt_contrast(waves, "trend")$estimate, slope)
  expect_error(pcrt_contrast(hush(pcrt_subgroups(fit, a > 0)), "trend"), "groups that are numbers")
})

test_that("counts tell people from observations", {
  gappy <- within(later, y[child == 1 | child == 2 & round == 1] <- NA)
  fit <- rounds_fit(y ~ arm, gappy, person = child, covariates = ~a)
  expect_equal(inferences(fit), inferences(rounds_fit(y ~ arm, gappy, covariates = ~a)))
  flow <- summary(fit)$flow
  stages <- function(rows, lost) c(nrow(rows), lost, 0, nrow(rows) - lost)
  expect_equal(flow$individuals_treated + flow$individuals_control, stages(first, 1))
  expect_equal(flow$observations_treated + flow$observations_control, stages(later, 3))
  expect_output(print(fit), "average effect over observations")
  once <- rounds_fit(y ~ arm, later[later$round == 1 & later$child != 1, ], covariates = ~a)
  described <- function(x) tidy(pcrt_table(x, "baseline", population = "analysed"))
  expect_equal(described(fit), described(once))
  expect_equal(tidy(pcrt_balance(fit)), tidy(pcrt_balance(once)))
  sized <- transform(later, n = ave(child, village, FUN = length) / 2)
  sized <- rounds_fit(y ~ arm, sized, person = child, size = n)
  expect_equal(coef(sized), coef(rounds_fit(y ~ arm, later)))
  skip_if_not_installed("ggplot2")
  labels <- unlist(lapply(pcrt_consort(fit)$layers, function(layer) layer$data$label))
  expect_true(all(paste0(c("Individuals: ", "Observations: "), nrow(first) * 1:2) %in% labels))
})

test_that("Table 1 describes the baseline rows, by their clusters' arms", {
  table <- tidy(pcrt_table(rounds_fit(y ~ arm, long, baseline = round == 0), "baseline"))
  arm <- later$arm[match(first$village, later$village)]
  expect_equal(table$mean[table$characteristic == "y"], unname(c(tapply(first$y, arm, mean))))
})

test_that("update() adds and removes a baseline, and a saved fit keeps it", {
  plain <- rounds_fit(y ~ arm, later, covariates = ~a)
  fit <- hush(update(plain, data = long, baseline = round == 0, person = child))
  fit <- unserialize(serialize(fit, NULL))
  by_hand <- rounds_fit(y ~ arm, later, covariates = ~ b + own_y)
  expect_equal(coef(hush(update(fit, data = long, covariates = ~b))), coef(by_hand))
  expect_equal(coef(hush(update(fit, data = later, baseline = NULL))), coef(plain))
  compared <- hush(pcrt_compare(
    y ~ arm, long, pair, village, covariates = ~a, baseline = round == 0, person = child
  ))
  expect_equal(compared$estimate, hush(pcrt_compare(fit))$estimate)
  expect_true(coef(fit) %in% compared$estimate)
})

test_that("bad long data are refused, or remarked on", {
  fit <- function(data = long, ...) rounds_fit(y ~ arm, data, ...)
  expect_error(fit(baseline = round >= 0), "No rows are left after the baseline")
  expect_error(fit(baseline = round < 0), "TRUE in no row")
  expect_error(fit(baseline = round), "`baseline` must be TRUE")
  expect_error(fit(within(long, round[5] <- NA), baseline = round == 0), "missing in row 5")
  expect_error(fit(baseline = round == 0, estimator = "ht"), "baseline a covariate")
  expect_error(fit(later, covariates = ~.baseline), "needs the rows that `baseline` marks")
  expect_error(pcrt(y ~ arm, long, pair, baseline = round == 0), "needs `cluster`")
  crossed <- within(later, child[match(2, village)] <- 1)
  expect_error(fit(crossed, person = child), "id 1 in two arms")
  fresh <- transform(long, child = seq_along(child))
  expect_error(fit(fresh, baseline = round == 0, person = child), "leave `person` out")
  lost <- fit(subset(long, pair != 2 | round == 0), baseline = round == 0)
  expect_match(lost$notices, "Only baseline rows have clusters 3 and 4", all = FALSE)
})

test_that("tables and reports tell people from observations, and state the baseline", {
  fit <- rounds_fit(
    cbind(y, v) ~ arm, long, baseline = round == 0, person = child,
    covariates = list(y = ~a, v = NULL)
  )
  controls <- sum(later$arm == 0)
  expect_equal(pcrt_table(fit)$N[1], paste0(controls, " (", controls / 2, ")"))
  methods <- pcrt_section(fit, "methods")
  expect_match(methods, paste(nrow(later), "observations of", nrow(first), "individuals"))
  expect_match(methods, "value before assignment, and nobody")
  expect_match(methods, "For v, adjustment was for the cluster means of the outcome at baseline")
})

test_that("the plot over time has each effect at its round", {
  skip_if_not_installed("ggplot2")
  rounds <- hush(pcrt_subgroups(rounds_fit(y ~ arm, later), 12 * round))
  points <- ggplot2::layer_data(ggplot2::autoplot(rounds, over_time = TRUE), 4)
  expect_equal(c(points$x, points$y), c(12, 24, rounds$estimate))
  drawn <- function(labels) {
    fit <- rounds_fit(y ~ arm, cbind(later, when = labels[later$round]))
    plot <- ggplot2::autoplot(hush(pcrt_subgroups(fit, when)), over_time = TRUE)
    points <- ggplot2::layer_data(plot, 4)
    points$y[order(points$x)]
  }
  expect_equal(drawn(c("Month 6", "Month 12")), rounds$estimate)
  expect_equal(drawn(ordered(1:2, labels = c("Midline", "Endline"))), rounds$estimate)
  expect_refusal(drawn(c("Midline", "Endline")), "argument", "`when`.*ordered factor")
})

test_that("a subset is not taken for recruitment, nor a round for a subset of the baseline", {
  takers <- hush(pcrt(score ~ treated, tutoring, pair, school, subset = !treated | attended == 1))
  expect_false(any(grepl("recruited", takers$notices)))
  expect_match(takers$notices, "included once the arms were known", all = FALSE)
  last <- rounds_fit(y ~ arm, long, baseline = round == 0, subset = round == 2)
  expect_no_match(printed(pcrt_table(last, "baseline")), "Only the rows")
})

test_that("long data that could mislead is refused or remarked on", {
  pupils <- transform(tutoring, id = seq_along(score))
  rounds <- do.call(rbind, lapply(0:2, function(r) {
    transform(pupils, r = r, score = if (r == 0) pretest else score + sin(id * r))
  }))
  fit <- function(data, ...) pcrt(score ~ treated, data, pair, school, baseline = r == 0, ...)
  schools <- aggregate(cbind(score, n = 1) ~ pair + school + treated + r, rounds, sum)
  expect_error(fit(schools, size = n), "rows are whole clusters")
  stayed <- rounds[rounds$r == 0 | rounds$id > 7, ]
  expect_message(people <- fit(stayed, person = id), "lack 14 later rows")
  by_sex <- hush(pcrt_subgroups(fit(rounds), sex))
  expect_error(pcrt_table(by_sex, "baseline"), "Without `person`")
})

test_that("an outcome with no covariates of its own loses no df in two stages", {
  own <- list(score = ~pretest, passed = NULL)
  both <- hush(pcrt(cbind(score, passed) ~ treated, tutoring, pair, school, covariates = own))
  alone <- pcrt_two_stage(pcrt(passed ~ treated, tutoring, pair, school))
  expect_equal(hush(pcrt_two_stage(both))$p.value[2], alone$p.value)
})

test_that("Table 1 has the people of a subset that changes with time", {
  visits <- expand.grid(round = 0:1, id = 1:10, z = 0:1, pair = 1:6)
  visits <- transform(visits, school = 2 * pair + z, age = 40 + id + 5 * round, y = sin(1:240))
  fit <- hush(pcrt(
    y ~ z, visits, pair, school, person = id, baseline = round == 0, subset = age >= 48 & age < 54
  ))
  table <- tidy(pcrt_table(fit, "baseline", covariates = ~age))
  expect_equal(as.list(table[table$characteristic == "age", c("n", "mean")]), list(
    n = c(36, 36), mean = rep(mean(43:48), 2)
  ))
})

test_that("a round in `subset` leaves its other conditions to choose the baseline rows", {
  described <- function(...) {
    fit <- rounds_fit(y ~ arm, baseline = round == 0, ...)
    table <- tidy(pcrt_table(fit, "baseline"))
    list(
      sum(table$n[table$characteristic == "y"]), any(grepl("seen at baseline lack", fit$notices))
    )
  }
  high <- list(sum(first$a > 0), FALSE)
  expect_equal(described(long, subset = a > 0 & (round == 2)), high)
  expect_equal(described(long, person = child, subset = round == 2 & a > 0), high)
  asked_later <- within(long, a[round == 0] <- NA)
  expect_equal(described(asked_later, person = child, subset = a > 0), high)
  flagged <- transform(long, wanted = round == 2 & a > 0)
  expect_equal(described(flagged, person = child, subset = wanted), high)
  expect_equal(described(long, person = child, subset = which(flagged$wanted)), high)
  missed <- transform(long[!(long$round == 2 & long$child %% 5 == 0), ], last = round == 2)
  expect_equal(described(missed, person = child, subset = last), list(nrow(first), TRUE))
  high[[2]] <- TRUE
  expect_equal(described(missed, person = child, subset = round == 2 & a > 0), high)
  expect_equal(described(missed, person = child, subset = round == 2), list(nrow(first), TRUE))
})

test_that("choosing a round takes no part of a cluster's `size`", {
  fit <- rounds_fit(y ~ arm, cbind(long, n = 50), size = n, baseline = round == 0)
  expect_equal(unique(hush(update(fit, subset = round == 2))$trials[[1]]$size), 50)
  expect_refusal(update(fit, subset = round == 2 & a > 0), "value", "part of a cluster")
})

test_that("the test of balance is of the rows that Table 1 describes", {
  drawn <- transform(first, arm = later$arm[match(village, later$village)], end = v)
  left <- long[!(long$arm == 1 & long$a < 0), ]
  left$asked_later <- replace(left$b, left$round == 0, NA)
  left$n <- 20 + left$village + left$round
  drawn$n <- 20 + drawn$village
  balance <- function(fit) tidy(pcrt_balance(fit, population = "randomized", unit = "individual"))
  for (arguments in list(list(), list(person = "child"), list(size = "n"))) {
    fit <- function(...) do.call(rounds_fit, c(list(...), arguments))
    expected <- balance(fit(end ~ arm, drawn, covariates = ~ y + a))
    both <- fit(
      y ~ arm, left[left$round < 2, ], covariates = ~ a + asked_later, baseline = ~ round == 0
    )
    expect_equal(balance(both), expected)
    expect_match(hush(pcrt_section(both, "balance")), format_p(expected$p.joint[1]), fixed = TRUE)
  }
  expect_error(pcrt_balance(both, ~.baseline), "name the outcome's column")
  pilot <- rounds_fit(y ~ arm, long[long$round > 0 | long$pair == 1, ], baseline = round == 0)
  expect_match(hush(pcrt_section(pilot, "balance")), "Too few clusters have these rows")
})

test_that("a plan that adjusts for the baseline has a call that marks it", {
  design <- hush(pcrt_assign(unique(first[c("village", "pair")]), pair, 1, village))
  call <- printed_call(pcrt_analysis_plan(design, pcrt_method("auto", NULL, ~.baseline)))
  data <- transform(long, outcome = y, treated = arm)
  expect_equal(
    inferences(hush(eval(call))),
    inferences(rounds_fit(y ~ arm, later, covariates = ~village_y, estimator = "auto"))
  )
})
