# Checks of scalar arguments. Each returns the value to use.

refuse_argument <- function(name, expected) {
  abort("argument", ticked(name), " must be ", expected, ".")
}

is_number <- function(x) is.numeric(x) && length(x) == 1 && !is.na(x)

is_string <- function(x) is.character(x) && length(x) == 1 && !is.na(x)

check_number <- function(x, least = -Inf, most = Inf, name = one_line(substitute(x))) {
  if (!is_number(x) || !is.finite(x) || x < least || x > most) {
    refuse_argument(name, paste0(
      "one finite number", if (least > -Inf) paste(", at least", least),
      if (most < Inf) paste(", at most", with_commas(most))
    ))
  }
  x
}

check_numbers <- function(x, name = one_line(substitute(x))) {
  if (!is.numeric(x) || length(x) == 0 || !all(is.finite(x))) {
    refuse_argument(name, "one or more finite numbers")
  }
  x
}

check_count <- function(x, least = 1, name = one_line(substitute(x))) {
  if (!is_number(x) || !is.finite(x) || x != round(x) || x < least) {
    refuse_argument(name, paste("one whole number, at least", least))
  }
  x
}

check_level <- function(x, name = one_line(substitute(x))) {
  if (!is_number(x) || x <= 0 || x >= 1) refuse_argument(name, "one number between 0 and 1")
  x
}

check_flag <- function(x, name = one_line(substitute(x))) {
  if (!isTRUE(x) && !isFALSE(x)) refuse_argument(name, "TRUE or FALSE")
  x
}

# The vector of choices, as in a default of this or an earlier version, stands for the first.
check_choice <- function(x, choices, name = one_line(substitute(x))) {
  if (length(x) > 1 && identical(x, choices[seq_along(x)])) {
    return(choices[1])
  }
  if (!is_string(x) || !x %in% choices) {
    refuse_argument(name, listed(quoted(choices), last = "or"))
  }
  x
}

check_data <- function(data) {
  if (missing(data) || !is.data.frame(data) || nrow(data) == 0) {
    refuse_argument("data", "a data frame with at least one row")
  }
  if (!inherits(data, "data.table")) {
    return(data)
  }
  # A data.table is sorted and edited in place, which would change the rows under a result.
  need_package("data.table", "A data.table")
  data.table::copy(data)
}

check_one_sided <- function(covariates, name = "covariates") {
  if (is.character(covariates) && !any(is_blank(covariates))) {
    return(sum_formula(lapply(covariates, as.name)))
  }
  if (!is.null(covariates) && !(inherits(covariates, "formula") && length(covariates) == 2)) {
    refuse_argument(name, "a one-sided formula such as ~ pretest + .size, or names of columns")
  }
  covariates
}

check_no_dots <- function(...) {
  if (...length() > 0) {
    given <- ...names() %||% ""
    abort("argument", "Unused ", named("argument", ticked(given)), ". Check the spelling.")
  }
}

# Table packages pass on arguments that do not concern us, so methods ignore their dots. They must
# not ignore one that would change a meaning.
check_harmless_dots <- function(remedy, ...) {
  if (...length() == 0) {
    return()
  }
  meaningful <- c(
    "conf.level", "conf_level", "alpha", "exponentiate", "vcov", "vcov.", "type", "se_type",
    "newdata", "method", "conf.method", "conf.type", "p.adjust.method", "ddf", "per",
    unlist(lapply(c("pcrt", "pcrt_test", "pcrt_contrast"), function(name) names(formals(name))))
  )
  given <- Filter(function(value) !is.null(value) && !isFALSE(value), list(...))
  stray <- intersect(rlang::names2(given), c("", setdiff(meaningful, c("conf.int", "threads"))))
  if (length(stray) > 0) {
    abort(
      "argument", if (nzchar(stray[1])) ticked(stray[1]) else "An unnamed value",
      " is not an argument here. ", remedy
    )
  }
}

# The only place that touches R's random stream.
resolve_seed <- function(seed) {
  if (is.null(seed)) {
    return(sample.int(.Machine$integer.max, 1))
  }
  if (!is_number(seed) || abs(seed) > 2^53 || seed != round(seed)) {
    refuse_argument("seed", "one whole number")
  }
  seed
}

resolve_threads <- function(threads) {
  if (is.null(threads)) unname(parallelly::availableCores()) else check_count(threads)
}
