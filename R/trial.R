# The second step from a data frame to a trial: a row for each cluster that is analysed.

# `analysis` may set the estimand and what to do with incomplete sets. The trial may also hold the
# `individuals`, as their "products" within clusters or as "rows".
as_trial <- function(records, covariates = NULL, analysis = list(), individuals = "none") {
  incomplete <- analysis$incomplete %||% "error"
  screened <- screen_records(records, incomplete)
  kept <- screened$kept
  count <- tabulate(kept$cluster)
  present <- which(count > 0)
  cluster <- if (length(present) == length(count)) kept$cluster else match(kept$cluster, present)
  count <- count[present]
  name_clusters <- function(codes) describe_clusters(kept, present[codes])
  values <- row_values(kept, cluster, name_clusters)
  size <- cluster_sizes(kept, cluster, count, name_clusters)
  sets <- which(tabulate(kept$set) > 0)
  clusters <- list(
    set = match(group_values(kept$set, cluster), sets), cluster = present,
    arm = group_values(kept$arm, cluster), size = size, count = count,
    weight = if (identical(analysis$estimand, "cluster")) rep(1, length(size)) else size,
    precision = if (kept$unit == "cluster" || all(count == 1)) size else count,
    outcomes = vapply(values, cluster_means, size, cluster, length(size), kept$weights)
  )
  columns <- covariate_columns(covariates, kept, cluster, size)
  clusters$covariates <- columns$values
  within <- if (individuals == "products" && any(count > 1)) {
    within_products(columns, values, clusters, cluster, kept$weights)
  }
  clusters$outcome_products <- within$outcomes
  if (incomplete == "keep") clusters <- with_empty_clusters(clusters, records, sets)
  place <- cluster_order(clusters, is.null(kept$cluster_labels), analysis$missing)
  c(lapply(clusters, take_rows, place), list(
    people = if (individuals == "rows") as_people(columns, values, cluster, place),
    set_labels = kept$set_labels[sets], set_values = kept$set_values[sets], set_codes = sets,
    covariate_products = within$covariates, left_out = screened$left_out,
    notices = c(screened$notices, columns$notices)
  ))
}

describe_clusters <- function(records, codes) {
  if (is.null(records$cluster_labels)) {
    return(named("row", records$row[match(codes, records$cluster)]))
  }
  named("cluster", records$cluster_labels[codes])
}

# An order of its own makes seeded draws the same for any order of the rows. Labels settle any ties,
# and where clusters have none, all their values do. Trials of different outcomes must agree.
cluster_order <- function(clusters, unlabelled, missing) {
  if (identical(missing, "by_outcome")) {
    return(order(clusters$set, -clusters$arm, clusters$cluster))
  }
  # Pairs need no sorting.
  if (length(clusters$set) == 2 * max(clusters$set)) {
    return(group_values(seq_along(clusters$set), 2L * clusters$set - clusters$arm))
  }
  keys <- list(clusters$set, -clusters$arm, clusters$size, signif(clusters$outcomes[, 1], 10))
  if (unlabelled) keys <- c(keys, unname(asplit(cbind(clusters$outcomes, clusters$covariates), 2)))
  do.call(order, c(keys, method = "radix"))
}

# As given, or else the total weight or person-time.
cluster_sizes <- function(records, cluster, count, name_clusters) {
  if (is.null(records$size)) {
    weights <- row_weights(records)
    return(if (is.null(weights)) as.double(count) else group_sums(weights, cluster))
  }
  given <- as_sizes(records$size, records$row)
  size <- group_values(given, cluster)
  if (records$unit != "individual") {
    return(size)
  }
  refuse <- function(clusters, fault) {
    if (length(clusters) > 0) {
      abort(
        "value", "Size ", ticked(records$size$name), fault, name_clusters(clusters),
        ". Give the cluster's full size in each of its rows, or leave `size` out to count the rows."
      )
    }
  }
  refuse(mixed_groups(given, cluster), " differs between the rows of ")
  refuse(which(size < count * (1 - 1e-12)), " is less than the number of rows in ")
  size
}

# What each row adds to its cluster's size, or NULL where that is 1.
row_weights <- function(records) {
  if (is.null(records$exposure)) records$weights else records$exposure * (records$weights %||% 1)
}

# The mean of each cluster's known values, or NA. Every cluster must have a row. Measuring from one
# of its values keeps a cluster-level variable exact.
cluster_means <- function(values, cluster, clusters, weights = NULL) {
  if (length(values) == clusters) {
    return(group_values(values, cluster, clusters))
  }
  if (!is.null(weights)) values[weights == 0] <- NA
  anchor <- if (anyNA(values)) {
    known <- !is.na(values)
    weights <- known * (weights %||% 1)
    group_values(values[known], cluster[known], clusters)
  } else {
    group_values(values, cluster, clusters)
  }
  if (is.null(weights)) {
    return(anchor + group_sums(values - anchor[cluster], cluster) / tabulate(cluster, clusters))
  }
  sums <- group_sums(cbind(weights * (values - anchor[cluster]), weights), cluster)
  anchor + sums[, 1] / pmax(sums[, 2], .Machine$double.xmin)
}

# Every group from 1 up must occur.
group_sums <- function(values, group) {
  sums <- rowsum(values, group, na.rm = TRUE)
  if (is.matrix(values)) unname(sums) else as.vector(sums)
}

# Every cluster of the design, which `records$design` may fix before rows are filtered.
design_clusters <- function(records) {
  first <- !duplicated(records$cluster)
  records$design %||% lapply(records[c("cluster", "set", "arm")], `[`, first)
}

# Adds, with size 0, the design's clusters that have no outcome, and one for each arm that a set
# lacks altogether. Those last get codes beyond any real cluster's.
with_empty_clusters <- function(clusters, records, sets) {
  design <- design_clusters(records)
  arms <- length(records$arms$labels)
  wanted <- rep((sets - 1) * arms, each = arms) + seq_len(arms) - 1
  lacking <- setdiff(wanted, (design$set - 1) * arms + design$arm)
  lost <- design$set %in% sets & !design$cluster %in% clusters$cluster
  empty <- list(
    set = match(c(design$set[lost], lacking %/% arms + 1), sets),
    cluster = c(design$cluster[lost], max(design$cluster) + 1 + lacking),
    arm = c(design$arm[lost], lacking %% arms)
  )
  count <- length(empty$set)
  for (field in names(clusters)) {
    old <- clusters[[field]]
    # Covariates that no model sees should still not stand out.
    new <- take_rows(old, rep(1, count)) * (field == "covariates")
    clusters[[field]] <- if (is.matrix(old)) rbind(old, new) else c(old, empty[[field]] %||% new)
  }
  clusters
}

# The records behind a trial, and for each the trial's row that it went into.
analysed_records <- function(records, trial) {
  kept <- filter_records(records, !records$row %in% trial$left_out$row)
  kept$place <- match(kept$cluster, trial$cluster)
  kept
}

with_outcome <- function(trial, outcome) {
  count <- ncol(trial$outcomes)
  own <- function(values) matrix(values, ncol = count)[, outcome]
  if (!is.null(trial$predictions)) trial$predictions <- own(trial$predictions)
  if (!is.null(trial$outcome_products)) {
    trial$outcome_products <- matrix(own(trial$outcome_products), nrow(trial$outcomes))
  }
  trial$outcomes <- trial$outcomes[, outcome, drop = FALSE]
  trial
}

set_totals <- function(values, trial) group_sums(as.double(values), trial$set)

# Each set's mean over its clusters in one arm, column after column.
arm_means_by_set <- function(values, trial, arm) {
  member <- trial$arm == arm & trial$size > 0
  as.vector(rowsum(values * member, trial$set) / set_totals(member, trial))
}

is_pair <- function(trial) tabulate(trial$set) == 2

# For each cluster, the share of its set that its arm has.
arm_chances <- function(trial) {
  stats::ave(trial$set, trial$set, trial$arm, FUN = length) / tabulate(trial$set)[trial$set]
}
