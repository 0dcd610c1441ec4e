# The results with a row for each arm of each outcome, as medical journals print them.

rows_table <- function(views, values, request) {
  all <- bind_filled(values)
  kinds <- unlist(all[endsWith(names(all), "inference")])
  # The first outcome's scale leads.
  scales <- unique(c(view_hypothesis(views[[1]])$scale, names(effect_scales)))
  cells <- do.call(
    rbind, Map(result_cells, values, views, list(kinds), list(request), list(scales))
  )
  fitted <- fitted_views(views)
  observed <- unique(vapply(fitted, function(view) view$measure$observed, ""))
  if (length(observed) == 1) names(cells)[4] <- capitalized(observed)
  crude <- !is.null(all$crude.estimate)
  if (crude) {
    # The page has no room for what the other columns already tell.
    counted <- identical(observed, "events/N (%)") && !any(grepl("(", cells$N, fixed = TRUE))
    cells[c("SE", if (counted) "N")] <- NULL
  }
  names(cells) <- effect_titles(names(cells), views, kinds, crude, request$adjust)
  notes <- c(results_notes(fitted, all, request$units, kinds), hypothesis_notes(views, values))
  notes <- c(notes, attr(values, "notes"))
  notes <- c(notes, given_notes(views), stars_note(views)[request$stars])
  notes <- c(notes, abbreviations(fitted, all))
  new_text_table(cells, notes, all)
}

effect_titles <- function(names, views, kinds, crude, adjust) {
  nouns <- unname(scale_nouns(names(effect_scales)))
  level <- vapply(views, view_level, 0)
  sides <- vapply(views, function(view) view_hypothesis(view)$alternative, "")
  ratios <- unique(vapply(lapply(views, `[[`, "measure"), `[[`, "", "ratio"))
  own <- replace(fold(nouns), nouns == "Ratio", if (length(ratios) == 1) ratios else "ratio")
  titles <- c(
    interval_title(if (crude) paste("Adjusted", own) else nouns, level, kinds, sides),
    interval_title(paste("Unadjusted", own), level, kinds, sides),
    if (crude || adjust == "sharpened") adjusted_title(adjust, "p") else "Adjusted p"
  )
  found <- match(names, c(nouns, paste("Crude", nouns), "Adjusted p"))
  ifelse(is.na(found), names, titles[found])
}

# The ratio's own p-value, where that of the difference would contradict the ratio's interval.
contrary_p <- function(rows, level) {
  ifelse((rows$ratio.p < 1 - level) != (rows$p.value < 1 - level), rows$ratio.p, NA)
}

count_cells <- function(rows, view) {
  people <- if (!is.null(view$index) && has_people(view$fit$study)) {
    arm <- study_rows(once_each(outcome_study(view$fit$study, view$index)))$arm
    counts <- tabulate(arm + 1)[match(rows$arm, arm_titles(fit_arms(view$fit)))]
    paste0(" (", with_commas(counts), ")")
  }
  paste0(with_commas(round(rows$n)), people)
}

result_cells <- function(rows, view, kinds, request, scales) {
  number <- difference_format(view, rows)
  difference <- function(own) paste0(with_interval(own, number), exact_mark(own$inference, kinds))
  ratio <- function(own) {
    paste0(
      with_interval(ratio_columns(own), ratio_format(view, own)),
      exact_mark(own$ratio.inference, kinds)
    )
  }
  crude <- columns_of(rows, "crude.")
  effects <- lapply(scales, function(scale) {
    show <- if (scale == "difference") difference else if (scale == ratio_scale(view)) ratio
    shown <- lapply(
      list(crude, rows), function(own) if (length(own) * length(show) > 0) show(own) else ""
    )
    c(
      stats::setNames(shown, paste0(c("Crude ", ""), scale_nouns(scale))),
      if (scale == "difference") {
        list(SE = if (is_difference(view)) or_blank(rows$std.error, number) else "")
      }
    )
  })
  fitted <- is.null(view$effects)
  family <- paste0(" (", sub("^harms$", "harm", view$family), ")", recycle0 = TRUE)
  cells <- data.frame(
    Outcome = paste0(if (fitted) view$title else title_with_unit(view), family), Arm = rows$arm,
    N = if (fitted) count_cells(rows, view) else "",
    Observed = if (fitted) observed_cells(rows, rows$std.error, view) else "",
    do.call(c, effects), `Effect size` = or_blank(rows$effect.size, two_decimals),
    p = paste0(or_blank(rows$p.value, format_p), if (isTRUE(request$stars)) stars(rows$p.value)),
    `p of ratio` = or_blank(contrary_p(rows, view_level(view)), format_p),
    `Adjusted p` = or_blank(rows$p.adjusted, format_p),
    ICC = c(or_blank(rows$icc[1], function(x) sprintf("%.3f", x)), rep("", nrow(rows) - 1)),
    check.names = FALSE
  )
  cells[nzchar(rows$arm), ]
}

results_notes <- function(views, values, units, kinds) {
  fit <- views[[1]]$fit
  about <- vapply(views, measure_note, "", values, units)
  titles <- of_views(views, "title")
  each <- if (length(unique(about)) == 1) {
    capitalized(about[1])
  } else {
    vapply(unique(about), function(text) paste0(listed(titles[about == text], 99), ": ", text), "")
  }
  c(
    unname(each), allowance_note(views, !is.null(values$crude.estimate), !all(is.na(values$ratio))),
    if (!all(is.na(contrary_p(values, fit$analysis$level)))) {
      "The ratio is tested on the log scale, and has its own p-value where the two tests disagree."
    },
    exact_note(kinds),
    if ("exact" %in% values$inference && is_reweighted(fit$study)) {
      "That test takes the weights for response as fixed, so it is only nearly exact."
    },
    unique(unlist(lapply(views, interaction_note))), effect_size_notes(views, values)
  )
}

allowance_note <- function(views, crude, ratios) {
  lists <- unique(
    vapply(views, function(view) covariate_list(view_method(view), view$fit$study), "")
  )
  allowed <- allowed_for(views[[1]]$fit, "baseline covariates"[!crude && any(nzchar(lists))])
  c(
    paste0(
      "Effects are against the control", if (!is.null(allowed)) {
        paste0(" and allow for ", allowed, ", so they need not equal the gaps in what was observed")
      }, "."
    ),
    if (crude) {
      paste0(
        "Adjustment is for ", if (length(lists) == 1) lists else "each outcome's covariates", "."
      )
    },
    if (crude || ratios) {
      scales <- vapply(views, function(view) scale_words(view_hypothesis(view)$scale), "")
      whose <- tapply(of_views(views, "title"), in_order(scales), listed, 99)
      paste0(
        "The p-value is that of ", listed(paste0(
          "the ", if (crude) "adjusted ", names(whose), if (length(whose) > 1) paste(" for", whose)
        )), "."
      )
    }
  )
}

hypothesis_notes <- function(views, values) {
  unlist(Map(views, values, f = function(view, rows) {
    sentences <- hypothesis_sentences(view, rows)
    if (length(sentences) > 0) {
      paste0(if (length(views) > 1) paste0(view$title, ": "), paste(sentences, collapse = " "))
    }
  }))
}

effect_size_notes <- function(views, values) {
  if (!all(is.na(values$effect.size))) {
    c(
      "Effect sizes are Hedges' g, or for a binary outcome Cox's index (log odds ratio / 1.65).",
      reader_facts(one_row_notice(fitted_views(views)[[1]]$fit))
    )
  }
}

# The notes of the effects that were handed in.
given_notes <- function(views) {
  given <- Filter(function(view) !is.null(view$effects), views)
  remarks <- vapply(given, function(view) paste(reader_notes(view$effects), collapse = " "), "")
  c(
    unique(unlist(lapply(given, function(view) effect_notes(view$effects, NULL, TRUE)))),
    vapply(setdiff(remarks, ""), USE.NAMES = FALSE, FUN.VALUE = "", function(text) {
      whose <- of_views(given[remarks == text], "title")
      if (length(whose) == length(views)) text else paste0(listed(whose, 50), ": ", text)
    })
  )
}

abbreviations <- function(views, values) {
  errors <- is.null(values$crude.estimate) && any(vapply(views, is_difference, TRUE))
  grouping <- paste(", ignoring the", fit_blocks(views[[1]]$fit)$grouping, recycle0 = TRUE)
  paste0(
    "CI, confidence interval", if (errors) "; SE, standard error",
    if (!all(is.na(values$icc))) paste0("; ICC, intraclass correlation within arms", grouping), "."
  )
}

interaction_note <- function(view) {
  rows <- view$fit$group$rows
  scale <- view_hypothesis(view)$scale
  rows <- rows[rows$outcome == view$name & !is.na(rows$p.difference) & rows$scale == scale, ]
  if (length(rows$outcome) > 0) {
    paste0(
      "The test that the ", if (scale == "difference") "differences" else "ratios", " in ",
      label_of(view$fit$study, view$name),
      paste(" for", rows[["arm"]], recycle0 = TRUE), " are equal across ",
      label_of(view$fit$study, rows$by[1]), " has ", p_phrase(rows$p.difference), "."
    )
  }
}

# Why some of a view's rows have no ratio or no interval.
gap_note <- function(view, rows) {
  if (anyNA(rows$std.error)) {
    "; there is no interval, as every cluster has the same mean"
  } else if (has_ratio(view$measure) && view$fit$results$has_means == 0) {
    paste("; there is no ratio, as estimator", view$fit$results$estimator, "gives no arm means")
  } else if (has_ratio(view$measure) && anyNA(rows$ratio.low)) {
    "; a ratio has no interval where an arm has no events, and needs positive estimated means"
  }
}

measure_note <- function(view, values, units) {
  study <- view$fit$study
  nouns <- unit_words(study, units)
  paste0(
    "observed values are ", view$measure$observed,
    if (view$measure$timed) paste(", as the", view$measure$words(view$measure)),
    if (has_spread(view$measure) && row_unit(study) == "cluster") {
      paste(", with the SD between", nouns$clusters)
    },
    if (is_weighted(study)) ", weighted except for counts",
    if (is_pooled(view$fit)) paste(", averaged over", length(view$fit$imputations), "imputations"),
    "; N counts ", row_words(study, units),
    if (has_people(study)) paste0(" (", nouns$individuals, ")"),
    if (view$measure$percent) "; differences are in percentage points",
    if (view$measure$by_time) paste("; rates and differences are", view$unit),
    gap_note(view, values[values$outcome == view$title, ][-1, ]), "."
  )
}
