# Work that must stay quick, against an earlier release. Run as `Rscript bench/speed.R LIBRARY`,
# where LIBRARY holds that release. Each version has a process of its own, and they take turns.
source("bench/common.R")
earlier <- commandArgs(trailingOnly = TRUE)[1]
chosen <- commandArgs(trailingOnly = TRUE)[-1]

# Each gives the function to time.
work <- list(
  p_value = function() {
    fit <- awards_fit()
    function() pcrt_test(fit, conf.int = FALSE)
  },
  interval = function() {
    fit <- awards_fit()
    function() pcrt_test(fit)
  },
  blend_draws = function() {
    fit <- awards_fit()
    function() pcrt_test(fit, draws = 2e5, seed = 1, conf.int = FALSE)
  },
  ridge_draws = function() {
    fit <- awards_fit(learner = learner_ridge())
    function() pcrt_test(fit, draws = 2e4, seed = 1, conf.int = FALSE)
  },
  large_sets = function() {
    trial <- transform(clusters(1000), pair = (pair - 1) %/% 100)
    fit <- pcrt(y ~ treated, trial, pair, size = n, covariates = ~x1, estimator = "wls")
    function() pcrt_test(fit, draws = 250, seed = 1, conf.int = FALSE)
  },
  nested = function() {
    trial <- clusters(180, 90)
    covariates <- all_covariates(trial)
    function() pcrt(y ~ treated, trial, pair, NULL, n, covariates, learner = learner_wls("nested"))
  },
  study = function() {
    published <- read.csv("tests/testthat/fixtures/published_simulation.csv")
    settings <- unique(published[c("pairs", "pair_effect", "sizes", "effect")])
    scenarios <- do.call(Map, c(pcrt_scenario, settings))
    function() pcrt_simulate(scenarios, populations = 100, seed = 1)
  },
  matching = function() {
    schools <- clusters(500, 5)[-1]
    function() pcrt_match(schools, all_covariates(schools), n)
  }
)
# Java takes a dozen short calls to compile its loops, so short work gets many rounds.
rounds <- c(
  p_value = 61, interval = 9, blend_draws = 41, ridge_draws = 9, large_sets = 11, nested = 1,
  study = 5
)

for (name in if (length(chosen) > 0) chosen else names(work)) {
  timers <- lapply(list(c(earlier, .libPaths()), .libPaths()), function(libraries) {
    session <- callr::r_session$new(callr::r_session_options(libpath = libraries))
    session$run(args = list(work[[name]]), function(make) {
      source("bench/common.R")
      assign("timed", suppressMessages(make()), globalenv())
      NULL
    })
    function() session$run(function() system.time(suppressMessages(get("timed")()))[["elapsed"]])
  })
  count <- if (name %in% names(rounds)) rounds[[name]] else 3
  times <- matrix(replicate(count + (count > 1), vapply(timers, function(timer) timer(), 0)), 2)
  times <- apply(times[, utils::tail(seq_len(ncol(times)), count), drop = FALSE], 1, median)
  say(
    "%-12s earlier %.3f s, now %.3f s: %.2f times as fast", name, times[1], times[2],
    times[1] / times[2]
  )
}
