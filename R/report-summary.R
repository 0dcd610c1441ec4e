# The report's summary: a few sentences for each primary outcome, and for several arms a forest plot.

section_summary <- function(report) {
  views <- primary_views(report$views)
  values <- results_values(views, report$adjust)
  text <- unlist(Map(outcome_summary, views, values, list(report$units)))
  several <- Filter(function(view) length(view$fit$records$arms$labels) > 2, views)
  figure <- if (length(several) > 0) {
    rows <- shown_effects(main_effects(several), several)
    caption <- "Each arm's difference from the control."
    report$figure(plot_intervals(replace(rows, c("label", "arm"), list(rows$arm, ""))), caption)
  }
  c(md_text(text), if (!is.null(figure)) c(paste(attr(figure, "name"), "shows every effect."), figure))
}

main_effects <- function(views) {
  do.call(rbind, lapply(views, function(view) {
    rows <- method_effects(view$fit, "Main analysis")
    rows[rows$outcome == view$name, ]
  }))
}

# `rows` has the control first.
outcome_summary <- function(view, rows, units) {
  nouns <- unit_words(view$fit$records, units)
  measure <- view$measure
  level <- view$fit$analysis$level
  number <- function(x) reader_number(x, rows$std.error, view)
  count <- function(x) with_commas(round(x))
  observed <- paste0(number(rows$mean), if (measure$percent) "%", if (identical(measure$denominator, "n")) {
    paste0(" (", count(rows$events), " of ", count(rows$n), " ", nouns$individuals %||% nouns$clusters, ")")
  } else if (!is.null(measure$denominator)) {
    paste0(" (", count(rows$events), " events)")
  })
  stated <- function(x, number, unit = NULL, p = "") {
    ends <- paste(percent(level, 3), "CI", number(x$conf.low), "to", number(x$conf.high))
    ends[is.na(x$conf.low)] <- "no interval"
    paste0(trimws(paste(number(x$estimate), unit)), " (", ends, p, ")")
  }
  arms <- ifelse(fold(rows$arm) %in% c("control", "treated"), paste("the", fold(rows$arm), "arm"), rows$arm)
  effects <- if (nrow(rows) == 2) {
    ratio <- ratio_columns(rows[2, ])
    p <- or_blank(rows$p.value[2], function(p) paste(";", p_phrase(p)))
    paste0(
      "the difference was ", stated(rows[2, ], number, view$unit, p),
      if (!is.na(ratio$estimate)) paste(", and the", measure$ratio, stated(ratio, reader_ratio(ratio))), "."
    )
  } else {
    ends <- order(rows$estimate, na.last = NA)[c(1, nrow(rows) - 1)]
    range <- paste(stated(rows[ends, ], number, view$unit), "in", arms[ends], collapse = " to ")
    paste0("the other arms' differences from it ranged from ", range, ".", clear_effects(rows, level))
  }
  paste0(
    "For ", view$title, ", the ", if (!is.null(view$fit$records$weights)) "weighted ",
    paste(c(measure$words(measure), if (measure$by_time) view$unit), collapse = " "), " was ",
    listed(paste(observed, "in", arms)[if (nrow(rows) == 2) 2:1 else 1]), ". Allowing for the ",
    design_words(view$fit)$grouping,
    if (length(method_terms(view$fit$method)) > 0) " and baseline covariates", ", ", effects
  )
}

clear_effects <- function(rows, level) {
  adjusted <- !all(is.na(rows$p.adjusted))
  clear <- rows$arm[which((if (adjusted) rows$p.adjusted else rows$p.value) < 1 - level)]
  paste0(
    " The ", if (adjusted) "adjusted ", "p-value was below ", signif(1 - level, 3), " for ",
    if (length(clear) == 0) "no arm" else listed(clear, 50), "."
  )
}
