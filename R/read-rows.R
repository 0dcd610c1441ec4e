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

# A row of totals holds the sum of the others. Where it is labelled, so may a subtotal.
check_no_totals <- function(columns, rows) {
  # A long table is no spreadsheet with totals, and would take long to search.
  if (length(rows) > 20000) {
    return()
  }
  columns <- lapply(columns, `[`, rows)
  numbers <- Filter(function(x) is.numeric(x) && !is.object(x), columns)
  for (column in Filter(function(x) is.character(x) || is.factor(x), columns)) {
    check_labelled_totals(column, numbers, rows)
  }
  totals <- unlist(lapply(numbers, function(x) {
    top <- which.max(x)
    if (length(top) > 0 && is_sum_of(x[top], x[-top], 4)) top
  }))
  row <- totals[which.max(tabulate(match(totals, totals)))]
  sums <- vapply(numbers[names(totals)[totals == row]], function(x) as.double(x[row]), 0)
  # A count may equal the sum of the others by chance, so it takes more where totals seldom stand.
  least <- if (any(row %in% c(1, length(rows)))) 50 else 2000
  if (prod(sums) >= least || any(sums != round(sums))) {
    abort(
      "value", "Row ", rows[row], " holds the total of the other rows' ",
      listed(ticked(names(sums))), ". Remove it from `data`. If it is a real unit, store ",
      if (length(sums) > 1) "those columns" else "that column", " in I()."
    )
  }
}

check_labelled_totals <- function(column, numbers, rows) {
  # Folding every label would be slow, and these letters are in each of the words.
  distinct <- unique(as.character(column))
  distinct <- distinct[grepl("(?i)tot|sum|samt", distinct, perl = TRUE, useBytes = TRUE)]
  found <- which(column %in% distinct)
  few <- length(found) > 1 && length(found) <= length(rows) / 4
  if (few && any(vapply(numbers, holds_sums, TRUE, found))) {
    report_totals(rows[found], trim(as.character(column[found[1]])), TRUE)
  }
  found <- which(is_total_label(column, distinct))
  if (length(found) > 0 && length(found) <= max(1, length(rows) / 4)) {
    above <- setdiff(seq_len(found[1]), found)
    certain <- vapply(numbers, function(x) is_sum_of(x[found[1]], x[above], 2), TRUE)
    report_totals(rows[found], trim(as.character(column[found[1]])), any(certain))
  }
}

is_sum_of <- function(total, parts, least) {
  isTRUE(abs(sum(as.double(parts), na.rm = TRUE) / total - 1) < 1e-9) &&
    sum(parts > 0, na.rm = TRUE) >= least && !any(parts < 0, na.rm = TRUE)
}

# Whether some `rows` are the totals of groups such as arms, with or without a grand total.
holds_sums <- function(x, rows) {
  totals <- sum(as.double(x[rows])) / 1:2
  isTRUE(min(x[rows]) > max(x[-rows], 0, na.rm = TRUE)) &&
    any(vapply(totals, is_sum_of, TRUE, x[-rows], 4))
}

is_total_label <- function(text, distinct) {
  pattern <- "^((grand|sub)[- ]?)?(totals?|sum|summe|gesamt|totale|totaal)\\b[^[:alnum:]]*$| total$"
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
