# Plots of everything but a fit.

#' @rawNamespace S3method(plot, pcrt_test, plot.pcrt)
#' @rawNamespace S3method(plot, pcrt_comparison, plot.pcrt)
#' @rawNamespace S3method(plot, pcrt_subgroups, plot.pcrt)
#' @rawNamespace S3method(plot, pcrt_tipping, plot.pcrt)
#' @rawNamespace S3method(plot, pcrt_pooled, plot.pcrt)
#' @rawNamespace S3method(plot, pcrt_power, plot.pcrt)
#' @rawNamespace S3method(plot, pcrt_match, plot.pcrt)
#' @rawNamespace S3method(plot, pcrt_simulation, plot.pcrt)
NULL

# nolint start: object_name_linter. lintr cannot see the generic of a suggested package.

#' @exportS3Method ggplot2::autoplot
autoplot.pcrt_test <- function(object, ...) {
  on.exit(forget_inputs())
  results <- check_format(object)$results
  observed <- tidy(object)
  observed$outcome <- paste0(observed$outcome, paste(":", observed$subgroup, recycle0 = TRUE))
  observed <- with_panels(observed)
  bins <- data.frame(
    centre = results$bin_centre, share = results$bin_share,
    panel = rep(observed$panel, each = length(results$bin_share) / nrow(observed))
  )
  half <- stats::ave(bins$centre, bins$panel, FUN = function(x) (x[2] - x[1]) / 2)
  bins <- cbind(bins, from = bins$centre - half, to = bins$centre + half)[bins$share > 0, ]
  ggplot2::ggplot() +
    ggplot2::geom_rect(
      columns_aes(xmin = "from", xmax = "to", ymax = "share"), bins,
      ymin = 0, fill = "grey70", colour = "white", linewidth = 0.1
    ) +
    ggplot2::geom_vline(columns_aes(xintercept = "statistic"), observed, linewidth = 0.7) +
    ggplot2::expand_limits(y = 0) +
    facet_effects(observed, "free") +
    ggplot2::labs(
      x = sub("^the", "The", statistic_words[[object$statistic]]), y = "Share of assignments",
      caption = paste0(
        "Line: the value observed, with p-value ", listed(format_p(results$p_value)), "."
      )
    ) +
    plot_theme()
}

#' @exportS3Method ggplot2::autoplot
autoplot.pcrt_comparison <- function(object, ...) {
  plot_comparison(shown_effects(rows_to_plot(object, "comparison")))
}

#' @exportS3Method ggplot2::autoplot
autoplot.pcrt_subgroups <- function(object, ..., over_time = FALSE) {
  rows <- rows_to_plot(object, "subgroups")
  if (check_flag(over_time)) plot_over_time(rows) else plot_subgroups(shown_effects(rows))
}

#' @exportS3Method ggplot2::autoplot
autoplot.pcrt_pooled <- function(object, ...) {
  plot_intervals(shown_effects(rows_to_plot(object, "pooled")))
}

#' @exportS3Method ggplot2::autoplot
autoplot.pcrt_tipping <- function(object, ...) {
  plot_tipping(plain_table(rows_to_plot(object, "tipping")))
}

#' @exportS3Method ggplot2::autoplot
autoplot.pcrt_power <- function(object, ...) {
  on.exit(forget_inputs())
  curve <- tidy(object)
  curve$low <- pmax(0, curve$power - 2 * curve$power_se)
  curve$high <- pmin(1, curve$power + 2 * curve$power_se)
  curve$pairs <- factor(curve$pairs)
  ggplot2::ggplot(curve, columns_aes(x = "effect", y = "power", group = "pairs")) +
    ggplot2::geom_hline(yintercept = object$target, colour = "grey55") +
    ggplot2::geom_ribbon(columns_aes(ymin = "low", ymax = "high"), fill = "grey50", alpha = 0.3) +
    ggplot2::geom_line(columns_aes(linetype = "pairs")) +
    ggplot2::scale_y_continuous(limits = 0:1, breaks = 0:5 / 5) +
    ggplot2::labs(
      x = "Effect", y = "Power", linetype = "Pairs", caption = "Bands: two simulation errors."
    ) +
    plot_theme()
}

#' @exportS3Method ggplot2::autoplot
autoplot.pcrt_match <- function(object, ...) {
  match <- summary(object)
  variables <- match$variables[, colnames(match$variables) != "log size", drop = FALSE]
  variables <- cbind(`cluster size` = match$sizes, variables)
  if (ncol(variables) == 0) {
    abort("argument", "There is nothing to plot. Match with `covariates` or `size`.")
  }
  points <- lapply(seq_len(min(9, ncol(variables))), function(j) {
    data.frame(
      variable = colnames(variables)[j], x = as.vector(tapply(variables[, j], match$pair, min)),
      y = as.vector(tapply(variables[, j], match$pair, max)),
      kind = set_kinds(list(set = match$pair))
    )
  })
  points <- do.call(rbind, points)
  points$variable <- in_order(points$variable)
  plot_agreement(points) +
    ggplot2::labs(
      x = "Lower value in the set", y = "Higher value in the set",
      caption = "Line: a perfect match."
    )
}

#' @exportS3Method ggplot2::autoplot
autoplot.pcrt_simulation <- function(object, type = c("mse", "relative_bias", "coverage"), ...) {
  # nolint end
  on.exit(forget_inputs())
  type <- check_choice(type, c("mse", "relative_bias", "coverage"))
  figure <- if (type == "mse") "mse_ratio" else type
  table <- plain_table(check_format(object))
  table$value <- table[[figure]]
  table$low <- table$value - 2 * table[[paste0(figure, "_se")]]
  table$high <- 2 * table$value - table$low
  table$scenario <- in_order(table$scenario)
  table$adjustment <- in_order(table$adjustment)
  table$label <- mark_adjusted(table, "")
  if (type == "mse") {
    # Variances do not change the estimate, so each estimator is shown once.
    table <- table[!duplicated(table[c("scenario", "adjustment", "estimator", "learner", "mse")]), ]
    own <- endsWith(table$label, paste0(", ", table$variance))
    table$label[own] <- sub(", [a-z0-9]+$", "", table$label[own])
  }
  # Methods that would share a row keep their full names.
  rows <- paste(table$scenario, table$adjustment, table$label)
  shared <- rows %in% rows[duplicated(rows)]
  table$label[shared] <- table$method[shared]
  table$label <- factor(table$label, rev(unique(table$label)))
  x_scale <- if (type == "relative_bias") ggplot2::scale_x_log10 else ggplot2::scale_x_continuous
  titles <- c(
    mse = "Mean squared error, over the Hajek estimator's",
    relative_bias = "Mean variance estimate, over the true variance",
    coverage = "Coverage of the interval"
  )
  ggplot2::ggplot(table, columns_aes(x = "value", y = "label")) +
    (if (type == "mse") mse_bars(table) else ggplot2::geom_point(size = 1.2)) +
    ggplot2::geom_vline(
      xintercept = if (type == "coverage") attr(object, "level") %||% 0.95 else 1,
      linetype = "dotted"
    ) +
    ggplot2::geom_errorbar(columns_aes(xmin = "low", xmax = "high"), width = 0.35, na.rm = TRUE) +
    x_scale(n.breaks = 4) +
    ggplot2::facet_grid(
      adjustment ~ scenario,
      scales = if (type == "coverage") "free_y" else "free", space = "free_y",
      labeller = ggplot2::labeller(
        scenario = function(text) gsub(", ", "\n", text),
        adjustment = function(text) sub("^(.{15}).{4,}$", "\\1...", text)
      )
    ) +
    ggplot2::labs(
      x = titles[[type]], y = NULL, caption = "Rows: the adjustment. Bars: two simulation errors."
    ) +
    plot_theme() +
    ggplot2::theme(
      panel.spacing.x = ggplot2::unit(0.9, "lines"), strip.text.y = ggplot2::element_text(angle = 0)
    )
}

mse_bars <- function(table) {
  parts <- rbind(cbind(table, part = "Squared bias"), cbind(table, part = "Variance"))
  variance <- parts$part == "Variance"
  parts$value[variance] <- pmin(table$variance_ratio, table$mse_ratio)
  list(
    ggplot2::geom_col(columns_aes(fill = "part"), parts, position = "identity", width = 0.7),
    ggplot2::scale_fill_manual(
      NULL, values = c(Variance = "grey78", `Squared bias` = "grey35"),
      breaks = c("Variance", "Squared bias")
    )
  )
}
