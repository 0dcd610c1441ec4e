# What an outcome measures: a mean, a rate, or a risk or mean time by a horizon. Each becomes a
# value for every row, whose weighted mean is the cluster's outcome. Nothing later need tell them
# apart.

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
    }), recursive = FALSE, use.names = FALSE)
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
