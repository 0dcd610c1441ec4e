# The forest against ranger, on two threads each.
source("bench/common.R")

forest <- function(trial, target, covariates) {
  pcrt(
    y ~ treated, trial, "pair",
    size = "n", covariates = covariates, learner = learner_forest(target, seed = 1), threads = 2
  )
}

trial <- clusters(200)
say("Blended forest at 200 pairs: %.3f s", race(function() forest(trial, "blend", ~ x1 + x2)))

for (shape in list(c(200, 2), c(1000, 20))) {
  trial <- clusters(shape[1], shape[2])
  covariates <- all_covariates(trial)
  # A bag misses a pair with this chance, so at least this many trees are grown for each arm.
  trees <- round(500 / (1 - 1 / shape[1])^(shape[1] - 1))
  times <- race(rounds = 3, function() forest(trial, "outcomes", covariates), function() {
    for (arm in split(trial, trial$treated)) {
      ranger::ranger(
        x = arm[all.vars(covariates)], y = arm$y, num.trees = trees,
        mtry = max(1, shape[2] %/% 3), min.node.size = 5, num.threads = 2, verbose = FALSE
      )
    }
  })
  say(
    "%d pairs, %d covariates, 2 x %d trees: %.3f s; ranger %.3f s; %.1f times as fast",
    shape[1], shape[2], trees, times[1], times[2], times[2] / times[1]
  )
}

trial <- clusters(5000, 20)
time <- system.time(suppressMessages(forest(trial, "blend", all_covariates(trial))))[["elapsed"]]
say("Blended forest at 5,000 pairs and 20 covariates, in the default heap: %.1f s", time)
