# Curves of survival or of cumulative incidence by arm, over their numbers at risk.

plot_survival <- function(views, incidence = FALSE) {
  views <- Filter(function(view) view$measure$timed, views)
  if (length(views) == 0) {
    abort("argument", "Curves need a time to an event, such as Surv(time, event), as the outcome.")
  }
  # One less a cumulative incidence is no chance of survival.
  incidence <- incidence || any(vapply(views, function(view) view$measure$kind == "incidence", NA))
  tables <- lapply(views, curve_tables, incidence)
  bound <- function(name) do.call(rbind, lapply(tables, `[[`, name))
  draw_curves(bound("curves"), bound("at_risk"), incidence)
}

curve_tables <- function(view, incidence) {
  curves <- arm_curves(view$fit, view$index)
  curves$value <- if (incidence) curves$risk else 1 - curves$risk
  horizon <- view$measure$horizon
  times <- pretty(c(0, horizon))
  times <- c(times[times < 0.9 * horizon], horizon)
  titles <- arm_titles(fit_arms(view$fit))
  tables <- list(curves = curves, at_risk = numbers_at_risk(view$fit, view$index, times))
  lapply(tables, function(table) {
    cbind(replace(table, "arm", list(factor(titles[table$arm + 1], titles))), outcome = view$title)
  })
}

# The numbers stand in the curves' own panel, below their range, so that both share the time axis.
draw_curves <- function(curves, at_risk, incidence) {
  on.exit(forget_inputs())
  arms <- levels(curves$arm)
  ticks <- pretty(c(curves$value, range(curves$value) + c(-1e-3, 1e-3) * c(!incidence, incidence)))
  line <- diff(range(ticks)) / 14
  rows <- min(ticks) - line * (1.5 + 0:length(arms))
  at_risk$y <- rows[1 + as.integer(at_risk$arm)]
  at_risk$label <- with_commas(at_risk$number)
  curves$outcome <- in_order(curves$outcome)
  at_risk$outcome <- in_order(at_risk$outcome)
  panels <- nlevels(curves$outcome)
  plot <- ggplot2::ggplot(curves, columns_aes(x = "time", y = "value")) +
    ggplot2::geom_step(columns_aes(linetype = "arm", colour = "arm")) +
    ggplot2::geom_text(columns_aes(y = "y", label = "label"), at_risk, size = 2.8) +
    ggplot2::geom_hline(yintercept = min(ticks) - 0.7 * line, linewidth = 0.3) +
    ggplot2::scale_x_continuous(breaks = unique(at_risk$time), labels = as_label) +
    ggplot2::scale_y_continuous(
      breaks = c(ticks, rows), labels = c(percent(ticks, 2), "Number at risk", arms),
      limits = range(ticks, rows, curves$value), expand = c(0, 0.7 * line)
    ) +
    ggplot2::scale_linetype_manual(NULL, values = rep_len(c(1, 5, 3, 4), length(arms))) +
    ggplot2::scale_colour_manual(NULL, values = c("black", "grey55")[1 + (seq_along(arms) > 4)]) +
    (if (panels > 1) ggplot2::facet_wrap("outcome", scales = "free_x", ncol = 1)) +
    ggplot2::labs(x = "Time", y = if (incidence) "Cumulative incidence" else "Survival") +
    plot_theme() + ggplot2::theme(panel.grid.major = ggplot2::element_blank())
  structure(plot, height = 0.9 + panels * 0.17 * (17 + length(arms)))
}
