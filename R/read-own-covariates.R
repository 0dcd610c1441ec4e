# Each outcome's own covariates. A method's `covariates` are one formula, or a list with one for
# each outcome.

is_own <- function(covariates) is.list(covariates)

check_covariates <- function(covariates) {
  if (!is_own(covariates)) {
    return(check_one_sided(covariates))
  }
  if (!rlang::is_named(covariates) || anyDuplicated(names(covariates))) {
    abort(
      "argument", "A list of `covariates` or learners must name each outcome once, as in ",
      "list(y1 = ~ a, y2 = ~ b)."
    )
  }
  own <- lapply(covariates, check_one_sided)
  if (any(lengths(own) > 0)) own
}

as_formulas <- function(covariates) if (is_own(covariates)) covariates else list(covariates)

each_formula <- function(covariates, change, ...) {
  if (is_own(covariates)) lapply(covariates, change, ...) else change(covariates, ...)
}

lacks_own_covariates <- function(covariates, key) {
  is_own(covariates) && length(attr(covariate_terms(covariates[[key]]), "term.labels")) == 0
}

# One outcome's formula. One that has none gets a constant, so that the same learner serves all.
own_covariates <- function(covariates, key) {
  if (lacks_own_covariates(covariates, key)) {
    return(~.none)
  }
  if (is_own(covariates)) covariates[[key]] else covariates
}

# The columns behind the formulas' terms, since a reader wants age and not its square.
source_columns <- function(formulas, columns) {
  variables <- unlist(lapply(formulas, function(formula) {
    as.list(attr(covariate_terms(formula), "variables"))[-1]
  }))
  sources <- unlist(lapply(variables, function(variable) {
    used <- intersect(all.vars(variable), columns)
    categories <- is_categories(variable) && length(used) == 1
    symbols <- lapply(used, as.name)
    if (categories) as_factor_call(symbols[[1]]) else symbols
  }))
  is_factor <- function(source) any(vapply(sources, identical, TRUE, as_factor_call(source)))
  sum_formula(Filter(Negate(is_factor), unique(sources)))
}

is_categories <- function(x) is_call(x, c("factor", "as.factor", "as_factor", "ordered"))

as_factor_call <- function(x) call("factor", x)
