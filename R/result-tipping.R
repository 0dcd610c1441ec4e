#' How bad would the missing outcomes have to be?
#'
#' Gives each missing outcome its cluster's mean plus a shift, one for the treated and one for the
#' control arm, and refits for every pair of shifts. The result shows where the conclusion changes.
#'
#' Filled values count as known, and stay within 0 to 1 for a 0/1 outcome. For a rate the shift is
#' in the rate, and the missing rows need their person-time. Clusters with no outcome at all stay
#' out. With no shift the result differs a little from the fit's, since clusters then have their
#' full sizes.
#'
#' @inheritParams pcrt_attrition
#' @param delta Numeric: the shifts to try in each arm, in the outcome's units. The default spans
#'   two standard deviations each way, or for a rate its mean.
#' @return A [table of effects][pcrt-effects] with `delta_treated`, `delta_control`, the columns of
#'   [tidy()][pcrt-methods], `significant`, and `tipped`: whether the conclusion (an effect above 0,
#'   below 0, or neither) differs from the fit's, whose test is in `main.statistic` and
#'   `main.p.value`. [plot()] and `autoplot()` draw it.
#' @examples
#' pupils <- transform(tutoring, score = replace(score, seq_along(score) %% 5 == 0, NA))
#' pcrt_tipping(pcrt(score ~ treated, pupils, pair, school, covariates = ~pretest))
#' @export
pcrt_tipping <- function(fit, delta = NULL) {
  fit <- check_fit(fit)
  if (!is.null(delta)) delta <- sort(unique(check_numbers(delta)))
  if (any(vapply(fit_measures(fit), `[[`, TRUE, "timed"))) {
    abort("unsupported", "Times to event have no shift to try. Censor those who were lost instead.")
  }
  tables <- lapply(seq_along(fit_outcomes(fit)), tipping_grid, fit, delta)
  if (all(lengths(tables) == 0)) {
    abort(
      "missing", "No analysed cluster has a missing outcome. Give those who were lost a row each, ",
      "with NA for the outcome."
    )
  }
  table <- do.call(rbind, tables)
  source <- fit_source(fit, match(table$outcome, fit_outcomes(fit)))
  effects <- with_verdicts(new_effects(table, "tipping", source, fit$analysis$level))
  with_notes(effects, lost_weights_notice(fit))
}

# The flags of the tipping rows, at their level.
with_verdicts <- function(table) {
  verdict <- function(statistic, p) sign(statistic) * (p < 1 - table$level)
  own <- verdict(table$statistic, table$p.value)
  table$significant <- ifelse(table$result == "tipping", own != 0, NA)
  table$tipped <- own != verdict(table$main.statistic %||% NA, table$main.p.value %||% NA)
  table
}

tipping_grid <- function(outcome, fit, delta) {
  trial <- outcome_trial(fit, outcome)
  records <- with_all_weights(with_outcomes(fit$records, outcome))
  records <- filter_records(records, records$cluster %in% trial$cluster[trial$size > 0])
  values <- records$outcomes[[1]]
  absent <- is.na(values)
  if (!any(absent)) {
    return(NULL)
  }
  time <- records$exposure %||% rep(1, length(values))
  refuse_rows(
    !(time > 0) %in% TRUE, records$names$exposure, "missing or not positive", records$row,
    "Give those who were lost the person-time that they would have had."
  )
  limits <- measure_of(records)$range
  means <- trial$outcomes[match(records$cluster, trial$cluster), 1]
  delta <- delta %||% default_shifts(if (is_rate(fit)) mean(means) else 2 * stats::sd(values, TRUE))
  rows <- lapply(delta, function(control) {
    records <- with_outcomes(records, rep(1, length(delta)))
    records$outcomes <- lapply(stats::setNames(delta, seq_along(delta)), function(treated) {
      shifted <- means + ifelse(records$arm > 0, treated, control)
      ifelse(absent, time * pmin(pmax(shifted, limits[1]), limits[2]), values)
    })
    analysis <- replace(fit$analysis, "missing", "listwise")
    table <- tidy(quietly(fit_records(records, fit$method, analysis)))
    data.frame(delta_treated = delta[as.integer(table$outcome)], delta_control = control, table)
  })
  table <- do.call(rbind, rows)
  table$outcome <- fit_outcomes(fit)[outcome]
  main <- tidy(fit)[fit_effects(fit)$outcome == outcome, ]
  cbind(
    table,
    significant = NA, tipped = NA, main.statistic = main$statistic, main.p.value = main$p.value
  )
}

default_shifts <- function(reach) signif(reach / 5, 1) * -5:5

describe_tipping <- function(x) {
  effect <- paste0(x$outcome, paste(" for", x[["arm"]], recycle0 = TRUE))
  vapply(split(plain_table(x), factor(effect, unique(effect))), function(rows) {
    name <- paste0(rows$outcome[1], paste(" for", rows[["arm"]][1], recycle0 = TRUE))
    tipped <- rows[which(rows$tipped), ]
    if (nrow(tipped) == 0) {
      return(paste0(
        "The conclusion on ", name, " holds under every shift tried, from ",
        as_label(min(rows$delta_treated)), " to ", as_label(max(rows$delta_treated)), "."
      ))
    }
    nearest <- tipped[which.min(tipped$delta_treated^2 + tipped$delta_control^2), ]
    paste0(
      "The conclusion on ", name, " changes under ", nrow(tipped), " of ", nrow(rows),
      " pairs of shifts. The smallest of those puts the missing outcomes ",
      as_label(nearest$delta_treated), " from their clusters' means under treatment, and ",
      as_label(nearest$delta_control), " under control."
    )
  }, "", USE.NAMES = FALSE)
}

#' @export
print.pcrt_tipping <- function(x, ...) {
  table <- check_format(x)
  whole <- is_result(table, "tipping", c("delta_treated", "delta_control", "tipped")) &&
    length(unique(table$analysis)) == 1 && length(unique(table$delta_treated)) > 1 &&
    setequal(table$delta_treated, table$delta_control) && !all(table$tipped)
  if (!whole) {
    return(NextMethod())
  }
  print_paragraphs(c(describe_tipping(table), notes_of(table), "See plot(), or tidy() for every row."))
  invisible(x)
}
