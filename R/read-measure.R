# The measure: what an outcome is, fixed once when it is read. Each kind gives a value for every
# row, whose weighted mean is the cluster's outcome, and says all that later code may ask of it.

# * `values(outcome, rows, cluster, arms)` gives those `values`, and the clusters that end `early`.
#   Where it is NULL they are the column's own, which have a spread and can be bounded or filled in.
# * `family` is the model of a two-stage analysis, and `ratio` names the ratio of two means.
# * With `events`, tables count them, over `denominator`. With `percent`, they show percentages.
# * `words(measure)` names the mean, and `derived(measure)` says how a cluster gets its own.
# * `by_time` makes person-time the size, and `timed` marks a time to an event.
new_kind <- function(observed, words, ratio = "ratio of means", range = c(-Inf, Inf),
                     family = "linear", values = NULL, events = FALSE, denominator = NULL,
                     percent = FALSE, derived = NULL, by_time = FALSE, timed = FALSE) {
  as.list(environment())
}

timed_kind <- function(observed, words, ...) {
  new_kind(
    observed, function(measure) paste(words(measure), as_label(measure$horizon)), ...,
    values = function(...) survival_values(...), timed = TRUE,
    derived = function(measure) paste("its own", measure$words(measure))
  )
}

measure_kinds <- list(
  mean = new_kind("mean (SD)", function(measure) "mean"),
  share = new_kind("mean (SD)", function(measure) "mean", range = 0:1, family = "logistic"),
  binary = new_kind(
    "events/N (%)", function(measure) "proportion", "risk ratio", 0:1, "logistic",
    events = TRUE, denominator = "n", percent = TRUE
  ),
  rate = new_kind(
    "events/time (rate)", function(measure) "rate", "rate ratio", c(0, Inf), "poisson",
    values = function(...) rate_values(...), events = TRUE, denominator = "person.time",
    derived = function(measure) "its events over its person-time", by_time = TRUE
  ),
  risk = timed_kind(
    "events (risk, %)", function(measure) "Kaplan-Meier risk by time", "risk ratio", 0:1,
    events = TRUE, percent = TRUE
  ),
  incidence = timed_kind(
    "events (risk, %)",
    function(measure) paste("cumulative incidence of", quoted(measure$cause), "by time"),
    "risk ratio", 0:1, events = TRUE, percent = TRUE
  ),
  rmst = timed_kind(
    "mean time", function(measure) "restricted mean time up to", "ratio of mean times", c(0, Inf)
  )
)

# What is stored is plain data. `span` is the least and the greatest value, and `uses` the columns
# behind the outcome and the treatment.
new_measure <- function(kind, values, ...) {
  list(kind = kind, span = c(min(values, Inf, na.rm = TRUE), max(values, -Inf, na.rm = TRUE)), ...)
}

# A stored measure, with all that its kind says.
described <- function(measure) c(measure, measure_kinds[[measure$kind]])

is_plain <- function(measure) is.null(measure$values)

# Whether odds can be taken of its means.
has_odds <- function(measure) {
  (is_plain(measure) || measure$percent) && measure$span[1] >= 0 && measure$span[2] <= 1
}

# The one rule for "binary": 0 or 1 for an individual, and for a cluster of known size a whole
# number of events, but for the rounding of its proportion.
plain_kind <- function(values, sizes = NULL) {
  if (max(values, 0, na.rm = TRUE) > 1 || min(values, 0, na.rm = TRUE) < 0) {
    return("mean")
  }
  if (is.null(sizes)) {
    return(if (is_whole(values)) "binary" else "mean")
  }
  digits <- Find(function(k) all(abs(round(values, k) - values) < 1e-12, na.rm = TRUE), 2:8) %||% 9
  error <- abs(values - round(values * sizes) / sizes)
  if (all(error <= 0.5001 * 10^-digits, na.rm = TRUE)) "binary" else "share"
}

# list(a study's outcomes, exposure, notices). `sizes` are those of rows that are clusters. For a
# time to event, the values are 0 for censoring, 1 for the event and 2 for a competing one.
read_measures <- function(outcomes, columns, rows, request, sizes) {
  timed <- vapply(outcomes, function(column) is_survival(column$values), TRUE)
  summary <- check_choice(request$summary %||% "risk", c("risk", "rmst"), "summary")
  check_measure_arguments(timed, columns)
  check_horizon(outcomes, timed, columns, request)
  times <- lapply(outcomes, function(column) if (is_survival(column$values)) as_times(column, rows))
  values <- lapply(outcomes, function(column) {
    if (is_survival(column$values)) unclass(column$values)[, 2] else as_numbers(column, rows)
  })
  values[timed] <- Map(function(event, time) event + 0 * time, values[timed], times[timed])
  exposure <- if (!is.null(columns$exposure)) as_exposure(columns$exposure, values, rows)
  measures <- lapply(seq_along(values), function(k) {
    column <- outcomes[[k]]
    kind <- if (timed[k]) timed_kind_of(column, summary) else if (!is.null(exposure)) "rate"
    new_measure(
      kind %||% plain_kind(values[[k]], sizes), if (timed[k]) values[[k]] %% 2 else values[[k]],
      horizon = column$horizon, cause = column$cause, uses = c(columns$treatment$uses, column$uses)
    )
  })
  list(
    outcomes = Map(list, key = names(values), measure = measures, values = values, time = times),
    exposure = exposure,
    notices = unlist(lapply(c(outcomes, columns[c("size", "exposure", "weights")]), function(x) {
      c(x$notices, undeclared_missing_notice(x$values, x$name))
    }), recursive = FALSE, use.names = FALSE)
  )
}

check_measure_arguments <- function(timed, columns) {
  if (!is.null(columns$exposure) && (any(timed) || !is.null(columns$size))) {
    abort(
      "argument", "With `exposure`, the outcome counts events and person-time is the size. ",
      "Leave out ", if (any(timed)) "Surv()." else "`size`."
    )
  }
  if (is.null(columns$cluster) && !is.null(columns$size) && !is.null(columns$weights)) {
    abort("argument", "With a row for each cluster, `size` is its weight. Write size = n * weight.")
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

# The cluster's rate, plus the row's first-order influence on it.
rate_values <- function(outcome, rows, cluster, ...) {
  mean_of <- function(values) cluster_means(values, cluster, max(cluster), rows$weight)[cluster]
  time <- mean_of(rows$exposure)
  rate <- mean_of(outcome$values) / time
  list(values = rate + (outcome$values - rate * rows$exposure) / time)
}
