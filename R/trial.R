# The second step from a data frame to a trial: a row for each cluster that is analysed.

# `analysis` may set the estimand and what to do with incomplete sets. The trial may also hold the
# `individuals`, as their "products" within clusters or as "rows".
as_trial <- function(records, covariates = NULL, analysis = list(), individuals = "none") {
  incomplete <- analysis$incomplete %||% "error"
  screened <- screen_records(records, incomplete)
  kept <- screened$kept
  # Those whom sizes and covariates count.
  whole <- kept
  if (is_reweighted(records)) whole <- filter_records(records, records$cluster %in% kept$cluster)
  check_weights_known(whole)
  count <- tabulate(kept$cluster)
  present <- which(count > 0)
  cluster <- if (length(present) == length(count)) kept$cluster else match(kept$cluster, present)
  count <- count[present]
  name_clusters <- function(codes) describe_clusters(kept, present[codes])
  measured <- row_values(kept, cluster, name_clusters)
  values <- measured$values
  member <- cluster
  if (is_reweighted(records)) {
    member <- match(whole$cluster, present)
    whole <- with_gaps_filled(whole)
  }
  size <- cluster_sizes(whole, member, tabulate(member), name_clusters)
  columns <- covariate_columns(covariates, whole, member, size)
  reweighted <- NULL
  if (is_reweighted(records)) {
    observed <- whole$row %in% kept$row
    reweighted <- response_weights(whole, member, size, observed, columns)
    kept$weights <- (kept$weights %||% 1) * reweighted$weights
    all_rows <- columns$rows
    columns$rows <- function(rows) all_rows(which(observed)[rows])
  }
  sets <- which(tabulate(kept$set) > 0)
  clusters <- list(
    set = match(group_values(kept$set, cluster), sets), cluster = present,
    arm = group_values(kept$arm, cluster), size = size, count = count,
    weight = if (identical(analysis$estimand, "cluster")) rep(1, length(size)) else size,
    precision = if (kept$unit == "cluster" || all(count == 1)) size else count,
    outcomes = column_means(values, cluster, length(size), kept$weights)
  )
  clusters$covariates <- columns$values
  has_products <- individuals == "products" && any(count > 1)
  apart <- has_products && leaves_out_clusters(records)
  within <- if (has_products) {
    group <- if (apart) seq_along(size) else clusters$set
    within_products(columns, values, clusters, cluster, kept$weights, group)
  }
  clusters$outcome_products <- within$outcomes
  apart <- apart && !is.null(within)
  if (apart) clusters$covariate_products <- t(within$covariates)
  if (incomplete == "keep") clusters <- with_empty_clusters(clusters, records, sets)
  place <- cluster_order(clusters, is.null(kept$cluster_labels), analysis$missing)
  clusters <- lapply(clusters, take_rows, place)
  if (apart) within$covariates <- t(clusters$covariate_products)
  c(clusters[names(clusters) != "covariate_products"], list(
    people = if (individuals == "rows") as_people(columns, values, cluster, place),
    set_labels = kept$set_labels[sets], set_values = kept$set_values[sets], set_codes = sets,
    covariate_products = within$covariates, lost = screened$lost, reweighted = reweighted,
    blocks = records[["blocks"]],
    notices = c(screened$notices, announce(measured$notices), columns$notices)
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
  people <- if (has_people(records)) tabulate(cluster[!duplicated(records$person)], length(count))
  refuse(which(size < (people %||% count) * (1 - 1e-12)), " is less than the number of rows in ")
  if (is.null(records$sampled)) {
    return(size)
  }
  own <- if (is.null(records$weights)) count else group_sums(records$weights, cluster)
  size * own / records$sampled[[1]][group_values(records$cluster, cluster)]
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

# The same for a list of columns, as a matrix. Finding the groups takes as long as adding up a
# column, so plain columns share that.
column_means <- function(columns, cluster, clusters, weights = NULL) {
  if (!is.null(weights) || length(cluster) == clusters || anyNA(columns, recursive = TRUE)) {
    return(vapply(columns, cluster_means, numeric(clusters), cluster, clusters, weights))
  }
  last <- group_values(seq_along(cluster), cluster, clusters)
  anchors <- lapply(columns, `[`, last)
  gaps <- list2DF(Map(function(values, anchor) values - anchor[cluster], unname(columns), anchors))
  do.call(cbind, anchors) + unlist(rowsum(gaps, cluster), use.names = FALSE) / tabulate(cluster)
}

# Every group from 1 up must occur.
group_sums <- function(values, group) {
  sums <- rowsum(values, group, na.rm = TRUE)
  if (is.matrix(values)) unname(sums) else as.vector(sums)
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

check_weights_known <- function(records) {
  refuse_rows(
    is.na(records$weights), records$names$weights, "missing", records$row,
    paste0("Give a weight to each row", if (!is_reweighted(records)) " that has an outcome", ".")
  )
}

# A large stratum's clusters are left out one by one.
leaves_out_clusters <- function(records) {
  blocks_of(records)$stratified && any(is_large(c(records$design, records["blocks"])))
}
