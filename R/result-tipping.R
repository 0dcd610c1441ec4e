#' How bad would the missing outcomes have to be?
#'
#' Gives each missing outcome its cluster's mean plus a shift, one for the treated and one for the
#' control arm, and refits. It solves for the shift in each arm alone at which the conclusion (an
#' effect above 0, below 0, or neither) changes, and tries a grid of shifts in both. Where the fit
#' declares a scale or a margin, the conclusion is that of its own test.
#'
#' A cluster with no outcome at all is filled in too, which brings its set back. It starts from its
#' arm's mean, moved as far as the other clusters of its set lie from theirs.
#'
#' Filled values count as known, and stay within the outcome's range. For a rate the shift is in the
#' rate, and the missing rows need their person-time. With no shift the result differs a little from
#' the fit's, since clusters then have their full sizes.
#'
#' @inheritParams pcrt_attrition
#' @param delta Numeric: up to 201 shifts to try in each arm, in the outcome's units. The default
#'   spans two standard deviations each way, or for a rate its mean.
#' @return A [table of effects][pcrt-effects] with `delta_treated`, `delta_control`, the columns of
#'   [tidy()][pcrt-methods], `significant`, and `tipped`: whether the conclusion differs from the
#'   fit's, whose test is in `main.statistic` and `main.p.value`. [plot()] and `autoplot()` draw it.
#'
#'   `shift_treated` and `shift_control` are the smallest shifts in that arm alone that change the
#'   conclusion, or `NA` if none does. For a risk or a rate, `ratio_treated` and `ratio_control` say
#'   the same as a ratio: the risk of those who are missing, over that of their clusters.
#' @examples
#' pupils <- transform(tutoring, score = replace(score, seq_along(score) %% 5 == 0, NA))
#' pcrt_tipping(pcrt(score ~ treated, pupils, pair, school, covariates = ~pretest))
#' @export
pcrt_tipping <- function(fit, delta = NULL) {
  fit <- check_fit(fit)
  inexact <- if (is_exact(fit)) {
    inexact_notice("The tipping point, with the main conclusion beside it,")
  }
  if (!is.null(delta)) delta <- sort(unique(check_numbers(delta)))
  if (length(delta) > 201) {
    abort(
      "limit", "The limit is 201 shifts, but `delta` has ", with_commas(length(delta)),
      ". Give fewer: the tipping point itself is solved for, whatever the grid."
    )
  }
  if (any(vapply(fit_measures(fit), `[[`, TRUE, "timed"))) {
    abort("unsupported", "Times to event have no shift to try. Censor those who were lost instead.")
  }
  tables <- lapply(seq_along(fit_outcomes(fit)), tipping_grid, fit, delta)
  if (all(lengths(tables) == 0)) {
    abort(
      "missing", "No outcome is missing. Give those who were lost a row each, ",
      "with NA for the outcome."
    )
  }
  table <- do.call(rbind, tables)
  source <- fit_source(fit, match(table$outcome, fit_outcomes(fit)))
  effects <- with_verdicts(new_effects(table, "tipping", source, fit$analysis$level))
  with_notes(effects, c(filling_notices(fit$study), implied_means_notice(fit), inexact))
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
  filling <- new_filling(fit, outcome)
  if (!any(filling$absent)) {
    return(NULL)
  }
  delta <- delta %||% default_shifts(filling$reach)
  table <- do.call(rbind, lapply(delta, function(control) shifted_effects(filling, delta, control)))
  table$outcome <- fit_outcomes(fit)[outcome]
  main <- effects_by_t(fit)[fit_effects(fit)$outcome == outcome, ]
  points <- lapply(seq_len(nrow(main)), function(arm) tipping_points(filling, arm, main[arm, ]))
  cbind(
    table,
    significant = NA, tipped = NA, main.statistic = main$statistic, main.p.value = main$p.value,
    do.call(rbind, points)
  )
}

# One outcome's study, with the `means` from which its `absent` values start.
new_filling <- function(fit, outcome) {
  study <- with_gaps_filled(with_outcomes(fit$study, outcome))
  rows <- study_rows(study)
  values <- outcome_values(study)
  time <- rows$exposure %||% rep(1, length(values))
  refuse_rows(
    !(time > 0) %in% TRUE, column_name(study, "exposure"), "missing or not positive", rows$row,
    "Give those who were lost the person-time that they would have had."
  )
  means <- starting_means(study, rows)
  list(
    fit = fit, study = study, rows = rows, absent = is.na(values), time = time, means = means,
    hypothesis = fit_hypotheses(fit)[outcome, ],
    reach = if (is_rate(fit)) mean(means) else 2 * stats::sd(values, TRUE)
  )
}

# Each row's cluster's mean, or for a lost cluster its arm's mean moved to the level of its set.
starting_means <- function(study, rows) {
  trial <- as_trial(study, NULL, list(incomplete = "keep"))
  observed <- trial$outcomes[, 1]
  levels <- arm_moments(observed, trial$arm, length(study_arms(study)$labels), trial$size)$mean
  gaps <- set_totals(trial$size * (observed - levels[trial$arm + 1]), trial) /
    set_totals(trial$size, trial)
  gap <- c(gaps, 0)[match(rows$set, trial$set_codes, length(gaps) + 1)]
  own <- observed[trial$size > 0][match(rows$cluster, trial$cluster[trial$size > 0])]
  if (is_reweighted(study)) own <- implied_means(outcome_values(study), rows, own)
  ifelse(is.na(own), levels[rows$arm + 1] + gap, own)
}

filled_values <- function(filling, treated, control) {
  limits <- measure_of(filling$study)$range
  shifted <- filling$means + ifelse(filling$rows$arm > 0, treated, control)
  filling$time * pmin(pmax(shifted, limits[1]), limits[2])
}

# The fit's effects under each of some shifts.
shifted_effects <- function(filling, treated, control) {
  shifts <- data.frame(delta_treated = treated, delta_control = control)
  values <- lapply(stats::setNames(nm = seq_len(nrow(shifts))), function(k) {
    filled <- filled_values(filling, shifts[k, 1], shifts[k, 2])
    ifelse(filling$absent, filled, outcome_values(filling$study))
  })
  fit <- filling$fit
  shifted <- quietly(fit_study(with_values(filling$study, values), fit$method, fit$analysis))
  hypotheses <- filling$hypothesis[rep(1, length(values)), ]
  table <- effects_by_t(shifted, replace(hypotheses, "outcome", list(names(values))))
  table[c("scale", "hypothesis", "alternative")] <- filling$hypothesis[-1]
  data.frame(shifts[as.integer(table$outcome), ], table, row.names = NULL)
}

tipping_points <- function(filling, arm, main) {
  alpha <- 1 - filling$fit$analysis$level
  side <- sign(main$statistic) * (main$p.value < alpha)
  limits <- measure_of(filling$study)$range
  reach <- if (all(is.finite(limits))) 1 else filling$reach * if (limits[1] == 0) 64 else 8
  points <- vapply(c(arm, 0), function(moved) {
    # It is above 0 where the conclusion holds.
    margin <- function(shifts) {
      rows <- shifted_effects(filling, shifts * (moved > 0), shifts * (moved == 0))
      rows <- rows[seq(arm, nrow(rows), nrow(rows) / length(shifts)), ]
      if (side == 0) {
        rows$p.value - alpha
      } else {
        ifelse(rows$statistic * side > 0, alpha - rows$p.value, -1)
      }
    }
    own <- filling$absent & filling$rows$arm == moved
    shift <- if (any(own) && !is.na(side)) nearest_root(margin, reach) else NA
    total <- function(shift) {
      sum((filled_values(filling, shift, shift) * (filling$rows$weight %||% 1))[own])
    }
    c(shift, if (limits[1] == 0) total(shift) / total(0) else NA)
  }, c(0, 0))
  data.frame(
    shift_treated = points[1, 1], shift_control = points[1, 2],
    ratio_treated = points[2, 1], ratio_control = points[2, 2]
  )
}

# The shift nearest to 0, and within `reach` of it, at which `margin` falls below 0.
nearest_root <- function(margin, reach) {
  steps <- c(0, outer(c(1, -1), reach * 3^(-6:0)))
  margins <- margin(steps)
  first <- match(TRUE, margins < 0)
  if (is.na(first) || first == 1) {
    return(steps[first])
  }
  # Both directions may turn within one step.
  ends <- Filter(function(k) isTRUE(margins[k] < 0), first %/% 2 * 2 + 0:1)
  roots <- vapply(ends, function(k) {
    stats::uniroot(margin, steps[c(max(1, k - 2), k)], tol = 1e-5 * abs(steps[k]))$root
  }, 0)
  roots[which.min(abs(roots))]
}

default_shifts <- function(reach) signif(reach / 5, 1) * -5:5

describe_tipping <- function(x) {
  effect <- paste0(x$outcome, paste(" for", x[["arm"]], recycle0 = TRUE))
  vapply(split(plain_table(x), factor(effect, unique(effect))), function(rows) {
    name <- paste0(rows$outcome[1], paste(" for", rows[["arm"]][1], recycle0 = TRUE))
    tipped <- rows[which(rows$tipped), ]
    paste0(
      describe_points(rows[1, ], name), "With shifts in both arms from ",
      as_label(min(rows$delta_treated)), " to ", as_label(max(rows$delta_treated)),
      ", the conclusion",
      if (is.null(rows$shift_treated)) paste(" on", name),
      if (nrow(tipped) == 0) {
        " holds under every pair tried."
      } else {
        paste(" changes under", nrow(tipped), "of", nrow(rows), "pairs tried.")
      }
    )
  }, "", USE.NAMES = FALSE)
}

# Results that earlier versions stored have no points.
describe_points <- function(row, name) {
  if (is.null(row$shift_treated)) {
    return(NULL)
  }
  shifts <- c(row$shift_treated, row$shift_control)
  ratios <- c(row$ratio_treated, row$ratio_control)
  amounts <- ifelse(
    is.finite(ratios), paste(signif(ratios, 3), "times"),
    paste(signif(abs(shifts), 3), ifelse(shifts > 0, "above", "below"))
  )
  ways <- paste0(
    "under ", c("treatment", "control"), " average ", amounts, " their clusters' means"
  )
  paste0("The conclusion on ", name, if (any(shifts %in% 0)) {
    " changes as soon as the missing outcomes are filled in, with no shift. "
  } else if (all(is.na(shifts))) {
    " holds under every shift tried in one arm alone. "
  } else {
    paste0(
      " changes if the missing outcomes ", paste(ways[!is.na(shifts)], collapse = ", or if those "),
      ". "
    )
  })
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
  print_paragraphs(
    c(describe_tipping(table), notes_of(table), "See plot(), or tidy() for every row.")
  )
  invisible(x)
}

# For each row, the mean of its cluster's missing outcomes that gives the cluster its weighted mean.
implied_means <- function(values, rows, means) {
  total <- function(x) stats::ave(x * (rows$weight %||% 1), rows$cluster, FUN = sum)
  absent <- is.na(values)
  means + ifelse(absent, total(ifelse(absent, 0, means - values)) / total(absent), 0)
}
