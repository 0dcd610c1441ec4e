# Processor seconds of the recommended analysis, on one thread. Give the library of an earlier
# release as an argument to time that too: it is run in a process of its own.
source("bench/common.R")

# The least of several runs, so that compiling and other work on the machine count little.
seconds <- function(run, rounds = 3, calls = 1) {
  min(replicate(rounds, {
    sum(system.time(suppressMessages(for (k in seq_len(calls)) run()))[1:2]) / calls
  }))
}

has_auto <- "guard" %in% names(formals(learner_auto))
simulate <- function(...) {
  method <- pcrt_method(..., covariates = ~ .size + x)
  seconds(function() pcrt_simulate(pcrt_scenario(), method, 60, seed = 1, threads = 1), 4)
}
power <- function(..., populations = 100) {
  plan <- pcrt_plan(20, 0.1, 30, 0.4, r_squared = 0.3, individual_r_squared = 0.4)
  method <- pcrt_method(..., covariates = ~ x + w)
  seconds(rounds = 2, function() {
    pcrt_power(plan, 0.25, method = method, populations = populations, seed = 1, threads = 1)
  })
}
few <- clusters(200)
schools <- clusters(5000, 20)
pupils <- data.frame(lapply(schools, rep, each = 100), school = rep(1:10000, each = 100))
noisy <- grep("^[xy]", names(pupils))
pupils[noisy] <- lapply(pupils[noisy], function(x) x + rnorm(length(x)))
covariates <- all_covariates(pupils)
million <- function(...) {
  seconds(function() pcrt(y ~ treated, pupils, "pair", "school", NULL, covariates, ...), 2)
}

times <- c(
  simulate_blend = simulate("loo"), simulate_learner = simulate("loo", learner = learner_auto()),
  simulate_auto = if (has_auto) simulate("auto") else NA,
  power_wls = power("loo", populations = 500),
  power_learner = power("loo", learner = learner_auto()),
  power_auto = if (has_auto) power("auto") else NA,
  fit_200 = seconds(rounds = 6, calls = 100, function() {
    pcrt(y ~ treated, few, "pair", size = "n", covariates = ~ .size + x1)
  }),
  lm_robust_200 = seconds(rounds = 3, calls = 100, function() {
    estimatr::lm_robust(y ~ treated + n + x1, few, weights = n, clusters = pair)
  }),
  million_learner = million(learner = learner_auto()),
  million_auto = if (has_auto) million(estimator = "auto") else NA,
  lm_robust_million = seconds(rounds = 2, function() {
    regression <- update(covariates, y ~ treated + .)
    estimatr::lm_robust(regression, pupils, clusters = pair, se_type = "stata")
  })
)

earlier <- commandArgs(TRUE)
if (length(earlier) == 0) {
  write.csv(data.frame(seconds = signif(times, 3)))
} else {
  library_path <- paste0("R_LIBS=", shQuote(earlier))
  lines <- system2("Rscript", "bench/recommended.R", TRUE, env = library_path)
  before <- read.csv(text = lines)$seconds
  print(signif(data.frame(now = times, before, ratio = times / before), 3))
}
