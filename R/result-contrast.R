#' Contrasts of arms, outcomes and subgroups
#'
#' Compares the arms' means in any way: against the control, pairwise, or with weights of your own,
#' which give factorial effects and trends. Standard errors follow the fit's `variance`, by the
#' delta method.
#'
#' For a fit, weights are named by arm, and must add up to 0. Each contrast is made for every
#' outcome. For subgroups, `"control"` gives each group's effects, `"pairwise"` compares the groups'
#' effects, and weights are named by subgroup and apply to those effects. On a ratio's scale the
#' weights apply to the logs. A contrast over groups that share a set has the smallest of their df.
#' Where each set is in one group the df add up, by Satterthwaite's rule.
#'
#' Weights may instead be named by outcome, as in `list(fade = c(y2 = 1, y1 = -1))`. They apply to
#' the outcomes' effects, for each arm and in each subgroup, and need not add up to 0.
#'
#' For subgroups that are numbers, such as rounds, `"trend"` gives the least squares slope of their
#' effects.
#'
#' A fit with exact inference gives an exact interval for each comparison of two arms, as a
#' difference, ratio or efficacy. Other contrasts keep their t intervals, and say so.
#'
#' For non-inferiority, give the margin as `null` with a one-sided `alternative`. Then the interval
#' is one-sided too.
#'
#' `"max_t"` uses the correlation of the contrasts, as `multcomp::glht()` does, and is never more
#' severe than Bonferroni. It adjusts over all rows of the result, as the other choices do.
#' Intervals are not adjusted. It takes up to 1,000 contrasts.
#'
#' @param x A `pcrt` fit, or the result of [pcrt_subgroups()].
#' @param contrasts `"control"`, `"pairwise"`, `"trend"`, or a named list of named numeric vectors
#'   of weights.
#' @param scale String: `"difference"`, `"ratio"` of means, `"odds"` ratio, or `"efficacy"`, which
#'   is 1 less the ratio. All but the first need arm means: estimator `"auto"`, `"loo"` or `"wls"`.
#'   The default is the scale of `x`.
#' @param adjust String: one of [p.adjust.methods], `"max_t"`, or `"sharpened"` for the two-stage
#'   q-values of Benjamini, Krieger and Yekutieli, which can be below their p-values.
#' @param null Numeric, on the result's scale: the value to test, or one for each row. The default
#'   is no effect, or against the control what `x` declares, as it is for `alternative`.
#' @param alternative String: `"two.sided"`, `"less"` or `"greater"`, on the result's scale.
#' @param level Number between 0 and 1. The default is the fit's level.
#' @return A [table of effects][pcrt-effects] with the columns of [tidy()][pcrt-methods] and
#'   `p.adjusted`. Except for differences, `std.error` and `statistic` are on the log scale. Where
#'   an arm has no events, a ratio is 0 or infinite, and has no interval.
#' @examples
#' fit <- pcrt(passed ~ treated, tutoring, pair, school)
#' pcrt_contrast(fit, scale = "ratio", null = 0.9, alternative = "greater")
#' pcrt_contrast(pcrt_subgroups(fit, sex), "pairwise")
#' both <- pcrt(cbind(score, gain = score - pretest) ~ treated, tutoring, pair, school)
#' pcrt_contrast(both, list(gap = c(score = 1, gain = -1)))
#' @export
pcrt_contrast <- function(x, contrasts = "control",
                          scale = c("difference", "ratio", "odds", "efficacy"), adjust = "none",
                          null = NULL, alternative = c("two.sided", "less", "greater"),
                          level = NULL) {
  means <- arm_means_of(x, "x")
  hypotheses <- as_asked(
    hypotheses_of(x), if (!missing(scale)) check_choice(scale, names(effect_scales)),
    if (!missing(alternative)) check_choice(alternative, names(side_words)),
    margins = identical(contrasts, "control")
  )
  adjust <- check_choice(adjust, c(stats::p.adjust.methods, "max_t", "sharpened"))
  over <- weights_over_outcomes(means, contrasts)
  between <- is.null(over) && !is.null(means$columns$subgroup) && !identical(contrasts, "control")
  if (adjust == "max_t" || !is.null(over)) check_one_kind(hypotheses)
  plan_on <- function(scale) {
    if (!is.null(over)) {
      return(outcome_contrasts(means, over))
    }
    (if (between) subgroup_contrasts else arm_contrasts)(means, contrasts, scale)
  }
  # The largest of several t statistics has no exact form here.
  inexact <- if (adjust == "max_t" && !is.null(means$exact)) inexact_notice("The max-t method")
  if (adjust == "max_t") means$exact <- NULL
  effects <- effects_under(
    means, hypotheses, if (between) "interaction" else "contrast",
    level = level, joint = if (adjust == "max_t") adjust, null = null, plan_on = plan_on,
    rows = function(table, labels, found) {
      cbind(labelled_rows(table, labels), p.adjusted = found$p_adjusted %||% NA)
    }
  )
  effects$p.adjusted <- adjusted_p(effects$p.value, adjust, effects$p.adjusted)
  with_notes(with_notes(effects, inexact), adjustment_note(effects$p.value, adjust), say = identity)
}

check_one_kind <- function(hypotheses) {
  if (nrow(unique(hypotheses[c("scale", "alternative")])) > 1) {
    abort("argument", "The outcomes differ in their scale or side. Give `scale` and `alternative`.")
  }
}

adjusted_p <- function(p, adjust, max_t = NULL) {
  if (adjust == "sharpened") {
    return(sharpened_q(p))
  }
  if (adjust != "max_t") {
    return(stats::p.adjust(p, adjust))
  }
  # Sampling must not take it outside the bounds that it is known to keep.
  pmin(pmax(max_t, p), stats::p.adjust(p, "bonferroni"))
}

adjustment_note <- function(p, adjust, family = NULL) {
  names <- c(
    max_t = "the max-t", BH = "Benjamini and Hochberg's", fdr = "Benjamini and Hochberg's",
    BY = "Benjamini and Yekutieli's", westfall_young = "Westfall and Young's step-down",
    sharpened = "Benjamini, Krieger and Yekutieli's two-stage"
  )
  counts <- table(in_order((family %||% rep("", length(p)))[!is.na(p)]))
  if (adjust != "none" && any(counts > 1)) {
    notice("method", paste0(
      if (adjust == "sharpened") "Sharpened q-values" else "Adjusted p-values",
      " allow for the ", if (is.null(family)) {
        paste(counts, "comparisons")
      } else {
        paste0("comparisons within each family (", listed(paste(counts, names(counts))), ")")
      },
      ", by ", if (adjust %in% names(names)) names[[adjust]] else paste0(capitalized(adjust), "'s"),
      " method."
    ))
  }
}
