# Reading columns as plain vectors.

plain_columns <- function(data) {
  columns <- unclass(data)
  columns[vapply(columns, function(x) is.atomic(x) && is.null(dim(x)), TRUE)]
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

is_blank <- function(x) {
  if (!is.character(x) && !is.factor(x)) {
    return(is.na(x))
  }
  distinct <- unique(x)
  x %in% distinct[
    is.na(distinct) | is.na(as.character(distinct)) | !nzchar(trim(as.character(distinct)))
  ]
}

looks_numeric <- function(text) {
  grepl(
    "^\\p{Sc}?\\h*[-+\u2212]?[0-9.,'\\h]*[0-9]([eE][-+]?[0-9]+)?\\h*[%\\p{Sc}]?$", text, perl = TRUE
  )
}

# A column as the user would type it within a longer expression.
as_code <- function(column) {
  plain <- identical(column$uses, column$name)
  if (plain) deparse(as.name(column$name), backtick = TRUE) else paste0("(", column$name, ")")
}

refuse_text <- function(name, values, alternative = "") {
  text <- trim(as.character(unique(values)))
  text <- text[!is.na(text) & nzchar(text)]
  odd <- text[is.na(suppressWarnings(as.numeric(text)))]
  answer <- odd[fold(odd) %in% treated_words]
  cause <- if (length(odd) == 2 && length(text) == 2) {
    counted <- quoted(c(answer, odd)[1])
    paste0(": ", listed(quoted(odd)), ". To count one of them, write ", name, " == ", counted)
  } else if (length(odd) > 0) {
    paste0(
      ", such as ", listed(quoted(utils::head(odd, 3))), ". Mend any decimal commas, percent ",
      "signs and words for missing values, and convert it to numbers"
    )
  } else {
    ". Convert it with as.numeric(as.character(.))"
  }
  abort("column", ticked(name), " holds text where numbers are expected", cause, alternative, ".")
}

# NA is a missing value, but NaN and Inf are the marks of a calculation gone wrong.
check_finite <- function(values, name, rows) {
  if (is.double(values) && !is.finite(sum(values))) {
    bad <- which(is.nan(values) | is.infinite(values))
    if (length(bad) > 0) {
      abort(
        "value", ticked(name), " is infinite or NaN in ",
        named("row", unique(rows[(bad - 1) %% length(rows) + 1])),
        ". Correct it, or use NA for a missing value."
      )
    }
  }
  values
}

as_numbers <- function(column, rows, finite = TRUE) {
  values <- column$values
  if (is.character(values) || is.factor(values)) refuse_text(column$name, values)
  if (is_survival(values) ||
        !(is.numeric(values) || is.logical(values) || inherits(values, "difftime"))) {
    abort("column", ticked(column$name), " must be numeric or logical. Convert it first.")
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
