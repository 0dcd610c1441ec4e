# Finding the user's columns, and reading them as plain vectors.

refuse_missing_column <- function(name, data) {
  distance <- utils::adist(name, names(data), ignore.case = TRUE)[1, ]
  contains <- nchar(name) > 2 & grepl(tolower(name), tolower(names(data)), fixed = TRUE)
  near <- names(data)[order(distance)][
    (distance <= max(1, nchar(name) / 3) | contains)[order(distance)]
  ]
  hint <- if (length(near) > 0) {
    paste0("Did you mean ", listed(ticked(near), 3, "or"), "?")
  } else {
    paste0("Its columns are ", listed(ticked(names(data)), 20), ".")
  }
  abort("column", "`data` has no column ", ticked(name), ". ", hint)
}

# The columns that an expression uses.
variables_of <- function(expression, data) {
  used <- all.vars(expression)
  names(used) <- used
  lapply(used[used %in% names(data)], column_named, data)
}

column_named <- function(name, data) {
  place <- which(names(data) == name)
  if (length(place) > 1) {
    abort("column", "`data` has several columns named ", ticked(name), ". Rename them.")
  }
  without_codes_for_missing(.subset2(data, place))
}

# Explains a failed evaluation by a missing column where it can.
evaluating <- function(code, expression, data, env) {
  withCallingHandlers(code, error = function(error) {
    if (inherits(error, "pcrt_error")) {
      return()
    }
    for (name in setdiff(all.vars(expression), c(names(data), ".size"))) {
      if (!exists(name, env) || is.function(get(name, env))) refuse_missing_column(name, data)
    }
    abort(
      "column", "Cannot evaluate ", ticked(one_line(expression)), ": ", conditionMessage(error),
      ". Check the types and values of its columns."
    )
  })
}

# A function called with pair = "block" would otherwise pass on the column named pair.
check_unambiguous <- function(name, data, env) {
  if (!is.environment(env) || !exists(name, env, inherits = FALSE)) {
    return()
  }
  # The variable may be an argument that holds a bare column name, and cannot be evaluated.
  held <- tryCatch(suppressWarnings(env[[name]]), error = function(error) NULL)
  if (is_string(held) && held != name && held %in% names(data)) {
    abort(
      "column", ticked(name), " is a column of `data`, but also a variable that names the column ",
      ticked(held), ". Rename the variable, or write the column that you mean as a string."
    )
  }
}

evaluate_in <- function(expression, data, env) {
  if (is.name(expression) && as.character(expression) %in% names(data)) {
    check_unambiguous(as.character(expression), data, env)
    return(column_named(as.character(expression), data))
  }
  evaluating(eval(expression, variables_of(expression, data), env), expression, data, env)
}

# A column given as a bare name, a string or an expression: list(name, values), or NULL.
read_column <- function(expression, data, env) {
  values <- evaluate_in(expression, data, env)
  name <- one_line(expression)
  if (is.null(values)) {
    return(NULL)
  }
  if (inherits(values, "formula") && length(values) == 2) {
    return(read_column(values[[2]], data, environment(values)))
  }
  if (is.character(expression) || (is_string(values) && !name %in% names(data))) {
    name <- values[1]
    if (!name %in% names(data)) refuse_missing_column(name, data)
    values <- column_named(name, data)
  }
  if (!is.atomic(values) || length(values) != nrow(data)) {
    if (is.name(expression) && !name %in% names(data)) refuse_missing_column(name, data)
    abort("column", ticked(name), " must be a plain column, with one value for each row of `data`.")
  }
  list(name = name, values = values)
}

require_column <- function(expression, data, env, argument) {
  absent <- is.name(expression) && !nzchar(as.character(expression))
  (if (!absent) read_column(expression, data, env)) %||%
    refuse_argument(argument, "the name of a column")
}

# Makes haven's and bit64's columns safe for base R, keeping only their value labels.
without_codes_for_missing <- function(x) {
  if (inherits(x, "integer64")) {
    need_package("bit64", "An integer64 column")
    text <- bit64::as.character.integer64(x)
    return(if (any(nchar(text) > 15, na.rm = TRUE)) text else as.numeric(text))
  }
  if (!inherits(x, c("haven_labelled", "labelled")) || is.factor(x)) {
    return(x)
  }
  values <- as.vector(unclass(x))
  range <- attr(x, "na_range")
  values[values %in% attr(x, "na_values")] <- NA
  if (!is.null(range)) values[which(values >= range[1] & values <= range[2])] <- NA
  structure(values, labels = attr(x, "labels", exact = TRUE))
}

# `text` for each of `values`, but the column's value label where it has one.
with_value_labels <- function(text, values, column) {
  labels <- attr(column$values, "labels", exact = TRUE)
  labelled <- match(values, labels)
  text[!is.na(labelled)] <- names(labels)[labelled[!is.na(labelled)]]
  text
}

plain_columns <- function(data) Filter(function(x) is.atomic(x) && is.null(dim(x)), as.list(data))

column_rows <- function(column, rows) {
  if (!is.null(column) && !identical(rows, seq_along(column$values))) {
    labels <- attr(column$values, "labels", exact = TRUE)
    column$values <- structure(column$values[rows], labels = labels)
  }
  column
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

refuse_text <- function(name, values, alternative = "") {
  text <- trim(as.character(unique(values)))
  text <- text[!is.na(text) & nzchar(text)]
  odd <- text[is.na(suppressWarnings(as.numeric(text)))]
  cause <- if (length(odd) > 0) {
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

as_numbers <- function(column, rows) {
  values <- column$values
  if (is.character(values) || is.factor(values)) refuse_text(column$name, values)
  if (!is.numeric(values) && !is.logical(values) && !inherits(values, "difftime")) {
    abort("column", ticked(column$name), " must be numeric or logical. Convert it first.")
  }
  check_finite(as.double(values), column$name, rows)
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
