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
  rows$null <- as.numeric(rows$scale %in% c("ratio", "odds"))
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
    points +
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
      x = interval_title(noun, rows$level[1], rows$inference), y = NULL,
      caption = if (any(thick)) "Thick lines are exact intervals."
    ) +
    plot_theme() + ggplot2::theme(
    strip.text.y = ggplot2::element_text(angle = 0), panel.spacing.x = ggplot2::unit(1, "lines")
  )
  lines <- nlevels(rows$label)
  structure(plot, height = if (arms > 1) {
    0.9 + arms * (0.15 + 0.115 * lines)
  } else {
    0.4 + ceiling(nlevels(rows$outcome) / 3) * (0.7 + 0.19 * lines)
  })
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
  places <- suppressWarnings(as.numeric(groups))
  if (!all(is.finite(places))) places <- seq_along(groups)
  rows$time <- places[match(rows$subgroup, groups)]
  ggplot2::ggplot(rows, columns_aes(x = "time", y = "estimate")) +
    ggplot2::geom_hline(yintercept = rows$hypothesis[1], linetype = "dotted") +
    ggplot2::geom_line(colour = "grey55", na.rm = TRUE) +
    ggplot2::geom_linerange(columns_aes(ymin = "conf.low", ymax = "conf.high"), na.rm = TRUE) +
    ggplot2::geom_point(size = 1.8, na.rm = TRUE) +
    ggplot2::scale_x_continuous(breaks = places, labels = groups, minor_breaks = NULL) +
    (if (rows$hypothesis[1] == 1) ggplot2::scale_y_log10()) +
    facet_effects(rows, "free_y") +
    ggplot2::labs(
      x = rows$by[1], y = interval_title(scale_nouns(rows$scale[1]), rows$level[1], rows$inference)
    ) +
    plot_theme()
}

plot_tipping <- function(rows) {
  on.exit(forget_inputs())
  rows <- with_panels(rows)
  fills <- c(`Below 0` = "grey60", `Includes 0` = "white", `Above 0` = "grey85")
  rows$verdict <- factor(names(fills)[2 + (rows$conf.low > 0) - (rows$conf.high < 0)], names(fills))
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
      subtitle = if (nlevels(rows$panel) == 1) rows$outcome[1],
      caption = "Circles: the conclusion differs from that of the main analysis."
    ) +
    plot_theme() +
    ggplot2::theme(panel.grid.major = ggplot2::element_blank())
}
