# The table of results: what was observed in each arm, and the effects.

results_table <- function(views, adjust, effect_size, units) {
  values <- results_values(views, adjust, effect_size)
  kinds <- unlist(lapply(values, `[`, c("inference", "ratio.inference")))
  cells <- do.call(rbind, Map(result_cells, values, views, list(kinds)))
  observed <- unique(vapply(views, function(view) view$measure$observed, ""))
  if (length(observed) == 1) names(cells)[4] <- capitalized(observed)
  values <- do.call(rbind, values)
  new_text_table(cells, results_notes(views, values, adjust, units), values)
}

# The rows of each view, with p-values adjusted within its family.
results_values <- function(views, adjust, effect_size = FALSE) {
  adjust <- check_choice(adjust, c(stats::p.adjust.methods, "max_t"))
  values <- lapply(views, outcome_results, effect_size)
  for (own in split(seq_along(views), of_views(views, "family"))) {
    p <- lapply(values[own], `[[`, "p.value")
    adjusted <- utils::relist(adjusted_p_values(unlist(p), adjust, views[own]), p)
    values[own] <- Map(cbind, values[own], p.adjusted = adjusted)
  }
  values
}

# `p` is NA for each control.
adjusted_p_values <- function(p, adjust, views) {
  if (adjust == "none" || sum(!is.na(p)) <= 1) {
    return(NA * p)
  }
  joint <- if (adjust == "max_t") {
    if (length(unique(lapply(views, `[[`, "number"))) > 1 || !is.null(views[[1]]$fit$group)) {
      abort("argument", "\"max_t\" needs one fit. Join the outcomes with cbind(), or use \"holm\".")
    }
    means <- fit_means(views[[1]]$fit, vapply(views, `[[`, 0, "index"))
    found <- run_contrasts(means, arm_contrasts(means), joint = adjust, null = 0)$p_adjusted
    c(rbind(NA, matrix(found, ncol = length(views))))
  }
  adjusted_p(p, adjust, joint)
}

# A row for each arm, from the control up.
outcome_results <- function(view, effect_size = FALSE) {
  fit <- view$fit
  effects <- view_effects(view)
  ratios <- if (has_ratio(view$measure)) view_ratios(view)
  treated <- function(x) c(NA, x %||% rep(NA_real_, nrow(effects)))
  rows <- data.frame(
    outcome = view$title, arm = arm_titles(fit_arms(fit)), observed_results(view),
    lapply(effects[c("estimate", "std.error", interval_columns, "df", "p.value")], treated),
    ratio = treated(ratios$estimate), ratio.low = treated(ratios$conf.low),
    ratio.high = treated(ratios$conf.high), ratio.p = treated(ratios$p.value),
    effect.size = treated(if (effect_size) effect_sizes(view)),
    icc = outcome_icc(fit, view$index)
  )
  kind <- function(table) {
    treated(if (!is.null(table)) ifelse(is.na(table$conf.low), NA, table$inference %||% "t"))
  }
  rows[c("inference", "ratio.inference")] <- list(kind(effects), kind(ratios))
  rows$family <- view$family
  shown <- is.null(fit$group) | effect_keys(effects) %in% effect_keys(fit$group$rows)
  rows[c(TRUE, shown), ]
}

# Other ratios depend on where the scale has its 0.
has_ratio <- function(measure) measure$range[1] == 0

has_spread <- function(measure) is_plain(measure) && !measure$events

observed_results <- function(view) {
  study <- outcome_study(view$fit$study, view$index)
  rows <- study_rows(study)
  moments <- function(values, weights = NULL, arm = rows$arm) {
    arm_moments(values, arm, length(study_arms(study)$labels), weights)
  }
  people <- rows$people
  values <- outcome_values(study)
  trial <- view$fit$trials[[view$index]]
  measure <- view$measure
  level <- if (is_plain(measure)) {
    moments(values, people * (rows$weight %||% 1))
  } else {
    moments(trial$outcomes[, 1], trial$size, trial$arm)
  }
  if (measure$timed) values <- (values == 1) * (outcome_times(study) <= measure$horizon)
  # A rounded proportion stands for a whole number of events.
  events <- if (is_plain(measure)) round(values * people) else values * people
  data.frame(
    clusters = tabulate(trial$arm[trial$size > 0] + 1), n = moments(people)$total,
    events = if (measure$events) moments(events)$total else NA_real_,
    person.time = if (measure$by_time) moments(rows$exposure)$total else NA_real_,
    mean = level$mean, sd = if (has_spread(measure)) level$sd else NA_real_
  )
}

effect_sizes <- function(view) {
  if (is_plain(view$measure) && view$measure$events) {
    return(view_contrasts(view, "cox")$estimate)
  }
  if (has_spread(view$measure) && row_unit(view$fit$study) != "cluster") {
    factor <- outcome_spread(view$fit, view$index)$hedges_factor
    if (is.finite(factor)) view_contrasts(view, "difference", factor)$estimate
  }
}

observed_cells <- function(rows, errors, view) {
  number <- function(x) reader_number(x, errors, view)
  count <- function(x) vapply(x, function(one) with_commas(round(one, 1 * (one < 100))), "")
  measure <- view$measure
  if (measure$events) {
    over <- if (!is.null(measure$denominator)) paste0("/", count(rows[[measure$denominator]]))
    return(paste0(count(rows$events), over, " (", number(rows$mean), ")"))
  }
  paste0(number(rows$mean), if (has_spread(measure)) paste0(" (", number(rows$sd), ")"))
}

ratio_columns <- function(rows) {
  list(
    estimate = rows$ratio, conf.low = rows$ratio.low, conf.high = rows$ratio.high,
    inference = rows$ratio.inference
  )
}

# The ratio's own p-value, where that of the difference would contradict the ratio's interval.
contrary_p <- function(rows, level) {
  ifelse((rows$ratio.p < 1 - level) != (rows$p.value < 1 - level), rows$ratio.p, NA)
}

count_cells <- function(rows, view) {
  people <- if (has_people(view$fit$study)) {
    arm <- study_rows(once_each(outcome_study(view$fit$study, view$index)))$arm
    counts <- tabulate(arm + 1)[match(rows$arm, arm_titles(fit_arms(view$fit)))]
    paste0(" (", with_commas(counts), ")")
  }
  paste0(with_commas(round(rows$n)), people)
}

result_cells <- function(rows, view, kinds) {
  number <- function(x) reader_number(x, rows$std.error[-1], view)
  level <- view$fit$analysis$level
  ratios <- ratio_columns(rows)
  cells <- list(
    paste0(view$title, paste0(" (", family_words[view$family], ")", recycle0 = TRUE)), rows$arm,
    count_cells(rows, view), observed_cells(rows, rows$std.error, view),
    paste0(with_interval(rows, number), exact_mark(rows$inference, kinds)),
    or_blank(rows$std.error, number),
    paste0(with_interval(ratios, reader_ratio(ratios)), exact_mark(rows$ratio.inference, kinds)),
    or_blank(rows$effect.size, function(x) sprintf("%.2f", round(x, 2) + 0)),
    or_blank(rows$p.value, format_p), or_blank(contrary_p(rows, level), format_p),
    or_blank(rows$p.adjusted, format_p),
    c(or_blank(rows$icc[1], function(x) sprintf("%.3f", x)), rep("", nrow(rows) - 1))
  )
  names(cells) <- c(
    "Outcome", "Arm", "N", "Observed", interval_title("Difference", level, kinds), "SE",
    interval_title("Ratio", level, kinds), "Effect size", "p", "p of ratio", "Adjusted p", "ICC"
  )
  data.frame(cells, check.names = FALSE)
}

results_notes <- function(views, values, adjust, units) {
  about <- vapply(views, measure_note, "", values, units)
  titles <- of_views(views, "title")
  each <- if (length(unique(about)) == 1) {
    capitalized(about[1])
  } else {
    vapply(unique(about), function(text) paste0(listed(titles[about == text], 99), ": ", text), "")
  }
  c(
    unname(each),
    paste(
      "Differences from the control allow for",
      paste0(allowed_for(views[[1]]$fit, "any covariates"), ","),
      "so they need not equal those between the observed values. The p-value is that of the",
      "difference."
    ),
    if (!all(is.na(contrary_p(values, views[[1]]$fit$analysis$level)))) {
      "The ratio is tested on the log scale, and has its own p-value where the two tests disagree."
    },
    exact_note(c(values$inference, values$ratio.inference)),
    if ("exact" %in% values$inference && is_reweighted(views[[1]]$fit$study)) {
      "That test takes the weights for response as fixed, so it is only nearly exact."
    },
    reader_facts(adjustment_note(values$p.value, adjust, values$family)),
    if (adjust == "max_t" && "exact" %in% values$inference) {
      reader_facts(inexact_notice("The max-t method"))
    },
    unique(unlist(lapply(views, interaction_note))),
    if (!all(is.na(values$effect.size))) {
      c(
        "Effect sizes are Hedges' g, or for a binary outcome Cox's index (log odds ratio / 1.65).",
        reader_facts(one_row_notice(views[[1]]$fit))
      )
    },
    paste0(
      "CI, confidence interval; SE, standard error",
      if (!all(is.na(values$icc))) {
        grouping <- paste(", ignoring the", fit_blocks(views[[1]]$fit)$grouping, recycle0 = TRUE)
        paste0("; ICC, intraclass correlation within arms", grouping)
      }, "."
    )
  )
}

interaction_note <- function(view) {
  rows <- view$fit$group$rows
  rows <- rows[rows$outcome == view$name & !is.na(rows$p.difference) & rows$scale == "difference", ]
  if (length(rows$outcome) > 0) {
    paste0(
      "The test that the differences in ", label_of(view$fit$study, view$name),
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
    "; N counts ", row_words(study, units),
    if (has_people(study)) paste0(" (", nouns$individuals, ")"),
    if (view$measure$percent) "; differences are in percentage points",
    if (view$measure$by_time) paste("; rates and differences are", view$unit),
    gap_note(view, values[values$outcome == view$title, ][-1, ]), "."
  )
}
