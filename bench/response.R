# The bias and coverage of weighting for response, in 500 simulated trials of each design. It writes
# the table of vignette("outcomes").
source("bench/common.R")

# The effect is 0.5 for everyone. About a quarter are lost: at random among the controls, and more
# often with a low x under treatment. Clusters differ in their level and in their response.
one_trial <- function(pairs, size) {
  cluster <- rep(seq_len(2 * pairs), each = size)
  pair <- (cluster + 1) %/% 2
  arm <- c(replicate(pairs, sample(0:1)))[cluster]
  x <- rnorm(length(cluster))
  level <- 0.3 * rnorm(pairs)[pair] + 0.3 * rnorm(2 * pairs)[cluster]
  y <- level + x + 0.5 * arm + rnorm(length(x))
  y[runif(length(x)) > plogis(1.2 + 0.4 * rnorm(2 * pairs)[cluster] + arm * x)] <- NA
  fit <- tidy(pcrt(
    y ~ arm, data.frame(pair, cluster, arm, x, y), "pair", "cluster",
    incomplete = "drop", response = ~x, inference = "exact"
  ))
  error <- fit$estimate - 0.5
  c(
    unweighted = unname(diff(tapply(y, arm, mean, na.rm = TRUE))) - 0.5, bias = error,
    t = abs(error) <= qt(0.975, fit$df) * fit$std.error,
    exact = fit$conf.low <= 0.5 && fit$conf.high >= 0.5
  )
}

set.seed(1)
designs <- expand.grid(size = c(10, 50), pairs = c(8, 15, 50))[2:1]
found <- do.call(rbind, Map(designs$pairs, designs$size, f = function(pairs, size) {
  trials <- suppressWarnings(suppressMessages(replicate(500, one_trial(pairs, size))))
  say("Done with %d pairs, and clusters of %d.", pairs, size)
  c(rowMeans(trials), bias_error = sd(trials["bias", ]) / sqrt(ncol(trials)))
}))
write.csv(cbind(designs, round(found, 3)), "vignettes/response.csv", row.names = FALSE)
