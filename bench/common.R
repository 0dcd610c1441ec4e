# Shared by the benchmarks, which run from the repository's root. Data are simulated unless marked.
library(pairedcrt)
options(cli.progress_show_after = Inf)

# The median seconds for a call of each function. They take turns, so that all meet the same load.
race <- function(..., rounds = 5, calls = 1) {
  runners <- list(...)
  time_one <- function(run) {
    start <- Sys.time()
    suppressMessages(for (k in seq_len(calls)) run())
    as.numeric(Sys.time() - start, units = "secs") / calls
  }
  lapply(runners, time_one)
  apply(rbind(replicate(rounds, vapply(runners, time_one, 0))), 1, median)
}

say <- function(format, ...) cat(sprintf(format, ...), sep = "\n")

clusters <- function(pairs, covariates = 2) {
  set.seed(pairs)
  x <- matrix(rnorm(2 * pairs * covariates), 2 * pairs)
  colnames(x) <- paste0("x", seq_len(covariates))
  pair <- rep(seq_len(pairs), each = 2)
  data.frame(
    pair, treated = 0:1, n = sample(50:150, 2 * pairs, replace = TRUE), x,
    y = rnorm(pairs)[pair] + x[, 1] + 0:1 + rnorm(2 * pairs)
  )
}

all_covariates <- function(data) reformulate(grep("^x", names(data), value = TRUE))
