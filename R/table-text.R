# A table of text, and the small parts that all kinds of table share.

# The first column of `cells` names groups of rows, and the second the rows. A table that is not
# `grouped` starts with the latter. Empty columns go.
new_text_table <- function(cells, notes = NULL, values = NULL, grouped = TRUE) {
  cells <- cells[seq_along(cells) <= 2 | vapply(cells, function(x) any(nzchar(x)), TRUE)]
  new_captioned_table(
    cells, "pcrt_table", notes = notes, values = values, flat = if (!grouped) TRUE
  )
}

# Each group's name becomes a row of its own, which is marked in the attribute "heading".
with_group_rows <- function(x) {
  table <- plain_table(x)
  if (isTRUE(attr(x, "flat"))) {
    return(structure(table, heading = logical(nrow(table))))
  }
  starts <- table[[1]] != c("", table[[1]][-nrow(table)])
  rows <- rep(seq_len(nrow(table)), 1 + starts)
  heading <- duplicated(rows, fromLast = TRUE)
  shown <- table[rows, -1, drop = FALSE]
  shown[heading, ] <- ""
  shown[heading, 1] <- table[[1]][starts]
  structure(shown, heading = heading)
}

# A table from new_text_table(), with its notes below.
md_float_table <- function(table, caption) {
  shown <- with_group_rows(table)
  parts <- vapply(
    page_columns(shown), function(own) md_table(shown[own], attr(shown, "heading")), ""
  )
  notes <- attr(table, "notes")
  id <- if (!is.null(caption$id)) paste0(" {", caption$id, "}")
  c(
    # LaTeX would break a page anywhere in a table.
    paste0(
      "```{=latex}\n\\par\\penalty0\\ifdim\\dimexpr\\pagegoal-\\pagetotal\\relax<",
      min(13, 5 + nrow(shown)), "\\baselineskip\\newpage\\fi\n```"
    ),
    parts[1], if (!is.null(caption$text)) paste0("Table: ", caption$text, id),
    paste0("&nbsp;\n\n", parts[-1], recycle0 = TRUE),
    if (length(notes) > 0) {
      paste0(
        "::: {.table-note custom-style=\"Table Note\"}\n`{\\footnotesize{}`{=latex}",
        paste(md_text(notes), collapse = " "), "`\\par}`{=latex}\n:::"
      )
    }
  )
}

# The views' rows as one table, without those that have nothing.
bind_filled <- function(values) {
  columns <- unique(unlist(lapply(values, names)))
  rows <- do.call(
    rbind, lapply(values, function(own) replace(own, setdiff(columns, names(own)), NA))
  )
  rows[nzchar(rows$arm), ]
}

# The columns whose names have a `prefix`, without it.
columns_of <- function(rows, prefix) {
  own <- rows[startsWith(names(rows), prefix)]
  stats::setNames(own, substring(names(own), nchar(prefix) + 1))
}

stars <- function(p) or_blank(p, function(p) strrep("*", (p < 0.1) + (p < 0.05) + (p < 0.01)))

stars_note <- function(views) {
  usual <- all(vapply(views, function(view) is_usual_test(view_hypothesis(view)), TRUE))
  paste0(
    "* p < 0.1, ** p < 0.05, *** p < 0.01, ",
    if (!usual) "for the declared margin and side, ", "before any adjustment for multiple tests."
  )
}
