# A result keeps formulas and functions to use again. They must not follow later changes in the
# workspace, nor drag it into a saved file. So each gets an environment with only what it names.

freeze <- function(x, columns = NULL, open = list()) {
  if (inherits(x, "formula")) {
    # A column needs no copy, unless a function of its name is called.
    names <- all.names(x)
    variables <- all.names(x, functions = FALSE)
    plain <- all(variables %in% columns) && sum(!names %in% c("~", "+")) == length(variables)
    env <- frozen_environment(if (!plain) names, environment(x), columns, open)
    environment(x) <- if (plain) env else without_unnamed_columns(env, x)
  } else if (is.function(x) && !is.primitive(x) && !isNamespace(environment(x))) {
    names <- all.names(as.call(c(quote(list), formals(x), body(x))))
    x <- utils::removeSource(x)
    environment(x) <- frozen_environment(
      setdiff(names, names(formals(x))), environment(x), NULL, open
    )
  }
  x
}

# `open` lists the environments that are being copied, with their copies, for functions that recur.
frozen_environment <- function(names, env, columns, open) {
  if (is.null(env) || identical(env, emptyenv())) {
    return(env)
  }
  if (length(names) == 0) {
    return(topenv(env))
  }
  known <- Find(function(entry) identical(entry$original, env), open)
  frozen <- known$copy %||% new.env(parent = topenv(env))
  open <- c(open, list(list(original = env, copy = frozen)))
  copy <- function(name) copy_variable(name, env, frozen, columns, open)
  for (name in setdiff(names, c("", "...", "~", "+", names(frozen)))) copy(name)
  if (any(c("get", "get0") %in% names)) {
    for (name in setdiff(unlist(Filter(is_string, as.list(frozen))), c("", names(frozen)))) {
      copy(name)
    }
  }
  frozen
}

copy_variable <- function(name, env, frozen, columns, open) {
  # A column hides a variable of its name, but not a function.
  mode <- if (name %in% columns) "function" else "any"
  value <- tryCatch(suppressWarnings(get0(name, env, mode)), error = function(error) NULL)
  if (is.null(value) && mode == "function" || !exists(name, env) ||
        identical(value, get0(name, baseenv(), ifnotfound = NA))) {
    return()
  }
  frozen[[name]] <- value
  assign(name, freeze(value, columns, open), frozen)
}

# Code such as d$age needs one column of `d`. The others may be private, so they become NA.
without_unnamed_columns <- function(frozen, formula) {
  held <- if (is.environment(frozen) && !identical(frozen, topenv(frozen))) as.list(frozen)
  bodies <- lapply(Filter(is.function, held), body)
  code <- as.call(c(quote(list), as.list(unclass(formula))[-1], bodies))
  for (name in names(Filter(is.data.frame, held))) {
    frame <- as.data.frame(held[[name]])
    unnamed <- setdiff(names(frame), columns_taken(code, name, frame, frozen))
    if (length(unnamed) > 0) frozen[[name]] <- `rownames<-`(replace(frame, unnamed, NA), NULL)
  }
  frozen
}

# The columns that `code` reads of the `frame` that it calls `name`: all, unless it picks some.
columns_taken <- function(code, name, frame, env) {
  if (!is.call(code)) {
    return(if (identical(code, as.name(name))) names(frame))
  }
  parts <- as.list(unclass(code))[-1]
  picks <- is_call(code, c("$", "[", "[[", "with", "nrow")) && identical(parts[[1]], as.name(name))
  own <- if (picks) {
    tryCatch(error = function(error) names(frame), switch(one_line(code[[1]]),
      `$` = names(frame)[startsWith(names(frame), as.character(code[[3]]))],
      with = all.vars(code[[3]]), nrow = NULL, names(frame[eval(code[[length(code)]], env)])
    ))
  }
  c(own, unlist(lapply(if (picks) parts[-1] else parts, columns_taken, name, frame, env)))
}

freeze_method <- function(method, columns = NULL) {
  fields <- c("covariates", "df")
  method[fields] <- lapply(method[fields], each_formula, freeze, columns)
  if (!is.null(method$stated)) method$stated <- lapply(method$stated, each_formula, freeze, columns)
  if (is_custom(method)) {
    method$learner[c("fit", "predict")] <- lapply(method$learner[c("fit", "predict")], freeze)
  }
  method
}

# Quosures within a call, such as {{ }} leaves, have environments of their own. So have the formulas
# and learners that do.call() puts there.
freeze_within <- function(x, columns) {
  if (is_quosure(x)) {
    if (is_absent(x)) {
      return(x)
    }
    inner <- quo_get_expr(x)
    if (is.call(inner)) x <- rlang::quo_set_expr(x, freeze_within(inner, columns))
    return(freeze(x, columns))
  }
  if (inherits(x, "pcrt_learner")) {
    return(freeze_method(list(covariates = NULL, df = NULL, learner = x))$learner)
  }
  if (rlang::is_bare_list(x)) {
    return(lapply(x, freeze_within, columns))
  }
  if (is.call(x) && !is.object(x)) freeze_call(x, columns) else freeze(x, columns)
}

freeze_call <- function(x, columns) {
  # Source references hold the whole file that the code came from.
  if (any(all.names(x) %in% c("function", "{"))) x <- rlang::zap_srcref(x)
  # do.call() puts whole data frames in a call.
  for (name in setdiff(names(Filter(is.data.frame, as.list(x))), "")) x[[name]] <- as.name(name)
  for (k in seq_along(x)) if (is.recursive(x[[k]])) x[[k]] <- freeze_within(x[[k]], columns)
  x
}
