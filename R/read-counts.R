# Counts of events, where a mean or a rate is expected.

# Those who know glm() give person-time as offset(log(time)).
refuse_offset <- function(expression, place) {
  if (is_call(expression, "offset", 1)) {
    inner <- expression[[2]]
    advice <- if (is_call(inner, "log", 1)) {
      paste0("for a rate write exposure = ", one_line(inner[[2]]), ".")
    } else {
      "subtract it from the outcome or, for a rate, give the person-time itself as `exposure`."
    }
    abort("argument", place, " cannot hold an offset. Remove it, and ", advice)
  }
  if (is_call(expression, c("~", "+", "(")) && "offset" %in% all.names(expression)) {
    lapply(as.list(expression), refuse_offset, place)
  }
}

is_whole <- function(x) all(x == round(x) & x >= 0, na.rm = TRUE)

# glm() takes cbind(successes, failures), which here would be two outcomes.
check_not_failures <- function(values, columns, sizes, formula) {
  parts <- outcome_expressions(formula[[2]])
  if (length(parts) != 2 || any(vapply(columns, is_as_is, TRUE)) || !is_whole(unlist(values))) {
    return()
  }
  written <- is_call(parts[[2]], "-", 2) && identical(parts[[2]][[3]], parts[[1]])
  total <- values[[1]] + values[[2]]
  if (written || !is.null(sizes) && all(total == sizes, na.rm = TRUE)) {
    codes <- vapply(columns, as_code, "")
    over <- if (written) one_line(parts[[2]][[2]]) else paste(codes, collapse = " + ")
    abort(
      "value",
      "cbind() holds successes and failures, as for glm(), but here it gives two outcomes. ",
      "For a risk, write ", codes[1], " / ", if (written) over else paste0("(", over, ")"),
      " with size = ", over, ". For two outcomes, write I(", columns[[2]]$name, ")."
    )
  }
}

# With a row for each cluster the outcome is its mean, but people give its count of cases.
check_not_count <- function(values, column, sizes, size) {
  if (!is_as_is(column) && looks_like_counts(values, sizes)) {
    abort(
      "value", ticked(column$name), " looks like a count, where a cluster's mean is expected. For ",
      "a risk, write ", as_code(column), " / ", as_code(size), " with size = ", as_code(size),
      ". For a rate, give `exposure` in place of `size`. If it is the mean, write I(", column$name,
      ")."
    )
  }
}

check_events <- function(values, column, exposure) {
  divided <- any(exposure$uses %in% column$uses)
  if ((divided || !is_as_is(column)) && !is_whole(round(values, 9))) {
    abort(
      "value", ticked(column$name),
      " is not whole, but with `exposure` it counts events. If it is ",
      "a rate, multiply it by the person-time.",
      if (!divided) paste0(" If it is a count, write I(", column$name, ").")
    )
  }
}

# Counts grow with the size, or lie anywhere below it. Rounded means do neither.
looks_like_counts <- function(values, size) {
  if (!is.numeric(size) || !is_whole(values) || !any(values > 1 & size > 1, na.rm = TRUE)) {
    return(FALSE)
  }
  isTRUE(suppressWarnings(stats::cor(values, unclass(size), "na.or.complete")) > 0.5) ||
    all(values <= size, na.rm = TRUE) && min(values, na.rm = TRUE) < max(values, na.rm = TRUE) / 2
}
