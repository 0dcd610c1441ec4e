# The report's sections for results that the user hands in.

# Binds `make(rows, view)` over the analyses and outcomes of a result.
for_each_outcome <- function(result, report, argument, make) {
  parts <- split(result, in_order(paste(result$analysis, result$outcome)))
  do.call(rbind, unname(lapply(parts, function(rows) {
    view <- find_view(rows, report$views, argument)
    # Only differences of the outcome itself are in its units.
    if (rows$scale[1] != "difference" || rows$result[1] == "standardized") {
      view[c("times", "unit")] <- list(1, NULL)
    }
    make(Filter(function(column) !is.character(column) || !all(is.na(column)), rows), view)
  })))
}

reader_notes <- function(rows) gsub("`([^`]*)`", "\\1", notes_of(rows))

scaled_cells <- function(rows, view, scale) {
  with_interval(rows, function(x) {
    switch(scale,
      difference = reader_number(x, rows$std.error, view),
      efficacy = sprintf("%.1f%%", 100 * x), reader_ratio(rows)(x)
    )
  })
}

# The outcome, and the arm where the fit has several.
effect_titles <- function(rows, view) {
  arms <- view$fit$records$arms
  several <- length(arms$labels) > 2 && !is.null(rows[["arm"]])
  titles <- paste0(title_with_unit(view), if (several) paste0(": ", titles_of_arms(rows$arm, arms)))
  rep_len(titles, nrow(rows))
}

# Rows in the view's units, grouped under those titles.
by_effect <- function(rows, view) {
  rows$outcome <- effect_titles(rows, view)
  rescaled(rows[order(in_order(rows$outcome)), names(rows) != "arm"], view$times)
}

section_subgroups <- function(report) {
  unlist(Map(subgroup_blocks, report$subgroups, seq_along(report$subgroups), list(report)))
}

subgroup_blocks <- function(x, number, report) {
  scale <- x$scale[1]
  by <- variable_label(x$by[1], report$fit$records$data)
  rows <- for_each_outcome(x, report, "subgroups", function(rows, view) {
    rows$shown <- scaled_cells(rows, view, scale)
    by_effect(rows, view)
  })
  cells <- data.frame(
    rows$outcome, rows$subgroup, with_commas(rows$pairs), with_commas(round(rows$nobs)), rows$shown,
    or_blank(rows$p.value, format_p),
    ifelse(duplicated(rows$outcome), "", or_blank(rows$p.difference, format_p))
  )
  names(cells) <- c(
    "Outcome", by, "Sets", "N", interval_title(effect_scales[[scale]]$noun, x$level[1]),
    "p", "p for interaction"
  )
  notes <- c(
    "The main analysis was repeated within each subgroup.",
    if (any(nzchar(x$lost_pairs))) "A set that lacks an arm in a subgroup was left out of it.",
    if (anyNA(rows$p.difference)) "Some effects have too few sets or events for a test of interaction.",
    if (!all(is.na(rows$p.difference))) "The test of interaction is Hotelling's, of equal effects.",
    reader_notes(x)
  )
  caption <- paste0("Effects by ", by, ".")
  panels <- ceiling(length(unique(rows$outcome)) / 2)
  c(
    md_text_table(new_text_table(cells, notes), caption),
    report$figure(
      plot_subgroups(rows), paste0("subgroups", number), caption,
      0.7 + panels * (0.6 + 0.4 * length(unique(rows$subgroup)))
    )
  )
}

section_contrasts <- function(report) {
  unlist(Map(contrast_blocks, report$contrasts, rlang::names2(report$contrasts), list(report)))
}

contrast_blocks <- function(x, title, report) {
  scale <- x$scale[1]
  tested <- x$result[1] %in% c("contrast", "interaction")
  cells <- for_each_outcome(x, report, "contrasts", function(rows, view) {
    terms <- switch(rows$result[1],
      interaction = paste("Subgroups' effects:", rows$term), comparison = rows$method,
      contrast = contrast_terms(rows$term, view, scale), capitalized(rows$term)
    )
    # These terms name their arms already.
    if (rows$result[1] %in% c("contrast", "means")) rows$arm <- NULL
    group <- rows[["subgroup"]] %||% rep(NA, nrow(rows))
    p <- rows[["p.value"]] %||% NA
    data.frame(
      effect_titles(rows, view), ifelse(is.na(group), terms, paste0(terms, ", subgroup ", group)),
      scaled_cells(rows, view, scale), as_label(round(rows$df, 1)), or_blank(p, format_p),
      or_blank(if (any(x$p.adjusted != x$p.value, na.rm = TRUE)) rows$p.adjusted else NA, format_p)
    )
  })
  noun <- if (x$result[1] == "means") "Mean" else effect_scales[[scale]]$noun
  names(cells) <- c("Outcome", "Contrast", interval_title(noun, x$level[1]), "df", "p", "Adjusted p")
  notes <- c(if (tested) {
    paste0(
      "Tests are ", side_words[[x$alternative[1]]], ", of a null value of ",
      listed(unique(as_label(signif(x$hypothesis, 10)))),
      if (scale == "difference" && any(x$hypothesis != 0)) " in the outcome's own units", "."
    )
  }, reader_notes(x))
  usual <- switch(x$result[1],
    contrast = , interaction = , comparison = effect_scales[[scale]]$title, means = "Arm means",
    capitalized(x$term[1])
  )
  md_text_table(new_text_table(cells, notes), if (nzchar(title)) title else paste0(usual, "."))
}

# A contrast of two arms is named by their titles.
contrast_terms <- function(terms, view, scale) {
  arms <- view$fit$records$arms
  join <- function(names, sign) outer(names, names, paste, sep = sign)
  found <- match(terms, join(arm_labels(arms), comparison_sign(scale)))
  ifelse(is.na(found), terms, join(arm_titles(arms), " vs ")[found])
}

section_attrition <- function(report) {
  unlist(Map(function(x, number) {
    if (x$result[1] == "tipping") tipping_blocks(x, number, report) else bounds_blocks(x, report)
  }, report$attrition, seq_along(report$attrition)))
}

bounds_blocks <- function(x, report) {
  cells <- for_each_outcome(x, report, "attrition", function(rows, view) {
    response <- rows$method == "response"
    times <- ifelse(response, 100, view$times)
    numbers <- c("estimate", "bound.low", "bound.high", interval_columns)
    rows[numbers] <- rows[numbers] * times
    cells <- utils::tail(as.list(format_attrition(rows, 2)), 4)
    cells[[3]] <- gsub("[()]", "", sub(", ", " to ", cells[[3]]))
    names(cells)[3:4] <- c(paste(percent(x$level[1], 3), "CI"), "p")
    cells$Method[response] <- paste0(cells$Method[response], ", percentage points")
    cells <- data.frame(Outcome = effect_titles(rows, view), cells, check.names = FALSE)
    cells[order(in_order(cells$Outcome)), ]
  })
  notes <- c(
    "Response is the share whose outcome was observed.",
    if ("lee" %in% x$method) {
      paste(
        "Lee bounds are for those who would be observed in either arm, and assume that treatment",
        "moves response one way only."
      )
    },
    if ("worst_case" %in% x$method) {
      "Worst-case bounds put the missing outcomes at the ends of their range."
    },
    if (any(x$method != "response")) {
      "Bounds use no covariates, and their intervals cover the effect."
    },
    reader_notes(x)
  )
  md_text_table(new_text_table(cells, notes), "Sensitivity to missing outcomes.")
}

tipping_blocks <- function(x, number, report) {
  rows <- for_each_outcome(x, report, "attrition", function(rows, view) {
    shifts <- c("delta_treated", "delta_control")
    rows[shifts] <- signif(rows[shifts] * view$times, 10)
    rows$outcome <- paste0(view$title, paste0(" (shifts in ", view$unit, ")", recycle0 = TRUE))
    rows$outcome <- sub("shifts in per ", "shifts per ", rows$outcome)
    rows
  })
  c(
    md_text(paste(c(
      "Each missing outcome was given its cluster's mean plus a shift, and the analysis repeated.",
      describe_tipping(rows), reader_notes(x)
    ), collapse = " ")),
    report$figure(
      plot_tipping(rows), paste0("tipping", number),
      "The conclusion when missing outcomes are shifted from their cluster's mean.",
      1.2 + 2.6 * ceiling(nlevels(effect_panels(rows)) / 3)
    )
  )
}
