# The second step from a data frame to a trial: a row for each cluster that is analysed.

as_trial <- function(records, covariates = NULL, estimand = "individual", incomplete = "error") {
  screened <- screen_records(records, incomplete)
  kept <- screened$kept
  count <- tabulate(kept$cluster)
  present <- which(count > 0)
  cluster <- if (length(present) == length(count)) kept$cluster else match(kept$cluster, present)
  count <- count[present]
  size <- cluster_sizes(kept, cluster, count, present)
  sets <- which(tabulate(kept$set) > 0)
  set <- match(group_values(kept$set, cluster), sets)
  treated <- group_values(kept$treated, cluster)
  outcomes <- vapply(kept$outcomes, cluster_means, size, cluster, length(size))
  columns <- covariate_columns(covariates, kept, cluster, size)
  # An order of its own makes seeded draws the same for any order of the rows.
  place <- order(set, !treated, size, signif(outcomes[, 1], 10), method = "radix")
  list(
    set = set[place], set_labels = kept$set_labels[sets], set_values = kept$set_values[sets],
    cluster = present[place], treated = treated[place], size = size[place], count = count[place],
    weight = if (estimand == "cluster") rep(1, length(size)) else size[place],
    outcomes = outcomes[place, , drop = FALSE], covariates = columns$values[place, , drop = FALSE],
    left_out = screened$left_out, notices = c(screened$notices, columns$notices)
  )
}

cluster_sizes <- function(records, cluster, count, present) {
  if (is.null(records$size)) {
    return(as.double(count))
  }
  given <- as_sizes(records$size, records$row)
  size <- group_values(given, cluster)
  if (records$unit != "individual") {
    return(size)
  }
  refuse <- function(clusters, fault) {
    if (length(clusters) > 0) {
      abort(
        "value", "Size ", ticked(records$size$name), fault,
        named("cluster", records$cluster_labels[present[clusters]]),
        ". Give the cluster's full size in each of its rows, or leave `size` out to count the rows."
      )
    }
  }
  refuse(mixed_groups(given, cluster), " differs between the rows of ")
  refuse(which(size < count * (1 - 1e-12)), " is less than the number of rows in ")
  size
}

# The mean of each cluster's known values, or NA. Every cluster must have a row. Measuring from one
# of its values keeps a cluster-level variable exact.
cluster_means <- function(values, cluster, clusters) {
  if (length(values) == clusters) {
    return(group_values(values, cluster, clusters))
  }
  known <- if (anyNA(values)) !is.na(values) else TRUE
  anchor <- group_values(values[known], cluster[known], clusters)
  sums <- rowsum(values - anchor[cluster], cluster, na.rm = TRUE)
  anchor + as.vector(sums) / pmax(1, tabulate(cluster[known], clusters))
}

# The records behind a trial, and for each the trial's row that it went into.
analysed_records <- function(records, trial) {
  kept <- filter_records(records, !records$row %in% trial$left_out$row)
  kept$place <- match(kept$cluster, trial$cluster)
  kept
}

with_outcome <- function(trial, outcome) {
  trial$outcomes <- trial$outcomes[, outcome, drop = FALSE]
  trial
}

set_totals <- function(values, trial) as.vector(rowsum(as.double(values), trial$set))

# Each set's mean over its clusters in one arm, column after column.
arm_means_by_set <- function(values, trial, arm) {
  member <- trial$treated == arm
  as.vector(rowsum(values * member, trial$set) / set_totals(member, trial))
}

is_pair <- function(trial) tabulate(trial$set) == 2
