# The results with a column for each outcome, as economics journals print them.

# `values` are the rows of results_values(), view by view.
columns_table <- function(views, values, request) {
  # An outcome's subgroups stand side by side.
  keys <- vapply(views, function(view) {
    if (is.null(view$fit$group)) view$title else paste(view$fit$id, view$fit$group$by, view$name)
  }, "")
  order <- order(in_order(keys))
  notes <- c(hypothesis_notes(views, values), attr(values, "notes"))
  request$arms <- length(
    unique(
      unlist(lapply(values[lengths(lapply(views, `[[`, "index")) > 0], function(rows) rows$arm[-1]))
    )
  )
  views <- views[order]
  values <- values[order]
  entries <- do.call(rbind, Map(
    column_entries, views, values, seq_along(views), !duplicated(keys[order]), list(request)
  ))
  entries <- entries[nzchar(entries$text), ]
  lines <- unique(entries[order(entries$block, in_order(entries$arm)), c("block", "key", "label")])
  cells <- matrix("", nrow(lines), length(views))
  cells[cbind(match(entries$key, lines$key), entries$column)] <- entries$text
  cells <- data.frame(lines$label, cells)
  names(cells) <- c(" ", vapply(views, title_on_scale, ""))
  values <- bind_filled(values)
  notes <- c(columns_notes(views, values, request), notes)
  table <- new_text_table(cells, notes, values, grouped = FALSE)
  structure(table, rules = max(which(lines$block <= 3)))
}

title_on_scale <- function(view) {
  if (is_difference(view) || !is.null(view$effects)) {
    return(title_with_unit(view))
  }
  paste0(title_with_unit(view), ", ", scale_words(view_hypothesis(view)$scale))
}

# Economists give a proportion as it is, with its SD.
in_own_units <- function(view) {
  if (identical(view$unit, "percentage points")) view[c("times", "unit")] <- list(1, NULL)
  replace(view, "with_sd", TRUE)
}

# A row for each cell of one column. Lines go by `block`, and within it by `arm`.
column_entries <- function(view, rows, column, leads, request) {
  entry <- function(block, label, text, arm = "", key = label) {
    if (length(text) > 0) data.frame(block, arm, key = paste(block, arm, key), label, text, column)
  }
  effects <- rows[-1, ]
  control <- rows[1, ]
  arms <- effects$arm
  number <- function(x) or_blank(x, difference_format(view, effects))
  estimated <- function(label, rows) {
    cells <- if (is_difference(view)) {
      list(number(rows$estimate), in_brackets(number(rows$std.error)))
    } else {
      format <- ratio_format(view, rows)
      list(or_blank(rows$ratio, format), trimws(with_interval(ratio_columns(rows), format, "")))
    }
    rbind(
      entry(2, label, paste0(cells[[1]], if (request$stars) stars(rows$p.value)), arms),
      entry(2, "", cells[[2]], arms, paste(label, "error"))
    )
  }
  tested <- function(label, p) {
    several <- request$arms > 1 || nrow(effects) > 1
    if (!is.null(p)) {
      entry(5, paste0(label, paste(":", arms)[several]), or_blank(p, format_p), label)
    }
  }
  rbind(
    entry(1, "", paste0("(", column, ")")), entry(1, "Family", capitalized(view$family)),
    estimated(arms, effects),
    if (!is.null(effects$crude.estimate)) {
      estimated(paste0(arms, ", unadjusted"), columns_of(effects, "crude."))
    },
    entry(2, paste0(arms, ", effect size"), or_blank(effects$effect.size, two_decimals), arms),
    first_stage_entries(view, entry), entry(4, "Control mean", number(control$mean)),
    entry(4, "Control SD", number(control$sd)), tested("p-value", effects$p.value),
    tested(adjusted_title(request$adjust, "p-value"), effects$p.adjusted),
    if (leads) tested("p-value, equal subgroups", effects$p.difference),
    sample_entries(view, rows, entry, request$units)
  )
}

in_brackets <- function(text) ifelse(nzchar(text), paste0("(", text, ")"), "")

first_stage_entries <- function(view, entry) {
  rows <- view$effects
  if (identical(rows$result[1], "complier")) {
    own <- list(times = 1, digits = view$digits)
    error <- rows$uptake.std.error
    number <- function(x) or_blank(x, function(x) reader_number(x, error[error > 0], own))
    strength <- ifelse(error > 0, (rows$uptake / error)^2, NA)
    rbind(
      entry(3, "First stage", number(rows$uptake)), entry(3, "", in_brackets(number(error))),
      entry(3, "First-stage F", or_blank(round(strength, 1), with_commas))
    )
  }
}

sample_entries <- function(view, rows, entry, units) {
  fit <- view$fit
  count <- function(x) or_blank(round(x), with_commas)
  sample <- view_sample(view, rows)
  clusters <- if (is.null(fit)) {
    c(units, clusters = "clusters")[["clusters"]]
  } else {
    unit_words(fit$study, units)$clusters
  }
  rbind(
    entry(6, "Observations", count(sample$n)),
    entry(6, capitalized(clusters), count(sample$clusters)),
    if (!is.null(view$index) && !is.null(fit_blocks(fit)$described)) {
      trial <- fit$trials[[view$index]]
      sets <- if (all(is_pair(trial))) "Pairs" else capitalized(fit_blocks(fit)$described)
      entry(6, sets, count(length(trial$set_labels)))
    },
    entry(7, "Covariates", or_blank(sample$covariates, function(x) ifelse(nzchar(x), "Yes", "No")))
  )
}

# The `n`, `clusters` and `covariates` behind a column, each NA if it is not known.
view_sample <- function(view, rows) {
  effects <- view$effects
  if (is.null(effects)) {
    covariates <- covariate_list(view_method(view), view$fit$study)
    return(list(n = sum(rows$n), clusters = sum(rows$clusters), covariates = covariates))
  }
  list(
    n = max(effects$nobs), clusters = effects[["clusters"]][1] %||% NA,
    covariates = effects[["covariates"]][1] %||% NA_character_
  )
}

columns_notes <- function(views, values, request) {
  fitted <- fitted_views(views)
  variances <- unique(vapply(fitted, function(view) variance_phrase(view$fit, request$units), ""))
  lists <- vapply(views, function(view) view_sample(view, NULL)$covariates, "")
  measures <- vapply(views, function(view) {
    if (view$measure$timed) view$measure$words(view$measure) else ""
  }, "")
  on_ratios <- values$outcome %in% of_views(Filter(Negate(is_difference), views), "title")
  kinds <- ifelse(on_ratios, values$ratio.inference, values$inference)
  by_column <- function(texts, form) {
    vapply(setdiff(texts, c("", NA)), function(text) {
      own <- which(texts == text)
      where <- paste("", "in", named("column", paste0("(", own, ")")))
      sprintf(form, if (length(own) < length(texts)) where else "", text)
    }, "", USE.NAMES = FALSE)
  }
  c(
    paste0(
      "Effects are against the control, with standard errors in parentheses",
      if (!all(vapply(views, is_difference, TRUE))) {
        ratios <- Filter(Negate(is_difference), views)
        sides <- vapply(ratios, function(view) view_hypothesis(view)$alternative, "")
        paste(", or for a ratio its", interval_name(vapply(ratios, view_level, 0), "t", sides))
      }, "."
    ),
    paste0("Standard errors ", listed(variances, last = "or"), ".", recycle0 = TRUE),
    by_column(measures, "The outcome%s is the %s."), by_column(lists, "Covariates%s: %s."),
    if ("exact" %in% kinds) {
      paste0(
        if (all_exact(kinds)) "P-values" else "Where they can be, p-values",
        " are from a randomization test, so they need not follow from the standard errors."
      )
    },
    if ("poisson" %in% kinds) "A ratio of few events has the wider, conditional Poisson interval.",
    if (!all(is.na(values$p.difference))) "Equal effects in subgroups are tested by Hotelling's F.",
    effect_size_notes(views, values), given_notes(views), stars_note(views)[request$stars]
  )
}
