#' The effect on an index of outcomes
#'
#' Sums up a family of outcomes in one effect, in standard deviations.
#'
#' Each outcome's effect is divided by its standard deviation among the control individuals, which
#' is taken as fixed. The index is a weighted mean of these, with the fit's own covariates and joint
#' covariance. Equal weights give the mean effect of Kling, Liebman and Katz (2007).
#' `"inverse_covariance"` follows Anderson (2008): weights are in proportion to the row sums of the
#' inverse of the controls' correlation matrix, so outcomes that repeat each other count less.
#'
#' With `missing = "by_outcome"`, a correlation uses the controls who have both outcomes. Each
#' subgroup has its own standard deviations and weights. The interval is from the t distribution.
#'
#' @param fit A `pcrt` fit of two or more outcomes, or its [pcrt_subgroups()].
#' @param reverse Character: the outcomes in which less is better.
#' @param weights String: `"equal"` or `"inverse_covariance"`.
#' @param level Number between 0 and 1. The default is the fit's level.
#' @return A [table of effects][pcrt-effects] with the columns of [tidy()][pcrt-methods], and a row
#'   for each treated arm. Its remarks give each outcome's weight and standard deviation.
#' @examples
#' fit <- pcrt(cbind(score, passed) ~ treated, tutoring, pair, school, covariates = ~pretest)
#' pcrt_index(fit)
#' @export
pcrt_index <- function(fit, reverse = NULL, weights = c("equal", "inverse_covariance"),
                       level = NULL) {
  weights <- check_choice(weights, c("equal", "inverse_covariance"))
  if (inherits(fit, "pcrt_subgroups")) {
    return(do.call(rbind, lapply(whole_subgroups(fit), function(part) {
      effects <- in_context(describe_group(part), pcrt_index(part, reverse, weights, level), "")
      replace(effects, c("subgroup", "by"), part$group[c("label", "by")])
    })))
  }
  means <- arm_means_of(fit)
  fit <- check_fit(fit)
  outcomes <- fit_outcomes(fit)
  check_index(fit, reverse)
  found <- index_weights(fit, ifelse(outcomes %in% reverse, -1, 1), weights)
  term <- if (weights == "equal") "mean standardized effect" else "inverse-covariance index"
  plan <- outcome_contrasts(means, matrix(found$factor, dimnames = list(NULL, term)), "index")
  number <- function(x) as_label(signif(x, 3))
  described <- notice("method", paste0(
    "The index is in standard deviations of the controls. Its weights",
    if (!is.null(fit$group)) paste(" where", fit$group$by, "=", fit$group$label), " are ",
    listed(most = 50, paste0(
      number(found$weight), " for ", ticked(outcomes), " (SD ", number(found$sd),
      ifelse(outcomes %in% reverse, ", reversed)", ")")
    )), "."
  ))
  negative <- notice("method", sprintf(
    "`%s` has a negative weight, so a gain in it lowers the index.", outcomes[found$weight < 0]
  ), "Consider equal weights.")
  rows <- function(table, labels, found) {
    cbind(labelled_rows(table, labels), sample_columns(fit, seq_along(outcomes)))
  }
  effects <- contrast_effects(means, plan, "index", level = level, rows = rows)
  effects <- with_notes(effects, described, say = identity)
  with_notes(effects, c(negative, one_row_notice(fit, NULL)))
}

check_index <- function(fit, reverse) {
  outcomes <- fit_outcomes(fit)
  if (length(outcomes) < 2) {
    abort("argument", "An index needs several outcomes, as in cbind(y1, y2).")
  }
  if (!is.null(reverse) && !(is.character(reverse) && all(reverse %in% outcomes))) {
    refuse_argument("reverse", paste("names of outcomes, from", listed(quoted(outcomes))))
  }
  if (row_unit(fit$study) == "cluster" || !all(vapply(fit_measures(fit), is_plain, TRUE))) {
    abort(
      "argument", "An index needs the individuals' standard deviations, which rates, times and ",
      "rows of clusters lack. Give weights of your own to pcrt_contrast()."
    )
  }
}

# A control counts with the mean of the weights that the outcomes' analyses gave them.
index_weights <- function(fit, sign, weights) {
  studies <- lapply(seq_along(sign), outcome_study, study = fit$study)
  own <- lapply(studies, study_rows)
  rows <- unique(unlist(lapply(own, function(one) one$row[one$arm == 0])))
  aligned <- function(values) {
    do.call(cbind, Map(function(x, one) x[match(rows, one$row)], values, own))
  }
  weight <- aligned(lapply(own, function(one) one$weight %||% one$people))
  engine_run(
    "index",
    list(
      outcomes = aligned(lapply(studies, outcome_values)), sign = sign,
      weight = rowMeans(weight, na.rm = TRUE)
    ),
    list(weights = weights), name_items = function(k) listed(ticked(fit_outcomes(fit)[k]))
  )
}
