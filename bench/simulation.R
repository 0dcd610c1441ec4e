# Reruns the paper's whole simulation study, and compares all 464 published rows.
source("bench/common.R")
source("bench/plain-replicate.R")

published <- read.csv("tests/testthat/fixtures/published_simulation.csv")
settings <- unique(published[c("pairs", "pair_effect", "sizes", "effect")])
scenarios <- do.call(Map, c(pcrt_scenario, settings))
time <- system.time(study <- pcrt_simulate(scenarios, seed = 1, threads = 2))[["elapsed"]]
say("The full study, with Java's start: %.1f s, %.1f microseconds a replicate", time, time / 3.2)

both <- merge(published, study, by = names(published)[1:7], suffixes = c(".paper", ""))
bias_gap <- abs(both$relative_bias - both$relative_bias.paper) /
  (4 * sqrt(2) * both$relative_bias_se.paper + 0.005)
coverage_gap <- abs(both$coverage - both$coverage.paper)
agrees <- bias_gap <= 1 & coverage_gap <= 0.008
say(
  "%d of %d rows agree. Largest gaps: %.2f of the allowance in relative bias, %.4f in coverage",
  sum(agrees), nrow(published), max(bias_gap), max(coverage_gap)
)
if (!all(agrees)) print(both[!agrees, c(names(both)[1:11], "relative_bias", "coverage")])

both_sizes <- 0
for (pairs in c(20, 200)) {
  run <- function(threads) {
    function() pcrt_simulate(pcrt_scenario(pairs), seed = 1, threads = threads)
  }
  times <- race(run(1), run(2), rounds = 5) / 2e5
  both_sizes <- both_sizes + times
  trial <- clusters(pairs)
  plain <- race(function() plain_replicate(trial), rounds = 3)
  say(
    "%d pairs: %.1f microseconds a replicate on one thread; two are %.2f times as fast",
    pairs, 1e6 * times[1], times[1] / times[2]
  )
  say("  Plain R: %.0f ms, or %.0f times one thread", 1e3 * plain, plain / times[1])
}
say("On the study's mix, two threads are %.2f times as fast", both_sizes[1] / both_sizes[2])
quit(status = as.integer(sum(agrees) < nrow(published)))
