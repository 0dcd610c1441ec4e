# Plots of tables of effects.

rows_to_plot <- function(x, result) {
  rows <- check_effects(x)
  if (nrow(rows) == 0 || any(rows$result != result) || length(unique(rows$level)) > 1) {
    abort("argument", "These rows differ in kind or level. Plot those of one at a time.")
  }
  rows
}

# A forest plot of shown_effects(), with its height in inches. An outcome's panels share an axis.
plot_intervals <- function(rows, points = ggplot2::geom_point(size = 1.8, na.rm = TRUE)) {
  on.exit(forget_inputs())
  rows[c("outcome", "arm")] <- lapply(rows[c("outcome", "arm")], in_order)
  thick <- nzchar(exact_mark(rows$inference, rows$inference))
  rows$label <- factor(rows$label, rev(unique(rows$label)))
  rows$null <- no_effect(rows$scale)
  note <- caption_lines(if (any(thick)) "Thick lines are exact intervals.", margin_caption(rows))
  open <- open_ends(rows)
  rows <- open$rows
  noun <- if (length(unique(rows$scale)) > 1) "Estimate" else scale_nouns(rows$scale[1])
  arms <- nlevels(rows$arm)
  # A page is about 95 letters wide, and the panels' titles get what the labels leave.
  room <- 95 - min(60, max(nchar(levels(rows$label)))) - 14 * (arms > 1)
  wrapped <- wrapped_labels(room / min(3, nlevels(rows$outcome)))
  plot <- ggplot2::ggplot(rows, columns_aes(x = "estimate", y = "label")) +
    ggplot2::geom_vline(columns_aes(xintercept = "null"), linetype = "dotted") +
    ggplot2::geom_linerange(
      columns_aes(xmin = "conf.low", xmax = "conf.high"), linewidth = 0.5 + 0.7 * thick,
      na.rm = TRUE
    ) +
    open$layers + margin_line(rows) + points +
    (if (all(rows$null == 1)) ggplot2::scale_x_log10() else ggplot2::scale_x_continuous()) +
    ggplot2::scale_y_discrete(labels = function(x) ggplot2::label_wrap_gen(60)(list(x))[[1]]) +
    (if (arms > 1) {
      ggplot2::facet_grid(arm ~ outcome, scales = "free_x", labeller = ggplot2::labeller(
        outcome = wrapped, arm = ggplot2::label_wrap_gen(12)
      ))
    } else {
      ggplot2::facet_wrap("outcome", scales = "free_x", ncol = 3, labeller = wrapped)
    }) +
    ggplot2::labs(
      x = interval_title(noun, rows$level, rows$inference, rows$alternative), y = NULL,
      caption = if (length(note) > 0) paste(note, collapse = "\n")
    ) +
    plot_theme() + ggplot2::theme(
    strip.text.y = ggplot2::element_text(angle = 0), panel.spacing.x = ggplot2::unit(1, "lines")
  )
  lines <- nlevels(rows$label)
  structure(plot, height = 0.15 * length(note) + if (arms > 1) {
    0.9 + arms * (0.15 + 0.115 * lines)
  } else {
    0.4 + ceiling(nlevels(rows$outcome) / 3) * (0.7 + 0.19 * lines)
  })
}

# A log axis has no place for an end at 0 or infinity, so such a line runs to the panel's edge.
open_ends <- function(rows) {
  on.exit(forget_inputs())
  layers <- list()
  for (end in interval_columns) {
    open <- which(is.infinite(rows[[end]]) | rows[[end]] == 0 & rows$null == 1)
    other <- setdiff(interval_columns, end)
    layers[[end]] <- if (length(open) > 0) {
      ggplot2::geom_segment(
        columns_aes(x = other, yend = "label"), rows[open, ], linewidth = 0.5, na.rm = TRUE,
        xend = if (end == "conf.low") -Inf else Inf
      )
    }
    rows[[end]][open] <- NA
  }
  list(rows = rows, layers = unname(layers))
}

margin_line <- function(rows) {
  on.exit(forget_inputs())
  margins <- unique(rows[rows$hypothesis != no_effect(rows$scale), c("outcome", "hypothesis")])
  if (nrow(margins) > 0) {
    ggplot2::geom_vline(columns_aes(xintercept = "hypothesis"), margins, linetype = "dashed")
  }
}

caption_lines <- function(...) if (length(c(...)) > 0) strwrap(paste(c(...), collapse = " "), 110)

margin_caption <- function(rows) {
  if (any(rows$hypothesis != no_effect(rows$scale))) {
    c("The dashed line is the value tested.", margin_note(rows))
  }
}

# A fit's own effects, with a row for each arm.
plot_own_effects <- function(views) {
  rows <- shown_effects(views = views, do.call(rbind, lapply(views, function(view) {
    method_effects(view$fit, "")[fit_effects(view$fit)$outcome == view$index, ]
  })))
  rows[c("label", "arm")] <- list(rows$arm, "")
  plot_intervals(rows)
}

plot_comparison <- function(rows) {
  on.exit(forget_inputs())
  shapes <- c(none = 16, small = 21, `can persist` = 24, unknown = 4)
  plot <- plot_intervals(rows, list(
    ggplot2::geom_point(columns_aes(shape = "bias"), size = 1.8, fill = "white", na.rm = TRUE),
    ggplot2::scale_shape_manual("Bias", values = shapes, breaks = names(shapes))
  )) + ggplot2::theme(legend.justification = "right")
  structure(plot, height = attr(plot, "height") + 0.5)
}

# Groups that are numbers are spaced by their values, and others evenly in their order.
plot_over_time <- function(x) {
  on.exit(forget_inputs())
  if (length(unique(x$grouping)) > 1) abort("argument", "Plot one grouping at a time over time.")
  rows <- with_panels(plain_table(x))
  groups <- unique(rows$subgroup)
  fit <- attr(x, "groupings")[[x$grouping[1]]]$fits[[1]]
  places <- times_of(groups, if (!is.null(fit)) study_columns(fit$study)[[x$by[1]]], x$by[1])
  logged <- all(no_effect(rows$scale) == 1 & rows$conf.low > 0, na.rm = TRUE)
  rows$time <- places[match(rows$subgroup, groups)]
  ggplot2::ggplot(rows, columns_aes(x = "time", y = "estimate")) +
    ggplot2::geom_hline(columns_aes(yintercept = "hypothesis"), linetype = "dotted") +
    ggplot2::geom_line(colour = "grey55", na.rm = TRUE) +
    ggplot2::geom_linerange(columns_aes(ymin = "conf.low", ymax = "conf.high"), na.rm = TRUE) +
    ggplot2::geom_point(size = 1.8, na.rm = TRUE) +
    ggplot2::scale_x_continuous(breaks = places, labels = groups, minor_breaks = NULL) +
    (if (logged) ggplot2::scale_y_log10()) +
    facet_effects(rows, "free_y") +
    ggplot2::labs(
      x = rows$by[1], y = interval_title(scale_nouns(rows$scale[1]), rows$level[1], rows$inference)
    ) +
    plot_theme()
}

# Numbers, as in "Month 6", and a column's own order tell the time, but the alphabet does not.
times_of <- function(groups, column, name) {
  numbers <- suppressWarnings(as.numeric(gsub("^[^0-9.-]+|[^0-9]+$", "", groups)))
  if (all(is.finite(numbers)) && length(unique(gsub("[0-9.-]|s$", "", groups))) == 1) {
    return(numbers)
  }
  worded <- is.character(column) || is.factor(column) && !is.ordered(column)
  if (worded && !is.unsorted(fold(groups)) && !all(grepl("^[0-9]{4}-", groups))) {
    abort(
      "argument", "The groups of ", ticked(name), " are in the order of the alphabet. Make that ",
      "column an ordered factor, with its levels in order of time."
    )
  }
  seq_along(groups)
}

plot_tipping <- function(rows) {
  on.exit(forget_inputs())
  rows <- with_panels(rows)
  null <- rows$hypothesis
  # A margin on a difference would need its unit.
  plain <- all(null == null[1] & (null == 0 | rows$scale != "difference"))
  verdicts <- paste(c("Below", "Includes", "Above"), if (plain) as_label(null[1]) else "the null")
  fills <- stats::setNames(c("grey60", "white", "grey85"), verdicts)
  rows$verdict <- factor(verdicts[2 + (rows$conf.low > null) - (rows$conf.high < null)], verdicts)
  # Shifts need not be evenly spaced.
  rows[c("x", "y")] <- lapply(rows[c("delta_control", "delta_treated")], factor)
  ggplot2::ggplot(rows, columns_aes(x = "x", y = "y")) +
    # Since ggplot2 3.5, a level that no tile has gets a key only if that is asked for.
    ggplot2::geom_tile(columns_aes(fill = "verdict"), colour = "grey35", show.legend = TRUE) +
    ggplot2::geom_point(data = rows[which(rows$tipped), ], shape = 21, fill = "white", size = 1.4) +
    ggplot2::scale_fill_manual("Interval", values = fills, drop = FALSE) +
    ggplot2::scale_x_discrete(guide = ggplot2::guide_axis(check.overlap = TRUE)) +
    facet_effects(rows, "free") +
    ggplot2::labs(
      x = "Shift of the missing outcomes under control", y = "Shift under treatment",
      subtitle = if (nlevels(rows$panel) == 1) {
        paste(c(rows$outcome[1], stats::na.omit(rows[["arm"]][1])), collapse = ": ")
      },
      caption = "Circles: the conclusion differs from that of the main analysis."
    ) +
    plot_theme() +
    ggplot2::theme(panel.grid.major = ggplot2::element_blank())
}
