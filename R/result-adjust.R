# P-values that allow for a family of comparisons, beyond those of p.adjust().

sharpened_q <- function(p) {
  replace(p, !is.na(p), engine_run("sharpened", list(values = p[!is.na(p)]))$q)
}

# Westfall and Young's p-values for one of the `outcomes` of each of the `fits`: a matrix with a row
# for each treated arm. It is NULL where the outcomes cannot be re-randomized together.
westfall_young <- function(fits, outcomes, draws, seed) {
  designs <- lapply(fits, function(fit) {
    c(study_design(fit$study)[c("set", "arm", "set_labels", "labels")], fit_constraint(fit)["kept"])
  })
  custom <- vapply(fits, function(fit) is_custom(fit$method), TRUE)
  if (length(unique(designs)) > 1 || any(custom)) {
    return(NULL)
  }
  p <- lapply(treated_arms(fit_arms(fits[[1]])), joint_p_values, fits, outcomes, draws, seed)
  if (all(lengths(p) > 0)) {
    structure(step_down_arms(do.call(rbind, p)), draws = attr(p[[1]], "draws"))
  }
}

joint_p_values <- function(arm, fits, outcomes, draws, seed) {
  trials <- Map(fits, outcomes, f = function(fit, outcome) {
    study <- two_arms(with_outcomes(counted_study(fit$study), outcome), arm)
    analysis <- c(fit$analysis, by_label = TRUE)
    quietly(as_trial(study, fit$method$covariates, analysis, individuals_for(fit$method)))
  })
  kept <- kept_assignments(trials, fit_constraint(fits[[1]]))
  if (is.null(kept) && !share_assignments(trials)) {
    return(NULL)
  }
  exact <- all(vapply(fits, is_exact, TRUE))
  slow <- !exact && any(vapply(fits, function(fit) learner_is(fit$method, "individuals"), TRUE))
  methods <- Map(fits, trials, f = function(fit, trial) {
    method_text(with_target(fit), length(trial$set_labels))
  })
  found <- engine_run_trials("test", trials, task = "Re-randomizing", list(
    method = unlist(methods), listed = kept, settings = settings(
      statistic = if (exact) "residual" else "studentized", interval = FALSE, draws = draws,
      seed = seed, most_listed = most_listed(slow), threads = resolve_threads(NULL)
    )
  ))
  count <- attr(kept, "count") %||% count_assignments(trials)
  all <- is.null(draws) && count <= most_listed(slow)
  used <- list(exact = all, draws = if (all) count else draws %||% 10000)
  structure(found$p_adjusted %||% found$p_value, draws = used)
}

# Each arm is re-randomized with the control alone. So a p-value is also multiplied by the number of
# arms that still have a hypothesis standing, which for one outcome is Holm's method.
step_down_arms <- function(p) {
  order <- order(p)
  standing <- rev(cumsum(!duplicated(rev(row(p)[order]))))
  replace(p, order, pmin(1, cummax(standing * p[order])))
}
