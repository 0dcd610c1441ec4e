# The coverage of 95% ratio and complier intervals, as the table in vignette("methods").
# Run as `Rscript bench/scales.R`; it rewrites vignettes/scales.csv.
source("bench/common.R")

# One trial: whether each interval holds the true value for its own clusters.
covered <- function(pairs) {
  pair <- rep(seq_len(pairs), each = 2)
  n <- pmax(5, round(rlnorm(2 * pairs, log(60), 0.5)))
  level <- qlogis(0.25) + rnorm(pairs, sd = 0.4)[pair] + rnorm(2 * pairs, sd = 0.4)
  compliers <- rbinom(2 * pairs, n, plogis(rnorm(2 * pairs, 0.5, 0.7)))
  others <- rbinom(2 * pairs, n - compliers, plogis(level))
  y0 <- (others + rbinom(2 * pairs, compliers, plogis(level))) / n
  y1 <- (others + rbinom(2 * pairs, compliers, plogis(level + 0.7))) / n
  treated <- c(replicate(pairs, sample(0:1)))
  trial <- data.frame(pair, n, treated, y = ifelse(treated, y1, y0), took = treated * compliers / n)
  risks <- c(weighted.mean(y0, n), weighted.mean(y1, n))
  holds <- function(row, truth) row$conf.low <= truth && truth <= row$conf.high
  vapply(c("loo", "wls"), function(estimator) {
    fit <- pcrt(y ~ treated, trial, "pair", size = "n", estimator = estimator)
    c(
      risk_ratio = holds(pcrt_ratio(fit), risks[2] / risks[1]),
      odds_ratio = holds(pcrt_ratio(fit, "odds"), exp(diff(qlogis(risks)))),
      complier_effect = holds(pcrt_cace(fit, "took"), diff(risks) * sum(n) / sum(compliers))
    )
  }, logical(3))
}

set.seed(1)
table <- do.call(rbind, lapply(c(8, 15, 30, 100), function(pairs) {
  coverage <- suppressMessages(apply(replicate(2000, covered(pairs)), 2:1, mean))
  data.frame(pairs, estimator = rownames(coverage), round(coverage, 3))
}))
write.csv(table, "vignettes/scales.csv", row.names = FALSE, quote = FALSE)
