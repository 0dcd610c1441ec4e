# The power of the same clusters in pairs, in strata of six, and unmatched. Writes the table of the
# planning vignette.
source("bench/common.R")

power_of <- function(per_arm, correlation) {
  designs <- list(pairs = c(2, 1), strata = c(6, 2 / 3), neither = c(Inf, 0))
  powers <- sapply(designs, function(design) {
    plan <- pcrt_plan(
      per_arm, 0.1, 40,
      pair_correlation = correlation * design[2], set_size = design[1]
    )
    curve <- pcrt_power(plan, c(0, 0.4), populations = 200, seed = 1)$curve
    round(curve$power[curve$effect == 0.4], 2)
  })
  data.frame(per_arm, correlation, t(powers))
}
settings <- expand.grid(correlation = c(0, 0.3, 0.6), per_arm = c(6, 15))
table <- do.call(rbind, Map(power_of, settings$per_arm, settings$correlation))
print(table)
write.csv(table, "vignettes/blocks.csv", row.names = FALSE)
