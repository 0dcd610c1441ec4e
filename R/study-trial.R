# From a study to its trials, each with a row for each cluster that is analysed.

# list(study, which now knows who was lost, trials = one for each outcome, notices). `analysis` has
# the estimand, and what to do with missing outcomes and with incomplete sets.
make_trials <- function(study, covariates, analysis, individuals = "none") {
  outcomes <- seq_along(study$outcomes)
  # A subgroup's outcomes also differ where those of its whole fit did.
  gaps <- vapply(study$outcomes, function(outcome) {
    own <- c(which(is.na(outcome$values)), outcome$sampled)
    if (analysis$missing == "listwise") "" else paste(own, collapse = " ")
  }, "")
  apart <- adjusts_apart(covariates, study)
  analysis$by_label <- apart || any(gaps != gaps[1])
  trials <- vector("list", length(outcomes))
  notices <- NULL
  # Outcomes with the same rows and covariates share all the rest, which is made once.
  for (alike in split(outcomes, match(gaps, gaps))) {
    screening <- screen_study(with_outcomes(study, alike), analysis$incomplete)
    for (batch in if (apart) alike else list(alike)) {
      trial <- as_trial(with_outcomes(study, batch), covariates, analysis, individuals, screening)
      notices <- union(notices, trial$notices)
      study <- naming(study, trial$uses)
      study$outcomes[batch] <- lapply(
        study$outcomes[batch], replace, c("stage", "reweighting"),
        list(screening$stage, trial$reweighted$weights)
      )
      trial$notices <- NULL
      trials[batch] <- lapply(seq_along(batch), with_outcome, trial = trial)
    }
  }
  list(study = study, trials = trials, notices = notices)
}

# One trial of all a study's outcomes, on the rows that have them all. It may also hold the
# `individuals`, as their "products" within clusters or as "rows".
as_trial <- function(study, covariates = NULL, analysis = list(), individuals = "none",
                     screening = screen_study(study, analysis$incomplete %||% "error")) {
  stage <- screening$stage %||% stages[["analysed"]]
  kept <- restricted(study, stage == stages[["analysed"]])
  whole <- if (is_reweighted(study)) restricted(study, is_counted(study, stage)) else kept
  check_weights_known(whole)
  whole <- with_gaps_filled(whole)
  design <- study$design
  present <- which(tabulate(kept$rows$cluster) > 0)
  renumbered <- function(codes) {
    if (max(present) == length(present)) codes else match(codes, present)
  }
  cluster <- renumbered(kept$rows$cluster)
  member <- renumbered(whole$rows$cluster)
  size <- cluster_sizes(whole, member, present)
  weight <- if (identical(analysis$estimand, "cluster")) rep(1, length(size)) else size
  measured <- row_values(kept, cluster, weight)
  own <- own_covariates(covariates, outcome_keys(study)[1])
  columns <- covariate_columns(own, covariate_source(whole), member, size)
  weights <- kept$rows$weight
  reweighted <- NULL
  if (is_reweighted(study)) {
    observed <- rep_len(stage == stages[["analysed"]], length(study$rows$row))
    reweighted <- response_weights(whole, member, size, observed[is_counted(study, stage)], columns)
    weights <- (weights %||% 1) * reweighted$weights
    reweighted$weights <- replace(NA + observed, observed, reweighted$weights)
    all_rows <- columns$rows
    columns$rows <- function(rows) all_rows(which(observed[is_counted(study, stage)])[rows])
  }
  sets <- which(tabulate(design$set[present]) > 0)
  count <- tabulate(cluster)
  clusters <- list(
    set = match(design$set[present], sets), cluster = present, arm = design$arm[present],
    size = size, count = count, weight = weight,
    precision = if (study$unit == "cluster" || all(count == 1)) size else count,
    outcomes = column_means(measured$values, cluster, length(size), weights),
    covariates = columns$values
  )
  has_products <- individuals == "products" && any(count > 1) && ncol(columns$values) > 0
  apart <- has_products && leaves_out_clusters(study)
  within <- if (has_products) {
    group <- if (apart) seq_along(size) else clusters$set
    within_products(columns, measured$values, clusters, cluster, weights, group)
  }
  clusters$outcome_products <- within$outcomes
  if (apart) clusters$covariate_products <- t(within$covariates)
  if (identical(analysis$incomplete, "keep")) {
    clusters <- with_empty_clusters(clusters, design, sets)
  }
  place <- cluster_order(clusters, is.null(design$labels), isTRUE(analysis$by_label))
  clusters <- lapply(clusters, take_rows, place)
  if (apart) within$covariates <- t(clusters$covariate_products)
  c(clusters[names(clusters) != "covariate_products"], list(
    people = if (individuals == "rows") as_people(columns, measured$values, cluster, place),
    set_labels = design$set_labels[sets], set_values = design$set_values[sets], set_codes = sets,
    covariate_products = within$covariates, blocks = design$blocks, borrows = measured$borrows,
    reliance = lapply(measured$reliance, `[`, match(clusters$cluster, present)),
    reweighted = reweighted[c("weights", "carried")],
    uses = c(columns$uses, reweighted$uses),
    notices = c(screening$notices, measured$notices, columns$notices)
  ))
}

# Whether each outcome needs a trial of its own, even on the same rows.
adjusts_apart <- function(covariates, study) {
  (is_own(covariates) || ".baseline" %in% all.vars(covariates)) &&
    length(unique(outcome_keys(study))) > 1
}

# list(values = for each outcome a value for each observation, whether each `borrows` from other
# clusters and then the `reliance` on each, notices). `cluster` counts from 1 without gaps, and
# `sizes` weigh the clusters.
row_values <- function(study, cluster = as_codes(study$rows$cluster, "cluster")$codes,
                       sizes = NULL) {
  made <- Map(study$outcomes, rlang::names2(study$outcomes), f = function(outcome, name) {
    make <- measure_kinds[[outcome$measure$kind]]$values
    found <- if (is.null(make)) {
      outcome
    } else {
      make(outcome, study_rows(study), cluster, study_arms(study), sizes)
    }
    early <- study$rows$cluster[match(found$early, cluster)]
    list(
      values = found$values, borrows = length(early) > 0,
      reliance = if (length(early) > 0) found$reliance,
      notices = if (length(early) > 0) early_notice(name, describe_clusters(study, early))
    )
  })
  list(
    values = lapply(made, `[[`, "values"), borrows = vapply(unname(made), `[[`, TRUE, "borrows"),
    reliance = lapply(unname(made), `[[`, "reliance"),
    notices = do.call(c, lapply(unname(made), `[[`, "notices"))
  )
}

# As given, or else the total weight or person-time. `codes` are the design's for each `cluster`.
cluster_sizes <- function(study, cluster, codes) {
  rows <- study$rows
  count <- tabulate(cluster)
  if (!has_sizes(study)) {
    weights <- row_weights(rows)
    return(if (is.null(weights)) as.double(count) else group_sums(weights, cluster))
  }
  given <- as_sizes(list(name = study$names$size, values = rows$size), rows$row)
  size <- group_values(given, cluster)
  if (study$unit != "individual") {
    return(size)
  }
  refuse <- function(wrong, fault) {
    if (length(wrong) > 0) {
      abort(
        "value", "Size ", ticked(study$names$size), fault, describe_clusters(study, codes[wrong]),
        ". Give the cluster's full size in each of its rows, or leave `size` out to count the rows."
      )
    }
  }
  refuse(mixed_groups(given, cluster), " differs between the rows of ")
  seen <- !is_missed(rows) & !duplicated(rows$person %||% seq_along(cluster))
  refuse(
    which(size < tabulate(cluster[seen], length(size)) * (1 - 1e-12)),
    " is less than the number of rows in "
  )
  own <- if (is.null(rows$weight)) count else group_sums(rows$weight, cluster)
  size * (own / (study$outcomes[[1]]$sampled[codes] %||% own))
}

check_weights_known <- function(study) {
  refuse_rows(
    is.na(study$rows$weight), study$names$weights, "missing", study$rows$row,
    paste0("Give a weight to each row", if (!is_reweighted(study)) " that has an outcome", ".")
  )
}

# A large stratum's clusters are left out one by one.
leaves_out_clusters <- function(study) {
  design <- study$design
  blocks_of(design)$stratified &&
    any(is_large(c(lapply(design[c("set", "arm")], `[`, is_in_play(study)), design["blocks"])))
}

# Adds, with size 0, the design's clusters in these `sets` that have no outcome.
with_empty_clusters <- function(clusters, design, sets) {
  design <- completed_design(design)
  lost <- setdiff(which(design$set %in% sets & !is.na(design$arm)), clusters$cluster)
  empty <- list(set = match(design$set[lost], sets), cluster = lost, arm = design$arm[lost])
  for (field in names(clusters)) {
    old <- clusters[[field]]
    # Covariates that no model sees should still not stand out.
    new <- take_rows(old, rep(1, length(lost))) * (field == "covariates")
    clusters[[field]] <- if (is.matrix(old)) rbind(old, new) else c(old, empty[[field]] %||% new)
  }
  clusters
}

# An order of its own makes seeded draws the same for any order of the rows. Labels settle any ties,
# and where clusters have none, all their values do. Trials of different outcomes go `by_label`.
cluster_order <- function(clusters, unlabelled, by_label) {
  if (by_label) {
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
