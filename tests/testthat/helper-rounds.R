# A simulated cohort, with a row for each child in each of rounds 0 to 2. Round 0 is untreated.
cohort <- function(seed = 1, pairs = 8, arms = 0:1) {
  withr::local_seed(seed)
  villages <- pairs * length(arms)
  village <- rep(seq_len(villages), sample(8:14, villages, replace = TRUE))
  count <- length(village)
  children <- data.frame(
    pair = (village - 1) %/% length(arms) + 1, village, child = seq_len(count),
    arm = c(replicate(pairs, sample(arms)))[village], a = rnorm(count), b = rnorm(count),
    level = rnorm(villages)[village] + rnorm(count), w = sample(3, count, replace = TRUE)
  )
  rows <- merge(children, data.frame(round = 0:2))
  rows$arm[rows$round == 0] <- 0
  gain <- (rows$arm > 0) * rows$round / 2
  rows$y <- rows$level + rows$a + gain + rnorm(nrow(rows))
  rows$v <- rows$level + rows$b - gain + rnorm(nrow(rows))
  rows
}

rounds_fit <- function(formula, data, ...) fit_loo(formula, data, "pair", "village", ...)

inferences <- function(x) as.list(tidy(x)[c("estimate", "std.error", "df", "conf.low", "p.value")])
