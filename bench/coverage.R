# The coverage of 95% intervals for other outcomes and methods, in 2,000 simulated trials each. It
# writes the tables of vignette("health") and vignette("methods").
source("bench/common.R")

holds <- function(rows, truth) rows$conf.low <= truth & truth <= rows$conf.high

# Clusters have log-normal sizes around 40, and a level of which their set shares half.
people <- function(sets, arms = 2) {
  sizes <- pmax(12, round(rlnorm(arms * sets, log(40), 0.5)))
  cluster <- rep(seq_along(sizes), sizes)
  set <- (cluster - 1) %/% arms + 1
  data.frame(
    set, cluster,
    arm = c(replicate(sets, sample(arms) - 1))[cluster], x = rnorm(length(cluster)),
    level = 0.3 * rnorm(sets)[set] + 0.3 * rnorm(arms * sets)[cluster]
  )
}

fit_people <- function(formula, trial, ...) pcrt(formula, trial, "set", "cluster", ...)

# An event ends follow-up, and each cluster has its own rate of censoring.
events <- function(sets) {
  trial <- people(sets)
  count <- nrow(trial)
  onset <- outer(rexp(count, 0.2 * exp(trial$level)), c(1, 1 / 0.6))
  end <- pmin(3, rexp(count, runif(2 * sets, 0, 0.2)[trial$cluster]))
  own <- onset[cbind(seq_len(count), trial$arm + 1)]
  trial$time <- pmin(own, end)
  trial$event <- as.numeric(own <= end)
  # A trial in which some cluster's follow-up ends before the horizon would be refused.
  if (min(tapply(trial$time, trial$cluster, max)) < 2) {
    return(events(sets))
  }
  rates <- colSums(onset <= end) / colSums(pmin(onset, end))
  rate <- fit_people(event ~ arm, trial, exposure = "time")
  by_horizon <- function(summary) {
    tidy(fit_people(survival::Surv(time, event) ~ arm, trial, horizon = 2, summary = summary))
  }
  c(
    `Rate ratio` = holds(pcrt_ratio(rate), rates[2] / rates[1]),
    `Risk difference` = holds(by_horizon("risk"), diff(colMeans(onset <= 2))),
    `Restricted mean time` = holds(by_horizon("rmst"), diff(colMeans(pmin(onset, 2)))),
    `Two-stage rate ratio` = holds(pcrt_two_stage(rate), 0.6)
  )
}

# Treatment keeps those with the lowest outcomes in the trial, which puts the effect at a bound.
attrition <- function(sets) {
  trial <- people(sets)
  untreated <- trial$level + trial$x
  reachable <- runif(nrow(trial)) < 0.9
  always <- reachable & untreated > -1
  trial$y <- ifelse(always | reachable & trial$arm == 1, untreated + 0.3 * trial$arm, NA)
  fit <- fit_people(y ~ arm, trial, incomplete = "keep")
  rows <- pcrt_attrition(fit)
  c(
    `Difference in response` = holds(rows[1, ], mean(reachable) - mean(always)),
    `Lee interval` = holds(rows[rows$method == "lee", ], 0.3),
    `Ignoring the attrition` = holds(tidy(fit), 0.3)
  )
}

methods <- function(sets) {
  trial <- people(sets)
  trial$y <- trial$level + trial$x + rnorm(nrow(trial)) + 0.3 * trial$arm
  trial$w <- rlnorm(nrow(trial), 0, 0.5)
  fit <- function(...) fit_people(y ~ arm, trial, ...)
  adjusted <- fit(covariates = ~x)
  holds(truth = 0.3, do.call(rbind, lapply(`[`, c("conf.low", "conf.high"), X = list(
    tidy(fit(weights = "w")), pcrt_two_stage(adjusted, "difference"), pcrt_calibrate(adjusted),
    tidy(fit(estimator = "wls_p", variance = "dk")),
    tidy(fit(estimator = "des_raj_arms", covariates = ~x))
  )))) |>
    setNames(c("Sampling weights", "Two-stage difference", "Calibration", "dk", "des_raj_arms"))
}

# The arms have no effect. For max-t, covering means that no pairwise contrast is significant.
arms <- function(sets) {
  trial <- people(sets, 4)
  trial$y <- trial$level + trial$x
  interaction <- list(interaction = c(`0` = 1, `1` = -1, `2` = -1, `3` = 1))
  unlist(lapply(c(loo = "loo", wls = "wls"), function(estimator) {
    fit <- fit_people(y ~ arm, trial, control = 0, estimator = estimator)
    c(
      interaction = holds(pcrt_contrast(fit, interaction), 0),
      `max-t` = all(pcrt_contrast(fit, "pairwise", adjust = "max_t")$p.adjusted > 0.05)
    )
  })) |>
    setNames(paste0("Four arms, ", c("interaction", "max-t"), rep(c(", loo", ", wls"), each = 2)))
}

coverage <- function(...) {
  by_pairs <- lapply(c(`8` = 8, `15` = 15, `50` = 50), function(sets) {
    unlist(lapply(list(...), function(trial) rowMeans(replicate(2000, trial(sets)))))
  })
  data.frame(interval = names(by_pairs[[1]]), lapply(by_pairs, round, 3), check.names = FALSE)
}

set.seed(1)
suppressMessages({
  write.csv(coverage(events, attrition), "vignettes/coverage-health.csv", row.names = FALSE)
  write.csv(coverage(methods, arms), "vignettes/coverage-methods.csv", row.names = FALSE)
})
