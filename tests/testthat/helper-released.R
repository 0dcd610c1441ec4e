# A wide spread of calls whose results were recorded from the released package, by
# data-raw/released.R. Add to the list only with a new record; never change a call.
# The linter cannot see the other helpers.
# nolint start: object_usage_linter.

released_fits <- function() {
  pairs <- random_trial(1)
  sets <- random_trial(2, c(rep(2, 8), 3, 3, 4, 6), c(rep(1, 9), 2, 2, 2))
  whole <- function(fit) list(tidy(fit), glance(fit), augment(fit), vcov(fit), confint(fit))
  regression <- c("hc0", "hc1", "hc2", "hc3", "classical")
  variances <- list(
    loo = "loo", ht = c("loo", "ma", "cr2", regression), wls = c("cr2", "dcr", regression),
    wls_p = c("spmk", "ikn", "dcr", regression), amw = c("ikn", "cr2", "dcr", regression),
    wls_r = "classical", wls_ht = c("cr2", regression), des_raj = "ma"
  )
  fits <- list()
  for (estimator in names(variances)) {
    for (variance in variances[[estimator]]) {
      both <- function(trial, ...) {
        tryCatch(
          whole(hush(pcrt(
            cbind(y, y0) ~ treated, trial, "pair",
            size = "n", estimator = estimator, variance = variance, ...
          ))),
          pcrt_error = function(error) NULL
        )
      }
      fits[[paste(estimator, variance)]] <- list(
        both(pairs), both(pairs, covariates = ~ x1 + .size), both(pairs, estimand = "cluster"),
        # The effective df of larger sets have been corrected since.
        both(sets, df = if (variance == "loo") 9),
        both(sets, covariates = ~x1, df = if (variance == "loo") 9)
      )
    }
  }
  for (target in c("outcomes", "differences", "blend", "nested")) {
    learners <- list(learner_wls(target), learner_wls(target, FALSE), learner_ridge(target))
    if (target != "nested") {
      learners <- c(learners, list(
        learner_forest(target, trees = 50, min_node = 2, seed = 3),
        learner_custom(
          function(x, y, weights) lm.wfit(cbind(1, x), y, weights)$coefficients,
          function(model, x) cbind(1, x) %*% model, target
        )
      ))
    }
    fits[[target]] <- lapply(learners, function(learner) {
      fit <- fit_clusters(pairs, covariates = ~ x1 + x2, learner = learner)
      c(whole(fit), list(summary(fit)$importance))
    })
  }
  gaps <- within(tutoring, {
    score[c(3, 50, 700)] <- NA
    score[school == school[1]] <- NA
    pretest[school == school[900]] <- NA
  })
  lossy <- fit_pupils(gaps, covariates = ~ pretest * sex + location, incomplete = "drop")
  c(fits, list(
    lossy = c(whole(lossy), summary(lossy)[c("flow", "left_out")]),
    drawn_seed = withr::with_seed(1, list(
      tidy(fit_pupils(covariates = ~pretest, learner = learner_forest(trees = 20))), runif(1)
    ))
  ))
}

released_analyses <- function() {
  fit <- fit_pupils(covariates = ~pretest)
  passed <- function(...) hush(pcrt(passed ~ treated, tutoring, "pair", "school", ...))
  scales <- function(fit) list(pcrt_means(fit), pcrt_ratio(fit), pcrt_ratio(fit, "odds", 0.9))
  # Unrounded, since a forest's handling of a value that lies on a split has been corrected.
  schools <- random_trial(9, rep(2, 20))
  loop <- function(pred, ...) {
    with(schools, p_loop(y, treated, cbind(x1, x2), pair, n, pred = pred, ...))[1:2]
  }
  list(
    scales = lapply(list(
      passed(), passed(estimator = "wls", covariates = ~pretest, variance = "hc2"),
      passed(covariates = ~pretest, learner = learner_ridge("outcomes"), df = Inf)
    ), scales),
    standardized = list(pcrt_standardize(fit), pcrt_standardize(fit, sd = 8)),
    cace = lapply(list(fit, fit_pupils(estimator = "wls")), pcrt_cace, "attended"),
    subgroups = lapply(c("sex", "location"), function(by) {
      groups <- hush(pcrt_subgroups(fit, by))
      list(tidy(groups), glance(groups))
    }),
    comparison = list(
      tidy(hush(pcrt_compare(fit))), attr(hush(pcrt_compare(fit)), "size_imbalance"),
      tidy(hush(pcrt_compare(fit, methods = pcrt_methods("paper"))))
    ),
    balance = lapply(list(tidy, glance), function(read) {
      read(pcrt_balance(fit, ~ pretest + sex, draws = 500, seed = 1))
    }),
    loop = list(
      loop(p_loomi), loop(p_ols_po), loop(p_ols_v12), loop(p_ols_interp, weighted_imp = TRUE),
      loop(p_rf_po, seed = 1), loop(p_rf_v12, seed = 1), loop(p_rf_interp, seed = 1),
      loop(p_ranger_po, seed = 1)
    )
  )
}

released_tests <- function() {
  pairs <- random_trial(3, rep(2, 11))
  sets <- random_trial(4, c(rep(2, 6), 3, 5))
  adjusted <- fit_clusters(pairs, covariates = ~x1)
  two <- hush(pcrt(cbind(y, y0) ~ treated, pairs, "pair", size = "n"))
  forest <- learner_forest(trees = 10, seed = 2)
  lapply(tidy, X = list(
    pcrt_test(adjusted), pcrt_test(adjusted, 1, "estimate", alternative = "greater"),
    pcrt_test(adjusted, statistic = "signed_rank", level = 0.9),
    pcrt_test(two), pcrt_test(two, c(2, 0), "estimate", draws = 300, seed = 5),
    pcrt_test(fit_clusters(sets, estimator = "wls")),
    pcrt_test(fit_clusters(sets, covariates = ~x1), draws = 400, seed = 1),
    pcrt_test(fit_clusters(sets), statistic = "signed_rank"),
    pcrt_test(fit_pupils(covariates = ~pretest), draws = 20000, seed = 9),
    pcrt_test(fit_clusters(random_trial(5, rep(2, 16)), covariates = ~ x1 + x2)),
    pcrt_test(
      fit_clusters(pairs, covariates = ~x1, learner = forest), 3,
      draws = 50, seed = 1, conf.int = FALSE
    ),
    pcrt_test(fit_clusters(pairs, covariates = ~x1, learner = learner_ridge()), 3, conf.int = FALSE)
  ))
}

released_designs <- function() {
  trial <- random_trial(6)
  clusters <- random_trial(7, rep(3, 9))[c("n", "x1", "x2")]
  clusters$area <- rep_len(1:2, 27)
  power <- function(scenario, ...) {
    unclass(hush(pcrt_power(scenario, ..., populations = 30, seed = 2)))[
      c("curve", "detectable", "needed")
    ]
  }
  own <- pcrt_population(trial, "pair", "n", "y0", "y1", covariates = ~x1)
  matched <- function(...) {
    match <- hush(pcrt_match(clusters, ...))
    list(match$pair, summary(match)$quality, summary(match)$total_distance)
  }
  assigned <- function(...) {
    drawn <- hush(pcrt_assign(transform(clusters, pair = rep(1:9, 3)), "pair", 2027, ...))
    list(drawn$treated, attr(drawn, "audit")[c("seed", "checksum", "algorithm")])
  }
  list(
    power = list(
      power(pcrt_plan(12, 0.1, 30, 0.5, 0.5, 0.4, size_correlation = 0.3), effect = 0.4),
      power(pcrt_plan(12, 0.05, 50, outcome = "binary", control_mean = 0.3), effect = -0.1),
      power(pcrt_baseline(trial, "pair", "n", "y0", 0.7), pairs = c(12, 20)),
      power(pcrt_scenario(), method = pcrt_method("wls")), power(own, alpha = 0.1)
    ),
    matches = list(
      matched(~ x1 + x2, "n"), matched(~x1, "n", strata = "area", odd = "drop"),
      matched(~x1, "n", caliper = 4, weights = c(x1 = 2)), matched(distance = dist(clusters$x2))
    ),
    assignments = list(assigned(), assigned(id = "x1", n_treated = 1))
  )
}

released_engine <- function() {
  utils::capture.output(pcrt_sitrep())
  call <- function(returns, ...) rJava::.jcall("pairedcrt/Engine", returns, ...)
  run <- function(...) {
    job <- call("I", ...)
    on.exit(call("Z", "release", job))
    keys <- call("[S", "names", job)
    stopifnot(call("D", "poll", job, 1L) == 2, call("[D", "allValues", job)[1] == length(keys))
    texts <- intersect(
      c("estimator", "variance", "learner", "target", "checksum"), call("[S", "allTexts", job)
    )
    c(
      lapply(stats::setNames(nm = keys), function(key) call("[D", "values", job, key)),
      lapply(stats::setNames(nm = c("error", texts)), function(key) call("S", "text", job, key))
    )
  }
  trial <- random_trial(8, rep(2, 9))
  set <- trial$pair - 1L
  size <- as.double(trial$n)
  on_trial <- function(method, ..., outcomes = c(trial$y, trial$y0)) {
    run(method, set, as.integer(trial$treated), size, outcomes, c(trial$x1, trial$x2), ...)
  }
  # The upgrade step for startArmMeans.
  contrast <- function(means, contrast, column, arm, weight, settings) {
    arrays <- c(means, list(contrast = contrast, column = column, arm = arm, weight = weight))
    run(
      "start", "contrast", paste(names(arrays), collapse = " "), lengths(arrays, FALSE),
      as.double(unlist(arrays)), c("settings", settings)
    )
  }
  none <- double()
  counts <- "populations=4;assignments=30;seed=1"
  list(
    limits = call("[I", "limits")[1:4], describe = run("startDescribe", "learner=ridge", 2L),
    fit = on_trial("startFit", "estimator=loo", none, "threads=1"),
    regression = on_trial("startFit", "estimator=wls;variance=hc2;df=7", none, ""),
    refusal = on_trial("startFit", "estimator=ht", none, "")$error,
    training = on_trial("startTrainingSets", "learner=custom"),
    supplied = on_trial("startFit", "learner=custom;target=outcomes", sin(1:72), ""),
    means = lapply(c("target=outcomes", "estimator=wls"), function(method) {
      fit <- on_trial("startFit", method, none, "", outcomes = plogis(trial$y - 4))
      means <- list(arm_means = utils::tail(fit$arm_means, utils::tail(fit$arm_means_length, 1)))
      arms <- contrast(means, 0:1, c(0, 0), 0:1, c(1, 1), "")
      effect <- function(scale) contrast(means, c(0, 0), c(0, 0), 0:1, c(-1, 1), scale)
      both <- function(job) c(job$estimate, job$std_error)
      list(
        df = effect("scale=ratio")$df, mean = arms$estimate, mean_std_error = arms$std_error,
        log_ratio = both(effect("scale=ratio")), log_odds_ratio = both(effect("scale=odds")),
        error = arms$error
      )
    }),
    test = on_trial("startTest", "estimator=loo;covariates=0", "null=1,0;interval=false"),
    balance = on_trial("startBalance", "draws=100;seed=2"),
    spread = run("startSpread", set, as.integer(trial$treated), size, trial$y, 900),
    power = on_trial(
      "startPower", "kind=plan;icc=0.1", "estimator=loo;covariates=",
      paste0(counts, ";pairs=9;effects=0.5")
    ),
    match = run("startMatch", rep(1L, 18), c(trial$x1, trial$x2), c(1, 2), none, size, "caliper=5"),
    assign = run("startAssign", as.character(set), letters, "7", 0L)
  )
}

released_calls <- list(
  fits = released_fits, analyses = released_analyses, tests = released_tests,
  designs = released_designs, engine = released_engine
)
# nolint end
