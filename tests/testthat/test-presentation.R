test_that("each row of a comparison is the fit of its method", {
  table <- hush(pcrt_compare(score ~ treated, tutoring, pair, school, covariates = ~pretest))
  expect_equal(nrow(table), 8)
  expect_match(printed(table), "* Adjusted for pretest", fixed = TRUE)
  for (k in 1:8) {
    fit <- hush(fit_pupils(
      estimator = table$estimator[k], variance = table$variance[k],
      covariates = if (table$adjustment[k] != "none") ~pretest
    ))
    expect_numbers(fit, unlist(table[k, c("estimate", "std.error", "df")]))
  }
  expect_equal(table$estimator[table$unbiased], c("loo", "ht"))
  sizes <- table(tutoring$pair, tutoring$treated)
  expect_equal(attr(table, "size_imbalance"), sum(abs(sizes[, 1] - sizes[, 2])) / sum(sizes))
})

test_that("a comparison reports the real sizes when clusters count once", {
  by_cluster <- pcrt_compare(fit_pupils(estimand = "cluster"))
  sizes <- table(tutoring$pair, tutoring$treated)
  largest <- max(sizes / sizes[, 2:1])
  expect_match(printed(by_cluster), sprintf("%.2f at most. Each cluster counts once", largest))
})

test_that("the paper's methods are skipped only where they do not apply", {
  expect_length(pcrt_methods("paper"), 29)
  fit <- hush(fit_clusters(random_trial(1, c(rep(2, 10), 3)), covariates = ~x1))
  expect_message(table <- pcrt_compare(fit, methods = pcrt_methods("main")), "Skipped ht, ma")
  expect_equal(nrow(table), 10)
  expect_refusal(pcrt_compare(fit, methods = pcrt_method("des_raj")), "larger_sets", "set 11")
})

test_that("balance equals means and an enumeration by hand", {
  trial <- random_trial(2, rep(2, 8))
  balance <- pcrt_balance(fit_clusters(trial, covariates = ~x1))
  arms <- lapply(1:0, function(arm) as.matrix(trial[trial$treated == arm, c("n", "x1")]))
  pooled <- sqrt(diag(var(arms[[1]]) + var(arms[[2]])) / 2)
  gaps <- arms[[1]] - arms[[2]]
  expect_equal(balance$mean_treated, unname(colMeans(arms[[1]])))
  expect_equal(balance$std_difference, unname(colMeans(gaps) / pooled))
  signs <- as.matrix(expand.grid(rep(list(c(1, -1)), 8)))
  distances <- mahalanobis(signs %*% gaps, FALSE, crossprod(gaps))
  expect_equal(glance(balance)$p.value, mean(distances >= distances[1] - 1e-9))
})

test_that("plots draw the numbers of their results", {
  skip_if_not_installed("ggplot2")
  drawn <- function(plot, aesthetic) {
    unlist(lapply(ggplot2::ggplot_build(plot)$data, `[[`, aesthetic))
  }
  expect_draws <- function(result, aesthetic, values, ...) {
    force(result)
    shown <- expect_silent(drawn(ggplot2::autoplot(result, ...), aesthetic))
    expect_true(all(signif(values, 9) %in% signif(shown, 9)))
  }
  fit <- fit_clusters(random_trial(3, c(rep(2, 8), 3)), covariates = ~x1)
  expect_draws(fit, "y", augment(fit)$difference)
  expect_draws(fit, "x", augment(fit)$influence, type = "influence")
  expect_draws(fit, "y", augment(fit)$n_treated, type = "balance")
  comparison <- hush(pcrt_compare(fit))
  expect_draws(comparison, "xmin", comparison$conf.low)
  expect_draws(pcrt_test(fit), "xintercept", tidy(fit)$statistic)
  study <- pcrt_simulate(pcrt_scenario(), pcrt_methods("main"), 5, 50, seed = 1)
  expect_draws(study, "x", study$mse_ratio)
  expect_draws(study, "x", log10(study$relative_bias), type = "relative_bias")
  expect_draws(study, "x", study$coverage, type = "coverage")
})

test_that("plots stay readable with many sets, equal sizes, and several arms", {
  skip_if_not_installed("ggplot2")
  points <- function(...) ggplot2::layer_data(plot <- ggplot2::autoplot(...), length(plot$layers))
  many <- fit_clusters(transform(random_trial(1, rep(2, 400)), n = 5), covariates = ~x1)
  expect_equal(
    sort(abs(points(many, type = "influence")$x)), tail(sort(abs(augment(many)$influence)), 20)
  )
  expect_equal(sort(points(many)$x), 1:400)
  expect_equal(levels(ggplot2::autoplot(many, type = "balance")$data$variable), "x1")
  three <- data.frame(
    pair = rep(1:6, each = 3), arm = c("a", "b", "c"), y = sin(1:18), x = cos(1:18)
  )
  fit <- pcrt(y ~ arm, three, pair, control = "a")
  expect_equal(
    unname(split(points(fit)$y, points(fit)$PANEL)),
    unname(split(augment(fit)$difference, augment(fit)$arm))
  )
  expect_equal(points(pcrt_test(fit))$PANEL |> nlevels(), 2)
})

test_that("a fit prints as a table under knitr", {
  skip_if_not_installed("knitr")
  fit <- fit_pupils()
  text <- knitr::knit(text = c("```{r}", "fit", "```"), quiet = TRUE, envir = environment())
  expect_match(text, "| Outcome | Estimate |", fixed = TRUE)
})

test_that("a decimal comma in the options leaves the tables as they are", {
  fit <- fit_pupils()
  results <- list(summary(fit), pcrt_test(fit, draws = 999, seed = 1))
  usual <- lapply(results, printed)
  withr::local_options(OutDec = ",")
  expect_equal(expect_silent(lapply(results, printed)), usual)
})

test_that("no two simulated methods share a row of the plot", {
  skip_if_not_installed("ggplot2")
  methods <- list(
    `loo, plain` = pcrt_method("loo", covariates = ~x),
    `loo, ridge` = pcrt_method("loo", covariates = ~x, learner = learner_ridge())
  )
  study <- pcrt_simulate(pcrt_scenario(10), methods, 2, 10, seed = 1)
  expect_setequal(levels(plot(study)$data$label), names(methods))
})

test_that("the arms of one outcome's subgroups share an axis", {
  skip_if_not_installed("ggplot2")
  three <- data.frame(pair = rep(1:12, each = 3), arm = c("a", "b", "c"), y = sin(1:36))
  fit <- pcrt(cbind(y, v = 50 * y^2) ~ arm, three, pair, control = "a")
  plot <- ggplot2::autoplot(hush(pcrt_subgroups(fit, pair > 6)))
  layout <- ggplot2::ggplot_build(plot)$layout$layout
  expect_equal(layout$SCALE_X, as.integer(layout$outcome))
  expect_equal(nrow(layout), 2)
})
