#' The effect on those who comply
#'
#' Estimates the complier average effect as the effect of assignment on the outcome, over its effect
#' on uptake (Imai, King and Nall 2009). Both use the fit's method, and the delta-method standard
#' error allows for their covariance.
#'
#' It assumes that assignment affects the outcome only through a person's own uptake, and stops no
#' one from taking the treatment. It warns when uptake moved by less than 0.05, or with an F
#' statistic below 10, since the interval is then unreliable.
#'
#' @inheritParams pcrt_means
#' @param uptake Column of the fit's data, as a bare name or a string: whether the individual
#'   received the treatment, or the share of the cluster that did.
#' @return A data frame with the columns of [tidy()][pcrt-methods], and the effect on uptake in
#'   `uptake` and `uptake.std.error`.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest)
#' pcrt_cace(fit, attended)
#' @export
pcrt_cace <- function(fit, uptake, level = NULL) {
  fit <- check_fit(fit)
  need_two_arms(fit, "The complier effect")
  column <- require_column(enquo(uptake), records_data(fit$records), "uptake")
  table <- by_outcome(fit, level, function(outcome, level) {
    records <- outcome_records(fit, outcome)
    records <- with_values(records, list(uptake = as_uptake(column, records$row, fit)))
    means <- arm_means_of(fit)
    of_uptake <- quietly(trial_for(records, fit$method, fit$analysis))
    means$trials <- list(means$trials[[outcome]], of_uptake)
    means$columns <- data.frame(outcome = c(fit_outcomes(fit)[outcome], column$name))
    both <- run_contrasts(means, kronecker(diag(2), c(-1, 1)), joint = "quotient")
    data.frame(
      term = "complier average effect",
      t_inference(both$quotient[1], both$quotient[2], both$df[1], level),
      uptake = both$estimate[2], uptake.std.error = both$std_error[2]
    )
  })
  if (abs(table$uptake[1]) < max(0.05, sqrt(10) * table$uptake.std.error[1])) {
    warn(
      "Assignment barely moved uptake, or moved it unevenly: ", ticked(column$name),
      " changed by ", signif(table$uptake[1], 2),
      " (standard error ", signif(table$uptake.std.error[1], 2), "). The complier effect and its ",
      "interval are unreliable, so report the effect of assignment."
    )
  }
  table
}

as_uptake <- function(column, rows, fit) {
  taken <- as_numbers(column_rows(column, match(rows, fit$records$row)), rows)
  if (anyNA(taken)) refuse_gaps(column$name, rows[is.na(taken)])
  refuse_rows(
    taken < 0 | taken > 1, column$name, "outside 0 to 1", rows, "Give uptake as 0/1 or as a share."
  )
  taken
}
