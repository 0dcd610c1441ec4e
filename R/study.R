# The study: a trial's data, read once. Only the files study*.R touch its fields. Others ask it the
# questions here, or get a new study from study-operations.R.
#
# * `design`: each cluster's `set`, `arm`, label and a `row` of the data, as randomized; the sets'
#   labels, the `arms`, the kind of `blocks`, and any `constraint` on the draw.
# * `rows`: the observations that are in. Each has its `row` of the data, `cluster`, `person`,
#   `size`, `weight` and `exposure`. A missed visit has its person's baseline row, and a `donor` row
#   of its round.
# * `outcomes`: for each its `key` and `measure`, and for each observation its `values`, `time`,
#   baseline value (`before`), `reweighting` for response, and the `stage` at which it was lost.
# * `earlier`: the rows from before assignment, with the fields of `rows`.
# * `ledger`: the `cluster`, `person`, `people` and `stage` of those who have no place in `rows`.
# * `source`: the columns that were named, and the rounds. See study-source.R.
# * `names` of the columns by their role, the `unit` that a row is, any `response` model, `notices`.

study_design <- function(study) study$design

study_arms <- function(study) study$design$arms

# The observations, with their sets and arms, and how many `people` each stands for.
study_rows <- function(study) {
  rows <- study$rows
  whole <- !is.null(rows$size) && study$unit == "cluster"
  c(rows, list(
    set = study$design$set[rows$cluster], arm = study$design$arm[rows$cluster],
    people = if (whole) rows$size else rep(1, length(rows$row))
  ))
}

study_notices <- function(study) study$notices

# "individual", "cluster", or "unit" where nothing tells which.
row_unit <- function(study) study$unit

# The user's name for the column of a role, such as "weights", or NULL.
column_name <- function(study, role) study$names[[role]]

has_people <- function(study) !is.null(study$rows$person)

has_sizes <- function(study) !is.null(study$rows$size)

has_weights <- function(study) !is.null(study$rows$weight)

response_model <- function(study) study$response

is_reweighted <- function(study) !is.null(study$response)

is_weighted <- function(study) has_weights(study) || is_reweighted(study)

count_people <- function(study) length(unique(study$rows$person))

outcome_names <- function(study) names(study$outcomes)

# The outcomes' first names, whatever values now stand in for them.
outcome_keys <- function(study) vapply(study$outcomes, `[[`, "", "key", USE.NAMES = FALSE)

measure_of <- function(study, outcome = 1) described(study$outcomes[[outcome]]$measure)

# For a time to an event, the status.
outcome_values <- function(study, outcome = 1) study$outcomes[[outcome]]$values

outcome_times <- function(study, outcome = 1) study$outcomes[[outcome]]$time

has_missing <- function(study) any(vapply(study$outcomes, function(one) anyNA(one$values), TRUE))

has_baseline_rows <- function(study) !is.null(study$earlier)

has_baseline <- function(study) vapply(study$outcomes, function(one) !all(is.na(one$before)), TRUE)

describe_clusters <- function(study, codes) {
  design <- study$design
  if (is.null(design$labels)) {
    named("row", design$row[codes])
  } else {
    named("cluster", design$labels[codes])
  }
}

is_missed <- function(rows) rows$row != rows$donor

# How far an observation got, in order.
stages <- c(subset = 1L, missing = 2L, incomplete = 3L, analysed = 4L)

# For each observation, the furthest stage that it reached for any outcome.
row_stages <- function(study) {
  own <- lapply(study$outcomes, `[[`, "stage")
  if (any(lengths(own) == 0)) {
    rep(stages[["analysed"]], length(study$rows$row))
  } else {
    Reduce(pmax, own)
  }
}

differ_in_rows <- function(study) length(unique(lapply(study$outcomes, `[[`, "stage"))) > 1
