# With a row for each cluster the outcome is its mean, but people give its count of cases.
count_notices <- function(records, formula) {
  if (!is.null(records$exposure)) {
    fractional <- names(Filter(function(x) !is_whole(round(x, 9)), records$outcomes))
    fact <- sprintf("`%s` is read as a count of events, but its values are not whole.", fractional)
    return(notice("data", fact, "If it is a rate, multiply it by the person-time."))
  }
  if (records$unit == "individual") {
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
    written <- function(part) list(name = one_line(part), uses = all.vars(part))
    count <- written(parts[suspect][[1]])
    over <- as_code(records$size %||% written(parts[[2]][[2]]))
    notice(
      "data", paste(ticked(name), "looks like a count, but is read as the cluster's mean."),
      paste0(
        "For a risk, write ", as_code(count), " / ", over, " with size = ", over,
        ". For a rate, give `exposure` in place of `size`."
      )
    )
  }
}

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
  if (is_call(expression, c("~", "+", "("))) lapply(as.list(expression), refuse_offset, place)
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
