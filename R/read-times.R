# Times to an event.

# An outcome's column. For a time to event its status is 0 for censoring, 1 for the event and 2 for
# a competing one, and it also has the `horizon` in the time's unit, any `cause`, and `notices`.
read_outcome <- function(quosure, data, request) {
  written <- is_call(quo_get_expr(quosure), "Surv")
  column <- if (!written) require_column(quosure, data, "formula")
  if (!written && !is_survival(column$values)) {
    return(column)
  }
  need_package("survival", "A time to event")
  parts <- if (written) written_parts(quosure, data) else stored_parts(column)
  status <- read_status(parts$status, request$cause)
  horizon <- read_horizon(request$horizon, parts$time)
  time <- as_numbers(parts$time, seq_len(nrow(data)), finite = FALSE)
  list(
    name = column$name %||% one_line(rlang::quo_squash(quosure)),
    values = structure(cbind(time, status = status$codes), class = "Surv", type = "right"),
    uses = union(parts$time$uses, parts$status$uses), horizon = horizon$value, cause = status$cause,
    notices = c(status$notices, horizon$notices)
  )
}

# list(time, status) as columns. Surv() itself would guess at codes, and drop labels and units.
written_parts <- function(quosure, data) {
  env <- quo_get_env(quosure)
  written <- quo_get_expr(quosure)
  given <- on_failure(as.list(match.call(survival::Surv, written)), "argument", "Surv() is wrong")
  status <- given[names(given) %in% c("time2", "event")]
  type <- if (length(status) == 2) "counting" else eval(given$type, env) %||% "right"
  refuse_survival_type(type, one_line(written))
  time <- if (is.null(given$origin)) given[["time"]] else call("-", given[["time"]], given$origin)
  read <- function(part) require_column(rlang::as_quosure(part, env), data, "formula")
  list(
    time = read(time),
    status = if (length(status) > 0) read(status[[1]]) else list(values = rep(TRUE, nrow(data)))
  )
}

# The same from the result of Surv(), which remembers its arguments' attributes.
stored_parts <- function(column) {
  given <- attr(column$values, "inputAttributes")
  time <- unclass(column$values)[, 1]
  status <- unclass(column$values)[, 2]
  if ("Period" %in% given$time$class) {
    abort(
      "column", ticked(column$name), " kept only the seconds of a period. Write Surv(time, event) ",
      "in the formula itself."
    )
  }
  if (attr(column$values, "type") == "right" && any(is.na(status) & !is.na(time))) {
    abort(
      "column", ticked(column$name), " has times with no status, as Surv() makes of the codes 0, ",
      "1 and 2. Write Surv(time, status) in the formula itself, where every code is read."
    )
  }
  unit <- given$time$units %||% if ("Duration" %in% given$time$class) "secs"
  if (is_string(unit) && unit %in% c("secs", "mins", "hours", "days", "weeks")) {
    time <- as.difftime(time, units = unit)
  }
  states <- attr(column$values, "states")
  labels <- given$event$labels
  status <- if (!is.null(states)) {
    factor(status, 0:length(states), c(c(given$event$levels, "censored")[1], states))
  } else {
    structure(status + (all(1:2 %in% labels) && !0 %in% labels), labels = labels)
  }
  lapply(list(time = time, status = status), function(x) replace(column, "values", list(x)))
}

# list(value = in the unit of the `time` column, notices).
read_horizon <- function(horizon, time) {
  horizon <- as_plain(horizon)
  unit <- if (inherits(time$values, "difftime")) units(time$values)
  if (inherits(horizon, "difftime") && is.null(unit)) {
    abort(
      "argument", "`horizon` is a duration, but the unit of ", ticked(time$name), " is not known. ",
      "Give `horizon` as a plain number in that unit."
    )
  }
  value <- if (inherits(horizon, "difftime")) as.numeric(horizon, units = unit) else horizon
  if (!is_number(value) || !is.finite(value) || value <= 0) {
    refuse_argument("horizon", "the positive time by which to count events, chosen in advance")
  }
  if (is.null(unit) || inherits(horizon, "difftime")) {
    return(list(value = value))
  }
  # R chooses these units by itself when it subtracts two times.
  if (unit %in% c("secs", "mins", "hours")) {
    abort(
      "argument", "The times are in ", unit, ", and `horizon` has no unit. Give it one, as in ",
      "as.difftime(", as_label(value), ", units = \"days\"), or units = ", quoted(unit), "."
    )
  }
  fact <- paste0("`horizon` is read as ", as_label(value), " ", unit, ", the unit of the times.")
  list(value = value, notices = notice("coding", fact))
}

check_horizon <- function(outcomes, timed, columns, request) {
  if (!any(timed) && (length(c(request$horizon, request$cause)) > 0 ||
                        identical(request$summary, "rmst"))) {
    abort(
      "argument", "`horizon`, `summary` and `cause` are for an outcome such as Surv(time, event)."
    )
  }
  if (any(timed) && is.null(columns$cluster)) {
    abort("argument", "A time to event needs a row for each individual. Name their `cluster`.")
  }
  if (!is.null(request$cause) && is.null(unlist(lapply(outcomes, `[[`, "cause")))) {
    refuse_argument("cause", "a label or code of the status in Surv(time, status)")
  }
}

# The kind of measure that a timed column gives.
timed_kind_of <- function(column, summary) {
  if (!2 %in% unclass(column$values)[, 2]) {
    return(summary)
  }
  if (summary == "rmst") {
    abort(
      "argument", ticked(column$name), " has competing events, so only its risk can be analysed. ",
      "Leave out `summary`. For the mean time free of any event, leave out `cause` instead, and ",
      "give Surv() a status that is TRUE for every cause."
    )
  }
  "incidence"
}

# Times that differ by rounding alone are tied, with each other as survfit() ties them, and with the
# horizon.
as_times <- function(column, rows) {
  times <- check_finite(unclass(column$values)[, 1], column$name, rows)
  refuse_rows(times < 0, column$name, "negative", rows, "Count time from the start of follow-up.")
  if (!all(is.na(times))) times <- unclass(survival::aeqSurv(survival::Surv(times)))[, 1]
  at_horizon <- which(abs(times / column$horizon - 1) <= sqrt(.Machine$double.eps))
  replace(times, at_horizon, column$horizon)
}

survival_values <- function(outcome, rows, cluster, arms, sizes) {
  curves <- engine_run(
    "survival",
    list(
      cluster = cluster - 1, arm = rows$arm, time = outcome$time, event = outcome$values,
      weight = rows$weight %||% rep(1, length(cluster)), horizon = outcome$measure$horizon,
      size = sizes
    ),
    list(summary = outcome$measure$kind),
    name_items = function(codes) named("arm", quoted(arm_labels(arms, codes - 1)))
  )
  list(values = curves$values, early = curves$early + 1, reliance = curves$reliance)
}

early_notice <- function(outcome, clusters) {
  notice("follow_up", paste0(
    "Follow-up of ", ticked(outcome), " ends before the horizon in ", clusters, ". From then on, ",
    "such a cluster takes the hazards of its whole arm. The standard error allows for that by the ",
    "jackknife, and intervals are from the t distribution."
  ))
}
