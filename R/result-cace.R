#' The effect on those who comply
#'
#' Estimates the complier average effect as the effect of assignment on the outcome, over its effect
#' on uptake (Imai, King and Nall 2009). Both use the fit's method, and the delta-method standard
#' error allows for their covariance. [learner_given()] predicts only the outcome, so with it uptake
#' is not adjusted.
#'
#' It assumes that assignment affects the outcome only through a person's own uptake, and stops no
#' one from taking the treatment. It warns when uptake moved by less than 0.05, or with an F
#' statistic below 10, since the t interval is then unreliable. With exact inference the interval is
#' the residual test's, which stays valid however weak uptake is, but may be infinite.
#'
#' Nobody is left out because their uptake is missing. They get the mean of those whose uptake is
#' known in their cluster, or else in their arm, which assumes that they are no different.
#'
#' @inheritParams pcrt_means
#' @inheritParams pcrt_subgroups
#' @param uptake Column of the fit's data, as a bare name or a string: whether the individual
#'   received the treatment, or the share of the cluster that did.
#' @return A [table of effects][pcrt-effects] with the columns of [tidy()][pcrt-methods], and the
#'   first stage, which is the effect on uptake, in `uptake`, `uptake.std.error` and `uptake.F`.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest)
#' pcrt_cace(fit, attended)
#' @export
pcrt_cace <- function(fit, uptake, level = NULL, data = NULL) {
  uptake <- enquo(uptake)
  if (inherits(fit, "pcrt_subgroups")) {
    return(in_subgroups(fit, function(part) pcrt_cace(part, !!uptake, level, data)))
  }
  fit <- check_fit(fit, data)
  need_two_arms(fit, "The complier effect")
  if (is_reweighted(fit$study)) {
    abort("unsupported", "The complier effect cannot be weighted for response. Leave that out.")
  }
  column <- require_column(uptake, observed_data(fit$study), "uptake")
  column$rows <- study_rows(fit$study)$row
  effects <- by_outcome(fit, level, "complier", function(outcome, level) {
    means <- fit_means(fit, c(outcome, outcome))
    means$kept[2] <- uptake_means(fit, outcome, column)
    both <- run_contrasts(means, arm_contrasts(means), joint = "quotient")
    table <- t_inference(both$quotient[1], nan_to_na(both$quotient[2]), both$df[1], level)
    test <- if (is_exact(fit) && !is.na(table$std.error)) {
      exact_comparison(fit, outcome, 1, level = level, uptake = function(study) {
        as_uptake(column, study)
      })
    }
    data.frame(
      term = "complier average effect", with_tests(table, list(test)),
      uptake = both$estimate[2], uptake.std.error = both$std_error[2],
      uptake.F = (both$estimate[2] / both$std_error[2])^2,
      sample_columns(fit, outcome), control_columns(fit, outcome),
      remarks = as_note(announce(exact_notices(test, level)))
    )
  })
  unknown <- sum(is.na(known_uptake(column, analysed(fit$study))))
  effects <- with_notes(effects, notice("method", if (unknown > 0) {
    paste0(
      ticked(column$name), " is missing in ", counted(unknown, "row"), ", which get the mean ",
      "uptake of their cluster, or else of their arm."
    )
  }))
  weak <- abs(effects$uptake) < pmax(0.05, sqrt(10) * effects$uptake.std.error, na.rm = TRUE)
  with_notes(effects, rows = weak, say = warn_of, if (any(weak)) {
    notice("method", paste0(
      "Assignment barely moved uptake, or moved it unevenly: ", ticked(column$name), " changed by ",
      signif(effects$uptake[weak][1], 2), " (standard error ",
      signif(effects$uptake.std.error[weak][1], 2), "). The complier effect ",
      if (all(effects$inference == "exact")) "is" else "and its interval are", " unreliable."
    ), "Report the effect of assignment.")
  })
}

control_columns <- function(fit, outcome) {
  study <- outcome_study(fit$study, outcome)
  rows <- study_rows(study)
  trial <- fit$trials[[outcome]]
  found <- if (is_plain(measure_of(study))) {
    arm_moments(outcome_values(study), rows$arm, 1, rows$people * (rows$weight %||% 1))
  } else {
    replace(arm_moments(trial$outcomes[, 1], trial$arm, 1, trial$size), "sd", NA)
  }
  list(control.mean = found$mean, control.sd = found$sd)
}

uptake_means <- function(fit, outcome, column) {
  study <- outcome_study(fit$study, outcome)
  study <- with_numbers(study, list(uptake = as_uptake(column, study)))
  method <- fit$method
  if (is_given(method)) method[c("learner", "covariates")] <- list(NULL)
  trials <- trials_for(study, method, fit$analysis)$trials
  kept_means(run_method("fit", trials, method, fit$analysis$threads))
}

known_uptake <- function(column, study) {
  rows <- study_rows(study)$row
  taken <- as_numbers(column_rows(column, match(rows, column$rows)), rows)
  refuse_rows(
    taken < 0 | taken > 1, column$name, "outside 0 to 1", rows, "Give uptake as 0/1 or as a share."
  )
  taken
}

as_uptake <- function(column, study) {
  rows <- study_rows(study)
  known <- known_uptake(column, study)
  weights <- (row_weights(rows) %||% 1) * rows$people * !is.na(known)
  taken <- known
  for (group in if (anyNA(known)) rows[c("cluster", "arm")]) {
    total <- function(values) stats::ave(replace(values, is.na(values), 0), group, FUN = sum)
    taken <- ifelse(is.na(taken), total(weights * known) / total(weights), taken)
  }
  if (anyNA(taken)) {
    abort(
      "missing", ticked(column$name), " is missing in the whole of arm ",
      quoted(arm_labels(study_arms(study), rows$arm[is.na(taken)][1])), ". If nobody there could ",
      "take the treatment, give them 0. If all did, give them 1."
    )
  }
  taken
}
