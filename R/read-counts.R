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
