# The individuals' cross products about their clusters' means, which is all that a learner needs of
# them. A missing covariate stands at its cluster's mean, so it adds nothing.

# list(covariates = a packed triangle for each `group` of clusters, outcomes = a row for each
# cluster). That row has, for each outcome, its products with the covariates and with itself.
within_products <- function(columns, outcomes, clusters, cluster, weights, group) {
  width <- ncol(columns$values)
  sets <- max(group)
  packed <- upper.tri(diag(width), diag = TRUE)
  check_limit(
    sum(packed) * as.double(sets), "values", "products of covariates within sets or clusters",
    "Use fewer covariates, or give a row for each cluster."
  )
  by_set <- matrix(0, sum(packed), sets)
  by_cluster <- matrix(0, length(clusters$set), (width + 1) * length(outcomes))
  scale <- if (!is.null(weights)) {
    sqrt(weights / cluster_means(weights, cluster, length(clusters$set))[cluster])
  }
  set <- group[cluster]
  for (rows in row_chunks(set, width + 1)) {
    own <- cluster[rows]
    x <- deviations(columns, rows, own)
    if (!is.null(scale)) x <- x * scale[rows]
    present <- which(tabulate(own) > 0)
    by_cluster[present, ] <- do.call(cbind, lapply(seq_along(outcomes), function(k) {
      y <- (outcomes[[k]][rows] - clusters$outcomes[own, k]) * (scale[rows] %||% 1)
      group_sums(cbind(x * y, y * y), own)
    }))
    by_set[
      , which(tabulate(set[rows]) > 0)
    ] <- vapply(split(seq_along(rows), set[rows]), function(k) {
      crossprod(x[k, , drop = FALSE])[packed]
    }, by_set[, 1])
  }
  list(covariates = by_set, outcomes = by_cluster)
}

# The individuals one by one. `place` is the order that the trial gives its clusters.
as_people <- function(columns, outcomes, cluster, place) {
  means <- columns$values[cluster, , drop = FALSE]
  list(
    cluster = match(cluster, place), outcomes = do.call(cbind, outcomes),
    covariates = means + deviations(columns, seq_along(cluster), cluster)
  )
}

# Some rows' covariates less their clusters' means. Indicators of gaps are constant in a cluster.
deviations <- function(columns, rows, cluster) {
  means <- unname(columns$values)[cluster, , drop = FALSE]
  design <- columns$rows(rows)
  if (ncol(design) < ncol(means)) {
    design <- cbind(design, means[, -seq_len(ncol(design)), drop = FALSE])
  }
  x <- design - means
  if (anyNA(x)) x[is.na(x)] <- 0
  x
}
