small_study <- function(...) {
  pcrt_simulate(
    list(pcrt_scenario(8), pcrt_scenario(10, sizes = "varied")), pcrt_methods("main"),
    populations = 9, assignments = 70, seed = 5, ...
  )
}

test_that("a simulation equals pcrt() on each assignment, at any rank", {
  trial <- transform(random_trial(1, rep(2, 6)), region = pair %% 2, rare = seq_along(y) == 3)
  truth <- weighted.mean(trial$y1 - trial$y0, trial$n)
  covariates <- ~ region + rare
  for (estimator in setdiff(estimators, "ht")) {
    rows <- do.call(rbind, lapply(all_assignments(trial), function(z) {
      tidy(fit_clusters(observe(trial, z), estimator = estimator, covariates = covariates))
    }))
    study <- pcrt_simulate(
      pcrt_population(trial, pair, n, y0, y1), pcrt_method(estimator, covariates = covariates),
      assignments = "all"
    )
    error <- rows$estimate - truth
    expect_equal(
      as.list(study[c("bias", "mse", "relative_bias", "coverage", "power")]),
      list(
        bias = mean(error), mse = mean(error^2),
        relative_bias = mean(rows$std.error^2) / mean((error - mean(error))^2),
        coverage = mean(rows$conf.low <= truth & truth <= rows$conf.high),
        power = mean(rows$p.value < 0.05)
      ),
      tolerance = 1e-7, info = estimator
    )
  }
})

test_that("the paper's tables at 20 pairs are reproduced", {
  published <- subset(read.csv(test_path("fixtures", "published_simulation.csv")), pairs == 20)
  settings <- unique(published[c("pairs", "pair_effect", "sizes", "effect")])
  study <- pcrt_simulate(do.call(Map, c(pcrt_scenario, settings)), populations = 100, seed = 1)
  both <- merge(published, study, by = names(published)[1:7], suffixes = c(".paper", ""))
  expect_equal(nrow(both), 232)
  # With a quarter of the paper's populations, the error of a gap is sqrt(5) times the paper's.
  allowed <- 4 * sqrt(5) * both$relative_bias_se.paper + 0.005
  expect_lt(max(abs(both$relative_bias - both$relative_bias.paper) / allowed), 1)
  expect_lt(max(abs(both$coverage - both$coverage.paper)), 0.008 * sqrt(5 / 2))
  expect_equal(unique(subset(study, estimator == "wls" & adjustment == "none")$mse_ratio), 1)
})

test_that("the generator's constants can be changed", {
  scenario <- pcrt_scenario(
    50,
    covariate_variance = 0, cluster_variance = 0.3, individual_variance = 20, size_low = 100,
    size_high = 100, size_jitter = 0
  )
  study <- pcrt_simulate(scenario, pcrt_method("ht"), 200, 100, seed = 1)
  expect_lt(abs(study$mse - 2 * (0.3 + 20 / 100) / 50), 4 * study$mse_se)
  expect_refusal(pcrt_scenario(clustr_variance = 1), "argument", "cluster_variance")
})

test_that("failures are counted and reported", {
  method <- pcrt_method("wls_p", covariates = ~ x + .size)
  expect_warning(study <- pcrt_simulate(pcrt_scenario(3), method, 5, 10, seed = 1), "no result")
  expect_gt(study$failures, 0)
  expect_equal(study$failures + study$replicates, 50)
})

test_that("larger sets are re-randomized within, with every learner", {
  trial <- random_trial(2, c(2, 2, 2, 3, 3), c(1, 1, 1, 1, 2))
  methods <- lapply(list(learner_wls(), learner_ridge(), learner_forest(trees = 5)), function(l) {
    pcrt_method("loo", covariates = ~x1, learner = l)
  })
  population <- pcrt_population(trial, pair, n, y0, y1, assigned = treated)
  study <- pcrt_simulate(population, methods, assignments = "all", seed = 1)
  expect_equal(study$replicates, rep(72, 3))
  expect_lt(max(abs(study$bias)), 1e-10)
})

test_that("individuals do not pass as a population of clusters", {
  expect_refusal(pcrt_population(tutoring, pair, NULL, pretest, score), "design", "several rows")
  trial <- random_trial(3, rep(2, 5))
  study <- pcrt_simulate(pcrt_population(trial, pair, NULL, y0, y1), pcrt_method("wls"), 1, "all")
  expect_lt(abs(study$bias), 1e-12)
})

test_that("threads do not change the result", {
  expect_identical(small_study(threads = 1), small_study(threads = 2))
})

test_that("workers do not change the result, and a dead one is reported", {
  skip_on_cran()
  skip_if_not_installed("future.apply")
  alone <- small_study()
  workers <- parallelly::makeClusterPSOCK(2, rscript_libs = .libPaths())
  withr::defer({
    future::plan(future::sequential)
    try(parallel::stopCluster(workers[1]), silent = TRUE)
  })
  future::plan(future::cluster, workers = workers)
  expect_identical(small_study(), alone)

  # The second worker dies as soon as it starts on its part.
  parallel::clusterEvalQ(workers[2], invisible(suppressMessages(trace(
    "run_part", quote(tools::pskill(Sys.getpid(), tools::SIGKILL)),
    where = asNamespace("pairedcrt"), print = FALSE
  ))))
  expect_refusal(suppressWarnings(small_study()), "worker", "same seed")
})

test_that("sorting a data.table does not change a population made from it", {
  skip_if_not_installed("data.table")
  clusters <- data.table::as.data.table(random_trial(1))
  population <- pcrt_population(clusters, pair, n, y0, y1)
  study <- function() pcrt_simulate(population, pcrt_method("loo"), 1, "all", seed = 1)
  before <- study()
  data.table::setorderv(clusters, "x1")
  expect_equal(study(), before)
})

test_that("with size_outcome, size explains the paper's share of the outcome", {
  errors <- function(size_outcome) {
    scenario <- pcrt_scenario(200, sizes = "varied", size_outcome = size_outcome)
    methods <- list(pcrt_method("wls", NULL, ~x), pcrt_method("wls", NULL, ~ x + .size))
    pcrt_simulate(scenario, methods, populations = 100, assignments = 100, seed = 1)$mse
  }
  # A cluster's error counts by the square of its size.
  n <- 75:225
  from_size <- 0.0125 / 1900 * weighted.mean((n - weighted.mean(n, n))^2, n^2)
  related <- errors(TRUE)
  expect_equal(
    related[1] / related[2], 1 + from_size / (0.0375 + 150 / mean(n^2)), tolerance = 0.03
  )
  unrelated <- errors(FALSE)
  expect_equal(unrelated[1] / unrelated[2], 1, tolerance = 0.03)
})
