# Accounting for every row.

# For each record, the stage at which it was lost, or 3 if it was analysed.
record_stages <- function(records, trial) {
  c(trial$lost$stage, 3L)[match(records$row, trial$lost$row, length(trial$lost$row) + 1)]
}

left_out_table <- function(fit) {
  records <- fit$records
  out <- match(fit$trial$lost$row, records$row)
  list2DF(list(
    row = records$row[out],
    pair = if (length(out) > 0) records$set_values[records$set[out]] else character(),
    cluster = records$cluster_labels[records$cluster[out]] %||% rep(NA_character_, length(out)),
    arm = arm_words(records$arms)[1 + records$arm[out]],
    reason = loss_stages$reason[fit$trial$lost$stage]
  ))
}

# How many individuals each record stands for.
record_people <- function(records) {
  if (records$unit == "cluster" && !is.null(records$size)) {
    return(as.double(records$size$values))
  }
  rep(1, length(records$row))
}

# list(individuals, clusters, and with `person` observations): matrices with a row for each stage,
# and a column for each arm from the control up.
flow_counts <- function(records, trial) {
  stage <- record_stages(records, trial)
  count <- function(amounts, stage, arm) {
    cells <- list(factor(stage, 1:3), factor(arm, seq_along(records$arms$labels) - 1))
    counts <- unname(tapply(amounts, cells, sum, na.rm = TRUE, default = 0))
    rbind(colSums(counts), counts)
  }
  rows <- count(record_people(records), stage, records$arm)
  once <- function(unit) count(+is_furthest(stage, unit), stage, records$arm)
  list(
    individuals = if (has_people(records)) once(records$person) else rows,
    clusters = once(records$cluster), observations = if (has_people(records)) rows
  )
}

# A cluster or a person is lost at the latest stage that any of its rows reached. This marks one
# such row for each.
is_furthest <- function(stage, unit) {
  seq_along(stage) %in% group_values(order(stage), unit[order(stage)])
}

# Individuals, clusters and sets at each stage, with all treated arms together.
flow_table <- function(fit) {
  counts <- flow_counts(fit$records, fit$trial)
  treated <- function(counts) rowSums(counts[, -1, drop = FALSE])
  sets <- length(fit$records$set_labels)
  stages <- sub("Pair", capitalized(blocks_of(fit$records)$noun), loss_stages$stage)
  table <- data.frame(
    stage = c("In the data", stages, "Analysed"),
    individuals_treated = treated(counts$individuals),
    individuals_control = counts$individuals[, 1],
    clusters_treated = as.integer(treated(counts$clusters)),
    clusters_control = as.integer(counts$clusters[, 1]),
    sets = c(sets, 0, sets - fit_pairs(fit), fit_pairs(fit))
  )
  if (has_people(fit$records)) {
    table$observations_treated <- treated(counts$observations)
    table$observations_control <- counts$observations[, 1]
  }
  table
}

# A sentence each for the sets and the clusters that were lost altogether.
lost_units <- function(fit) {
  records <- fit$records
  sets <- setdiff(records$set_labels, fit$trial$set_labels)
  clusters <- records$cluster_labels[-fit$trial$cluster[fit$trial$size > 0]]
  c(
    if (length(sets) > 0) {
      paste0(capitalized(plural(blocks_of(records)$noun)), " left out: ", listed(sets, 50), ".")
    },
    if (length(clusters) > 0) paste0("Clusters left out: ", listed(clusters, 50), ".")
  )
}
