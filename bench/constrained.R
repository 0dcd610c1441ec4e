# The size and power of tests after a constrained draw, as the table in vignette("planning").
source("bench/common.R")

rejects <- function(run) {
  trial <- data.frame(pair = rep(1:12, each = 2), id = 1:24, x1 = rnorm(24), x2 = rnorm(24))
  untreated <- rnorm(12)[trial$pair] + sqrt(0.4) * (trial$x1 + trial$x2) + sqrt(0.2) * rnorm(24)
  plain <- pcrt_assign(trial, "pair", run, "id")
  constrained <- pcrt_assign(trial, "pair", run, "id", balance = ~ x1 + x2)
  vapply(c(0, 0.7), function(effect) {
    fit <- function(drawn) {
      drawn$y <- untreated + effect * drawn$treated
      pcrt(y ~ treated, drawn, "pair", estimator = "loo")
    }
    exact <- function(drawn, ...) tidy(pcrt_test(fit(drawn), conf.int = FALSE, ...))$p.value
    p <- c(exact(plain), tidy(fit(constrained))$p.value, exact(constrained, design = constrained))
    p <= 0.05
  }, logical(3))
}

set.seed(1)
rates <- suppressMessages(rowMeans(sapply(1:2000, rejects, simplify = "array"), dims = 2))
table <- data.frame(
  draw = c("plain", "constrained", "constrained"),
  analysis = c("exact test", "t test", "exact test over the kept assignments"),
  size = round(rates[, 1], 3), power = round(rates[, 2], 3)
)
write.csv(table, "vignettes/constrained.csv", row.names = FALSE)
