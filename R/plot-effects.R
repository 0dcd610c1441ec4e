# Plots of tables of effects.

rows_to_plot <- function(x, result) {
  rows <- check_effects(x)
  if (!is_result(rows, result)) {
    abort("argument", "These rows differ in kind, scale or level. Plot those of one at a time.")
  }
  plain_table(rows)
}

plot_intervals <- function(rows, labels, level = rows$level[1], scale = rows$scale[1]) {
  rows <- cbind(with_panels(rows), label = factor(labels, rev(unique(labels))))
  wrap <- function(text) vapply(strwrap(text, 44, simplify = FALSE), paste, "", collapse = "\n")
  ratio <- scale %in% c("ratio", "odds")
  ggplot2::ggplot(rows, columns_aes(x = "estimate", y = "label")) +
    ggplot2::geom_vline(xintercept = as.numeric(ratio), linetype = "dotted") +
    ggplot2::geom_linerange(columns_aes(xmin = "conf.low", xmax = "conf.high"), na.rm = TRUE) +
    (if (ratio) ggplot2::scale_x_log10()) +
    ggplot2::scale_y_discrete(labels = wrap) +
    facet_effects(rows, "free_x", 2) +
    ggplot2::labs(
      x = paste0(effect_scales[[scale]]$noun, ", with ", percent(level, 3), " interval"), y = NULL,
      subtitle = if (nlevels(rows$panel) == 1) rows$outcome[1]
    ) +
    plot_theme()
}

plot_subgroups <- function(rows) {
  if (length(unique(rows$grouping)) > 1) rows$outcome <- paste0(rows$outcome, ", by ", rows$by)
  panels <- effect_panels(rows)
  rows$counts <- paste0(with_commas(rows$pairs), " sets, N = ", with_commas(round(rows$nobs)))
  tests <- ifelse(is.na(rows$p.difference), "no test", p_phrase(rows$p.difference))
  rows$test <- ifelse(duplicated(panels), "", paste("Interaction:", tests))
  plot_intervals(rows, rows$subgroup) +
    ggplot2::geom_point(size = 2.2) +
    ggplot2::geom_label(
      columns_aes(label = "counts"), size = 2.6, vjust = -0.3, label.size = 0,
      label.padding = ggplot2::unit(0.1, "lines")
    ) +
    ggplot2::geom_text(
      columns_aes(label = "test"), x = Inf, y = -Inf, hjust = 1.05, vjust = -0.5, size = 2.8
    )
}

plot_tipping <- function(rows) {
  rows <- with_panels(rows)
  fills <- c(`Below 0` = "grey60", `Includes 0` = "white", `Above 0` = "grey85")
  rows$verdict <- factor(names(fills)[2 + (rows$conf.low > 0) - (rows$conf.high < 0)], names(fills))
  # Shifts need not be evenly spaced.
  rows[c("x", "y")] <- lapply(rows[c("delta_control", "delta_treated")], factor)
  ggplot2::ggplot(rows, columns_aes(x = "x", y = "y")) +
    ggplot2::geom_tile(columns_aes(fill = "verdict"), colour = "grey35") +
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
