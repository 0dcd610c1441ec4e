#' What attrition could have done
#'
#' Compares the arms on who was observed, and bounds the effect without assuming that outcomes are
#' missing at random. The data must have a row, with a missing outcome, for everyone who was lost.
#'
#' * `"response"` is the arm's effect on being observed, by the unadjusted default estimator.
#' * `"lee"` bounds the effect on those who would be observed in either arm. It assumes that
#'   treatment moves response in one direction only. The arm with the higher response is trimmed to
#'   the other's rate, from the top or from the bottom (Lee 2009).
#' * `"worst_case"` bounds the effect on everyone, by putting the missing outcomes at the ends of
#'   `range`. It assumes nothing else.
#'
#' Lee's bounds are the fit's estimate, plus how far trimming moves the plain difference. So they
#' gain from the fit's adjustment, and with nobody missing they are its estimate and interval. The
#' worst case uses no covariates. Both weight each person by the inverse chance of the arm. Their
#' errors come from the jackknife over sets, and their intervals, by Imbens and Manski's method,
#' cover the effect itself. Rates and times to event get only the first row.
#'
#' @param fit A `pcrt` fit.
#' @param range Numeric: the least and the greatest possible outcome. An outcome from 0 to 1 keeps
#'   within its own range, which need not be given.
#' @param level Number between 0 and 1. The default is the fit's level.
#' @return A [table of effects][pcrt-effects] with a row for each `method` and effect. Response has
#'   the columns of [tidy()][pcrt-methods]. Bounds have `bound.low`, `bound.high`, `conf.low` and
#'   `conf.high`.
#' @seealso [pcrt_tipping()]
#' @examples
#' pupils <- transform(tutoring, passed = replace(passed, pretest < 36 & treated == 0, NA))
#' pcrt_attrition(pcrt(passed ~ treated, pupils, pair, school))
#' @export
pcrt_attrition <- function(fit, range = NULL, level = NULL) {
  fit <- check_fit(fit)
  level <- check_level(level %||% fit$analysis$level, "level")
  if (!is.null(range) && (length(check_numbers(range)) != 2 || range[1] >= range[2])) {
    refuse_argument("range", "the least and the greatest possible outcome")
  }
  if (!has_missing(fit$study)) {
    notify("No outcome is missing. Give those who were lost a row each, with NA for the outcome.")
  }
  response <- data.frame(
    method = "response", term = tidy(fit)$term, response_differences(fit, level),
    bound.low = NA_real_, bound.high = NA_real_
  )
  bounds <- lapply(which(vapply(fit_measures(fit), is_plain, TRUE)), function(outcome) {
    found <- attrition_bounds(fit, outcome, range, level)
    lapply(names(found), function(method) {
      rows <- response[fit_effects(fit)$outcome == outcome, ]
      rows[c("method", "estimate", "std.error", "statistic", "p.value", "df")] <-
        c(method, as.list(rep(NA_real_, 5)))
      rows[c("bound.low", "bound.high", interval_columns)] <-
        matrix(nan_to_na(found[[method]]), ncol = 4, byrow = TRUE)
      rows
    })
  })
  table <- do.call(rbind, c(list(response), unlist(bounds, recursive = FALSE)))
  bounded <- table$method != "response"
  effects <- new_effects(
    table, "attrition", fit_source(fit, match(table$outcome, fit_outcomes(fit))), level,
    variance = ifelse(bounded, "jackknife", "loo"), inference = ifelse(bounded, "bounds", "t"),
    nobs = sum(study_rows(fit$study)$people, na.rm = TRUE)
  )
  with_notes(effects, filling_notices(fit$study))
}

attrition_bounds <- function(fit, outcome, range, level) {
  rows <- study_rows(with_gaps_filled(fit$study))
  values <- replace(outcome_values(fit$study, outcome), !is_observed(fit$study, outcome), NA)
  own_range <- measure_of(fit$study, outcome)$range
  range <- pmin(pmax(range %||% own_range, own_range[1]), own_range[2])
  refuse_rows(
    values < range[1] | values > range[2], fit_outcomes(fit)[outcome], "outside `range`",
    rows$row, "Widen it."
  )
  trial <- response_trial(fit)
  place <- match(rows$cluster, trial$cluster)
  own <- rows$weight %||% rep(1, length(place))
  weight <- (trial$weight / arm_chances(trial))[place] * own / stats::ave(own, place, FUN = sum)
  engine_run("attrition", list(
    set = trial$set[place] - 1, arm = rows$arm, weight = weight, observed = !is.na(values),
    values = replace(values, is.na(values), 0), range = if (all(is.finite(range))) range,
    cluster = place - 1, strata = blocks_of(trial)$stratified,
    effects = differences_with_ends(fit, outcome, level)
  ), list(settings = settings(level = level)))
}

# For each treated arm its estimate and two ends, which without an interval are the estimate too.
differences_with_ends <- function(fit, outcome, level) {
  means <- fit_means(fit, outcome)
  plan <- arm_contrasts(means)
  found <- run_contrasts(means, plan)
  table <- t_inference(found$estimate, nan_to_na(found$std_error), found$df, level)
  table <- exact_contrasts(table, means, plan, "difference", level, 0, "two.sided")$table
  values <- t(table[c("estimate", interval_columns)])
  c(ifelse(is.na(values), values[c(1, 1, 1), ], values))
}
