# Times to an event.

is_survival <- function(x) inherits(x, "Surv")

# Surv() turns codes that it does not know into NA, and works without library(survival) here.
checked_survival <- function(quosure, data) {
  need_package("survival", "A time to event")
  parts <- as.list(quo_get_expr(quosure))[-1]
  env <- quo_get_env(quosure)
  event <- if (length(parts) == 2) parts$event %||% parts[[2 - identical(names(parts)[2], "time")]]
  codes <- if (!is.null(event)) evaluate_in(rlang::as_quosure(event, env), data)$values
  if (is.numeric(codes) && !all(codes %in% c(0, 1, NA)) && !all(codes %in% c(1, 2, NA))) {
    abort(
      "value", "The event ", ticked(one_line(event)), " has the codes ",
      listed(as_label(sort(unique(without_labels(codes))))), ". Say which one is the event, as in ",
      one_line(event), " == 1."
    )
  }
  plain <- function(...) do.call(survival::Surv, lapply(list(...), without_labels))
  rlang::quo_set_env(quosure, list2env(list(Surv = plain), parent = env))
}

check_horizon <- function(timed, columns, request) {
  if (!any(timed) && (!is.null(request$horizon) || identical(request$summary, "rmst"))) {
    abort("argument", "`horizon` and `summary` are for an outcome such as Surv(time, event).")
  }
  if (any(timed) && is.null(columns$cluster)) {
    abort("argument", "A time to event needs a row for each individual. Name their `cluster`.")
  }
  if (any(timed) && !(is_number(request$horizon) && is.finite(request$horizon) &&
                        request$horizon > 0)) {
    refuse_argument("horizon", "the positive time by which to count events, chosen in advance")
  }
}

as_times <- function(column, rows) {
  times <- check_finite(unclass(column$values)[, 1], column$name, rows)
  refuse_rows(times < 0, column$name, "negative", rows, "Count time from the start of follow-up.")
  times
}

refuse_survival_type <- function(values, name) {
  if (is_survival(values) && !identical(attr(values, "type"), "right")) {
    abort(
      "column", ticked(name), " is of type ", quoted(attr(values, "type")), ", but only ",
      "right-censored times can be analysed. Write Surv(time, event), with a 0/1 or logical event."
    )
  }
}

survival_values <- function(records, outcome, cluster, name_clusters) {
  time <- records$times[[outcome]]
  event <- records$outcomes[[outcome]]
  measure <- records$measures[[outcome]]
  sorted <- order(cluster, time, -event, method = "radix")
  curves <- engine_run("survival", list(
    cluster = cluster[sorted], time = time[sorted], event = event[sorted],
    weight = records$weights[sorted] %||% rep(1, length(time)), horizon = measure$horizon
  ), list(summary = measure$kind))
  if (any(curves$ends < measure$horizon)) {
    abort(
      "value", "Follow-up ends before the horizon of ", as_label(measure$horizon), " in ",
      name_clusters(which(curves$ends < measure$horizon)), ". The latest horizon that works is ",
      as_label(rounded_down(min(curves$ends))), "."
    )
  }
  curves$values[order(sorted)]
}

# So that the number still works when it is typed back in.
rounded_down <- function(time) {
  near <- signif(time, 6)
  if (near <= time) near else signif(near - 10^(floor(log10(time)) - 5), 6)
}
