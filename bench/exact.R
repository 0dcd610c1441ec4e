# Coverage of the average effect by the exact and the t interval, and their median ratio of widths,
# with the mean learner. Writes the table of the methods vignette.
source("bench/common.R")

one_trial <- function(pairs, size_sd, effects) {
  pair <- rep(seq_len(pairs), each = 2)
  n <- pmax(2, round(rlnorm(2 * pairs, log(40), size_sd)))
  effect <- switch(effects,
    constant = rep(0.4, length(n)), normal = rnorm(length(n), 0.4, 0.4),
    `rising with size` = 0.4 * n / mean(n), skewed = rlnorm(length(n), -2, 1.5)
  )
  treated <- c(replicate(pairs, sample(0:1)))
  y <- 0.3 * rnorm(pairs)[pair] + rnorm(length(n), 0, sqrt(0.05 + 1 / n)) + effect * treated
  trial <- data.frame(pair, treated, n, y)
  fit <- suppressMessages(pcrt(y ~ treated, trial, "pair", size = "n"))
  exact <- suppressMessages(update(fit, inference = "exact"))
  ends <- rbind(t = c(confint(fit)), exact = c(confint(exact)))
  truth <- weighted.mean(effect, n)
  c(ends[, 1] <= truth & truth <= ends[, 2], diff(ends["exact", ]) / diff(ends["t", ]))
}

set.seed(1)
table <- expand.grid(
  size_sd = c(0.3, 1.2), pairs = c(8, 20, 60),
  effects = c("constant", "normal", "rising with size", "skewed"), stringsAsFactors = FALSE
)[3:1]
figures <- Map(function(effects, pairs, size_sd) {
  trials <- replicate(if (pairs > 30) 500 else 1000, one_trial(pairs, size_sd, effects))
  c(rowMeans(trials[1:2, ]), width = median(trials[3, ]))
}, table$effects, table$pairs, table$size_sd)
table <- cbind(table, signif(do.call(rbind, unname(figures)), 3))
print(table)
write.csv(table, "vignettes/exact.csv", row.names = FALSE)
