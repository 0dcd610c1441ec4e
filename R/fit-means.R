# The arms' means of a fit or its subgroups, of which every effect is a contrast.

effect_scales <- c("difference", "ratio", "odds", "efficacy")

scale_titles <- c(
  difference = "Effects", ratio = "Ratios", odds = "Odds ratios", efficacy = "Efficacy"
)

# Where inference is done. Efficacy is minus the log ratio there, so that it keeps its direction.
scale_link <- function(x, scale) {
  switch(scale, difference = x, efficacy = -log1p(-x), log(x))
}

off_link <- function(table, scale) {
  scaled <- intersect(c("estimate", interval_columns), names(table))
  table[scaled] <- lapply(table[scaled], function(x) {
    switch(scale, difference = x, efficacy = -expm1(-x), exp(x))
  })
  table
}

new_estimates <- function(table, level, scale = "difference", ...) {
  new_table(table, "pcrt_estimates", level = level, scale = scale, ...)
}

# Choosing columns loses the attributes that say what the rest mean.
#' @export
`[.pcrt_estimates` <- function(x, ...) {
  part <- NextMethod()
  if (is.data.frame(part) && is.null(attr(part, "scale"))) class(part) <- "data.frame"
  part
}

# What the engine needs to give them: a trial for each row of `columns`, which are the outcomes or,
# subgroup by subgroup, their outcomes. It holds no individual's row.
arm_means_of <- function(x, argument = "fit") {
  if (inherits(x, "pcrt_subgroups")) {
    return(attr(check_format(x), "means") %||% abort(
      "argument", "These subgroups have lost columns, or were saved by an earlier version. ",
      "Run pcrt_subgroups() again."
    ))
  }
  if (!inherits(x, "pcrt")) refuse_argument(argument, "the result of pcrt() or pcrt_subgroups()")
  fit <- check_fit(x)
  outcomes <- seq_along(fit_outcomes(fit))
  method <- fit$method
  method["covariates"] <- list(NULL)
  trials <- lapply(outcomes, function(k) replace(outcome_trial(fit, k), "lost", list(NULL)))
  list(
    trials = trials, columns = data.frame(outcome = fit_outcomes(fit)), method = method,
    arms = fit$records$arms, level = fit$analysis$level, threads = fit$analysis$threads,
    measures = lapply(outcomes, measure_of, records = fit$records)
  )
}

# `weights` has a row for each trial and arm, from the control up, and a column for each contrast.
# Trials that no contrast uses are not fitted. The dots are the engine's settings.
run_contrasts <- function(means, weights, scale = "difference", ...) {
  arms <- length(means$arms$labels)
  means$proportion <- vapply(means$measures, has_odds, TRUE)
  used <- colSums(matrix(rowSums(weights != 0), arms)) > 0
  names <- ticked(means$columns$outcome)
  if (!is.null(means$columns$subgroup)) names <- paste(names, "in", means$columns$subgroup)
  if (scale == "odds" && !all(means$proportion[used])) {
    abort(
      "value", "An odds ratio needs an outcome from 0 to 1, unlike ",
      listed(names[used & !means$proportion]), ". Use a ratio of means."
    )
  }
  weights <- weights[rep(used, each = arms), ] * if (scale == "efficacy") -1 else 1
  found <- run_method(
    "contrast", means$trials[used], means$method, means$threads,
    scale = sub("efficacy", "ratio", scale), ..., numbers = list(weights = weights)
  )
  if (scale != "difference") {
    check_ratio_range(found, matrix(found$mean, arms), names[used], means$proportion[used], scale)
  }
  found
}

check_ratio_range <- function(found, arm_means, names, proportion, scale) {
  if (!is.null(found$fault)) {
    room <- if (scale == "odds") pmin(arm_means, 1 - arm_means) else arm_means
    worst <- col(room)[which.min(room)]
    abort(
      "value", if (scale == "odds") "An odds" else "A", " ratio needs the arms' means to be ",
      if (scale == "odds") "strictly between 0 and 1" else "above 0", ", but for ", names[worst],
      " they are ", listed(as_label(signif(c(arm_means[-1, worst], arm_means[1, worst]), 3))),
      ". Report the difference, or use fewer covariates."
    )
  }
  for (name in names[proportion & colSums(arm_means > 1) > 0]) {
    warn(
      "An arm's mean for ", name, " is above 1, outside the range of a risk. Use fewer covariates."
    )
  }
}
