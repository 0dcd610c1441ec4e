# Each learner's mean squared error and coverage, as the table in vignette("methods").
# Run as `Rscript bench/learners.R`; it rewrites vignettes/learners.csv.
source("bench/common.R")

# Three covariates, which explain about 80% of the variance within pairs unless they are useless.
signals <- list(
  linear = function(x) 2 * rowSums(x) / sqrt(3),
  nonlinear = function(x) 2.4 * abs(x[, 1]) + 2.8 * (x[, 2] > 0),
  useless = function(x) 0
)

population <- function(pairs, signal) {
  x <- matrix(rnorm(6 * pairs), ncol = 3, dimnames = list(NULL, paste0("x", 1:3)))
  pair <- rep(seq_len(pairs), each = 2)
  y <- rnorm(pairs)[pair] + signal(x) + rnorm(2 * pairs)
  n <- sample(75:225, 2 * pairs, replace = TRUE)
  pcrt_population(data.frame(pair, n, x, y0 = y, y1 = y + 1), "pair", "n", "y0", "y1")
}

learners <- list(
  automatic = learner_auto(),
  `wls outcomes` = learner_wls("outcomes"), `wls differences` = learner_wls("differences"),
  `wls blend` = learner_wls("blend"), `wls nested` = learner_wls("nested"),
  `ridge outcomes` = learner_ridge("outcomes"), `ridge blend` = learner_ridge("blend"),
  `forest outcomes` = learner_forest("outcomes", trees = 100),
  `forest blend` = learner_forest("blend", trees = 100)
)
methods <- c(
  list(mean = pcrt_method("loo")),
  lapply(learners, function(learner) pcrt_method("loo", NULL, ~ x1 + x2 + x3, learner))
)

set.seed(1)
cells <- expand.grid(covariates = names(signals), pairs = c(10, 20, 200), stringsAsFactors = FALSE)
table <- do.call(rbind, Map(cells$covariates, cells$pairs, f = function(covariates, pairs) {
  count <- if (pairs < 200) 60 else 20
  populations <- replicate(count, population(pairs, signals[[covariates]]), FALSE)
  study <- pcrt_simulate(populations, methods, populations = 2, assignments = 50, seed = 1)
  by_method <- function(figure) tapply(study[[figure]], study$method, mean)[names(methods)]
  data.frame(
    pairs, covariates,
    learner = names(methods), mse = round(by_method("mse") / by_method("mse")[["mean"]], 2),
    coverage = round(by_method("coverage"), 3)
  )
}))
write.csv(table, "vignettes/learners.csv", row.names = FALSE, quote = FALSE)
