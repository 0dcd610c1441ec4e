# The power in an analysis plan, which must be that of the trial that is planned.

# The method with the hypothesis that it was powered for, which it may not contradict.
as_powered <- function(method, power) {
  adjusted <- length(method_terms(method)) > 0
  if (analysis_label(method) != power$analysis || length(power$covariates) > 0 && !adjusted) {
    abort(
      "argument", "`power` is that of method ", quoted(power$method), ", but the plan's method is ",
      quoted(method_labels(list(method))$method), ". Give the same `method` to pcrt_power()."
    )
  }
  tested <- power$hypothesis[c("scale", "null", "alternative")]
  own <- primary_hypothesis(method)
  powered <- primary_hypothesis(tested)
  if (!declares(method)) {
    return(if (is_plain_difference(powered)) method else replace(method, names(tested), tested))
  }
  if (!isTRUE(all.equal(own[-1], powered[-1], check.attributes = FALSE))) {
    abort(
      "argument", "`power` is for ", test_words(powered), ", but the plan's method declares ",
      test_words(own), ". Give the same `method` to pcrt_power()."
    )
  }
  method
}

# With several arms, the power's level may be stricter, to allow for their number.
powered_level <- function(level, power, trial) {
  level <- level %||% if (max(trial$arm) > 1) min(0.95, 1 - power$alpha) else 1 - power$alpha
  if (power$alpha > 1 - level + 1e-9) {
    abort(
      "argument", "`power` is for a test at level ", as_label(power$alpha),
      ", but the plan's is at ",
      as_label(signif(1 - level, 10)), ". Give pcrt_power() that `alpha`."
    )
  }
  level
}

check_planned_power <- function(power, trial) {
  if (any(is_large(trial)) || max(trial$arm) > 1) trial <- weakest_comparison(trial)
  size <- stratum_size(trial)
  if (!is.null(power$set_size) && is.null(size)) size <- length(trial$set) / max(trial$set)
  if (!isTRUE(all.equal(size, power$set_size, tolerance = 0.25))) {
    abort(
      "argument", "`design` and `power` are not blocked alike. Find the power with ",
      "pcrt_plan(set_size = ", signif(size, 3), "), or with pcrt_population() of these clusters."
    )
  }
  shares <- c(mean(trial$arm), power$share %||% 0.5)
  known <- !is.null(size) || identical(power$assumptions$kind, "plan") &&
    length(unique(tabulate(trial$set))) == 1
  if (known && abs(diff(log(shares * (1 - shares)))) > 0.05) {
    abort(
      "argument", "`design` treats ", percent(shares[1]), " of the clusters compared, and `power` ",
      percent(shares[2]),
      ". Give pcrt_plan() this `allocation`, or pcrt_population() its `assigned`."
    )
  }
  sets <- if (is.null(size)) {
    length(unique(trial$set))
  } else {
    length(trial$set) %/% (power$block %||% 2)
  }
  if (!sets %in% c(power$detectable$pairs, power$needed$pairs)) {
    abort(
      "argument", "`design` has ",
      if (is.null(size)) counted(sets, "set") else paste("an average of", sets, "clusters an arm"),
      ", but `power` is for ",
      listed(power$detectable$pairs, last = "or"), ". Run pcrt_power() with pairs = ", sets, "."
    )
  }
}

plan_power <- function(power, method) {
  detectable <- stats::na.omit(power$detectable[1:2])
  needed <- stats::na.omit(power$needed[1:2])
  effect <- function(x) null_words(list(scale = power$hypothesis$scale, hypothesis = signif(x, 3)))
  target <- paste(percent(power$target, 1), "power")
  md_text(paste(collapse = " ", c(
    describe_power(power), if (!is.null(power$assumptions)) describe_assumptions(power$assumptions),
    if (length(power$covariates) == 0 && length(method_terms(method)) > 0) {
      "It counts on no gain from the covariates."
    },
    paste0(
      "With ", detectable$pairs, " pairs, there is ", target, " for ",
      effect(detectable$effect), ".", recycle0 = TRUE
    ),
    paste0(
      capitalized(effect(needed$effect)), " needs ", needed$pairs,
      " pairs for ", target, ".",
      recycle0 = TRUE
    )
  )))
}

# NULL where nothing was assumed of it.
planned_estimand <- function(design, power) {
  if (identical(power$assumptions$kind, "plan")) {
    return(power$assumptions$estimand %||% "individual")
  }
  if (inherits(design, "pcrt_scenario")) design$labels$estimand
}
