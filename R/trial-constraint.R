# A constraint's assignments, for the clusters of some trials of two arms.

# For each trial a text with a digit for each cluster of each assignment, 1 if it is treated. Only
# those count that put the same clusters in these two arms, and treat as many in each set.
kept_assignments <- function(trials, constraint) {
  if (is.null(constraint)) {
    return(NULL)
  }
  usable <- TRUE
  treated <- list()
  for (trial in trials) {
    places <- trial_places(trial, constraint)
    kept <- constraint$kept[places, , drop = FALSE]
    in_arm <- function(arm) {
      digits <- unique(constraint$arm[places][trial$arm == arm])
      Reduce(`|`, lapply(digits, function(digit) kept == as.raw(digit + 48L)))
    }
    own <- in_arm(1)
    same_counts <- rowsum(own + 0L, trial$set) == set_totals(trial$arm, trial)
    usable <- usable & colSums(!own & !in_arm(0)) == 0 & colSums(!same_counts) == 0
    treated <- c(treated, list(own))
  }
  texts <- vapply(treated, function(own) rawToChar(as.raw(own[, usable] + 48L)), "")
  structure(texts, count = sum(usable))
}

# A cluster with no rows is known only by its set and arm, and any such place will do for it.
trial_places <- function(trial, constraint) {
  places <- constraint$places[trial$cluster]
  for (k in which(is.na(places))) {
    digits <- constraint$arm[places[trial$arm == trial$arm[k]]]
    free <- constraint$sets == trial$set_labels[trial$set[k]] & constraint$arm %in% digits
    places[k] <- setdiff(which(free), c(places, constraint$places))[1]
  }
  if (anyNA(places)) {
    abort(
      "design", "The constrained draw needs a row of data for every cluster of an analysed set. ",
      "Give those that were left out a missing outcome instead."
    )
  }
  places
}
