#' Change one thing about a fit
#'
#' Fits again with some arguments changed. The others keep the values that they had, a forest's seed
#' included, whatever has happened to the workspace since. To use changed data, give `data`. A new
#' `estimator` goes without a `learner`, `variance` or `inference` that it does not take, and says
#' so.
#'
#' @param object A `pcrt` fit.
#' @param formula. Formula, in which `.` stands for that side of the old one.
#' @param ... Named arguments of [pcrt()].
#' @param evaluate Logical. With `FALSE`, gives the changed call.
#' @return A `pcrt` fit.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school)
#' update(fit, passed ~ ., estimator = "wls")
#' @importFrom stats update
#' @export
update.pcrt <- function(object, formula., ..., evaluate = TRUE) { # nolint: object_name_linter.
  fit <- check_fit(object)
  changes <- as.list(rlang::enquos(...))
  known <- names(formals(pcrt))
  full <- known[pmatch(rlang::names2(changes), known)]
  if (anyNA(full)) {
    abort("argument", "pcrt() has no ", named("argument", ticked(names(changes)[is.na(full)])), ".")
  }
  names(changes) <- full
  call <- fit$call
  call[[1]] <- quote(pcrt)
  call[full] <- lapply(changes, rlang::quo_squash)
  call <- call[!vapply(call, is.null, TRUE)]
  parts <- lapply(stats::setNames(nm = method_parts), function(name) fit$method[[name]])
  arguments <- c(
    fit$request, parts, fit$analysis,
    list(data = study_columns(fit$study), design = fit_constraint(fit))
  )
  if (is_given(fit$method)) arguments["covariates"] <- list(NULL)
  arguments[names(fit$method$stated)] <- fit$method$stated
  columns <- full %in% column_arguments
  arguments[full] <- c(changes[columns], lapply(changes[!columns], rlang::eval_tidy))[full]
  # `pair` and `strata` take each other's place.
  gone <- setdiff(if (any(c("pair", "strata") %in% full)) c("pair", "strata"), full)
  if ("estimator" %in% full) gone <- c(gone, stale_options(arguments, full))
  if ("scale" %in% full) gone <- c(gone, stale_hypothesis(parts, arguments$scale, full))
  if ("method" %in% full) {
    gone <- setdiff(c(gone, method_parts, if (!is.null(arguments$method$level)) "level"), full)
  } else if (!is.null(call$method) && any(method_parts %in% full)) {
    call[setdiff(names(Filter(length, parts)), full)] <- Filter(
      length, parts[!method_parts %in% full]
    )
    gone <- c(gone, "method")
  }
  arguments[gone] <- NULL
  call <- call[!rlang::names2(call) %in% gone]
  if (!missing(formula.)) {
    arguments$formula <- updated_formula(fit$formula, formula., parent.frame())
    call$formula <- as.call(as.list(arguments$formula))
  }
  if (!check_flag(evaluate)) {
    return(call)
  }
  updated <- do.call(pcrt, arguments)
  updated$call <- freeze_within(call, names(study_columns(updated$study)))
  updated
}

# The old estimator's own options, which the new one does not take.
stale_options <- function(arguments, changed) {
  Filter(x = setdiff(c("learner", "variance", "inference"), changed), function(name) {
    method <- function(own) do.call(new_method, c(arguments[c("estimator", "covariates")], own))
    resolve_method(method(NULL))
    stale <- is.null(
      tryCatch(resolve_method(method(arguments[name])), pcrt_error = function(e) NULL)
    )
    if (stale) {
      notify("Estimator ", quoted(arguments$estimator), " goes without the old ", ticked(name), ".")
    }
    stale
  })
}

# A margin means nothing on another scale.
stale_hypothesis <- function(parts, scale, changed) {
  stale <- setdiff(names(Filter(length, parts[c("null", "alternative")])), changed)
  if (length(stale) > 0 && !identical(parts$scale %||% "difference", scale %||% "difference")) {
    notify("The new scale goes without the old ", listed(ticked(stale)), ".")
    stale
  }
}

# Each name means what it meant in the formula that it came from.
updated_formula <- function(old, new, env) {
  new <- stats::as.formula(new, env)
  updated <- stats::update(old, new)
  own <- if (!identical(environment(old), topenv(environment(old)))) names(environment(old))
  inherited <- as.character(setdiff(own, all.names(new)))
  environment(updated) <- list2env(mget(inherited, environment(old)), parent = environment(new))
  updated
}

column_arguments <- c(
  "pair", "strata", "cluster", "size", "subset", "exposure", "weights", "person", "baseline",
  "round"
)
