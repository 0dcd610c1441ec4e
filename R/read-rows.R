# Rows of a spreadsheet that are not data.

# The rows that are not blank in every column. `key` is a column that real rows seldom lack.
data_rows <- function(data, rows = seq_len(nrow(data)), key = NULL) {
  columns <- plain_columns(data)
  complete <- is.numeric(key) && !anyNA(key)
  empty <- if (length(columns) > 0 && !complete) rows
  for (column in c(if (!is.null(key)) list(key), columns)) {
    if (length(empty) == 0) break
    empty <- empty[is_blank(as_plain(column)[empty])]
  }
  if (length(empty) == length(rows)) refuse_argument("data", "more than empty rows")
  if (length(empty) > 0) rows <- setdiff(rows, empty)
  check_no_totals(columns, rows)
  rows
}

# Values for the `rows` of `data`, with NA in the others.
in_rows <- function(values, rows, data) values[match(seq_len(nrow(data)), rows)]

check_no_totals <- function(columns, rows) {
  last <- max(rows)
  # A long table is no spreadsheet with totals, and would take long to search.
  short <- length(rows) <= 20000
  searched <- if (short) rows else c(min(rows), last)
  others <- searched[searched != last]
  adds_up <- length(others) > 3 && any(vapply(columns, is_sum_of, TRUE, last, others))
  for (column in columns) {
    if (!is.character(column) && !is.factor(column)) next
    found <- searched[is_total_label(column[searched])]
    if (length(found) > 0 && length(found) <= max(1, length(rows) / 4)) {
      report_totals(found, trim(as.character(column[found[1]])), adds_up && last %in% found)
    }
    adds_up <- adds_up && !last %in% found
  }
  if (adds_up) {
    warn("Row ", last, " holds the total of the other rows. Remove it if it is not data.")
  }
}

is_sum_of <- function(column, row, others) {
  is.numeric(column) && !is.object(column) &&
    isTRUE(column[row] > max(0, column[others], na.rm = TRUE)) &&
    isTRUE(abs(sum(as.double(column[others]), na.rm = TRUE) / column[row] - 1) < 1e-6) &&
    sum(column[others] > 0, na.rm = TRUE) > 3
}

is_total_label <- function(text) {
  distinct <- unique(as.character(text))
  pattern <- "^((grand|sub)[- ]?)?(totals?|sum|summe|gesamt|totale|totaal)\\b[^[:alnum:]]*$| total$"
  # Folding every label would be slow, and these letters are in each of the words.
  distinct <- distinct[grepl("(?i)tot|sum|samt", distinct, perl = TRUE, useBytes = TRUE)]
  labels <- distinct[grepl(pattern, fold(distinct))]
  # A word that many rows share is a category, as in a total or a partial cure.
  text %in% labels[tabulate(match(text, labels), length(labels)) == 1 | grepl("sub", fold(labels))]
}

report_totals <- function(rows, label, certain) {
  text <- paste0(
    "The label ", quoted(label), " in ", named("row", rows), " suggests a total of other rows. "
  )
  if (certain) abort("value", text, "Remove it from `data`.")
  warn(text, "Remove it from `data` if it is not a real unit.")
}
