# The report's summary: two sentences for each primary outcome, and for several arms a forest plot.

section_summary <- function(report) {
  views <- primary_views(report$views)
  values <- results_values(views, report[c("adjust", "draws", "seed")])
  text <- unlist(Map(outcome_summary, views, values, list(report$units), report$adjust))
  several <- Filter(function(view) length(fit_arms(view$fit)$labels) > 2, views)
  if (length(several) == 0) {
    return(md_text(text))
  }
  rows <- shown_effects(views = several, do.call(rbind, lapply(several, function(view) {
    rows <- method_effects(view$fit, "Main analysis")
    rows[rows$outcome == view$name, ]
  })))
  rows[c("label", "arm")] <- list(rows$arm, "")
  figure <- report$figure(plot_intervals(rows), "Each arm's difference from the control.")
  c(md_text(text), if (!is.null(figure)) paste(attr(figure, "name"), "shows every effect."), figure)
}

# `rows` has the control first.
outcome_summary <- function(view, rows, units, adjust) {
  measure <- view$measure
  level <- view$fit$analysis$level
  number <- function(x) reader_number(x, rows$std.error, view)
  events <- with_commas(round(rows$events))
  people <- paste("of", with_commas(round(rows$n)), row_words(view$fit$study, units))
  counts <- if (!is.null(measure$denominator)) {
    paste0(" (", events, " ", if (measure$by_time) "events" else people, ")")
  }
  observed <- paste0(number(rows$mean), if (measure$percent) "%", counts)
  stated <- function(x, number, unit = NULL, p = "") {
    ends <- paste(
      vapply(x$inference, interval_name, "", level = level), number(x$conf.low), "to",
      number(x$conf.high)
    )
    ends[is.na(x$conf.low)] <- "no interval"
    paste0(trimws(paste(number(x$estimate), unit)), " (", ends, p, ")")
  }
  arms <- sub("^(control|treated)$", "the \\L\\1 arm", rows$arm, ignore.case = TRUE, perl = TRUE)
  effects <- if (nrow(rows) == 2) {
    ratio <- ratio_columns(rows[2, ])
    p <- function(p) or_blank(p, function(p) paste(";", p_phrase(p)))
    second <- stated(ratio, reader_ratio(ratio), p = p(contrary_p(rows, level)[2]))
    c(
      "the difference was ", stated(rows[2, ], number, view$unit, p(rows$p.value[2])),
      paste(", and the", measure$ratio, second)[!is.na(ratio$estimate)]
    )
  } else {
    ends <- order(rows$estimate, na.last = NA)[c(1, nrow(rows) - 1)]
    adjusted <- !all(is.na(rows$p.adjusted))
    clear <- arms[which((if (adjusted) rows$p.adjusted else rows$p.value) < 1 - level)]
    range <- paste(stated(rows[ends, ], number, view$unit), "in", arms[ends], collapse = " to ")
    same <- length(unique(number(rows$estimate[ends]))) == 1
    c(
      "the other arms' differences from it ",
      if (same) c("were all ", trimws(paste(number(rows$estimate[2]), view$unit))) else c(
        "ranged from ", range
      ),
      "; the ", if (adjusted) (if (adjust == "sharpened") "sharpened q" else "adjusted p") else "p",
      "-value was below ", signif(1 - level, 3), " for ",
      if (length(clear) == 0) "no arm" else listed(clear, 50)
    )
  }
  allowed <- allowed_for(
    view$fit, "baseline covariates"[length(method_terms(view_method(view))) > 0]
  )
  paste0(
    "For ", view$title, ", the ", if (is_weighted(view$fit$study)) "weighted ",
    paste(c(measure$words(measure), if (measure$by_time) view$unit), collapse = " "), " was ",
    listed(paste(observed, "in", arms)[if (nrow(rows) == 2) 2:1 else 1]), ". ",
    capitalized(
      paste(c(paste0("allowing for ", allowed, ", ", recycle0 = TRUE), effects), collapse = "")
    ), "."
  )
}
