# With a row for each cluster the outcome is its mean, but people give its count of cases.
count_notices <- function(records, formula) {
  if (records$unit == "individual" || !is.null(records$exposure)) {
    return(NULL)
  }
  size <- records$size$values
  parts <- outcome_expressions(formula[[2]])
  binomial <- length(parts) == 2 && is_call(parts[[2]], "-", 2) &&
    identical(parts[[2]][[3]], parts[[1]])
  suspect <- vapply(records$outcomes, looks_like_counts, TRUE, size)
  suspect[1] <- suspect[1] || binomial && is_whole(records$outcomes[[1]])
  if (any(suspect)) {
    name <- names(records$outcomes)[suspect][1]
    over <- records$size$name %||% one_line(parts[[2]][[2]])
    notice(
      "data", paste(ticked(name), "looks like a count, but is read as the cluster's mean."),
      paste0(
        "For a risk, write ", name, " / ", over, " with size = ", over,
        ", and for a rate give `exposure`."
      )
    )
  }
}

is_whole <- function(x) all(x == round(x) & x >= 0, na.rm = TRUE)

# Counts grow with the size, or lie anywhere below it. Rounded means do neither.
looks_like_counts <- function(values, size) {
  if (!is.numeric(size) || !is_whole(values) || !any(values > 1 & size > 1, na.rm = TRUE)) {
    return(FALSE)
  }
  isTRUE(suppressWarnings(stats::cor(values, unclass(size), "na.or.complete")) > 0.5) ||
    all(values <= size, na.rm = TRUE) && min(values, na.rm = TRUE) < max(values, na.rm = TRUE) / 2
}
