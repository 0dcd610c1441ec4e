# Finding the user's columns. A column argument travels as a quosure.

refuse_missing_column <- function(name, data) {
  distance <- utils::adist(fold(name), fold(names(data)))[1, ]
  contains <- nchar(name) > 2 & grepl(fold(name), fold(names(data)), fixed = TRUE)
  near <- names(data)[order(distance)][
    (distance <= max(1, nchar(name) / 3) | contains)[order(distance)]
  ]
  hint <- if (name %in% unlist(strsplit(names(data)[1], "[.;|\t ]")) && ncol(data) == 1) {
    paste0(
      "Its only column is ", ticked(names(data)), ", so the file's separator may be a semicolon ",
      "or a tab. Read it with read.csv2() or read.delim()."
    )
  } else if (length(near) > 0) {
    paste0("Did you mean ", listed(ticked(near), 3, "or"), "?")
  } else {
    paste0("Its columns are ", listed(ticked(names(data)), 20), ".")
  }
  abort("column", "`data` has no column ", ticked(name), ". ", hint)
}

column_named <- function(name, data, read = as_plain) {
  place <- which(names(data) == name)
  if (length(place) > 1) {
    abort("column", "`data` has several columns named ", ticked(name), ". Rename them.")
  }
  column <- .subset2(data, place) %||% abort(
    "column", "This result was saved with only the columns that it used, and ", ticked(name),
    " is not among them. Give the trial's data frame as `data`."
  )
  in_view(read(column), data, name)
}

# The data as if it had `count` rows, which `read(x, name)` takes from any column or variable. So
# median(age) is that of those rows, and nothing is copied until it is read.
new_view <- function(data, count, read) {
  view <- list(of = nrow(data), read = read)
  structure(as.list(data), class = "data.frame", row.names = c(NA, -count), view = view)
}

in_rows_of <- function(data, rows) {
  if (identical(rows, seq_len(nrow(data)))) {
    return(data)
  }
  new_view(data, length(rows), function(x, name) take_rows(x, rows))
}

in_view <- function(x, data, name = NULL) {
  view <- attr(data, "view")
  if (is.null(view) || is.function(x) || NROW(x) != view$of) {
    return(x)
  }
  if (!is.data.frame(x)) {
    return(view$read(x, name))
  }
  structure(Map(view$read, x, names(x)), class = "data.frame", row.names = c(NA, -nrow(data)))
}

# list(values, uses = the columns that it read). `given` are further variables.
evaluate_in <- function(quosure, data, given = list()) {
  expression <- quo_get_expr(quosure)
  env <- quo_get_env(quosure)
  if (is_column_symbol(expression, data) && is.null(given[[as.character(expression)]])) {
    name <- as.character(expression)
    return(list(values = column_named(name, data), uses = name))
  }
  if (!is.language(expression)) {
    return(list(values = in_view(as_plain(expression), data)))
  }
  if (is_call(expression, "I", 1) && is_column_symbol(expression[[2]], data)) {
    name <- as.character(expression[[2]])
    return(list(values = column_named(name, data, function(x) as_plain(as_coded(x))), uses = name))
  }
  read <- new.env()
  # Looking for a function must not open a column of its name.
  called <- setdiff(all.names(expression), all.vars(expression))
  evaluate <- function(labelled) {
    variable <- function(x) without_codes_for_missing(x, labelled)
    columns <- lazy_bindings(setdiff(names(data), c("", NA, called)), emptyenv(), function(name) {
      assign(name, TRUE, read)
      column_named(name, data, variable)
    })
    mask <- rlang::new_data_mask(list2env(given, columns))
    mask$.data <- rlang::as_data_pronoun(mask)
    outside <- Filter(function(name) exists(name, env), setdiff(all.vars(expression), "..."))
    cleaned <- lazy_bindings(outside, with_base_summaries(env), function(name) {
      in_view(variable(get(name, env)), data, name)
    })
    with_decimal_point(rlang::eval_tidy(expression, mask, cleaned))
  }
  # haven refuses some calculations that need no labels, such as !x.
  values <- explaining_failure(
    tryCatch(evaluate(TRUE), vctrs_error = function(error) evaluate(FALSE)), quosure, data
  )
  if (NROW(values) != nrow(data)) values <- in_view(values, data)
  # Base R's arithmetic keeps labels that no longer apply.
  if (is_call(expression, c("+", "-", "*", "/"))) values <- without_labels(values)
  uses <- union(names(read), intersect(all.vars(expression), names(data)))
  list(values = as_plain(values), uses = uses)
}

is_column_symbol <- function(x, data) is.name(x) && as.character(x) %in% names(data)

lazy_bindings <- function(names, parent, value) {
  bindings <- new.env(parent = parent)
  lapply(names, function(name) delayedAssign(name, value(name), assign.env = bindings))
  bindings
}

# Explains a failed evaluation by a missing column where it can.
explaining_failure <- function(code, quosure, data) {
  withCallingHandlers(code, error = function(error) {
    if (inherits(error, "pcrt_error")) {
      return()
    }
    env <- quo_get_env(quosure)
    expression <- rlang::quo_squash(quosure)
    known <- c(names(data), ".size", ".baseline", ".data", ".env")
    for (name in setdiff(all.vars(expression), known)) {
      if (any(all.vars(argument_behind(name, env)) %in% names(data))) {
        abort(
          "column", ticked(name), " is an argument that holds bare column names. Pass it on as ",
          "{{ ", name, " }}, or give the column as a string."
        )
      }
      if (!exists(name, env) || is.function(get(name, env))) refuse_missing_column(name, data)
    }
    abort(
      "column", "Cannot evaluate ", ticked(one_line(expression)), ": ", conditionMessage(error),
      ". Check the types and values of its columns."
    )
  })
}

# What the caller of a function wrote for its argument `name`, or NULL.
argument_behind <- function(name, env) {
  if (!exists(name, env, inherits = FALSE) || identical(env, globalenv())) {
    return(NULL)
  }
  written <- list(do.call(substitute, list(as.name(name), env)))
  if (is.language(written[[1]]) && nzchar(one_line(written[[1]]))) written[[1]]
}

# In function(pair) pcrt(..., pair), the name may mean the column or the argument.
check_unambiguous <- function(name, data, env) {
  if (!exists(name, env, inherits = FALSE)) {
    return()
  }
  written <- argument_behind(name, env)
  meant <- if (is_column_symbol(written, data)) {
    as.character(written)
  } else {
    tryCatch(suppressWarnings(env[[name]]), error = function(error) NULL)
  }
  if (name %in% names(data) && is_column_names(meant, data) && !identical(meant, name)) {
    abort(
      "column", ticked(name), " is a column of `data`, but also a variable that names the column ",
      listed(ticked(meant)), ". Write {{ ", name, " }} to mean the variable, or \"", name,
      "\" to mean the column."
    )
  }
}

is_column_names <- function(x, data) {
  is.character(x) && length(x) > 0 && length(x) <= ncol(data) && all(x %in% names(data))
}

# A column given as a bare name, a string, a formula or an expression: list(name, values, uses), or
# NULL. With `id`, several columns may be joined.
read_column <- function(quosure, data, id = FALSE) {
  if (is_absent(quosure)) {
    return(NULL)
  }
  expression <- quo_get_expr(quosure)
  if (is.name(expression)) {
    name <- as.character(expression)
    check_unambiguous(name, data, quo_get_env(quosure))
    return(as_column(evaluate_in(quosure, data), name, data, id))
  }
  joined <- if (id && is.call(expression)) read_joined(quosure, data)
  joined %||% as_column(evaluate_in(quosure, data), one_line(rlang::quo_squash(quosure)), data, id)
}

is_absent <- function(quosure) is.null(quosure) || quo_is_null(quosure) || quo_is_missing(quosure)

as_column <- function(found, name, data, id) {
  values <- found$values
  if (is.null(values)) {
    return(NULL)
  }
  if (inherits(values, "formula") && length(values) == 2) {
    return(read_column(rlang::as_quosure(values), data, id))
  }
  if (!identical(found$uses, name) && (is_string(values) || is_column_names(values, data))) {
    return(read_named(values, data, id))
  }
  if (is_survival(values)) refuse_survival_type(attr(values, "type"), name)
  if (!is.atomic(values) || length(unclass(values)) != nrow(data) * (1 + is_survival(values))) {
    refuse_values(values, name, data)
  }
  if (is.matrix(values) && !is_survival(values)) dim(values) <- NULL
  list(name = name, values = values, uses = found$uses)
}

refuse_values <- function(values, name, data) {
  if (is.character(values) && length(values) < nrow(data) / 2) {
    refuse_missing_column(c(setdiff(values, names(data)), name)[1], data)
  }
  if (name == make.names(name) && !name %in% names(data)) refuse_missing_column(name, data)
  abort("column", ticked(name), " must be a plain column, with one value for each row of `data`.")
}

read_named <- function(names, data, id) {
  if (!names[1] %in% names(data)) refuse_missing_column(names[1], data)
  if (length(names) > 1 && !id) {
    abort("column", "One column is needed here, not ", listed(ticked(names)), ".")
  }
  columns <- lapply(names, function(name) {
    as_column(list(values = column_named(name, data), uses = name), name, data, FALSE)
  })
  if (length(names) == 1) columns[[1]] else join_ids(columns)
}

# NULL unless the expression joins columns. With a number among its parts, it is arithmetic.
read_joined <- function(quosure, data) {
  operands <- function(expression) {
    if (is_call(expression, c("+", ":", "*", "/", "^", "("))) {
      do.call(c, lapply(as.list(expression)[-1], operands))
    } else {
      list(expression)
    }
  }
  expression <- quo_get_expr(quosure)
  parts <- if (is_call(expression, "c")) as.list(expression)[-1] else operands(expression)
  if (length(parts) < 2 || any(vapply(parts, is_call, TRUE, c("-", "%/%", "%%")))) {
    return(NULL)
  }
  found <- lapply(parts, function(part) {
    evaluate_in(rlang::as_quosure(part, quo_get_env(quosure)), data)
  })
  is_column <- function(values) length(values) == nrow(data) || is_column_names(values, data)
  if (all(vapply(found, function(part) is_column(part$values), TRUE))) {
    labels <- vapply(parts, function(part) one_line(rlang::quo_squash(part)), "")
    join_ids(Map(as_column, found, labels, list(data), TRUE))
  }
}

require_column <- function(quosure, data, argument, id = FALSE) {
  read_column(quosure, data, id) %||% refuse_argument(argument, "the name of a column")
}

refuse_survival_type <- function(type, name) {
  if (!is_string(type) || !any(startsWith(c("right", "mright", "mstate"), type))) {
    abort(
      "column", ticked(name), " is of type ", quoted(type), ", but only right-censored times can ",
      "be analysed. Write Surv(time, event), with a row for each individual, and the time from ",
      "the start of their follow-up."
    )
  }
}

# A column of reasons, in which a code for a missing value is itself a reason.
read_reasons <- function(quosure, data) {
  for (k in which(vapply(data, inherits, NA, "haven_labelled_spss"))) {
    class(data[[k]]) <- setdiff(class(data[[k]]), "haven_labelled_spss")
  }
  for (k in which(vapply(data, is_labelled, NA))) data[[k]] <- as_coded(data[[k]])
  column <- read_column(quosure, data)
  whole <- if (!is.null(column) && identical(column$uses, column$name)) data[[column$name]]
  if (inherits(whole, "haven_labelled")) column$values <- haven::as_factor(whole)
  column
}
