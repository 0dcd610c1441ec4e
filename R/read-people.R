# People who have several rows. Records have each row's `person`, as a code, or NULL.

# A code for each row of the data's cluster, or NA. `later` rows are those after the baseline.
cluster_keys <- function(whole, later) {
  codes <- function(column) as_codes(column$values, column$name)$codes
  cluster <- codes(whole$cluster)
  set <- codes(whole$pair)
  known <- later[!is.na(set + cluster)[later]]
  if (length(mixed_groups(set[known], cluster[known])) == 0) {
    return(cluster)
  }
  key <- as.double(set) * length(set) + cluster
  match(key, unique(key), incomparables = NA)
}

# list(codes for the records' rows and then the `earlier` ones, notices). `keys` are cluster_keys().
read_people <- function(column, keys, records, earlier) {
  rows <- c(records$row, earlier)
  id <- as_codes(column$values, column$name)$codes
  key <- as.double(keys) * length(id) + id
  # Ids start afresh in each cluster where most of them have been seen in another.
  local <- mean(duplicated(id[!is.na(key) & !duplicated(key)])) > 0.5
  ids <- as_ids(column_rows(column, rows), rows)
  if (local) {
    return(list(codes = match(key[rows], unique(key[rows]))))
  }
  arm <- records$arm[match(keys[rows], keys[records$row])]
  both <- mixed_groups(arm, ids$codes)
  if (length(both) > 0) {
    abort(
      "design", ticked(column$name), " has ", named("id", ids$labels[both]), " in two arms. A ",
      "person belongs to the cluster of their assignment: correct the id or the cluster. If ids ",
      "start afresh in each cluster, write person = ", records$names$cluster, " + ", column$name,
      "."
    )
  }
  moved <- mixed_groups(keys[rows], ids$codes)
  list(codes = ids$codes, notices = notice("data", if (length(moved) > 0) {
    paste0(
      ticked(column$name), " has ", named("id", ids$labels[moved]), " in several clusters of one ",
      "arm. Each row counts in its own cluster."
    )
  }, "Usually a person is analysed in the cluster of their assignment."))
}

has_people <- function(records) !is.null(records$person)

# The records with each person's first row alone.
once_each <- function(records) {
  if (has_people(records)) filter_records(records, !duplicated(records$person)) else records
}

count_people <- function(records, rows = TRUE) length(unique(records$person[rows]))
