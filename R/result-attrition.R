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
#' Bounds use no covariates, and weight each person by the inverse chance of the arm. Their errors
#' come from the jackknife over sets, and their intervals, by Imbens and Manski's method, cover the
#' effect itself. Rates and times to event get only the first row.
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
  if (!any(vapply(fit$records$outcomes, anyNA, TRUE))) {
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
    nobs = sum(record_people(fit$records), na.rm = TRUE)
  )
  with_notes(effects, lost_weights_notice(fit))
}

lost_weights_notice <- function(fit) {
  notice("method", if (anyNA(fit$records$weights)) {
    "Those lost without a weight have their cluster's mean weight, or else the overall mean."
  })
}

attrition_bounds <- function(fit, outcome, range, level) {
  records <- with_gaps_filled(fit$records)
  values <- records$outcomes[[outcome]]
  if (fit$analysis$missing == "listwise") values <- values + 0 * Reduce(`+`, records$outcomes)
  own_range <- measure_of(records, outcome)$range
  range <- pmin(pmax(range %||% own_range, own_range[1]), own_range[2])
  refuse_rows(
    values < range[1] | values > range[2], fit_outcomes(fit)[outcome], "outside `range`",
    records$row, "Widen it."
  )
  trial <- quietly(response_trial(fit))
  place <- match(records$cluster, trial$cluster)
  own <- records$weights %||% rep(1, length(place))
  weight <- (trial$weight / arm_chances(trial))[place] * own / stats::ave(own, place, FUN = sum)
  engine_run("attrition", list(
    set = trial$set[place] - 1, arm = records$arm, weight = weight, observed = !is.na(values),
    values = replace(values, is.na(values), 0), range = if (all(is.finite(range))) range,
    cluster = place - 1, strata = blocks_of(trial)$stratified
  ), list(settings = settings(level = level)))
}

# The trial of everyone in the data, with whether each outcome was observed as the outcomes.
response_trial <- function(fit) {
  records <- fit$records
  observed <- lapply(records$outcomes, function(values) as.double(!is.na(values)))
  if (fit$analysis$missing == "listwise") observed[] <- list(Reduce(`*`, observed))
  records <- everyone(records, observed)
  quietly(as_trial(records, NULL, replace(fit$analysis, "incomplete", "keep")))
}

# The records with outcomes that no row lacks. Those who were lost may have no person-time or size,
# and then each row counts once.
everyone <- function(records, values) {
  records <- with_gaps_filled(records)
  records[c("exposure", "sampled")] <- list(NULL)
  if (!isTRUE(all(records$size$values > 0))) {
    notify(
      "Some lost cluster has no ", ticked(records$size$name), ", so sizes count the rows here."
    )
    records["size"] <- list(NULL)
  }
  with_values(records, values)
}

# Those who were lost may lack a weight, or the size that their cluster's other rows have.
with_gaps_filled <- function(records) {
  sizes <- records$size$values
  if (anyNA(sizes)) {
    known <- !is.na(sizes)
    records$size$values[!known] <- sizes[known][
      match(records$cluster[!known], records$cluster[known])
    ]
  }
  weights <- records$weights
  if (anyNA(weights)) {
    means <- stats::ave(weights, records$cluster, FUN = function(own) mean(own, na.rm = TRUE))
    means[is.na(means)] <- mean(weights, na.rm = TRUE)
    records$weights <- ifelse(is.na(weights), means, weights)
  }
  records
}

# A row for each effect of the fit: the arm's effect on being observed.
response_differences <- function(fit, level = fit$analysis$level) {
  results <- run_method("fit", list(response_trial(fit)), new_method("loo"), NULL)
  list2DF(c(
    t_inference(results$estimate, results$std_error, results$df, level), effect_columns(fit)
  ))
}

format_attrition <- function(x, digits = 3) {
  response <- x$method == "response"
  low <- ifelse(response, x$estimate, x$bound.low)
  number <- function(values) format_like(values, (x$conf.high - x$conf.low) / 4, digits)
  words <- c(
    response = "Difference in response", lee = "Lee bounds", worst_case = "Worst-case bounds"
  )
  shown <- data.frame(
    words[x$method], paste0(number(low), ifelse(response, "", paste(" to", number(x$bound.high)))),
    ifelse(is.na(x$conf.low), "", paste0("(", number(x$conf.low), ", ", number(x$conf.high), ")")),
    ifelse(response, format_p(x$p.value), "")
  )
  names(shown) <- c("Method", "Result", paste(percent(x$level[1], 3), "interval"), "p-value")
  cbind(outcome_column(x), shown)
}

#' @export
print.pcrt_attrition <- function(x, ...) {
  table <- check_format(x)
  if (!is_result(table, "attrition", c("method", "bound.low", "bound.high"))) {
    return(NextMethod())
  }
  print_table(format_attrition(table))
  print_paragraphs(notes_of(table), "Note: ")
  invisible(x)
}
