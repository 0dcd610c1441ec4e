# Outcomes, sizes and weights that have two readings. I() around a column settles each.

check_outcomes_read <- function(study, outcomes, columns, formula) {
  values <- lapply(study$outcomes, `[[`, "values")
  check_not_failures(values, outcomes, study$rows$size, formula)
  for (k in which(!vapply(outcomes, function(column) is_survival(column$values), TRUE))) {
    if (!is.null(columns$exposure)) {
      check_events(values[[k]], outcomes[[k]], columns$exposure)
    } else if (study$unit == "cluster") {
      check_not_count(values[[k]], outcomes[[k]], study$rows$size, columns$size)
    }
    check_not_codes(values[[k]], outcomes[[k]])
  }
}

# A `subset` within clusters leaves it open whether a size counts those whom it leaves out.
check_partial_size <- function(study, outcomes, columns, cluster) {
  rows <- study$rows
  if (study$unit != "individual" || !has_sizes(study) || is_as_is(columns$size) ||
        !any(study$ledger$cluster %in% rows$cluster)) {
    return()
  }
  others <- other_rows(study$source$timeline, cluster, rows$row, columns$weights)
  measured <- lapply(outcomes, function(column) !is.na(unclass(column$values))[others])
  others <- others[Reduce(`|`, measured)]
  # Rows that have a size of their own are no part of these.
  same <- columns$size$values[others] == rows$size[match(cluster[others], rows$cluster)]
  kept <- tabulate(rows$cluster)
  shares <- (tabulate(cluster[others[which(same)]], length(kept)) / kept)[kept > 0]
  if (diff(range(shares)) > 1e-9) {
    abort(
      "value", "`subset` takes part of a cluster's rows, and `size` may count the whole cluster. ",
      "If it does, fit all the rows and use pcrt_subgroups(), which shares it out, or give the ",
      "`round` of long data. To weight by it as it is, write size = I(", columns$size$name, ")."
    )
  }
}

# The estimators allow for the chance of each arm, which such weights would count twice.
check_sampling_weights <- function(study, column) {
  if (is.null(column) || is_as_is(column) || has_sizes(study)) {
    return()
  }
  rows <- study_rows(study)
  rows <- lapply(rows[c("set", "arm", "cluster", "weight")], `[`, !is.na(rows$weight))
  cell <- cell_codes(rows, study_arms(study))
  even <- function(x, group) all(abs(x / x[match(group, group)] - 1) < 0.01)
  inverse_of_share <- function(counted) {
    share <- tabulate(cell[counted])[cell] / tabulate(rows$set[counted])[rows$set]
    even(rows$weight * share, rows$arm)
  }
  if (!even(rows$weight, rows$set) &&
        (inverse_of_share(!duplicated(rows$cluster)) || inverse_of_share(TRUE))) {
    abort(
      "value", "`weights` are the inverse chances of each arm, which the estimate allows for ",
      "already. Leave them out. If they are sampling weights, write weights = I(", column$name, ")."
    )
  }
}
