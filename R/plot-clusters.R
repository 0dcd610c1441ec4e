# Plots of a fit in large strata, where a few sets would say little.

plot_clusters <- function(fit, type, views = outcome_views(list(fit))) {
  switch(type,
    differences = plot_cluster_outcomes(fit, views), balance = plot_cluster_balance(fit),
    influence = plot_unit_shares(fit, views)
  )
}

cluster_points <- function(fit, trial, ...) {
  titles <- arm_titles(fit_arms(fit))
  points <- data.frame(
    arm = factor(titles[trial$arm + 1], titles), size = trial$size, stratum = trial$set, ...
  )
  points[points$size > 0, ]
}

plot_cluster_outcomes <- function(fit, views) {
  on.exit(forget_inputs())
  points <- do.call(rbind, lapply(views, function(view) {
    trial <- fit$trials[[view$index]]
    points <- cluster_points(fit, trial, y = trial$outcomes[, 1] * view$times)
    # With the strata's levels taken out, what is left is what the estimate rests on.
    levels <- stats::ave(points$y, points$stratum, points$arm)
    shifts <- stats::ave(levels, points$stratum, FUN = function(own) mean(unique(own)))
    points$y <- points$y - shifts + mean(shifts)
    cbind(
      points,
      variable = paste(c(view$title, if (view$measure$percent) "%" else view$unit), collapse = ", ")
    )
  }))
  points$variable <- in_order(points$variable)
  ggplot2::ggplot(points, columns_aes(x = "arm", y = "y")) +
    ggplot2::geom_boxplot(outlier.shape = NA, width = 0.5, colour = "grey55") +
    ggplot2::geom_point(
      columns_aes(size = "size"),
      shape = 1, position = ggplot2::position_jitter(0.15, 0, seed = 1)
    ) +
    ggplot2::scale_size_area(if (is_rate(fit)) "Person-time" else "Size", max_size = 4) +
    facet_variables() +
    ggplot2::labs(
      x = NULL, y = "Cluster's outcome",
      caption = if (max(points$stratum) > 1) "Each stratum is moved to the overall level."
    ) +
    plot_theme()
}

plot_cluster_balance <- function(fit) {
  on.exit(forget_inputs())
  columns <- baseline_columns(fit$trials[[1]])
  points <- do.call(rbind, lapply(utils::head(colnames(columns), 9), function(name) {
    cluster_points(fit, fit$trials[[1]], variable = name, y = columns[, name])
  }))
  points$variable <- in_order(points$variable)
  ggplot2::ggplot(points, columns_aes(x = "arm", y = "y")) +
    ggplot2::geom_boxplot(outlier.shape = NA, width = 0.5, colour = "grey55") +
    ggplot2::geom_point(shape = 1, position = ggplot2::position_jitter(0.15, 0, seed = 1)) +
    facet_variables() +
    ggplot2::labs(x = NULL, y = "Cluster's value") +
    plot_theme()
}

plot_unit_shares <- function(fit, views) {
  effects <- fit_effects(fit)
  shown <- which(effects$outcome %in% vapply(views, `[[`, 0, "index"))
  shares <- unit_shares(fit)
  units <- do.call(rbind, lapply(shown, function(k) {
    data.frame(
      lapply(effect_columns(fit), `[`, k), influence = shares[[k]],
      label = unit_names(fit, fit$trials[[effects$outcome[k]]])
    )
  }))
  plot_influence(units, "units") + ggplot2::labs(x = "Share of the variance", y = NULL)
}
