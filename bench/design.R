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

schools <- clusters(150, 5)[-1]
for (size in c(3, 5, 8)) {
  match <- function() pcrt_match(schools, all_covariates(schools), n, set_size = size)
  time <- race(match, rounds = 1)
  say("300 clusters in sets of %d: %.2f s", size, time)
}

# The least total distance within sets, over every partition.
brute_force <- function(distances, size, left = seq_len(nrow(distances))) {
  if (length(left) == size) {
    return(sum(distances[left, left]) / 2)
  }
  min(combn(left[-1], size - 1, function(others) {
    set <- c(left[1], others)
    sum(distances[set, set]) / 2 + brute_force(distances, size, setdiff(left, set))
  }))
}

set.seed(1)
shapes <- list(c(9, 3), c(12, 3), c(8, 4), c(12, 4), c(10, 5), c(12, 6))
excess <- vapply(rep(shapes, 50), function(shape) {
  distances <- as.matrix(dist(matrix(rnorm(3 * shape[1]), ncol = 3)))
  ids <- data.frame(id = seq_len(shape[1]))
  set <- suppressMessages(pcrt_match(ids, distance = distances, set_size = shape[2]))$pair
  sum(distances * outer(set, set, `==`)) / 2 / brute_force(distances, shape[2]) - 1
}, 0)
say(
  "Sets equal brute force in %d of %d problems, and are at most %.1f%% worse",
  sum(excess < 1e-9), length(excess), 100 * max(excess)
)
