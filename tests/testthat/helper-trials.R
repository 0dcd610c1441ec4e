stored <- function(name) utils::read.csv(system.file("extdata", name, package = "pairedcrt"))

reference_trial <- function(name = "medium") {
  trials <- stored("trials.csv")
  trials[trials$trial == name, -1]
}

# A row for each cluster, with uneven sizes and effects. `treated` counts the treated in each set.
random_trial <- function(seed, clusters = rep(2, 12), treated = rep(1, length(clusters))) {
  withr::local_seed(seed)
  pair <- rep(seq_along(clusters), clusters)
  count <- length(pair)
  trial <- data.frame(
    pair = pair,
    treated = unlist(Map(function(k, m) sample(rep(1:0, c(m, k - m))), clusters, treated)),
    n = sample(5:120, count, replace = TRUE),
    x1 = rnorm(length(clusters))[pair] + rnorm(count), x2 = rexp(count)
  )
  trial$y0 <- 2 + rnorm(length(clusters))[pair] + trial$x1 + trial$n / 100 + rnorm(count)
  trial$y1 <- trial$y0 + 1 + trial$n / 50 + trial$x2
  observe(trial, trial$treated)
}

observe <- function(trial, treated) {
  trial$treated <- treated
  trial$y <- ifelse(treated == 1, trial$y1, trial$y0)
  trial
}

# Every assignment that keeps each set's count of treated. The rows must be sorted by set.
all_assignments <- function(trial) {
  ways <- lapply(split(trial$treated, trial$pair), function(arms) {
    combn(length(arms), sum(arms), function(k) seq_along(arms) %in% k + 0, simplify = FALSE)
  })
  picks <- as.matrix(expand.grid(lapply(ways, seq_along)))
  lapply(seq_len(nrow(picks)), function(k) unname(unlist(Map(`[[`, ways, picks[k, ]))))
}

hush <- function(code) suppressMessages(code)

# These helpers fit the paper's estimator, whose numbers other software can check.
fit_loo <- function(..., estimator = "loo") hush(pcrt(..., estimator = estimator))

fit_clusters <- function(trial, ..., estimator = "loo") {
  hush(pcrt(y ~ treated, trial, "pair", size = "n", ..., estimator = estimator))
}

fit_pupils <- function(data = tutoring, ..., estimator = "loo") {
  hush(pcrt(score ~ treated, data, "pair", "school", ..., estimator = estimator))
}

numbers <- function(fit) unname(unlist(tidy(fit)[c("estimate", "std.error", "df")]))

# expect_equal() is slow, so values that agree far within the tolerance are spared it.
expect_close <- function(found, expected, tolerance, info = NULL) {
  if (isTRUE(all.equal(expected, found, tolerance = tolerance / 100))) {
    return(testthat::succeed())
  }
  testthat::expect_equal(found, expected, tolerance = tolerance, info = info)
}

# Each number is held to the tolerance by itself.
expect_numbers <- function(fit, expected, tolerance = 1e-9, info = NULL) {
  if (inherits(expected, "pcrt")) expected <- numbers(expected)
  found <- numbers(fit)[seq_along(expected)]
  expect_close(as.list(found), as.list(unname(expected)), tolerance, info)
}

expect_refusal <- function(code, kind, pattern) {
  testthat::expect_error(hush(code), pattern, class = paste0("pcrt_error_", kind))
}

printed <- function(x) gsub("\\s+", " ", paste(utils::capture.output(print(x)), collapse = " "))

awards <- function() {
  testthat::skip_if_not_installed("clubSandwich")
  trial <- as.data.frame(clubSandwich::AchievementAwardsRCT)
  trial[trial$year == "2001", ]
}

fit_awards <- function(data = awards(), ..., estimator = "loo") {
  hush(pcrt(Bagrut_status ~ treated, data, "pair", "school_id", ..., estimator = estimator))
}

estimators <- c("loo", "ht", "wls", "wls_p", "amw", "wls_r", "wls_ht", "des_raj")

# The texts of the notices and warnings that some code gives.
said <- function(code) {
  texts <- character()
  keep <- function(condition) {
    texts <<- c(texts, conditionMessage(condition))
    tryInvokeRestart("muffleMessage")
    tryInvokeRestart("muffleWarning")
  }
  withCallingHandlers(code, pcrt_notice = keep, pcrt_warning = keep)
  paste(texts, collapse = " ")
}

# Simulated individuals, with a potential outcome for each arm. `arms` lists each set's clusters.
random_pupils <- function(seed, arms = rep(list(0:1), 10)) {
  withr::local_seed(seed)
  set <- rep(seq_along(arms), lengths(arms))
  school <- rep(seq_along(set), sample(3:12, length(set), replace = TRUE))
  count <- length(school)
  by_school <- function() rnorm(length(set))[school]
  pupils <- data.frame(
    pair = set[school], school, treated = unlist(arms)[school], x1 = by_school() + rnorm(count),
    x2 = rexp(count), shared = by_school(), group = sample(c("a", "b"), count, replace = TRUE)
  )
  base <- 5 + rnorm(length(arms))[pupils$pair] + by_school() / 2 + pupils$x1 + rnorm(count)
  pupils$potential <- base + outer(1 + pupils$x2, 0:max(pupils$treated))
  reassign(pupils, unlist(arms))
}

reassign <- function(pupils, arms) {
  pupils$treated <- arms[pupils$school]
  pupils$score <- pupils$potential[cbind(seq_len(nrow(pupils)), pupils$treated + 1)]
  pupils
}

# Every way to deal each set's arms among its clusters.
all_deals <- function(arms) {
  ways <- lapply(arms, function(own) {
    grid <- as.matrix(expand.grid(rep(list(unique(own)), length(own))))
    grid[apply(grid, 1, function(row) all(sort(row) == sort(own))), , drop = FALSE]
  })
  picks <- as.matrix(expand.grid(lapply(ways, function(own) seq_len(nrow(own)))))
  lapply(seq_len(nrow(picks)), function(k) {
    unname(unlist(Map(function(own, row) own[row, ], ways, picks[k, ])))
  })
}

with_losses <- function(arms = c(rep(list(0:1), 9), list(c(0, 0, 1)))) {
  pupils <- random_pupils(1, arms)
  pupils$score <- round(pupils$score)
  lost <- pupils$x2 > ifelse(pupils$treated == 1, 2.5, 0.8) & duplicated(pupils$school)
  within(pupils, score[lost] <- NA)
}

fit_auto <- function(pupils, covariates = ~ x1 + x2 + shared, ...) {
  fit_pupils(pupils, covariates = covariates, learner = learner_auto(), ...)
}

# Simulated follow-up: a time to event, with censoring that differs by school.
followed <- function(seed = 1, arms = rep(list(0:1), 8)) {
  pupils <- random_pupils(seed, arms)
  pupils <- pupils[rep(seq_len(nrow(pupils)), 3), c("pair", "school", "treated", "x1", "shared")]
  withr::local_seed(seed)
  event <- rexp(nrow(pupils), 0.2 * exp(0.3 * pupils$x1 - 0.4 * pupils$treated))
  end <- pmin(8, 1 + rexp(nrow(pupils), 0.03 * (1 + pupils$school %% 3)))
  transform(
    pupils,
    time = ceiling(4 * pmin(event, end)) / 4, event = +(event <= end), w = runif(nrow(pupils), 1, 4)
  )
}

# The code that a plan prints.
printed_call <- function(plan) {
  str2lang(grep("^\npcrt[(]", strsplit(plan, "`{3,}")[[1]], value = TRUE))
}
