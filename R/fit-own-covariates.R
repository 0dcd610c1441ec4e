# Methods whose covariates differ by outcome, or include its baseline.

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

# Adds `.baseline` to the covariates of each outcome that has one. The user's own are `stated`.
adjusted_for_baseline <- function(method, study) {
  wanted <- has_baseline(study)
  if (!any(wanted)) {
    return(method)
  }
  if (is_given(method)) {
    notify("learner_given() takes no covariates, so the baseline is not adjusted for.")
    return(method)
  }
  check_own_covariates(method, outcome_keys(study))
  add <- function(own, wanted) {
    if (!wanted || ".baseline" %in% all.vars(own)) {
      return(own)
    }
    terms <- if (is.null(own)) quote(.baseline) else call("+", own[[2]], quote(.baseline))
    rlang::new_formula(NULL, terms, if (is.null(own)) baseenv() else environment(own))
  }
  own <- method$covariates
  method$stated["covariates"] <- list(own)
  method$covariates <- if (!is_own(own) && all(wanted)) {
    add(own, TRUE)
  } else {
    formulas <- if (is_own(own)) own[outcome_keys(study)] else list(own)
    stats::setNames(Map(add, formulas, wanted), outcome_keys(study))
  }
  if (is.null(own)) {
    resolve_method(replace(method, "covariates", list(NULL)))
    in_context(
      "`baseline` makes each outcome's baseline a covariate", resolve_method(method),
      "To leave the baseline rows out, use `subset` in place of `baseline`."
    )
  }
  method
}
