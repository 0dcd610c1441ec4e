#' Plot a fit
#'
#' These plots need ggplot2, and use no colour. `autoplot()` returns the plot, and `plot()` draws
#' it.
#'
#' @param x,object A `pcrt` fit.
#' @param type String. The default is `"effects"` where the fit declares a scale or a hypothesis,
#'   and else `"differences"`.
#'   * `"effects"` shows each effect and its interval on the fit's scale, with any margin.
#'   * `"differences"` shows each set's difference in means against its size, with the estimate and
#'     its interval. A trend means that estimators which weight sets differently will disagree.
#'     Sets of one size are put in order of their difference.
#'   * `"balance"` shows treated against control, for the first 9 that vary of size and the
#'     covariate columns.
#'   * `"influence"` shows each set's first-order pull on the estimate, for the 20 largest. Leaving
#'     the set out would move the estimate by about as much the other way.
#'   * `"survival"` and `"incidence"` show each arm's curve up to the horizon, with its numbers at
#'     risk. With competing risks both show the cumulative incidence. At up to 100 event times, a
#'     curve is the arm's mean that the fit's method gives with that horizon, so it is adjusted as
#'     the fit is, and ends at [pcrt_means()]. Any dip is levelled by isotonic regression.
#'
#'   With large strata the three plots of sets show clusters: their outcomes against their sizes,
#'   their covariates by arm, and their shares of the variance.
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
autoplot.pcrt <- function(object, # nolint: object_name_linter.
                          type = NULL, ...) {
  object <- read_fit(object, ...)
  type <- check_choice(
    type %||% if (is.null(object$declared)) "differences" else "effects",
    c("differences", "balance", "influence", "survival", "incidence", "effects"), "type"
  )
  if (type == "effects") {
    return(plot_own_effects(outcome_views(list(object))))
  }
  if (type %in% c("survival", "incidence")) {
    return(plot_survival(outcome_views(list(object)), type == "incidence"))
  }
  if (has_large_sets(object)) {
    return(plot_clusters(object, type))
  }
  switch(type,
    differences = plot_differences(set_effects(object), differences(object), object),
    balance = plot_balance(object),
    influence = plot_influence(set_effects(object))
  )
}

# A ggplot keeps the frame of each function that made one of its parts, and through it the callers'
# frames. So those functions empty theirs on exit, and a saved plot holds only what it draws.
forget_inputs <- function(frame = parent.frame()) rm(list = names(frame), envir = frame)

# ggplot2 would read `width` only when it draws.
wrapped_labels <- function(width) {
  force(width)
  ggplot2::label_wrap_gen(width)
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

# A panel for each outcome and arm of a table's rows.
effect_panels <- function(rows) {
  columns <- outcome_column(rows)
  if (length(columns) == 0) columns <- rows["outcome"]
  in_order(do.call(paste, c(columns, sep = ": ")))
}

with_panels <- function(rows) cbind(rows, panel = effect_panels(rows))

rank_within <- function(x, panel) {
  stats::ave(x, panel, FUN = function(x) rank(x, ties.method = "first"))
}

# Arms share a scale, and outcomes have their own.
facet_effects <- function(rows, scales, columns = 3) {
  if (nlevels(rows$panel) > 1) {
    ggplot2::facet_wrap(
      "panel",
      scales = if (length(unique(rows$outcome)) > 1) scales else "fixed",
      ncol = min(columns, nlevels(rows$panel)), labeller = ggplot2::label_wrap_gen(28)
    )
  }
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

# augment(), with each set's label and kind.
set_effects <- function(fit) {
  trials <- fit$trials[fit_effects(fit)$outcome]
  cbind(
    augment(fit),
    label = unlist(lapply(trials, `[[`, "set_labels")), kind = unlist(lapply(trials, set_kinds))
  )
}

plot_differences <- function(sets, estimates, fit, noun = unit_words(fit$study)$individuals) {
  on.exit(forget_inputs())
  sets <- with_panels(sets[!is.na(sets$difference), ])
  estimates <- with_panels(estimates)
  sets$x <- sets$n_treated + sets$n_control
  if (has_people(fit$study)) noun <- "observations"
  size <- if (is_rate(fit)) "person-time" else if (!has_weights(fit$study)) noun else "weight"
  x_title <- paste(capitalized(size %||% "units"), "compared in the set")
  if (length(unique(sets$x)) == 1) {
    sets$x <- rank_within(sets$difference, sets$panel)
    x_title <- "Sets, in order of their difference"
  }
  ggplot2::ggplot() +
    ggplot2::geom_rect(
      columns_aes(ymin = "conf.low", ymax = "conf.high"), estimates,
      xmin = -Inf, xmax = Inf, fill = "grey50", alpha = 0.25
    ) +
    ggplot2::geom_hline(yintercept = 0, linetype = "dotted") +
    ggplot2::geom_hline(columns_aes(yintercept = "estimate"), estimates) +
    ggplot2::geom_point(
      columns_aes(x = "x", y = "difference", shape = "kind"), sets,
      size = if (nrow(sets) > 150) 0.8 else 1.5
    ) +
    set_shapes(sets$kind) +
    facet_effects(sets, "free_y") +
    ggplot2::labs(
      x = x_title, y = "Treated minus control",
      caption = paste0(
        "Line and band: the estimate and its ",
        interval_name(fit$analysis$level, estimates[["inference"]]), "."
      )
    ) +
    plot_theme()
}

facet_variables <- function() {
  ggplot2::facet_wrap("variable", scales = "free", ncol = 3, labeller = ggplot2::label_wrap_gen(22))
}

# Panels of y against x with the same range on both axes, and the line of equality.
plot_agreement <- function(points) {
  on.exit(forget_inputs())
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
  on.exit(forget_inputs())
  trial <- fit$trials[[1]]
  columns <- baseline_columns(trial)
  varies <- apply(columns[trial$size > 0, , drop = FALSE], 2, function(x) any(x != x[1]))
  if (!any(varies)) {
    return(
      ggplot2::ggplot(data.frame(variable = factor("none"))) + ggplot2::theme_void() +
        ggplot2::annotate("text", 0, 0, label = "All sizes are equal, and no covariate varies.")
    )
  }
  shown <- columns[, utils::head(which(varies), 9), drop = FALSE]
  points <- do.call(rbind, lapply(treated_arms(fit_arms(fit)), function(arm) {
    data.frame(
      variable = in_order(rep(colnames(shown), each = max(trial$set))), arm = arm,
      x = arm_means_by_set(shown, trial, 0), y = arm_means_by_set(shown, trial, arm),
      kind = set_kinds(trial)
    )
  }))
  points <- points[!is.na(points$x + points$y), ]
  centres <- stats::aggregate(points[c("x", "y")], points[c("variable", "arm")], mean)
  plot_agreement(points) +
    ggplot2::geom_point(data = centres, shape = 23, size = 2.8, fill = "white") +
    ggplot2::labs(x = "Control", y = "Treated", caption = paste0(
      "Line: equality. Diamond: a treated arm's mean over sets.",
      if (sum(varies) > 9) paste(" The first 9 of", sum(varies), "columns are shown.")
    ))
}

plot_influence <- function(sets, noun = "sets") {
  on.exit(forget_inputs())
  sets <- with_panels(sets)
  total <- max(table(sets$panel))
  sets <- sets[rank_within(-abs(sets$influence), sets$panel) <= 20, ]
  # Each panel has its own sets, in its own order.
  sets <- sets[order(sets$panel, sets$influence), ]
  sets$row <- factor(seq_len(nrow(sets)))
  labels <- ifelse(
    nchar(sets$label) > 18,
    paste0(substr(sets$label, 1, 8), "...", substring(sets$label, nchar(sets$label) - 6)),
    sets$label
  )
  ggplot2::ggplot(sets, columns_aes(x = "influence", y = "row")) +
    ggplot2::geom_vline(xintercept = 0, colour = "grey55") +
    ggplot2::geom_segment(columns_aes(yend = "row"), xend = 0) +
    ggplot2::geom_point() +
    ggplot2::scale_x_continuous(n.breaks = 4) +
    ggplot2::scale_y_discrete(labels = stats::setNames(labels, sets$row)) +
    (if (nlevels(sets$panel) > 1) ggplot2::facet_wrap("panel", scales = "free", ncol = 3)) +
    ggplot2::labs(
      x = "Pull on the estimate", y = "Set",
      caption = if (total > 20) paste("The 20 largest of", with_commas(total), paste0(noun, "."))
    ) +
    plot_theme()
}
