# The report's summary: two sentences for each primary outcome, and for several arms a forest plot.

section_summary <- function(report) {
  views <- primary_views(report$views)
  values <- results_values(views, report[c("adjust", "draws", "seed")])
  text <- unlist(Map(outcome_summary, views, values, list(report$units), report$adjust))
  drawn <- Filter(function(view) {
    length(fit_arms(view$fit)$labels) > 2 || !is.na(margin_claim(view_hypothesis(view)))
  }, views)
  figure <- if (length(drawn) > 0) {
    report$figure(plot_own_effects(drawn), "The effects against the control.")
  }
  c(md_text(text), if (!is.null(figure)) paste(attr(figure, "name"), "shows every effect."), figure)
}

# `rows` has the control first.
outcome_summary <- function(view, rows, units, adjust) {
  measure <- view$measure
  number <- function(x) reader_number(x, rows$std.error, view)
  events <- with_commas(round(rows$events))
  people <- paste("of", with_commas(round(rows$n)), row_words(view$fit$study, units))
  counts <- if (!is.null(measure$denominator)) {
    paste0(" (", events, " ", if (measure$by_time) "events" else people, ")")
  }
  observed <- paste0(number(rows$mean), if (measure$percent) "%", counts)
  arms <- sub("^(control|treated)$", "the \\L\\1 arm", rows$arm, ignore.case = TRUE, perl = TRUE)
  scales <- stated_effects(view, rows)
  effects <- if (nrow(rows) == 2) {
    two_arm_summary(scales, rows)
  } else {
    arms_summary(scales[[1]], rows, arms, adjust, !is.null(view$fit$declared) && nrow(rows) <= 8)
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
    ), ".", paste0(" ", hypothesis_sentences(view, rows), collapse = "", recycle0 = TRUE)
  )
}

# For the view's own scale, and then the other, its `noun`, and each row's effect in words.
stated_effects <- function(view, rows) {
  own <- view_hypothesis(view)
  state <- function(x, number, noun, unit = NULL) {
    name <- vapply(
      x$inference, interval_name, "", level = view_level(view), sides = own$alternative
    )
    ends <- paste(name, interval_words(x, number))
    list(
      noun = noun, estimate = x$estimate, value = trimws(paste(number(x$estimate), unit)),
      ends = replace(ends, is.na(x$conf.low), "no interval"), level = view_level(view)
    )
  }
  noun <- if (ratio_scale(view) == "ratio") view$measure$ratio else scale_words(own$scale)
  both <- list(
    state(rows, difference_format(view, rows), "difference", view$unit),
    state(ratio_columns(rows), ratio_format(view, rows), noun)
  )
  if (is_difference(view)) both else rev(both)
}

two_arm_summary <- function(scales, rows) {
  stated <- function(one, p) {
    p <- or_blank(p[2], function(p) paste(";", p_phrase(p)))
    paste0(one$value[2], " (", one$ends[2], p, ")")
  }
  c(
    "the ", scales[[1]]$noun, " was ", stated(scales[[1]], rows$p.value),
    if (!is.na(scales[[2]]$estimate[2])) {
      paste(", and the", scales[[2]]$noun, stated(scales[[2]], contrary_p(rows, scales[[1]]$level)))
    }
  )
}

# A declared result is given for `each` arm, and any other as a range.
arms_summary <- function(main, rows, arms, adjust, each) {
  ends <- order(main$estimate, na.last = NA)
  ends <- ends[c(1, length(ends))]
  same <- length(unique(main$value[ends])) == 1
  adjusted <- !all(is.na(rows$p.adjusted))
  clear <- arms[which((if (adjusted) rows$p.adjusted else rows$p.value) < 1 - main$level)]
  stated <- paste0(main$value, " (", main$ends, ") in ", arms)
  range <- paste("ranged from", paste(stated[ends], collapse = " to "))
  c(
    "each other arm's ", main$noun, if (main$noun == "difference") " from it " else " against it ",
    if (each) c("was ", listed(stated[-1], 8)) else if (same) c("was ", main$value[2]) else range,
    "; the ", if (adjusted) (if (adjust == "sharpened") "sharpened q" else "adjusted p") else "p",
    "-value was below ", signif(1 - main$level, 3), " for ",
    if (length(clear) == 0) "no arm" else listed(clear, 50)
  )
}
