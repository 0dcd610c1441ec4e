# Seconds of the recommended analysis, on one thread. Give the library of an earlier
# release as an argument to time that too: it is run in a process of its own.
source("bench/common.R")

# The least of several runs, so that compiling and other work on the machine count little.
seconds <- function(run, rounds = 3, calls = 1) {
  min(replicate(rounds, {
    system.time(suppressMessages(for (k in seq_len(calls)) run()))[["elapsed"]] / calls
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
  seconds(function() {
    pcrt_power(plan, 0.25, method = method, populations = populations, seed = 1, threads = 1)
  })
}
awards <- subset(clubSandwich::AchievementAwardsRCT, year == "2001")
automatic <- suppressMessages(pcrt(
  Bagrut_status ~ treated, awards, "pair", "school_id",
  covariates = ~ lagscore + father_ed + mother_ed + sex + siblings + immigrant + school_type,
  estimator = if (has_auto) "auto" else "loo", learner = if (!has_auto) learner_auto(), threads = 1
))
means <- function(count, trial) {
  outcomes <- paste0("cbind(", toString(paste0("x", seq_len(count))), ")")
  formula <- reformulate("treated", str2lang(outcomes))
  fit <- suppressMessages(pcrt(formula, trial, "pair", size = "n"))
  seconds(function() pcrt_means(fit), 2, if (has_auto) 10 else 1)
}
wide <- clusters(20, 500)

times <- c(
  simulate_blend = simulate("loo"), simulate_learner = simulate("loo", learner = learner_auto()),
  simulate_auto = if (has_auto) simulate("auto") else NA,
  power_wls = power("loo", populations = 500),
  power_learner = power("loo", learner = learner_auto()),
  power_auto = if (has_auto) power("auto") else NA,
  report = seconds(function() pcrt_report(automatic, tempfile(fileext = ".html"), seed = 1)),
  means_50 = means(50, wide), means_500 = means(500, wide)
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
