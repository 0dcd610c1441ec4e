# The report's sections for results that the user hands in.

# Groupings share a table and a figure.
section_subgroups <- function(report) {
  tables <- if (length(report$subgroups) > 0) by_kind(do.call(rbind, unname(report$subgroups)))
  unlist(lapply(tables, function(x) {
    by <- vapply(unique(x$by), label_of, "", study = report$fit$study)
    caption <- paste0(effect_scales[[x$scale[1]]]$title, " by ", listed(by), ".")
    table <- effects_table(x, report$views, "subgroups")
    attr(table, "notes") <- setdiff(attr(table, "notes"), without_ticks(technical_remarks(x)))
    rows <- shown_effects(x, report$views)
    # A page holds about 45 lines.
    page <- (as.integer(in_order(rows$outcome)) - 1) %/% max(
      1, 45 %/% (5 + 1.5 * max(table(rows$outcome)))
    )
    c(report$table(table, caption), unlist(lapply(split(rows, page), function(rows) {
      report$figure(plot_subgroups(rows), paste(c(caption, observed_note(rows)), collapse = " "))
    })))
  }))
}

# A page is wide enough for three outcomes side by side.
forest_figures <- function(x, caption, report, plot) {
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
  panel <- effect_panels(rows)
  # Where no pair of shifts changes the conclusion, a panel would be blank.
  drawn <- rows[panel %in% panel[which(rows$tipped)], ]
  opening <- paste(
    "Each missing outcome was given its cluster's mean plus a shift, and the analysis was",
    "repeated."
  )
  c(
    if (nlevels(panel) > 2 && !is.null(rows$shift_treated)) {
      c(md_text(opening), report$table(tipping_table(rows, reader_notes(x)), "Tipping points."))
    } else {
      md_text(paste(c(opening, describe_tipping(rows), reader_notes(x)), collapse = " "))
    },
    if (nrow(drawn) > 0) {
      report$figure(
        plot_tipping(drawn),
        "The conclusion under each pair of shifts, where some pair changes it.",
        1.2 + 2.3 * ceiling(nlevels(effect_panels(drawn)) / 3)
      )
    }
  )
}

tipping_table <- function(rows, notes) {
  panel <- effect_panels(rows)
  first <- rows[!duplicated(panel), ]
  shift <- function(x) ifelse(is.na(x), "none", as_label(signif(x, 3)))
  cells <- data.frame(
    Outcome = first$outcome, Arm = first[["arm"]] %||% "Treated",
    `Shift under treatment` = shift(first$shift_treated),
    `Shift under control` = shift(first$shift_control),
    `Pairs of shifts that change it` = paste(
      tapply(rows$tipped %in% TRUE, panel, sum), "of", table(panel)
    ),
    check.names = FALSE
  )
  new_text_table(cells, c(
    "A shift is the least that changes the conclusion when it is made in one arm alone.",
    "The last column counts those on a grid of shifts in both arms.", notes
  ))
}
