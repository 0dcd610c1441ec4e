# A trial has a row for each cluster that is analysed, and is what the engine reads.

with_outcome <- function(trial, outcome) {
  if (!is.null(trial$outcome_products)) {
    width <- ncol(trial$outcome_products) / ncol(trial$outcomes)
    own <- outer(seq_len(width), (outcome - 1) * width, `+`)
    trial$outcome_products <- trial$outcome_products[, own, drop = FALSE]
  }
  trial$outcomes <- trial$outcomes[, outcome, drop = FALSE]
  trial$borrows <- trial$borrows[outcome]
  trial$reliance <- trial$reliance[outcome]
  if (!is.null(trial$people)) {
    trial$people$outcomes <- trial$people$outcomes[, outcome, drop = FALSE]
  }
  trial
}

# Neighbours that differ only in their outcomes become one, so that the engine shares its work.
joined_trials <- function(trials) {
  if (length(trials) == 1) {
    return(unname(trials))
  }
  own <- c("outcomes", "outcome_products", "predictions", "borrows")
  rest <- lapply(trials, function(trial) trial[!names(trial) %in% own])
  starts <- !mapply(identical, rest, c(list(NULL), rest[-length(rest)]))
  lapply(unname(split(trials, cumsum(starts))), function(alike) {
    each <- function(field) lapply(alike, `[[`, field)
    joined <- lapply(
      own, function(field) do.call(if (field %in% own[1:2]) cbind else c, each(field))
    )
    replace(alike[[1]], own, joined)
  })
}

count_clusters <- function(trial) sum(trial$size > 0)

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

# The same for work on a list of trials.
engine_run_trials <- function(work, trials, texts, numbers = list(), ...) {
  name_sets <- function(sets) {
    if (length(trials) == 1 && !is.null(trials[[1]])) {
      named(blocks_of(trials[[1]])$set, trials[[1]]$set_labels[sets])
    } else {
      "some sets"
    }
  }
  inputs <- c(unlist(lapply(unname(trials), trial_inputs), recursive = FALSE), numbers)
  engine_run(work, inputs, texts, name_items = name_sets, ...)
}

trial_inputs <- function(trial) {
  if (is.null(trial)) {
    return(NULL)
  }
  products <- trial$outcome_products
  if (!is.null(products)) {
    # The engine reads them by outcome, then by cluster.
    shape <- c(nrow(products), ncol(products) / ncol(trial$outcomes), ncol(trial$outcomes))
    products <- aperm(array(products, shape), c(2, 1, 3))
  }
  list(
    set = trial$set - 1L, arm = trial$arm, size = trial$weight, outcomes = trial$outcomes,
    covariates = trial$covariates, set_id = trial$set_codes, cluster_id = trial$cluster,
    strata = if (blocks_of(trial)$stratified) 1,
    count = trial$precision, covariate_products = trial$covariate_products,
    outcome_products = products, predictions = trial$predictions,
    person_cluster = trial$people$cluster - 1L, person_outcomes = trial$people$outcomes,
    person_covariates = trial$people$covariates
  )
}
