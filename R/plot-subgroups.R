# The forest plot of subgroups as journals print it: each arm's data, the interval, and its numbers.

# `rows` are from shown_effects(). Each outcome has a panel, in which each arm and grouping heads
# its subgroups.
plot_subgroups <- function(rows) {
  on.exit(forget_inputs())
  logged <- all(no_effect(rows$scale) == 1)
  rows$outcome <- in_order(rows$outcome)
  noun <- if (length(unique(rows$scale)) > 1) "Estimate" else scale_nouns(rows$scale[1])
  noun <- interval_title(noun, rows$level, rows$inference, rows$alternative)
  rows$null <- no_effect(rows$scale)
  note <- caption_lines(margin_caption(rows))
  rows$treated <- with_count(rows$treated, rows$treated_n)
  rows$control <- with_count(rows$control, rows$control_n)
  edges <- forest_edges(rows, noun)
  panels <- lapply(split(rows, rows$outcome), forest_lines, noun, logged, edges)
  lines <- do.call(rbind, lapply(panels, `[[`, "lines"))
  texts <- do.call(rbind, lapply(panels, `[[`, "texts"))
  keys <- rev(lines$key)
  nulls <- unique(rows[c("outcome", "null")])
  plot <- ggplot2::ggplot(lines, columns_aes(x = "estimate", y = "key")) +
    ggplot2::geom_vline(columns_aes(xintercept = "null"), nulls, linetype = "dotted") +
    margin_line(rows) +
    ggplot2::geom_linerange(columns_aes(xmin = "conf.low", xmax = "conf.high"), na.rm = TRUE) +
    ggplot2::geom_text(columns_aes(x = "end", label = "open"), size = 3, na.rm = TRUE) +
    ggplot2::geom_point(shape = 15, size = 1.8, na.rm = TRUE) +
    ggplot2::geom_text(
      columns_aes(x = "x", label = "text", fontface = "face", hjust = "hjust"), texts, size = 2.45
    ) +
    ggplot2::scale_x_continuous(
      trans = if (logged) "log10" else "identity", breaks = forest_breaks(logged, edges[3:4]),
      expand = c(0.005, 0)
    ) +
    ggplot2::scale_y_discrete(limits = in_this_order(keys), breaks = NULL) +
    ggplot2::facet_wrap("outcome", scales = "free", ncol = 1) +
    ggplot2::labs(x = NULL, y = NULL, caption = if (!is.null(note)) paste(note, collapse = "\n")) +
    plot_theme() + ggplot2::theme(panel.grid.major = ggplot2::element_blank())
  height <- length(panels) * (0.6 + 0.16 * max(table(lines$outcome)))
  structure(plot, height = 0.1 + 0.15 * length(note) + height)
}

in_this_order <- function(keys) {
  force(keys)
  function(own) intersect(keys, own)
}

with_count <- function(text, n) ifelse(nzchar(n), paste0(text, ", n = ", n), text)

# As shares of a panel's width: where the arms' columns end, and the span of the intervals.
forest_edges <- function(rows, noun) {
  width <- function(...) (1 + max(text_widths(c(...)))) / 104
  left <- cumsum(c(
    width("Subgroup", rows$subgroup), width(rows$control_title, rows$control, rows$n),
    width(rows$treated_title, rows$treated)
  ))
  right <- 1 - width(noun, rows$shown, "Interaction p = 0.0001")
  left <- left * min(1, (right - 0.14) / left[3])
  c(left[2:3], left[3] + 0.015, right)
}

forest_breaks <- function(logged, span) {
  force(logged)
  force(span)
  function(limits) {
    ends <- if (logged) log(limits) else limits
    ends <- ends[1] + diff(ends) * span
    breaks <- grDevices::axisTicks(if (logged) ends / log(10) else ends, logged, nint = 3)
    breaks[(seq_along(breaks) - 1) %% ceiling(length(breaks) / 4) == 0]
  }
}

# For one outcome, its `lines` from the top down, and the `texts` on them.
forest_lines <- function(rows, noun, logged, edges) {
  link <- effect_scales[[if (logged) "ratio" else "difference"]]
  ends <- link$link(unlist(rows[c("estimate", "null", "hypothesis", interval_columns)]))
  ends <- grDevices::extendrange(
    ends[is.finite(ends)], f = if (all(is.finite(ends) | is.na(ends))) 0.02 else 0.15
  )
  at <- function(share) link$inverse(ends[1] + diff(ends) * (share - edges[3]) / diff(edges[3:4]))
  beyond <- (rows$conf.low < at(edges[3])) + 2 * (rows$conf.high > at(edges[4]))
  rows$open <- c(NA, "<", ">")[1 + beyond]
  rows$conf.low <- pmax(rows$conf.low, at(edges[3]))
  rows$conf.high <- pmin(rows$conf.high, at(edges[4]))
  rows$estimate[!is.finite(link$link(rows$estimate))] <- NA
  group <- paste(rows$arm, rows$by, sep = ifelse(any(nzchar(rows$arm)), ", by ", ""))
  line <- rep(seq_len(nrow(rows)), 1 + !duplicated(group))
  heads <- duplicated(line, fromLast = TRUE)
  cell <- function(title, heading, body) c(title, ifelse(heads, heading[line], body[line]))
  blank <- character(nrow(rows))
  known <- nzchar(rows$control[1])
  cells <- list(
    cell("Subgroup", group, paste("  ", rows$subgroup)),
    cell(if (known) rows$control_title[1] else "N", blank, if (known) rows$control else rows$n),
    cell(if (known) rows$treated_title[1] else "", blank, rows$treated),
    cell(
      noun, or_blank(rows$p_interaction, function(p) paste("Interaction", p_phrase(p))), rows$shown
    )
  )
  key <- paste(rows$outcome[1], 0:length(line))
  numbers <- rows[c(NA, replace(line, heads, NA)), c("estimate", interval_columns, "open")]
  numbers$end <- as.numeric(ifelse(numbers$open == "<", numbers$conf.low, numbers$conf.high))
  list(
    lines = data.frame(outcome = rows$outcome[1], key, numbers),
    texts = data.frame(
      outcome = rows$outcome[1], key, text = unlist(cells),
      x = rep(at(c(0, edges[1:2], 1)), each = length(key)),
      hjust = rep(c(0, 1, 1, 1), each = length(key)),
      face = ifelse(c(TRUE, heads, rep(c(TRUE, heads & FALSE), 3)), "bold", "plain")
    )
  )
}
