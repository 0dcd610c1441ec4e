#' Plot a fit
#'
#' These plots need ggplot2, and use no colour. `autoplot()` returns the plot, and `plot()` draws
#' it.
#'
#' @param x,object A `pcrt` fit.
#' @param type String.
#'   * `"differences"` shows each set's difference in means against its size, with the estimate and
#'     its interval. A trend means that estimators which weight sets differently will disagree.
#'   * `"balance"` shows treated against control, for size and up to 8 covariate columns.
#'   * `"influence"` shows each set's first-order pull on the estimate, for the 30 largest. Leaving
#'     the set out would move the estimate by about as much the other way.
#' @param ... For `plot()`, passed to `autoplot()`.
#' @return A ggplot object.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest)
#' plot(fit)
#' plot(fit, type = "influence")
#' @export
plot.pcrt <- function(x, ...) {
  need_package("ggplot2", "Plotting")
  drawn <- ggplot2::autoplot(x, ...)
  print(drawn)
  invisible(drawn)
}

#' @rdname plot.pcrt
#' @exportS3Method ggplot2::autoplot
autoplot.pcrt <- function(object, type = c("differences", "balance", "influence"), ...) { # nolint
  object <- read_fit(object, ...)
  switch(check_choice(type, c("differences", "balance", "influence")),
    differences = plot_differences(object),
    balance = plot_balance(object),
    influence = plot_influence(object)
  )
}

# Maps aesthetics to columns named by strings.
columns_aes <- function(...) do.call(ggplot2::aes, lapply(list(...), as.name))

plot_theme <- function() {
  ggplot2::theme_bw(base_size = 10) + ggplot2::theme(
    panel.grid.minor = ggplot2::element_blank(), legend.position = "bottom",
    strip.background = ggplot2::element_rect(fill = "grey95"),
    plot.caption = ggplot2::element_text(hjust = 0), plot.caption.position = "plot"
  )
}

in_order <- function(x) factor(x, unique(x))

facet_outcomes <- function(outcomes, scales) {
  if (length(unique(outcomes)) > 1) ggplot2::facet_wrap("outcome", scales = scales)
}

set_shapes <- function(kinds) {
  ggplot2::scale_shape_manual(
    NULL,
    values = c(Pair = 16, `Larger set` = 2),
    guide = if (length(unique(kinds)) > 1) "legend" else "none"
  )
}

set_kinds <- function(trial) {
  factor(ifelse(is_pair(trial), "Pair", "Larger set"), c("Pair", "Larger set"))
}

plot_differences <- function(fit) {
  sets <- augment(fit)
  sets$size <- sets$n_treated + sets$n_control
  sets$kind <- set_kinds(fit$trial)
  estimates <- tidy(fit)
  ggplot2::ggplot() +
    ggplot2::geom_rect(
      columns_aes(ymin = "conf.low", ymax = "conf.high"), estimates,
      xmin = -Inf, xmax = Inf, fill = "grey50", alpha = 0.25
    ) +
    ggplot2::geom_hline(yintercept = 0, linetype = "dotted") +
    ggplot2::geom_hline(columns_aes(yintercept = "estimate"), estimates) +
    ggplot2::geom_point(columns_aes(x = "size", y = "difference", shape = "kind"), sets) +
    set_shapes(sets$kind) +
    facet_outcomes(sets$outcome, "free_y") +
    ggplot2::labs(
      x = "Individuals in the set", y = "Treated mean minus control mean",
      caption = paste(
        "Line and band: the estimate and its", percent(fit$analysis$level, 3), "interval."
      )
    ) +
    plot_theme()
}

facet_variables <- function() {
  ggplot2::facet_wrap("variable", scales = "free", ncol = 3, labeller = ggplot2::label_wrap_gen(22))
}

# Panels of y against x with the same range on both axes, and the line of equality.
plot_agreement <- function(points) {
  ggplot2::ggplot(points, columns_aes(x = "x", y = "y")) +
    ggplot2::geom_blank(columns_aes(x = "y", y = "x")) +
    ggplot2::geom_abline(colour = "grey55") +
    ggplot2::geom_point(columns_aes(shape = "kind"), alpha = 0.7) +
    set_shapes(points$kind) +
    facet_variables() +
    plot_theme() +
    ggplot2::theme(aspect.ratio = 1)
}

plot_balance <- function(fit) {
  trial <- fit$trial
  columns <- baseline_columns(trial)
  shown <- seq_len(min(9, ncol(columns)))
  arm_means <- function(arm) arm_means_by_set(columns[, shown, drop = FALSE], trial, arm)
  points <- data.frame(
    variable = in_order(rep(colnames(columns)[shown], each = fit_pairs(fit))),
    x = arm_means(0), y = arm_means(1), kind = set_kinds(trial)
  )
  centres <- stats::aggregate(points[c("x", "y")], points["variable"], mean)
  plot_agreement(points) +
    ggplot2::geom_point(data = centres, shape = 23, size = 2.8, fill = "white") +
    ggplot2::labs(x = "Control", y = "Treated", caption = paste0(
      "Line: equality. Diamond: the mean over sets.",
      if (ncol(columns) > 9) paste(" The first 9 of", ncol(columns), "columns are shown.")
    ))
}

plot_influence <- function(fit) {
  sets <- augment(fit)
  sets$label <- fit$trial$set_labels
  first <- sets[seq_len(fit_pairs(fit)), ]
  largest <- first[utils::head(order(-abs(first$influence)), 30), ]
  sets$label <- factor(sets$label, largest$label[order(largest$influence)])
  ggplot2::ggplot(sets[!is.na(sets$label), ], columns_aes(x = "influence", y = "label")) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey55") +
    ggplot2::geom_segment(columns_aes(yend = "label"), xend = 0) +
    ggplot2::geom_point() +
    facet_outcomes(sets$outcome, "free_x") +
    ggplot2::labs(
      x = "Pull on the estimate", y = "Set",
      caption = if (fit_pairs(fit) > 30) paste("The 30 largest of", fit_pairs(fit), "sets.")
    ) +
    plot_theme()
}
