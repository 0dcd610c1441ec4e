# The report's sections for results that the user hands in.

# Binds `make(rows, view)` over the outcomes of a result.
for_each_outcome <- function(result, report, argument, make) {
  do.call(rbind, lapply(unique(result$outcome), function(name) {
    view <- find_view(name, report$views, argument)
    # Only differences of the outcome itself are in its units.
    if (!identical(attr(result, "scale") %||% "difference", "difference") ||
          !is.null(result[["sd"]])) {
      view[c("times", "unit")] <- list(1, NULL)
    }
    make(plain_table(result)[result$outcome == name, ], view)
  }))
}

scaled_cells <- function(rows, view, scale) {
  with_interval(rows, function(x) {
    switch(scale,
      difference = reader_number(x, rows$std.error, view),
      efficacy = sprintf("%.1f%%", 100 * x), reader_ratio(rows)(x)
    )
  })
}

scale_nouns <- c(
  difference = "Difference", ratio = "Ratio", odds = "Odds ratio", efficacy = "Efficacy"
)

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
  scale <- attr(x, "scale") %||% "difference"
  by <- variable_label(attr(x, "by"), report$fit$records$data)
  rows <- for_each_outcome(x, report, "subgroups", function(rows, view) {
    rows$shown <- scaled_cells(rows, view, scale)
    by_effect(rows, view)
  })
  cells <- data.frame(
    rows$outcome, rows$subgroup, with_commas(rows$pairs), with_commas(round(rows$nobs)), rows$shown,
    format_p(rows$p.value),
    ifelse(duplicated(rows$outcome), "", or_blank(rows$p.difference, format_p))
  )
  names(cells) <- c(
    "Outcome", by, "Sets", "N", interval_title(scale_nouns[[scale]], attr(x, "level")),
    "p", "p for interaction"
  )
  notes <- c(
    "The main analysis was repeated within each subgroup.",
    if (any(nzchar(x$lost_pairs))) "A set that lacks an arm in a subgroup was left out of it.",
    if (anyNA(rows$p.difference)) "Some effects have too few sets for a test of interaction.",
    if (!all(is.na(rows$p.difference))) "The test of interaction is Hotelling's, of equal effects."
  )
  caption <- paste0("Effects by ", by, ".")
  panels <- ceiling(length(unique(rows$outcome)) / 2)
  c(
    md_text_table(new_text_table(cells, notes), caption),
    report$figure(
      plot_subgroups(rows, attr(x, "level"), scale), paste0("subgroups", number), caption,
      0.7 + panels * (0.6 + 0.4 * length(unique(rows$subgroup)))
    )
  )
}

section_contrasts <- function(report) {
  unlist(Map(contrast_blocks, report$contrasts, rlang::names2(report$contrasts), list(report)))
}

contrast_blocks <- function(x, title, report) {
  if (inherits(x, c("pcrt_attrition", "pcrt_tipping"))) {
    abort("argument", "Give the results of pcrt_attrition() and pcrt_tipping() as `attrition`.")
  }
  scale <- attr(x, "scale") %||% "difference"
  adjust <- attr(x, "adjust") %||% "none"
  null <- attr(x, "null")
  cells <- for_each_outcome(x, report, "contrasts", function(rows, view) {
    terms <- if (is.null(null)) {
      capitalized(rows$term)
    } else if (attr(x, "between_subgroups")) {
      paste("Subgroups' effects:", rows$term)
    } else {
      contrast_terms(rows$term, view, scale)
    }
    # A comparison of two arms names them already.
    if (isFALSE(attr(x, "between_subgroups"))) rows$arm <- NULL
    if (!is.null(rows[["subgroup"]])) terms <- paste0(terms, ", subgroup ", rows$subgroup)
    data.frame(
      outcome = effect_titles(rows, view), terms, shown = scaled_cells(rows, view, scale),
      df = as_label(round(rows$df, 1)), p = format_p(rows$p.value),
      adjusted = if (adjust == "none") "" else format_p(rows$p.adjusted)
    )
  })
  estimate <- interval_title(scale_nouns[[scale]], attr(x, "level"))
  names(cells) <- c("Outcome", "Contrast", estimate, "df", "p", "Adjusted p")
  notes <- c(
    if (!is.null(null)) {
      paste0(
        "Tests are ", side_words[[attr(x, "alternative")]], ", of a null value of ",
        listed(unique(as_label(signif(null, 10)))),
        if (scale == "difference" && any(null != 0)) " in the outcome's own units", "."
      )
    },
    if (adjust != "none") {
      paste0("Adjusted p-values allow for every row, by ", adjustment_words(adjust), ".")
    }
  )
  usual <- if (is.null(null)) capitalized(x$term[1]) else scale_titles[[scale]]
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
    if (inherits(x, "pcrt_tipping")) tipping_blocks(x, number, report) else bounds_blocks(x, report)
  }, report$attrition, seq_along(report$attrition)))
}

bounds_blocks <- function(x, report) {
  cells <- for_each_outcome(x, report, "attrition", function(rows, view) {
    response <- rows$method == "response"
    times <- ifelse(response, 100, view$times)
    numbers <- c("estimate", "bound.low", "bound.high", interval_columns)
    rows[numbers] <- rows[numbers] * times
    cells <- utils::tail(as.list(format_attrition(structure(rows, level = attr(x, "level")), 2)), 4)
    cells[[3]] <- gsub("[()]", "", sub(", ", " to ", cells[[3]]))
    names(cells)[3:4] <- c(paste(percent(attr(x, "level"), 3), "CI"), "p")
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
    }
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
      describe_tipping(rows)
    ), collapse = " ")),
    report$figure(
      plot_tipping(rows), paste0("tipping", number),
      "The conclusion when missing outcomes are shifted from their cluster's mean.",
      1.2 + 2.6 * ceiling(nlevels(effect_panels(rows)) / 3)
    )
  )
}
