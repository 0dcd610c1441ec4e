# The report's sections for results that the user hands in.

# Groupings share a table and a figure.
section_subgroups <- function(report) {
  tables <- if (length(report$subgroups) > 0) by_kind(do.call(rbind, unname(report$subgroups)))
  unlist(lapply(tables, function(x) {
    by <- vapply(unique(x$by), label_of, "", study = report$fit$study)
    caption <- paste0(effect_scales[[x$scale[1]]]$title, " by ", listed(by), ".")
    table <- report$table(effects_table(x, report$views, "subgroups"), caption)
    c(table, forest_figures(x, caption, report))
  }))
}

# A page is wide enough for three outcomes side by side.
forest_figures <- function(x, caption, report, plot = plot_intervals) {
  rows <- shown_effects(x, report$views)
  page <- if (any(nzchar(rows$arm))) (as.integer(in_order(rows$outcome)) - 1) %/% 3 else 0
  unlist(lapply(split(rows, page), function(rows) report$figure(plot(rows), caption)))
}

section_contrasts <- function(report) {
  unlist(Map(report$contrasts, names(report$contrasts), f = function(x, title) {
    usual <- switch(x$result[1],
      contrast = , interaction = , comparison = effect_scales[[x$scale[1]]]$title,
      means = "Arm means", capitalized(x$term[1])
    )
    table <- effects_table(x, report$views, "contrasts")
    report$table(table, if (nzchar(title)) title else paste0(usual, "."))
  }))
}

section_attrition <- function(report) {
  unlist(lapply(report$attrition, function(x) {
    if (x$result[1] == "tipping") {
      return(tipping_blocks(x, report))
    }
    table <- effects_table(x, report$views, "attrition")
    report$table(table, "Sensitivity to missing outcomes.")
  }))
}

tipping_blocks <- function(x, report) {
  parts <- split(plain_table(x), in_order(paste(x$analysis, x$outcome)))
  rows <- do.call(rbind, lapply(parts, function(rows) {
    view <- find_view(rows, report$views, "attrition")
    shifts <- grep("^(delta|shift)_", names(rows))
    rows[shifts] <- signif(rows[shifts] * view$times, 10)
    unit <- paste0(" (shifts ", if (!view$measure$by_time) "in ", view$unit, ")")
    replace(rows, "outcome", paste0(view$title, if (!is.null(view$unit)) unit))
  }))
  if (all(is.na(rows[["arm"]]))) rows$arm <- NULL
  c(
    md_text(paste(c(
      "Each missing outcome was given its cluster's mean plus a shift, and the analysis repeated.",
      describe_tipping(rows), reader_notes(x)
    ), collapse = " ")),
    report$figure(
      plot_tipping(rows), "The conclusion under each pair of shifts.",
      1.2 + 2.3 * ceiling(nlevels(effect_panels(rows)) / 3)
    )
  )
}
