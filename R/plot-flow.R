#' The flow diagram of a trial
#'
#' Draws the clusters and individuals of each arm as they were allocated, lost and analysed, as the
#' CONSORT extension for cluster trials asks. It needs ggplot2.
#'
#' It counts the rows of the fit's data, so give everyone who was lost a row, with `NA` for the
#' outcome. In long data with `person`, their baseline row will do. Those whom `subset` leaves out
#' are excluded, unless they are of other arms or rounds. Anyone who has any outcome counts as
#' analysed. So do those censored before the horizon, who have a line of their own. With more than
#' three arms, each has a row in place of a column.
#'
#' @inheritParams pcrt_table
#' @param fit A `pcrt` fit. Or a list of them, such as intention to treat and per protocol: the
#'   diagram is then of the first, and also counts those analysed in each other population.
#' @param screened Named integers, such as `c(Ineligible = 12, Declined = 3)`: the clusters that
#'   were left out before the draw, by reason.
#' @param reason Column of the fit's data, as a bare name or a string: why a row has no outcome. It
#'   may give up to 12 reasons, and is read only in those rows.
#' @return A ggplot object. Its attribute `"height"` is the height in inches that suits a width of
#'   6.5.
#' @examplesIf requireNamespace("ggplot2", quietly = TRUE)
#' pupils <- transform(tutoring, why = ifelse(pretest < 30, "Left the school", "Absent"))
#' pupils$score[pupils$pretest < 35] <- NA
#' pcrt_consort(pcrt(score ~ treated, pupils, pair, school), why)
#' @export
pcrt_consort <- function(fit, reason = NULL, units = NULL, data = NULL, screened = NULL) {
  need_package("ggplot2", "Plotting")
  populations <- population_fits(as_fits(fit, "fit", data))
  fit <- populations[[1]]
  nouns <- unit_words(fit$study, units)
  counts <- flow_counts(fit$study)
  tally <- function(stages, arms) {
    line <- function(noun, counts) {
      if (!is.null(noun)) paste0(capitalized(noun), ": ", with_commas(sum(counts[stages, arms])))
    }
    c(
      line(nouns$clusters, counts$clusters), line(nouns$individuals, counts$individuals),
      if (has_people(fit$study)) line("observations", counts$observations)
    )
  }
  reasons <- loss_reasons(fit$study, read_reasons(enquo(reason), study_columns(fit$study)))
  titles <- arm_titles(fit_arms(fit))
  kept <- analysed(fit$study)
  boxes <- lapply(seq_along(titles), function(arm) {
    list(
      c(paste("Allocated to", titles[arm]), tally("all", arm)),
      c("Lost or excluded", tally(c("subset", "missing", "incomplete"), arm), reasons[[arm]]),
      c(
        paste0("Analysed", if (length(populations) > 1) paste(":", names(populations)[1])),
        tally("analysed", arm), censored_lines(kept, arm - 1),
        if (!is.null(nouns$individuals)) size_line(study_rows(once_each(kept)), arm - 1),
        unlist(Map(population_line, populations[-1], names(populations)[-1], arm, list(nouns)))
      )
    )
  })
  clusters <- unique(flow_rows(fit$study)$cluster)
  sets <- within_words(stats::na.omit(study_design(fit$study)$set[clusters]), fit_blocks(fit))
  top <- list(c(paste("Randomized", sets), tally("all", seq_along(titles))))
  if (!is.null(check_screened(screened))) {
    count <- function(n) paste0(capitalized(nouns$clusters), ": ", with_commas(sum(n)))
    top <- c(top, list(
      c("Assessed for eligibility", count(c(screened, counts$clusters["all", ]))),
      c("Excluded", count(screened), paste0("- ", names(screened), ": ", with_commas(screened)))
    ))
  }
  draw_flow(top, boxes)
}

check_screened <- function(screened) {
  whole <- is.numeric(screened) && all(is.finite(screened) & screened >= 0 & screened %% 1 == 0)
  if (!is.null(screened) && !(whole && rlang::is_named(screened) && length(screened) <= 12)) {
    refuse_argument("screened", "up to 12 counts named by reason, such as c(Declined = 3)")
  }
  screened
}

# The first fit, and each other that analyses another population for its outcome, by their names.
population_fits <- function(fits) {
  views <- Filter(function(view) view$index == 1, outcome_views(fits))
  populations <- population_keys(views)
  own <- views[!duplicated(populations)]
  stats::setNames(lapply(own, `[[`, "fit"), vapply(own, function(view) {
    view$fit$analysis$population %||% view$title
  }, ""))
}

population_line <- function(fit, name, arm, nouns) {
  counts <- flow_counts(fit$study)[names(unlist(nouns))]
  counts <- vapply(counts, function(x) with_commas(x["analysed", arm]), "")
  paste0(name, ": ", paste(counts, unlist(nouns), collapse = ", "))
}

# For each arm from the control up, a line for each reason.
loss_reasons <- function(study, column) {
  rows <- flow_rows(study)
  reasons <- loss_words$diagram[replace(rows$stage, rows$people %in% 0, NA)]
  missing <- which(rows$stage == stages[["missing"]] & !is.na(rows$row))
  if (!is.null(column) && length(missing) > 0) {
    given <- as_codes(column_rows(column, rows$row[missing])$values, column$name)
    if (length(given$labels) > 12) {
      abort(
        "column", ticked(column$name), " has ", length(given$labels), " reasons, too many to ",
        "draw. Merge them into 12 or fewer."
      )
    }
    labels <- with_value_labels(given$labels, given$values, column)[given$codes]
    reasons[missing] <- ifelse(is.na(labels), "Reason not recorded", labels)
  }
  lapply(seq_along(study_arms(study)$labels) - 1, function(arm) {
    own <- rows$arm == arm & !is.na(reasons)
    totals <- group_sums(rows$people[own], match(reasons[own], unique(reasons[own])))
    lines <- paste0(
      "- ", unique(reasons[own]), if (has_people(study)) " (observations)" else "", ": ",
      with_commas(totals), recycle0 = TRUE
    )
    lines[order(-totals, lines, method = "radix")]
  })
}

# They are analysed for as long as they were followed.
censored_lines <- function(study, arm) {
  outcomes <- outcome_names(study)
  unlist(lapply(Filter(function(name) measure_of(study, name)$timed, outcomes), function(name) {
    horizon <- measure_of(study, name)$horizon
    early <- outcome_values(study, name) == 0 & outcome_times(study, name) < horizon
    paste0(
      "Censored before time ", as_label(horizon), if (length(outcomes) > 1) paste(" for", name),
      ": ",
      with_commas(sum(early[study_rows(study)$arm == arm], na.rm = TRUE))
    )
  }))
}

size_line <- function(rows, arm) {
  sizes <- rowsum(rows$people[rows$arm == arm], rows$cluster[rows$arm == arm])
  shown <- vapply(c(stats::median(sizes), range(sizes)), with_commas, "")
  paste0("Median size ", shown[1], " (", shown[2], " to ", shown[3], ")")
}

# Heights are in lines of text. `top` has the boxes of those randomized, and of any assessed and
# excluded before that. `boxes` has each arm's stages. A box's first line is its title.
draw_flow <- function(top, boxes) {
  on.exit(forget_inputs())
  across <- length(boxes) <= 3
  columns <- if (across) length(boxes) else 3
  arm <- rep(seq_along(boxes), each = 3)
  stage <- rep(1:3, length(boxes))
  above <- seq_along(top)
  row <- c(c(length(top), 1, 2)[above], length(top) + if (across) stage else arm)
  centre <- if (across) (columns + 1) / 2 else 1.25
  side <- (columns + 0.3 - centre) / 2
  x <- c(c(centre, centre, centre + 0.15 + side)[above], if (across) arm else stage)
  half <- c(c(rep(if (across) 0.27 * columns else 0.85, 2), side)[above], rep(0.45, length(arm)))
  wrap <- function(lines, width) {
    # Long words are cut, so that no text leaves its box.
    lines <- gsub(sprintf("(\\S{%d})(?=\\S)", width - 3), "\\1 ", lines, perl = TRUE)
    strwrap(lines, width, exdent = 2)
  }
  text <- c(top, unlist(boxes, recursive = FALSE))
  widths <- floor(half / 0.45 * c(48, 31)[columns - 1])
  titles <- Map(function(lines, width) wrap(lines[1], width - 3), text, widths)
  text <- Map(function(title, lines, width) c(title, wrap(lines[-1], width)), titles, text, widths)
  heights <- as.vector(tapply(lengths(text), row, max)) + 0.8
  gaps <- if (across) ifelse(seq_along(heights) == row[1], 2.6, 1.5) else 0.8
  y <- -c(0, cumsum(heights + gaps))[row]
  frames <- data.frame(x, y, left = x - half, right = x + half, bottom = y - heights[row])
  box <- rep(seq_along(text), lengths(text))
  line <- sequence(lengths(text))
  labels <- data.frame(
    x = frames$left[box] + 0.012 * columns, y = y[box] - line + 0.1, label = unlist(text),
    face = ifelse(line <= lengths(titles)[box], "bold", "plain")
  )
  links <- flow_links(frames[1, ], frames[-above, ], stage, across)
  if (length(top) > 1) {
    level <- mean(c(frames$y[3], frames$bottom[3]))
    links$arrows <- rbind(links$arrows, data.frame(
      x = centre, y = c(frames$bottom[2], level), xend = c(centre, frames$left[3]),
      yend = c(frames$y[1], level)
    ))
  }
  segments <- columns_aes(x = "x", y = "y", xend = "xend", yend = "yend")
  tip <- ggplot2::arrow(length = ggplot2::unit(0.06, "inches"), type = "closed")
  drawn <- ggplot2::ggplot() +
    ggplot2::geom_segment(segments, links$lines, linewidth = 0.3) +
    ggplot2::geom_segment(segments, links$arrows, linewidth = 0.3, arrow = tip) +
    ggplot2::geom_rect(
      columns_aes(xmin = "left", xmax = "right", ymin = "bottom", ymax = "y"), frames,
      fill = "white", colour = "black", linewidth = 0.3
    ) +
    ggplot2::geom_text(
      columns_aes(x = "x", y = "y", label = "label", fontface = "face"), labels,
      hjust = 0, size = 2.8
    ) +
    ggplot2::scale_x_continuous(expand = c(0.01, 0)) +
    ggplot2::scale_y_continuous(expand = c(0, 0.3)) +
    ggplot2::theme_void()
  structure(drawn, height = 0.1 - 0.155 * min(frames$bottom))
}

# list(lines, arrows) from the top box to each arm's first, and on through its stages.
flow_links <- function(top, frames, stage, across) {
  link <- function(x, y, xend, yend) data.frame(x, y, xend, yend)
  first <- frames[stage == 1, ]
  from <- frames[stage < 3, ]
  to <- frames[stage > 1, ]
  if (across) {
    bar <- top$bottom - 1
    return(list(
      lines = link(c(top$x, min(first$x)), c(top$bottom, bar), c(top$x, max(first$x)), bar),
      arrows = link(
        c(first$x, from$x), c(0 * first$x + bar, from$bottom), c(first$x, to$x), c(first$y, to$y)
      )
    ))
  }
  middle <- function(box) (box$y + box$bottom) / 2
  spine <- top$left + 0.04
  y <- c(middle(first), middle(from))
  list(
    lines = link(spine, top$bottom, spine, min(y)),
    arrows = link(c(0 * first$x + spine, from$right), y, c(first$left, to$left), y)
  )
}
