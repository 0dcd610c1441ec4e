# People who have several rows.

# list(codes, notices). These, `cluster` and `arm` have every row, and the `rows` must agree.
read_people <- function(columns, cluster, arm, rows) {
  name <- columns$person$name
  ids <- as_ids(columns$person, rows, TRUE)
  id <- ifelse(is.na(ids$codes), length(ids$labels) + seq_along(cluster), ids$codes)
  key <- both_codes(cluster, id)
  # Ids start afresh in each cluster where most of them have been seen in another.
  if (mean(duplicated(id[!is.na(key) & !duplicated(key)])) > 0.5) {
    return(list(codes = match(key, key)))
  }
  both <- mixed_groups(arm[rows], id[rows])
  if (length(both) > 0) {
    abort(
      "design", ticked(name), " has ", named("id", ids$labels[both]), " in two arms. A person ",
      "belongs to the cluster of their assignment: correct the id or the cluster. If ids start ",
      "afresh in each cluster, write person = ", columns$cluster$name, " + ", name, "."
    )
  }
  moved <- mixed_groups(cluster[rows], id[rows])
  list(codes = id, notices = notice("data", if (length(moved) > 0) {
    paste0(
      ticked(name), " has ", named("id", ids$labels[moved]), " in several clusters of one arm. ",
      "Each row counts in its own cluster."
    )
  }, "Usually a person is analysed in the cluster of their assignment."))
}
