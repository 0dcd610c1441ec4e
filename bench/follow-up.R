# The coverage of 95% intervals where a fifth of the clusters end before the horizon, in 1,000
# simulated trials each. It writes the second table of vignette("health").
source("bench/common.R")

# Clusters have log-normal sizes around 40, and a level of which their pair shares half. The cause's
# rate is 0.2, and 0.12 under treatment. A competing rate of 0.1 follows the same level.
one_trial <- function(pairs) {
  sizes <- pmax(12, round(rlnorm(2 * pairs, log(40), 0.5)))
  cluster <- rep(seq_along(sizes), sizes)
  pair <- (cluster + 1) %/% 2
  arm <- c(replicate(pairs, sample(0:1)))[cluster]
  count <- length(cluster)
  frailty <- exp(0.3 * rnorm(pairs)[pair] + 0.3 * rnorm(2 * pairs)[cluster])
  onset <- outer(rexp(count, 0.2 * frailty), c(1, 1 / 0.6))
  death <- rexp(count, 0.1 * frailty)
  early <- sample(2 * pairs, round(0.4 * pairs))
  closing <- replace(rep(3, 2 * pairs), early, runif(length(early), 0.5, 2))
  end <- pmin(closing[cluster], rexp(count, runif(2 * pairs, 0, 0.2)[cluster]))
  own <- onset[cbind(seq_len(count), arm + 1)]
  first <- max.col(-cbind(end, own, death), "first")
  trial <- data.frame(
    pair, cluster, arm, time = pmin(own, end), event = own <= end, time2 = pmin(own, end, death),
    status = factor(first, 1:3, c("censored", "onset", "death")),
    untreated = pmin(onset[, 1], end), untreated_event = onset[, 1] <= end
  )
  fit <- function(formula, ...) pcrt(formula, trial, "pair", "cluster", horizon = 2, ...)
  holds <- function(fit, values) findInterval(diff(colMeans(values)), confint(fit)) == 1
  null <- pcrt_test(fit(Surv(untreated, untreated_event) ~ arm), draws = 999, conf.int = FALSE)
  c(
    `Risk difference` = holds(fit(Surv(time, event) ~ arm), onset <= 2),
    `Restricted mean time` = holds(fit(Surv(time, event) ~ arm, summary = "rmst"), pmin(onset, 2)),
    `Cumulative incidence` = holds(
      fit(Surv(time2, status) ~ arm, cause = "onset"), onset <= pmin(death, 2)
    ),
    `Randomization test of no effect` = tidy(null)$p.value > 0.05
  )
}

set.seed(1)
shares <- suppressMessages(lapply(c(`8` = 8, `15` = 15, `50` = 50), function(pairs) {
  rowMeans(replicate(1000, one_trial(pairs)))
}))
write.csv(
  data.frame(interval = names(shares[[1]]), lapply(shares, round, 3), check.names = FALSE),
  "vignettes/coverage-early.csv", row.names = FALSE
)
