# Reading columns as plain vectors.

plain_columns <- function(data) {
  columns <- unclass(data)
  columns[vapply(columns, function(x) is.atomic(x) && !is.null(x) && is.null(dim(x)), TRUE)]
}

column_rows <- function(column, rows) {
  if (!is.null(column) && !identical(rows, seq_len(NROW(column$values)))) {
    column$values <- take_rows(column$values, rows)
  }
  column
}

take_rows <- function(x, rows) {
  taken <- if (length(dim(x)) < 2) x[rows] else x[rows, , drop = FALSE]
  if (!is.object(x) && is_labelled(x)) attr(taken, "labels") <- value_labels(x)
  taken
}

looks_numeric <- function(text) {
  grepl(
    "^\\p{Sc}?\\h*[-+\u2212]?[0-9.,'\\h]*[0-9]([eE][-+]?[0-9]+)?\\h*[%\\p{Sc}]?$", text, perl = TRUE
  )
}

# A column as the user would type it within a longer expression.
as_code <- function(column) {
  name <- column$name
  if (identical(column$uses, name) || make.names(name) == name) {
    return(deparse(as.name(name), backtick = TRUE))
  }
  paste0("(", name, ")")
}

refuse_text <- function(column, alternative = "") {
  found <- if (is.factor(column$values)) sort(unique(column$values)) else unique(column$values)
  found <- as.character(found)
  found <- found[!is_blank(found)]
  known <- found[!means_missing(found)]
  odd <- trim(found)[is.na(suppressWarnings(as.numeric(found)))]
  cause <- if (length(odd) == 0) {
    paste0(". Convert it with as.numeric(as.character(", as_code(column), "))")
  } else if (length(known) > 0 && !any(looks_numeric(trim(known)))) {
    paste0(": ", listed(quoted(unique(trim(known)))), ". ", counting_advice(column, known))
  } else {
    paste0(
      ", such as ", listed(quoted(utils::head(odd, 3))), ". Mend any decimal commas, remove ",
      "spaces, units and thousands separators, make words for missing values NA, and convert it ",
      "to numbers"
    )
  }
  abort(
    "column", ticked(column$name), " holds text where numbers are expected", cause, alternative, "."
  )
}

# Code for a 0/1 outcome, under which blanks stay missing and every spelling of a category counts.
counting_advice <- function(column, known) {
  values <- column$values
  graded <- is.ordered(values)
  words <- fold(known)
  chosen <- c(words[words %in% treated_words], words[!words %in% control_words], words)[1]
  counted <- if (graded) seq_along(known) > length(known) / 2 else words == chosen
  code <- as_code(column)
  text <- function(x) one_line(known[x])
  simple <- all(is.na(values) | values %in% known) && (graded || sum(counted) == 1)
  if (length(known) > 10 && !simple) {
    return("Make it 1 for the categories to count, 0 for the others, and NA where it is missing")
  }
  written <- if (simple) {
    paste(code, if (graded) ">=" else "==", text(which(counted)[1]))
  } else {
    paste0("ifelse(", code, " %in% ", one_line(known), ", ", code, " %in% ", text(counted), ", NA)")
  }
  paste0("To count ", if (graded) "the higher grades" else "one of them", ", write ", written)
}

# NA is a missing value, but NaN and Inf are the marks of a calculation gone wrong.
check_finite <- function(values, name, rows) {
  if (is.double(values) && !is.finite(sum(values))) {
    bad <- which(is.nan(values) | is.infinite(values))
    if (length(bad) > 0) {
      abort(
        "value", ticked(name), " is infinite or NaN in ",
        named("row", unique(rows[(bad - 1) %% length(rows) + 1])),
        if (grepl("^log(2|10)?[(]", name)) {
          ". A log needs values above 0. Leave out the log, and keep those rows."
        } else {
          ". Correct it, or use NA for a missing value."
        }
      )
    }
  }
  values
}

as_numbers <- function(column, rows, finite = TRUE) {
  values <- as_indicator(column)$values
  if (is.character(values) || is.factor(values)) refuse_text(column)
  if (is_survival(values) ||
        !(is.numeric(values) || is.logical(values) || inherits(values, "difftime"))) {
    # A date made numeric would count from 1970.
    dated <- inherits(values, c("Date", "POSIXt"))
    abort(
      "column", ticked(column$name), " must be numeric or logical. ",
      if (dated) "For a time since some date, subtract that date." else "Convert it first."
    )
  }
  values <- as.double(unclass(values))
  if (finite) check_finite(values, column$name, rows) else values
}

as_sizes <- function(column, rows) {
  sizes <- as_numbers(column, rows)
  bad <- which(is.na(sizes) | sizes <= 0)
  if (length(bad) > 0) {
    abort(
      "value", "Size ", ticked(column$name), " is missing or not positive in ",
      named("row", rows[bad]), ". Give every cluster its number of individuals."
    )
  }
  sizes
}

refuse_rows <- function(bad, name, fault, rows, remedy) {
  if (any(bad, na.rm = TRUE)) {
    abort(
      "value", ticked(name), " is ", fault, " in ", named("row", rows[which(bad)]), ". ", remedy
    )
  }
}

# Numbers, or text in UTF-8. A factor goes by its labels, since its levels' order may follow the
# locale. Lists and matrices play no part.
as_sortable <- function(x) {
  x <- without_labels(without_codes_for_missing(x))
  if (is.character(x) || is.factor(x)) as_utf8(as.character(x)) else as.double(unclass(x))
}
