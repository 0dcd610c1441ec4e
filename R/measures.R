# What an outcome measures: a mean, a rate, or a risk or mean time by a horizon. Each becomes a
# value for every row, whose weighted mean is the cluster's outcome. Nothing later need tell them
# apart.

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

# The fields of the records that describe the outcomes. For a time to event, the outcome is the
# event's indicator.
read_measures <- function(outcomes, columns, rows, request) {
  timed <- vapply(outcomes, function(column) is_survival(column$values), TRUE)
  summary <- check_choice(request$summary %||% "risk", c("risk", "rmst"), "summary")
  check_measure_arguments(timed, columns, request)
  times <- lapply(outcomes, function(column) if (is_survival(column$values)) as_times(column, rows))
  values <- lapply(outcomes, function(column) {
    if (is_survival(column$values)) unclass(column$values)[, 2] else as_numbers(column, rows)
  })
  values[timed] <- Map(function(event, time) event + 0 * time, values[timed], times[timed])
  exposure <- if (!is.null(columns$exposure)) as_exposure(columns$exposure, values, rows)
  list(
    outcomes = values, times = times, horizon = request$horizon, exposure = exposure,
    kinds = unname(ifelse(timed, summary, if (is.null(exposure)) "mean" else "rate")),
    weights = if (!is.null(columns$weights)) as_weights(columns$weights, rows),
    notices = unlist(lapply(c(outcomes, columns[c("size", "exposure", "weights")]), function(x) {
      if (is.object(x$values)) undeclared_missing_notice(x$values, x$name)
    }), use.names = FALSE)
  )
}

check_measure_arguments <- function(timed, columns, request) {
  if (!is.null(columns$exposure) && (any(timed) || !is.null(columns$size))) {
    abort(
      "argument", "With `exposure`, the outcome counts events and person-time is the size. ",
      "Leave out ", if (any(timed)) "Surv()." else "`size`."
    )
  }
  if (is.null(columns$cluster) && !is.null(columns$size) && !is.null(columns$weights)) {
    abort("argument", "With a row for each cluster, `size` is its weight. Write size = n * weight.")
  }
  check_horizon(timed, columns, request)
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

refuse_rows <- function(bad, name, fault, rows, remedy) {
  if (any(bad, na.rm = TRUE)) {
    abort(
      "value", ticked(name), " is ", fault, " in ", named("row", rows[which(bad)]), ". ", remedy
    )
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

as_exposure <- function(column, events, rows) {
  for (name in names(events)) {
    refuse_rows(events[[name]] < 0, name, "negative", rows, "With `exposure` it counts events.")
  }
  exposure <- as_numbers(column, rows)
  measured <- Reduce(`|`, lapply(events, Negate(is.na)))
  refuse_rows(
    measured & !(exposure > 0) %in% TRUE, column$name, "missing or not positive", rows,
    "Give each row its person-time, or make its outcome NA."
  )
  exposure
}

as_weights <- function(column, rows) {
  weights <- as_numbers(column, rows)
  refuse_rows(
    is.na(weights) | weights < 0, column$name, "missing or negative", rows,
    "Give each row a weight of 0 or more."
  )
  weights
}

# list(values = for each outcome a value for each row, total = each cluster's weight or
# person-time). `cluster` counts from 1 without gaps, and `name_clusters` turns those codes into
# words.
row_values <- function(records, cluster, name_clusters) {
  weights <- records$weights
  clusters <- max(cluster)
  total <- if (is.null(weights)) tabulate(cluster) else as.vector(rowsum(weights, cluster))
  if (any(total == 0)) {
    abort(
      "value", "All weights are 0 in ", name_clusters(which(total == 0)),
      ". Correct them, or leave those rows out."
    )
  }
  mean_of <- function(values) cluster_means(values, cluster, clusters, weights)
  if (!is.null(records$exposure)) {
    time <- mean_of(records$exposure)
    # The cluster's rate, plus the row's first-order influence on it.
    as_rate <- function(events) {
      rate <- (mean_of(events) / time)[cluster]
      rate + (events - rate * records$exposure) / time[cluster]
    }
    return(list(values = lapply(records$outcomes, as_rate), total = total * time))
  }
  values <- records$outcomes
  for (k in which(records$kinds != "mean")) {
    values[[k]] <- survival_values(records, k, cluster, name_clusters)
  }
  list(values = values, total = as.double(total))
}

survival_values <- function(records, outcome, cluster, name_clusters) {
  time <- records$times[[outcome]]
  event <- records$outcomes[[outcome]]
  sorted <- order(cluster, time, -event, method = "radix")
  curves <- engine_run("survival", list(
    cluster = cluster[sorted], time = time[sorted], event = event[sorted],
    weight = records$weights[sorted] %||% rep(1, length(time)), horizon = records$horizon
  ), list(summary = records$kinds[outcome]))
  if (any(curves$ends < records$horizon)) {
    abort(
      "value", "Follow-up ends before the horizon of ", as_label(records$horizon), " in ",
      name_clusters(which(curves$ends < records$horizon)), ". The latest horizon that works is ",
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

# With a row for each cluster the outcome is its mean, but people give its count of cases.
count_notices <- function(records, formula) {
  if (records$unit == "individual" || !is.null(records$exposure)) {
    return(NULL)
  }
  size <- records$size$values
  parts <- outcome_expressions(formula[[2]])
  binomial <- length(parts) == 2 && is_call(parts[[2]], "-", 2) &&
    identical(parts[[2]][[3]], parts[[1]])
  suspect <- vapply(records$outcomes, looks_like_counts, TRUE, size)
  suspect[1] <- suspect[1] || binomial && is_whole(records$outcomes[[1]])
  if (any(suspect)) {
    name <- names(records$outcomes)[suspect][1]
    over <- records$size$name %||% one_line(parts[[2]][[2]])
    paste0(
      ticked(name), " looks like a count, but is read as the cluster's mean. For a risk, write ",
      name, " / ", over, " with size = ", over, ", and for a rate give `exposure`."
    )
  }
}

is_whole <- function(x) all(x == round(x) & x >= 0, na.rm = TRUE)

# Counts grow with the size, or lie anywhere below it. Rounded means do neither.
looks_like_counts <- function(values, size) {
  if (!is.numeric(size) || !is_whole(values) || !any(values > 1 & size > 1, na.rm = TRUE)) {
    return(FALSE)
  }
  isTRUE(suppressWarnings(stats::cor(values, unclass(size), "na.or.complete")) > 0.5) ||
    all(values <= size, na.rm = TRUE) && min(values, na.rm = TRUE) < max(values, na.rm = TRUE) / 2
}
