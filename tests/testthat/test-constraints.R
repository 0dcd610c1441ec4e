# A constrained draw reaches every test, however the data were put together.

constrained <- function(size = 2, sets = 10, ...) {
  count <- size * sets
  schools <- data.frame(
    head = paste("Jane Doe", 1:count), pair = rep(1:sets, each = size), id = 100 + count:1,
    x = sin(3 * 1:count)
  )
  suppressMessages(pcrt_assign(schools, "pair", 7, balance = ~x, ...))
}

pupils_of <- function(drawn) {
  data.frame(id = rep(drawn$id, 3), y = rep(drawn$x, 3) + cos(seq_len(3 * nrow(drawn))))
}

# The assignments in the order of the rows, found without the package's matching of clusters.
allowed <- function(drawn) {
  record <- attr(drawn, "design")
  kept <- t(record$kept == charToRaw("1"))[, match(drawn$x, record$columns$x)] + 0
  structure(kept, dimnames = list(NULL, drawn$id))
}

test_that("the draw survives merge(), transform() and joins, with or without an id", {
  skip_if_not_installed("dplyr")
  for (drawn in list(constrained(id = id), constrained(), constrained(4, 4))) {
    pupils <- pupils_of(drawn)
    means <- rowsum(pupils$y, pupils$id)[paste(drawn$id), ]
    gap <- function(z) abs(sum(means * (2 * z - 1)))
    p_value <- mean(apply(allowed(drawn), 1, gap) >= gap(drawn$treated) - 1e-9)
    rows <- seq_len(nrow(drawn))
    joined <- list(
      merge(drawn, pupils), transform(merge(pupils, drawn), a = 1),
      dplyr::left_join(pupils, drawn, by = "id"), dplyr::inner_join(drawn, pupils, by = "id"),
      cbind(pupils, pair = drawn$pair, x = drawn$x, treated = drawn$treated[rep(rows, 3)])
    )
    for (data in joined) {
      fit <- hush(pcrt(y ~ treated, data, pair, id, estimator = "loo"))
      test <- tidy(pcrt_test(fit, statistic = "estimate", conf.int = FALSE))
      expect_equal(c(test$p.value, test$draws), c(p_value, nrow(allowed(drawn))))
    }
    recoded <- transform(joined[[1]], group = ifelse(treated == 1, "yes", "no"))
    expect_equal(tidy(pcrt_test(hush(pcrt(y ~ group, recoded, pair, id))))$draws, test$draws)
    expect_equal(glance(pcrt_balance(fit))$draws, test$draws)
    expect_equal(glance(pcrt_balance(drawn))$draws, test$draws)
    expect_match(pcrt_section(fit, "test"), paste("all", test$draws, "assignments"))
    expect_match(pcrt_section(fit, "methods"), paste(test$draws, "best-balanced"))
  }
})

test_that("another assignment of the same clusters is not taken for the draw", {
  drawn <- constrained(id = id)
  data <- transform(merge(drawn, pupils_of(drawn)), other = id %% 2)
  expect_equal(tidy(pcrt_test(hush(pcrt(y ~ other, data, pair, id))))$draws, 2^10)
  data$treated[data$pair == 2] <- 1L - data$treated[data$pair == 2]
  expect_refusal(pcrt(y ~ treated, data, pair, id), "design", "not those.*set 2")
})

test_that("the column of arms behaves as a plain one", {
  skip_if_not_installed("dplyr")
  for (drawn in list(constrained(), constrained(3, 5, arms = c("control", "a", "b")))) {
    arms <- drawn[[ncol(drawn)]]
    plain <- if (is.factor(arms)) factor(paste(arms), levels(arms)) else as.vector(arms)
    expect_identical(arms == plain, rep(TRUE, nrow(drawn)))
    expect_identical(printed(arms), printed(plain))
    expect_identical(dplyr::bind_rows(list(a = arms), list(a = plain))$a, c(plain, plain))
    joined <- dplyr::semi_join(data.frame(a = arms), data.frame(a = plain), "a")
    expect_equal(nrow(joined), nrow(drawn))
  }
  arms <- constrained()$treated
  expect_identical(list(1 - arms, -arms, sqrt(arms)), local({
    arms <- as.vector(arms)
    list(1 - arms, -arms, sqrt(arms))
  }))
})

test_that("another program's matrix gives what the draw itself gives", {
  drawn <- constrained(id = id)
  data <- merge(transform(drawn, treated = as.vector(treated)), pupils_of(drawn))
  fit <- function(design, ...) hush(pcrt(y ~ treated, data, pair, id, design = design, ...))
  space <- allowed(drawn)
  file <- withr::local_tempfile()
  write.csv(space, file)
  expected <- tidy(fit(drawn))
  expect_false(isTRUE(all.equal(expected, tidy(fit(NULL)))))
  for (design in list(space, space[, 20:1] == 1, read.csv(file), rbind(space, space[1:9, ]))) {
    expect_equal(tidy(fit(design)), expected)
  }
  expect_equal(tidy(update(fit(space), subset = pair < 10)), tidy(fit(drawn, subset = pair < 10)))
  expect_equal(tidy(pcrt_test(fit(NULL), design = space))$draws, nrow(space))
  observed <- colSums(t(space) != drawn$treated) == 0
  expect_refusal(fit(space[!observed, ]), "design", "No row of `design`")
  expect_refusal(fit(space[space[, 1] == drawn$treated[1], ]), "design", "119 and 120 no chance")
  expect_refusal(fit(unname(space)), "argument", "column named for each")
  expect_refusal(fit(space + 1), "argument", "0 for control")
  expect_refusal(fit(space[, -1]), "design", "each of its labels")
})

test_that("a constraint that fixes a cluster's arm is refused", {
  schools <- data.frame(pair = rep(1:6, each = 3), id = 1:18, x = c(30, sin(2:18)))
  expect_refusal(
    pcrt_assign(schools, pair, 1, id = id, n_treated = 1, balance = ~x), "design",
    "cluster 1 no chance"
  )
})

test_that("a plan asks which arm is the control, which does not change the draw", {
  skip_if_not_installed("knitr")
  draw <- function(...) constrained(id = id, arms = c("Tutoring", "Waiting list"), ...)
  expect_refusal(pcrt_analysis_plan(draw()), "treatment", "Which of.*is the control")
  expect_refusal(pcrt_balance(draw()), "treatment", "is the control")
  named <- draw(control = "Waiting list")
  expect_equal(paste(named$arm), paste(draw()$arm))
  expect_match(pcrt_analysis_plan(named), "control = \"Waiting list\"")
  expect_equal(pcrt_balance(named)$mean_control, mean(named$x[named$arm == "Waiting list"]))
  expect_refusal(draw(control = "Usual care"), "treatment", "Give one of them")
})

test_that("draws, matchings and plots hold no column that was not named", {
  skip_if_not_installed("ggplot2")
  holds <- function(x) length(grepRaw("Jane Doe", serialize(x, NULL))) > 0
  for (drawn in list(constrained(), constrained(id = id))) {
    data <- merge(drawn, pupils_of(drawn))
    data$y[1:5 * 7] <- NA
    expect_false(holds(within(drawn, rm(head))))
  }
  matched <- hush(pcrt_match(drawn[c("head", "x")], ~x))
  expect_false(holds(within(matched, rm(head))))
  fit <- hush(pcrt(y ~ treated, data, pair, id, covariates = ~x))
  unmatched <- hush(pcrt(y ~ treated, data[names(data) != "pair"], strata = ~1, cluster = id,
                         design = allowed(drawn)))
  groups <- hush(pcrt_subgroups(fit, pair > 5))
  results <- hush(list(
    matched, groups, pcrt_test(fit), pcrt_compare(fit), pcrt_tipping(fit, delta = 0:1)
  ))
  types <- c("differences", "balance", "influence")
  plots <- c(
    lapply(results, function(x) ggplot2::autoplot(x)),
    lapply(types, function(type) ggplot2::autoplot(fit, type)),
    lapply(types, function(type) ggplot2::autoplot(unmatched, type)),
    list(pcrt_consort(fit, reason = pair), ggplot2::autoplot(groups, over_time = TRUE))
  )
  expect_equal(which(vapply(plots, holds, TRUE)), integer())
  for (plot in plots) expect_s3_class(ggplot2::ggplot_build(plot), "ggplot_built")
})
