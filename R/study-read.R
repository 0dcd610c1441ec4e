# From a data frame to a study.

# `request` holds the arguments of pcrt() that say how to read the rows. Columns are quosures.
read_study <- function(request, data, draw = NULL) {
  formula <- check_formula(request$formula)
  columns <- read_roles(request, formula, data)
  sides <- lapply(outcome_expressions(formula[[2]]), as_side, formula)
  outcomes <- read_outcomes(sides, data, request)
  # The cell that made a column text may be in any row, even one that is left out.
  for (column in c(outcomes, columns[c("size", "exposure", "weights")])) {
    if (is.character(column$values) || is.factor(column$values)) refuse_text(column)
  }
  subset <- read_subset(request$subset, data)
  chosen <- data_rows(data, subset$rows, columns$pair$values)
  rounds <- read_rounds(columns, outcomes, data, chosen)
  inside <- weighed_rows(columns$weights, later_rows(chosen, rounds))
  placed <- read_design(columns, inside$rows, rounds, request)
  timeline <- read_timeline(columns, rounds, placed, inside$rows)
  uses <- unlist(lapply(c(columns, outcomes, list(subset)), `[[`, "uses"), use.names = FALSE)
  study <- list(
    design = placed$design, source = new_source(data, uses, timeline),
    unit = unit_of_rows(columns, placed$cluster[inside$rows]),
    names = lapply(columns, `[[`, "name"), off_limits = off_limits(columns$treatment, outcomes)
  )
  study <- with_observations(study, placed$cluster, inside$rows, subset, columns)
  study <- with_measures(study, outcomes, columns, request)
  check_outcomes_read(study, outcomes, columns, formula)
  check_partial_size(study, outcomes, columns, placed$cluster)
  check_sampling_weights(study, columns$weights)
  study$response <- read_response(request$response, study)
  study <- with_constraint(study, draw)
  study$notices <- announce(c(
    subset$notices, rounds$notices, inside$notices, placed$notices,
    timeline$notices, study$notices, baseline_notices(study),
    misspelling_notices(study$design, placed$cluster[inside$rows])
  ))
  study
}

# Sorts the data's rows into those that are in, the earlier ones, and those that are out. `cluster`
# has a code for every row, and `inside` are the later rows of the subset.
with_observations <- function(study, cluster, inside, subset, columns) {
  timeline <- study$source$timeline
  missed <- missed_visits(timeline, inside, study$design)
  again <- c(missed$row, timeline$earlier)
  donors <- c(missed$donor, donor_rows(timeline, timeline$earlier, inside[1], inside, study$design))
  met <- would_choose(subset, at_baseline(study$source, again, donors))
  kept <- met[seq_along(missed$row)]
  observed <- function(rows, donor = rows, checked = TRUE) {
    numbers <- function(role) {
      if (!is.null(columns[[role]])) as_numbers(column_rows(columns[[role]], rows), rows, checked)
    }
    list(
      row = rows, donor = donor, cluster = cluster[rows], person = timeline$person[rows],
      size = numbers("size"), weight = numbers("weights")
    )
  }
  study$rows <- observed(c(inside, missed$row[kept]), c(inside, missed$donor[kept]))
  if (has_sizes(study)) {
    study$rows$size[is_missed(study$rows) & study$rows$cluster %in% cluster[inside]] <- NA
  }
  shown <- met[length(kept) + seq_along(timeline$earlier)]
  shown <- shown | !any(shown) | has_people(study)
  if (!is.null(timeline)) study$earlier <- if (any(shown)) observed(timeline$earlier[shown])
  others <- if (!is.null(subset$given)) other_rows(timeline, cluster, inside, columns$weights)
  others <- observed(c(others, missed$row[!kept]), checked = FALSE)
  with_ledger(study, others, setdiff(study$earlier$cluster, c(study$rows$cluster, others$cluster)))
}

# The rows that a subset leaves out of the rounds that it keeps.
other_rows <- function(timeline, cluster, inside, weights) {
  later <- timeline$later %||% seq_along(cluster)
  if (!is.null(timeline$round)) later <- later[timeline$round[later] %in% timeline$round[inside]]
  setdiff(later[!is.na(cluster[later])], c(inside, which(weights$values %in% 0)))
}

# `excluded` are observations outside the subset, and `lost` the clusters with only baseline rows.
with_ledger <- function(study, excluded, lost) {
  counts <- c(length(excluded$row), length(lost))
  study$ledger <- list(
    cluster = c(excluded$cluster, lost), stage = rep(stages[c("subset", "missing")], counts),
    person = if (has_people(study)) c(excluded$person, rep(NA, counts[2])),
    people = c(study_rows(replace(study, "rows", list(excluded)))$people, numeric(counts[2]))
  )
  study
}

with_measures <- function(study, outcomes, columns, request) {
  rows <- study$rows
  seen <- replace(rows$row, is_missed(rows), NA)
  found <- read_measures(
    lapply(outcomes, column_rows, seen), lapply(columns, column_rows, seen), seen, request,
    if (study$unit == "cluster") rows$size
  )
  study$rows["exposure"] <- list(found$exposure)
  study$notices <- found$notices
  study$outcomes <- found$outcomes
  if (!has_baseline_rows(study)) {
    return(study)
  }
  check_rounds_of_clusters(study)
  study$outcomes <- Map(found$outcomes, outcomes, f = function(outcome, column) {
    c(outcome, list(before = baseline_means(column, study, columns)))
  })
  study
}
