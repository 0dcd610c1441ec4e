# Each outcome's own covariates. A method's `covariates` are one formula, or a list with one for
# each outcome. Records keep the `keys` of their outcomes, whatever values later stand in for them.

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

# One learner, whose `columns` are a list by outcome.
given_by_outcome <- function(learners) {
  given <- function(one) inherits(one, "pcrt_learner") && is_given(list(learner = one))
  if (length(learners) == 0 || !all(vapply(learners, given, TRUE))) {
    refuse_argument("learner", "one learner, or a list with a learner_given() for each outcome")
  }
  check_covariates(lapply(learners, function(one) NULL))
  replace(learners[[1]], "columns", list(lapply(learners, `[[`, "columns")))
}

check_own_covariates <- function(method, outcomes) {
  listed_for <- if (is_own(method$covariates)) names(method$covariates)
  argument <- if (is_given(method)) "`learner`" else "`covariates`"
  if (!all(listed_for %in% outcomes)) {
    abort(
      "argument", argument, " names ", listed(ticked(setdiff(listed_for, outcomes))),
      ", but the outcomes are ", listed(ticked(outcomes)), ". Name the list by these alone."
    )
  }
  if (is.null(listed_for) && is_given(method) && length(outcomes) > 1) {
    abort(
      "method", "learner_given() has predictions of one outcome, but there are ", length(outcomes),
      ". Give a list of them, named by outcome."
    )
  }
  if (!is.null(listed_for) && !all(outcomes %in% listed_for)) {
    abort(
      "argument", argument, " has nothing for ", listed(ticked(setdiff(outcomes, listed_for))),
      ". Name every outcome", if (!is_given(method)) ", with NULL for no covariates", "."
    )
  }
}

# The method with one outcome's covariates alone.
outcome_method <- function(method, key) {
  if (is_own(method$covariates)) method["covariates"] <- method$covariates[key]
  method
}

lacks_own_covariates <- function(covariates, key) {
  is_own(covariates) && length(method_terms(list(covariates = covariates[[key]]))) == 0
}

# The formula for the records' first outcome. One that has none gets a constant, so that the same
# learner serves every outcome.
own_covariates <- function(covariates, records) {
  if (!is_own(covariates)) {
    return(covariates)
  }
  key <- records$keys[1]
  if (lacks_own_covariates(covariates, key)) ~.none else covariates[[key]]
}

as_formulas <- function(covariates) if (is_own(covariates)) covariates else list(covariates)

each_formula <- function(covariates, change, ...) {
  if (is_own(covariates)) lapply(covariates, change, ...) else change(covariates, ...)
}

# Whether each outcome needs a trial of its own, even on the same rows.
adjusts_apart <- function(method, records) {
  length(unique(records$keys)) > 1 &&
    (is_own(method$covariates) || ".baseline" %in% all.vars(method$covariates))
}

# The engine describes the covariates of a fit's first trial alone.
outcome_fits <- function(fit) {
  lapply(seq_along(fit$parts), function(k) {
    own <- replace(fit, c("trial", "parts"), list(fit$parts[[k]], NULL))
    if (k > 1) own$results <- run_method("fit", fit$parts[k], fit$method, fit$analysis$threads)
    own
  })
}

# "a and b", or "for y1, a; for y2, b". `words` gives a method's terms.
describe_by_outcome <- function(method, words) {
  texts <- vapply(as_formulas(method$covariates), function(own) {
    terms <- words(list(covariates = own))
    if (length(terms) > 0) listed(terms, 30) else "none"
  }, "")
  if (length(unique(texts)) == 1) {
    return(texts[[1]])
  }
  paste0("for ", names(texts), ", ", texts, collapse = "; ")
}
