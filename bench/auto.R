# The automatic learner's error against the unadjusted default's, on the Angrist-Lavy trials and in
# simulation. Writes the table of the methods vignette.
source("bench/common.R")

compare <- function(population, covariates, draws, seed, others = NULL) {
  automatic <- function(guard) pcrt_method("loo", NULL, covariates, learner_auto(guard))
  methods <- c(list(pcrt_method("loo"), automatic(TRUE), automatic(FALSE)), others)
  suppressMessages(pcrt_simulate(population, methods, 1, draws, seed))
}

baseline <- ~ lagscore + father_ed + mother_ed + sex + siblings + immigrant + school_type
real <- lapply(c("1999", "2000", "2001"), function(year) {
  trial <- as.data.frame(clubSandwich::AchievementAwardsRCT)
  trial <- trial[trial$year == year & trial$pair != 7, ]
  effect <- coef(suppressMessages(pcrt(Bagrut_status ~ treated, trial, "pair", "school_id")))
  trial$untreated <- trial$Bagrut_status - effect * trial$treated
  population <- pcrt_population(
    trial, "pair",
    control = "untreated", treated = "untreated", cluster = "school_id"
  )
  study <- compare(population, baseline, 2000, 1, list(pcrt_method("loo", covariates = baseline)))
  data.frame(
    data = paste("Angrist-Lavy", year), pairs = 18, covariates = "7 real",
    guarded = study$mse[2] / study$mse[1], unguarded = study$mse[3] / study$mse[1],
    least_squares = study$mse[4] / study$mse[1], coverage = study$coverage[2]
  )
})

# Twenty covariates, of individuals or of clusters, of which the first may matter.
simulated_trial <- function(pairs, level, outcome, slope) {
  sizes <- pmax(5, round(rlnorm(2 * pairs, log(30), 0.5)))
  cluster <- rep(seq_along(sizes), sizes)
  shared <- matrix(rnorm(40 * pairs), ncol = 20)[cluster, ]
  own <- matrix(rnorm(20 * length(cluster)), ncol = 20)
  x <- if (level == "cluster") shared else 0.45 * shared + 0.9 * own
  pair <- (cluster + 1) %/% 2
  level <- slope * x[, 1] + 0.3 * rnorm(pairs)[pair] + 0.25 * rnorm(2 * pairs)[cluster]
  y <- switch(outcome,
    normal = level + rnorm(length(level)), skewed = exp(level + rnorm(length(level))),
    rare = rbinom(length(level), 1, plogis(level - 3))
  )
  data.frame(pair, cluster, y, x)
}

set.seed(1)
settings <- rbind(
  expand.grid(
    pairs = 10, slope = 0, level = c("individual", "cluster"),
    outcome = c("normal", "skewed", "rare"), stringsAsFactors = FALSE
  ),
  expand.grid(
    pairs = c(8, 20, 100), slope = 1, level = c("individual", "cluster"), outcome = "normal",
    stringsAsFactors = FALSE
  )
)
simulated <- lapply(seq_len(nrow(settings)), function(k) {
  setting <- settings[k, ]
  oracle <- list(pcrt_method("loo", covariates = ~X1, learner = learner_wls("outcomes")))
  studies <- lapply(seq_len(if (setting$pairs > 20) 20 else 100), function(run) {
    trial <- simulated_trial(setting$pairs, setting$level, setting$outcome, setting$slope)
    population <- pcrt_population(trial, "pair", control = "y", treated = "y", cluster = "cluster")
    compare(population, reformulate(paste0("X", 1:20)), 100, run, oracle)
  })
  average <- function(figure) rowMeans(vapply(studies, `[[`, numeric(4), figure))
  mse <- average("mse")
  data.frame(
    data = paste("simulated,", setting$outcome), pairs = setting$pairs,
    covariates = paste0(
      if (setting$slope == 0) "20 useless" else "1 strong of 20", ", by ", setting$level
    ),
    guarded = mse[2] / mse[1], unguarded = mse[3] / mse[1], least_squares = mse[4] / mse[1],
    coverage = average("coverage")[2]
  )
})
table <- do.call(rbind, c(real, simulated))
table[4:7] <- signif(table[4:7], 3)
print(table)
write.csv(table, "vignettes/auto.csv", row.names = FALSE)
