# The calls that version 0.2.0 added, recorded as those of helper-released.R are. Never change one.
# nolint start: object_usage_linter.

released_2_fits <- function() {
  people <- within(followed(2), time[c(4, 90)] <- event[c(4, 90)] <- NA)
  three <- random_pupils(2, c(rep(list(0:2), 6), list(c(0, 0, 1, 2))))
  lossy <- within(with_losses(), {
    score[school == 3] <- NA
    passed <- +(x2 > 0.3)
    full <- 30 + school
    guess <- 5 + x1
  })
  timed <- function(...) pcrt(survival::Surv(time, event) ~ treated, people, "pair", "school", ...)
  two <- function(...) pcrt(cbind(score, passed) ~ treated, lossy, "pair", "school", ...)
  list(
    auto = fit_auto(random_pupils(3)), auto_arms = fit_auto(three, control = 0),
    arms = fit_pupils(three, control = 0), dropped = two(incomplete = "drop", covariates = ~x1),
    cr2 = fit_pupils(three, control = 0, estimator = "wls", covariates = ~x1),
    classical = fit_pupils(three, control = 1, estimator = "wls", variance = "classical"),
    within = fit_pupils(three, control = 0, estimator = "wls_p", variance = "hc1"),
    kept = two(incomplete = "keep"), apart = two(incomplete = "drop", missing = "by_outcome"),
    sampled = fit_pupils(lossy, size = "full", incomplete = "drop", estimand = "cluster"),
    given = fit_pupils(lossy, learner = learner_given("guess"), incomplete = "drop"),
    chosen = pcrt(score ~ treated, three, "pair", "school", subset = treated < 2),
    rate = pcrt(event ~ treated, people, "pair", "school", exposure = "time", covariates = ~x1),
    risk = timed(horizon = 2), rmst = timed(horizon = 2, summary = "rmst", covariates = ~x1),
    weighted = pcrt(event ~ treated, people, "pair", "school", weights = "w"),
    clusters = fit_clusters(random_trial(2, c(rep(2, 8), 3, 4)))
  )
}

# NULL for what is refused. Words that name a row are left out, since their wording may improve.
released_numbers <- function(code) {
  table <- tryCatch(suppressWarnings(code), pcrt_error = function(error) NULL)
  if (!is.null(table)) c(table)[names(table) != "term"]
}

released_2_results <- function() {
  lapply(released_2_fits(), function(fit) {
    groups <- tryCatch(pcrt_subgroups(fit, x1 > 0, "keep"), pcrt_error = function(error) NULL)
    of_groups <- function(read, ...) if (!is.null(groups)) released_numbers(read(groups, ...))
    list(
      fit = list(tidy(fit), glance(fit), augment(fit), vcov(fit), coef(fit), nobs(fit)),
      summary = summary(fit)[c("flow", "left_out", "importance", "leaning")],
      means = released_numbers(pcrt_means(fit)), ratio = released_numbers(pcrt_ratio(fit)),
      pairwise = released_numbers(pcrt_contrast(fit, "pairwise", adjust = "max_t")),
      efficacy = released_numbers(
        pcrt_contrast(fit, scale = "efficacy", null = -0.2, alternative = "greater", level = 0.9)
      ),
      subgroups = of_groups(tidy), homogeneity = of_groups(glance),
      subgroup_means = of_groups(pcrt_means), interaction = of_groups(pcrt_contrast, "pairwise"),
      standardized = released_numbers(pcrt_standardize(fit, sd = 2)),
      two_stage = released_numbers(pcrt_two_stage(fit, "difference")),
      calibrated = released_numbers(pcrt_calibrate(fit)),
      balance = released_numbers(pcrt_balance(fit, ~x1, 50, 1, population = "randomized")),
      test = released_numbers(tidy(pcrt_test(fit, draws = 60, seed = 1, conf.int = FALSE)))
    )
  })
}

released_2_tables <- function() {
  fits <- released_2_fits()
  plain <- fits[c("auto", "arms", "kept", "apart", "rate", "risk")]
  lossy <- fit_pupils(with_losses(), covariates = ~x1)
  list(
    results = lapply(plain, function(fit) c(tidy(pcrt_table(fit, effect_size = TRUE)))),
    baseline = c(tidy(pcrt_table(fits$auto, "baseline", covariates = ~ x1 + group + shared))),
    icc = lapply(plain, function(fit) c(pcrt_icc(fit))),
    attrition = lapply(fits[c("kept", "apart", "rate")], function(fit) c(pcrt_attrition(fit))),
    bounds = c(pcrt_attrition(lossy, c(-10, 30))), tipping = c(pcrt_tipping(lossy, -1:1)),
    ratios = lapply(fits[c("rate", "auto")], function(fit) released_numbers(pcrt_two_stage(fit))),
    hedges = c(pcrt_standardize(fits$arms)), comparison = c(pcrt_compare(fits$kept)),
    trend = c(pcrt_contrast(fits$cr2, list(bend = c("0" = 1, "1" = -2, "2" = 1)))),
    odds = c(pcrt_subgroups(fits$weighted, shared > 0, "keep", "odds")),
    complier = c(pcrt_cace(fits$auto, treated * (x2 > 0.3))),
    ranks = tidy(pcrt_test(fits$auto, statistic = "rank_sum")),
    ratio_test = tidy(pcrt_test(fits$rate, scale = "ratio"))
  )
}

released_2_designs <- function() {
  clusters <- random_trial(7, rep(4, 6))[c("pair", "n", "x1", "x2", "y")]
  drawn <- pcrt_assign(clusters, "pair", 5, id = "x1", balance = ~ x1 + x2, keep = 0.01)
  arms <- pcrt_assign(clusters, "pair", 5, id = "x1", arms = c("C", "A", "B"), control = "C")
  power <- function(...) unclass(pcrt_power(..., populations = 12, seed = 1))[c("curve", "needed")]
  schools <- random_trial(9)
  paired <- with(schools, pair(y, treated, x1, pair, n))
  loop <- with(schools, p_loop(y, treated, x1, pair, n, pred = p_ols_po))
  trial <- random_trial(8, rep(2, 9))
  engine <- function(name, ...) {
    rJava::.jcall(
      "pairedcrt/Engine", "[D", name, trial$pair - 1L, as.integer(trial$treated),
      as.double(trial$n), trial$y, trial$x1, ...
    )
  }
  list(
    constrained = list(
      as.vector(drawn$treated), attr(drawn, "audit")[c("checksum", "kept", "coupled")]
    ),
    arms = arms$arm, balance = c(pcrt_balance(arms, ~x1)),
    test = tidy(pcrt_test(fit_clusters(drawn), design = drawn)),
    sets = pcrt_match(clusters[-1], ~ x1 + x2, set_size = 3)$pair,
    power = list(
      power(
        pcrt_plan(8, outcome = "rate", control_mean = 0.1, k = 0.2, person_time = 300), 0.6,
        scale = "ratio"
      ),
      power(pcrt_plan(8, 0.05, 10, individual_r_squared = 0.5, attrition = 0.1), pairs = 8)
    ),
    drct = list(
      paired, test.loopEst(loop), is.loopEst(loop), confint(loop),
      p_loop_var(paired$agg, 1, 2, paired$n_assigned)
    ),
    engine = list(
      engine("fit", "learner=auto;guard=false"),
      engine("test", "estimator=loo", "draws=99;seed=1;interval=false"),
      rJava::.jcall("pairedcrt/Engine", "[I", "match", 18L, trial$x1)
    )
  )
}

released_2_calls <- list(
  results = released_2_results, tables = released_2_tables, designs = released_2_designs
)
# nolint end
