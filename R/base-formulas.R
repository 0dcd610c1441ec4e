# Formulas are built from symbols and calls, never from text, so a column's name is never code.

joined_by <- function(operator, terms) Reduce(function(a, b) call(operator, a, b), unname(terms))

# The one-sided formula of a list of terms, or NULL for none.
sum_formula <- function(terms, env = baseenv()) {
  if (length(terms) > 0) rlang::new_formula(NULL, joined_by("+", terms), env)
}

# Each term of a terms object as a symbol or a call, named as a reader would write it.
term_calls <- function(terms) {
  variables <- as.list(attr(terms, "variables"))[-1]
  used <- attr(terms, "factors") > 0
  calls <- lapply(seq_along(attr(terms, "term.labels")), function(k) {
    joined_by(":", variables[used[, k]])
  })
  stats::setNames(calls, vapply(calls, function(term) {
    if (is.name(term)) as.character(term) else deparse1(term, backtick = FALSE)
  }, ""))
}
