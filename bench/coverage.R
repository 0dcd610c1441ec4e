# The matrix of coverage: each 95% interval and 5% test that default calls give, on simulated
# trials. It rewrites vignettes/coverage.csv. Arguments name the families or designs to run again,
# and R_FUTURE_PLAN spreads the cells over workers, which changes no figure.
source("bench/common.R")
trials <- 1000

# Sizes are log-normal, with `spread` as the sd of their logs.
design <- function(sets, size, treated, spread) as.list(environment())
designs <- list(
  `8 pairs` = design(8, 2, 1, 0.3), `20 pairs` = design(20, 2, 1, 0.3),
  `60 pairs` = design(60, 2, 1, 0.3), `8 triples` = design(8, 3, 1, 0.3),
  `16 unmatched` = design(1, 16, 8, 0.3),
  `8 pairs, uneven` = design(8, 2, 1, 1.2), `20 pairs, uneven` = design(20, 2, 1, 1.2),
  `60 pairs, uneven` = design(60, 2, 1, 1.2), `3 strata of 6, uneven` = design(3, 6, 3, 1.2),
  `16 unmatched, uneven` = design(1, 16, 8, 1.2)
)

# A cluster's level is part its set's, part its covariate's and part its own.
draw_clusters <- function(design, typical = 40) {
  set <- rep(seq_len(design$sets), each = design$size)
  count <- length(set)
  x <- rnorm(count)
  data.frame(
    set, id = seq_len(count), x, n = pmax(4, round(rlnorm(count, log(typical), design$spread))),
    z = c(replicate(design$sets, +(sample(design$size) <= design$treated))),
    level = 0.3 * rnorm(design$sets)[set] + 0.2 * x + sqrt(0.05) * rnorm(count)
  )
}

draw_people <- function(clusters) list2DF(lapply(clusters, rep, clusters$n))

fit <- function(formula, data, ...) pcrt(formula, data, strata = "set", ...)

# How far the truth is from the estimate, in lengths of the interval on that side. A bound takes the
# estimate's place. Beyond 1 or -1, the interval misses.
reach <- function(rows, truth, link = identity) {
  from <- cbind(rows$bound.low %||% rows$estimate, rows$bound.high %||% rows$estimate)
  above <- truth > from[, 2]
  values <- cbind(truth, ifelse(above, from[, 2], from[, 1]), rows$conf.high, rows$conf.low)
  logged <- is.finite(link(values[, 2]))
  values[logged, ] <- link(values[logged, ])
  room <- ifelse(above, values[, 3] - values[, 2], values[, 2] - values[, 4])
  gap <- ifelse(above | truth < from[, 1], values[, 1] - values[, 2], 0)
  # An interval that is not given misses.
  ifelse(is.na(room), Inf, ifelse(gap == 0, 0, gap / pmax(room, 0)))
}

`%||%` <- rlang::`%||%`

# A refusal is counted apart, as NA.
unless_refused <- function(code) tryCatch(code, pcrt_error = function(e) NA)

means <- function(design) {
  d <- draw_clusters(design)
  effects <- cbind(0.4, 0.4 * d$n / mean(d$n), rlnorm(nrow(d), -2, 1.5))
  untreated <- d$level + rnorm(nrow(d)) / sqrt(d$n)
  d[c("constant", "sized", "skewed")] <- untreated + d$z * effects
  compliers <- rbinom(nrow(d), d$n, plogis(rnorm(nrow(d), 0.5, 0.7))) / d$n
  d$took <- d$z * compliers
  d$complied <- untreated + 0.6 * d$took
  truths <- colSums(d$n * effects) / sum(d$n)
  one <- function(formula) fit(formula, d, size = "n", covariates = ~x)
  three <- one(cbind(constant, sized, skewed) ~ z)
  treated <- pcrt_means(three)[c(1, 3), ]
  c(
    setNames(reach(tidy(three), truths), paste0(
      "Difference, ", c("constant effect", "effect follows size", "very skewed effects")
    )),
    setNames(
      reach(treated, weighted.mean(d$level, d$n) + truths[1:2]),
      paste0("Arm mean, ", c("constant effect", "effect follows size"))
    ),
    `Complier effect` = reach(pcrt_cace(one(complied ~ z), "took"), 0.6)
  )
}

# Common risks are about 0.3, and rise more in larger clusters. Rare ones give 25 events under
# control, and treatment prevents 70% of them.
risks <- function(design) {
  d <- draw_clusters(design, 100)
  level <- 1.5 * d$level
  rare <- 50 * exp(level) / sum(d$n * exp(level))
  chances <- list(
    common = plogis(-1 + level + outer(0.5 + 0.3 * log(d$n / 100), 0:1)),
    rare = outer(rare, c(1, 0.3))
  )
  unlist(lapply(names(chances), function(kind) {
    d$y <- rbinom(nrow(d), d$n, chances[[kind]][cbind(d$id, d$z + 1)]) / d$n
    arms <- colSums(d$n * chances[[kind]]) / sum(d$n)
    one <- fit(y ~ z, d, size = "n", covariates = ~x)
    setNames(c(
      reach(tidy(one), diff(arms)),
      unless_refused(reach(pcrt_ratio(one), arms[2] / arms[1], log)),
      unless_refused(reach(pcrt_ratio(one, "odds"), exp(diff(qlogis(arms))), log)),
      reach(pcrt_means(one)[1, ], arms[2])
    ), paste0(c("Risk difference", "Risk ratio", "Odds ratio", "Arm's risk"), ", ", kind))
  }))
}

# The vaccine's controls have 40 events, so that one trial in 25 has none among the treated.
rates <- function(design) {
  d <- draw_clusters(design, 200)
  d[c("g1", "g2")] <- rnorm(2 * nrow(d))
  share <- d$n * exp(d$level) / sum(d$n * exp(d$level))
  events <- function(total, ratio) rpois(nrow(d), total * share * ratio^d$z)
  d$common <- events(30 * nrow(d), 0.6)
  d$vaccine <- events(80, 0.08)
  d$sparse <- events(1.5 * nrow(d), 0.4)
  d$y <- d$level + 0.2 * (d$g1 + d$g2) + rnorm(nrow(d)) / sqrt(d$n) + d$z
  one <- function(formula, ...) fit(formula, d, cluster = "id", exposure = "n", ...)
  common <- one(common ~ z, covariates = ~x)
  prevented <- function(rows) {
    list(estimate = 1 - rows$estimate, conf.low = 1 - rows$conf.high, conf.high = 1 - rows$conf.low)
  }
  crowded <- fit(y ~ z, d, size = "n", covariates = ~ x + g1 + g2, inference = "t")
  c(
    `Rate ratio, common` = unless_refused(reach(pcrt_ratio(common), 0.6, log)),
    `Efficacy of 92%` = -unless_refused(
      reach(prevented(pcrt_contrast(one(vaccine ~ z), scale = "efficacy")), 0.08, log)
    ),
    `Two-stage ratio, common` = reach(pcrt_two_stage(common), 0.6, log),
    `Two-stage ratio, an event a cluster` = unless_refused(
      reach(pcrt_two_stage(one(sparse ~ z, inference = "t")), 0.4, log)
    ),
    `Two-stage, 3 covariates of clusters` = reach(pcrt_two_stage(crowded, "difference"), 1)
  )
}

# With staggered enrolment, 60% of each arm's clusters end before the horizon of 2. The cause's rate
# is about 0.25, and 0.15 under treatment. A competing rate of 0.1 follows the same level.
times <- function(design) {
  d <- draw_clusters(design, 25)
  late <- ave(runif(nrow(d)), d$z, FUN = rank) <= 0.6 * ave(d$z, d$z, FUN = length)
  d$closing <- ifelse(late, runif(nrow(d), 0.5, 1.5), 3)
  rate <- outer(0.25 * exp(d$level), c(1, 0.6))
  other <- 0.1 * exp(d$level)
  effect <- function(values) diff(colSums(d$n * values)) / sum(d$n)
  p <- draw_people(d)
  onset <- rexp(nrow(p), rate[cbind(p$id, p$z + 1)])
  lost <- rexp(nrow(p), 0.05)
  end <- pmin(lost, p$closing)
  death <- rexp(nrow(p), other[p$id])
  first <- max.col(-cbind(end, onset, death), "first")
  p <- cbind(
    p, time = pmin(onset, end), event = onset <= end, whole = pmin(onset, lost),
    seen = onset <= lost, any = pmin(onset, end, death),
    status = factor(first, 1:3, c("censored", "onset", "death"))
  )
  one <- function(formula, truth, ...) {
    unless_refused(reach(tidy(fit(formula, p, cluster = "id", horizon = 2, ...)), truth))
  }
  c(
    `Risk by a horizon` = one(Surv(whole, seen) ~ z, effect(1 - exp(-2 * rate))),
    `Risk, staggered` = one(Surv(time, event) ~ z, effect(1 - exp(-2 * rate))),
    `Restricted mean, staggered` = one(
      Surv(time, event) ~ z, effect((1 - exp(-2 * rate)) / rate), summary = "rmst"
    ),
    `Competing risk, staggered` = one(
      Surv(any, status) ~ z, effect(rate / (rate + other) * (1 - exp(-2 * (rate + other)))),
      cause = "onset"
    )
  )
}

# A group's share differs from cluster to cluster, so that some clusters have nobody in it.
groups <- function(design) {
  d <- draw_clusters(design, 20)
  p <- draw_people(d)
  p$group <- runif(nrow(p)) < plogis(rnorm(nrow(d), -0.8, 1))[p$id]
  p$w <- rnorm(nrow(p))
  p$y <- p$level + 0.7 * p$w + 0.7 * rnorm(nrow(p)) + 0.4 * p$z
  p$v <- p$level + rnorm(nrow(p)) + 0.4 * p$z
  one <- fit(y ~ z, p, cluster = "id", covariates = ~w)
  split <- pcrt_subgroups(one, "group")
  both <- fit(cbind(y, v) ~ z, p, cluster = "id", covariates = ~w, inference = "t")
  spreads <- sapply(p[p$z == 0, c("y", "v")], sd)
  c(
    Subgroup = reach(tidy(split)[2, ], 0.4),
    `Contrast of subgroups, and their test` = reach(pcrt_contrast(split, "pairwise"), 0),
    `Index of outcomes` = reach(pcrt_index(both), mean(0.4 / spreads)),
    `Calibrated difference` = reach(pcrt_calibrate(one), 0.4)
  )
}

# For response, the treated are lost more often with a low covariate. For the bounds, treatment
# keeps those with the lowest outcomes in the trial, which puts the effect at a bound.
losses <- function(design) {
  d <- draw_clusters(design, 20)
  p <- draw_people(d)
  p$w <- rnorm(nrow(p))
  untreated <- p$level + 0.7 * p$w + 0.7 * rnorm(nrow(p))
  answers <- runif(nrow(p)) < plogis(1.2 + 0.4 * rnorm(nrow(d))[p$id] + p$z * p$w)
  reachable <- runif(nrow(p)) < 0.9
  p$y <- ifelse(answers, untreated + 0.4 * p$z, NA)
  p$v <- ifelse(reachable & (untreated > -1 | p$z == 1), untreated + 0.4 * p$z, NA)
  one <- function(formula, ...) fit(formula, p, cluster = "id", incomplete = "keep", ...)
  rows <- pcrt_attrition(one(v ~ z, covariates = ~x))
  c(
    `Weighted for response` = unless_refused(reach(tidy(one(y ~ z, response = ~w)), 0.4)),
    `Difference in response` = reach(
      as.list(rows[1, ])[c("estimate", "conf.low", "conf.high")], 0.9 * mean(untreated <= -1)
    ),
    `Lee bounds` = reach(rows[rows$method == "lee", ], 0.4)
  )
}

# The draw keeps the best-balanced quarter of the assignments.
constrained <- function(design) {
  d <- draw_clusters(design)
  drawn <- pcrt_assign(
    d[names(d) != "z"], "set", sample(1e6, 1), "id", n_treated = design$treated,
    balance = ~x, keep = 0.25
  )
  drawn$y <- drawn$level + rnorm(nrow(d)) / sqrt(drawn$n) + 0.4 * drawn$treated
  c(`After a constrained draw` = reach(tidy(fit(y ~ treated, drawn, size = "n")), 0.4))
}

# Three equal arms, and four groups of people. A test's p-value is put on the scale of a reach.
tests <- function(design) {
  d <- draw_clusters(design, 20)
  d$arm <- c(replicate(design$sets, sample(design$size) %% 3))
  p <- draw_people(d)
  p$group <- sample(4, nrow(p), replace = TRUE)
  p$y <- p$level + rnorm(nrow(p))
  arms <- fit(y ~ arm, p, cluster = "id", control = 0, inference = "t")
  split <- pcrt_subgroups(fit(y ~ z, p, cluster = "id", inference = "t"), "group")
  pairwise <- pcrt_contrast(arms, "pairwise", adjust = "max_t")
  p_values <- c(
    `Test of three arms, by max-t` = min(pairwise$p.adjusted),
    `Test of four subgroups` = glance(split)$p.value
  )
  c(
    `Contrast of three arms` = reach(pcrt_contrast(arms, c(`0` = 1, `1` = -2, `2` = 1)), 0),
    qnorm(ifelse(is.na(p_values), 1, p_values) / 2) / qnorm(0.025)
  )
}

usual <- c("8 pairs", "16 unmatched", "20 pairs, uneven", "3 strata of 6, uneven")
families <- list(
  means = names(designs), risks = c(usual, "60 pairs", "8 pairs, uneven"),
  rates = c(usual, "20 pairs", "8 triples"), times = c(usual, "20 pairs"), groups = usual,
  losses = usual, constrained = c("8 pairs", "16 unmatched", "3 strata of 6, uneven"),
  tests = c("8 triples", "3 strata of 6, uneven")
)

# `width` is the interval's length over the least multiple of it that would have covered 0.95.
run_cells <- function(family, design, count = trials) {
  set.seed(sum(utf8ToInt(paste(family, design))), "Mersenne-Twister")
  draw <- match.fun(family)
  found <- suppressWarnings(suppressMessages(lapply(seq_len(count), function(k) {
    unless_refused(draw(designs[[design]]))
  })))
  found <- do.call(cbind, found)
  share <- function(x) round(rowMeans(x, na.rm = TRUE), 3)
  cells <- data.frame(
    family, interval = rownames(found), design, trials = rowSums(!is.na(found)),
    covers = share(abs(found) <= 1), below = share(found < -1), above = share(found > 1),
    width = round(1 / apply(abs(found), 1, quantile, 0.95, na.rm = TRUE), 2), row.names = NULL
  )
  cells[startsWith(cells$interval, "Test"), c("below", "above", "width")] <- NA
  cells
}

if (sys.nframe() == 0) {
  cells <- setNames(stack(families), c("design", "family"))
  cells$family <- as.character(cells$family)
  for (column in names(cells)) {
    chosen <- cells[[column]] %in% commandArgs(TRUE)
    if (any(chosen)) cells <- cells[chosen, ]
  }
  table <- do.call(rbind, future.apply::future_Map(
    run_cells, cells$family, cells$design,
    future.seed = TRUE, future.globals = ls(), future.packages = "pairedcrt",
    future.scheduling = Inf
  ))
  print(table, row.names = FALSE)
  path <- "vignettes/coverage.csv"
  table <- rbind(table, if (file.exists(path)) read.csv(path))
  table <- table[!duplicated(table[c("interval", "design")]), ]
  write.csv(
    table[order(match(table$family, names(families)), match(table$design, names(designs))), ],
    path, row.names = FALSE
  )
}
