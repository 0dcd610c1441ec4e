# Coverage of 95% intervals in strata, by the t interval of "loo" and by the exact one of "auto".
# Writes the table of the methods vignette.
source("bench/common.R")

designs <- data.frame(
  strata = c(1, 1, 1, 3, 3, 3, 10, 10), clusters = c(12, 40, 200, 12, 48, 198, 40, 200)
)
table <- merge(designs, expand.grid(
  size_cv = c(0, 1), outcome = c("mean", "risk", "rate"), stringsAsFactors = FALSE
))
methods <- c(pcrt_method("loo"), pcrt_method("loo", covariates = ~x), pcrt_method("auto"))

coverage <- function(strata, clusters, size_cv, outcome) {
  shared <- list(
    pairs = clusters / 2, size_cv = size_cv, r_squared = 0.3, pair_correlation = 0.3 * (strata > 1),
    set_size = clusters / strata
  )
  plan <- do.call(pcrt_plan, c(shared, switch(outcome,
    mean = list(icc = 0.1, mean_size = 40),
    risk = list(icc = 0.05, mean_size = 40, outcome = "binary", control_mean = 0.1),
    rate = list(k = 0.4, person_time = 200, outcome = "rate", control_mean = 0.03)
  )))
  pcrt_simulate(plan, methods, 300, 20, seed = 1)$coverage
}

figures <- do.call(rbind, do.call(Map, c(coverage, table)))
table[c("t", "t_adjusted", "exact")] <- round(figures, 3)
print(table)
write.csv(table, "vignettes/strata.csv", row.names = FALSE)
