# Matching and power.
source("bench/common.R")
source("bench/plain-replicate.R")

plan <- pcrt_plan(30, 0.1, mean_size = 40, size_cv = 0.4, pair_correlation = 0.5, r_squared = 0.5)
say("First detectable effect of the process: %.2f s", system.time(pcrt_power(plan, seed = 1))[[3]])
time <- race(function() pcrt_power(plan, seed = 1))
trial <- clusters(30)
plain <- 500 * 64 * race(function() plain_blend(trial, "x1"), calls = 20)
say(
  "Detectable effect and power curve at 30 pairs: %.2f s; one point in plain R would take %.0f s",
  time, plain
)

for (count in c(1000, 1500)) {
  schools <- clusters(count / 2, 5)[-1]
  time <- race(function() pcrt_match(schools, all_covariates(schools), n), rounds = 1)
  say("Matching %d clusters in the default heap: %.1f s", count, time)
}
