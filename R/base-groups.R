# Sums and means by group. Groups are codes from 1 up.

# The value that each group has in its last row.
group_values <- function(values, group, count = max(group)) {
  result <- values[rep(NA_integer_, count)]
  result[group] <- values
  result
}

# The groups whose rows disagree on a value.
mixed_groups <- function(values, group) {
  mixed <- group[group_values(values, group)[group] != values]
  if (length(mixed) > 0) sort(unique(mixed)) else mixed
}

# One number for each two codes.
both_codes <- function(first, second) as.double(first) * 2^26 + second

# Every group from 1 up must occur.
group_sums <- function(values, group) {
  sums <- rowsum(values, group, na.rm = TRUE)
  if (is.matrix(values)) unname(sums) else as.vector(sums)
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

# The rows of whole groups, a few million values at a time, so that memory stays near the data's.
row_chunks <- function(group, width) {
  chunk <- as.integer(cumsum(as.double(tabulate(group))) * width / 4e6)
  if (max(chunk) == 0) list(seq_along(group)) else split(seq_along(group), chunk[group])
}

in_order <- function(x) factor(x, unique(x))
