# New studies from old. Codes keep their meaning, and only two_arms() touches the design. A subgroup
# and an outcome's own rows are the same design with other people in.

observation_fields <- c("values", "time", "before", "stage", "reweighting")

restricted <- function(study, keep) {
  if (all(keep)) {
    return(study)
  }
  study$rows <- lapply(study$rows, `[`, keep)
  study$outcomes <- lapply(study$outcomes, function(outcome) {
    own <- intersect(observation_fields, names(outcome))
    replace(outcome, own, lapply(outcome[own], `[`, keep))
  })
  study
}

# Each person's first observation alone.
once_each <- function(study) {
  if (has_people(study)) restricted(study, !duplicated(study$rows$person)) else study
}

with_outcomes <- function(study, chosen) replace(study, "outcomes", list(study$outcomes[chosen]))

# One arm, and another as its control. The other arms' clusters leave their sets.
two_arms <- function(study, arm, control = 0) {
  arms <- study_arms(study)
  if (length(arms$labels) == 2 && control == 0) {
    return(study)
  }
  study$design$arm <- match(study$design$arm, c(control, arm)) - 1L
  both <- match(c(arm, control), c(treated_arms(arms), 0))
  study$design$arms[c("labels", "values")] <- list(arms$labels[both], arms$values[both])
  study$design$arms$term <- arms$term[both[1]]
  restricted(study, !is.na(study$design$arm[study$rows$cluster]))
}

# A time to an event as several outcomes: its risk by each of some `times`.
at_horizons <- function(study, times) {
  first <- study$outcomes[[1]]
  if (first$measure$kind == "rmst") first$measure$kind <- "risk"
  study$outcomes <- lapply(stats::setNames(times, seq_along(times)), function(time) {
    replace(first, "measure", list(replace(first$measure, "horizon", time)))
  })
  study
}

# Other `values` of the first outcome's kind, as outcomes.
with_values <- function(study, values) {
  first <- study$outcomes[[1]]
  study$outcomes <- lapply(
    values, function(own) replace(first, c("values", "stage"), list(own, NULL))
  )
  study
}

# The same as plain numbers, with no model of response. Person-time still weights the rows.
with_numbers <- function(study, values) {
  study$outcomes[[1]][c("measure", "time")] <- list(new_measure("mean", NULL), NULL)
  study$rows[c("weight", "exposure")] <- list(row_weights(study$rows), NULL)
  with_values(replace(study, "response", list(NULL)), values)
}

# What each observation adds to its cluster's size, or NULL where that is 1.
row_weights <- function(rows) {
  if (is.null(rows$exposure)) rows$weight else rows$exposure * (rows$weight %||% 1)
}

# Those who were analysed for any outcome.
analysed <- function(study) restricted(study, row_stages(study) == stages[["analysed"]])

# One outcome, for those whom its analysis used, with the weights that it gave them.
outcome_study <- function(study, outcome) {
  study <- analysed(with_outcomes(study, outcome))
  if (is_reweighted(study)) {
    study$rows$weight <- (study$rows$weight %||% 1) * study$outcomes[[1]]$reweighting
    study$response <- NULL
  }
  study
}

# Whom sizes and covariates count, of observations at these stages.
is_counted <- function(study, stage = row_stages(study)) {
  kept <- stage == stages[["analysed"]]
  if (is_reweighted(study)) study$rows$cluster %in% study$rows$cluster[kept] else kept
}

# The study from which its trials, or those of some of its people, can be made again. Whoever was
# out of an outcome's analysis stays out, and `sampled` has each cluster's weight, to share a size.
counted_study <- function(study) {
  keep <- is_counted(study)
  clusters <- factor(study$rows$cluster, seq_along(study$design$set)[has_sizes(study)])
  study$outcomes <- lapply(study$outcomes, function(outcome) {
    stage <- outcome$stage %||% rep(stages[["analysed"]], length(keep))
    outcome$values[stage != stages[["analysed"]]] <- NA
    if (has_sizes(study) && is.null(outcome$sampled)) {
      own <- ifelse(is_counted(study, stage), study$rows$weight %||% 1, 0)
      outcome$sampled <- as.vector(tapply(own, clusters, sum, na.rm = TRUE))
    }
    outcome
  })
  restricted(replace(study, "notices", list(NULL)), keep)
}

# Everyone, with `values` that nobody lacks. Those who were lost may have no person-time or size,
# and then each row counts once.
everyone <- function(study, values) {
  study <- with_gaps_filled(study)
  study$rows["exposure"] <- list(NULL)
  study$outcomes[[1]]$sampled <- NULL
  if (!isTRUE(all(study$rows$size > 0))) study$rows["size"] <- list(NULL)
  with_numbers(study, values)
}

# What everyone() had to assume of those who were lost.
filling_notices <- function(study) {
  notice("method", c(
    if (anyNA(study$rows$weight)) {
      "Those lost without a weight have their cluster's mean weight, or else the overall mean."
    },
    if (!isTRUE(all(with_gaps_filled(study)$rows$size > 0))) {
      paste0(
        "Some lost cluster has no ", ticked(study$names$size), ", so sizes count the rows here."
      )
    }
  ))
}

# Those who were lost may lack a weight, or the size that their cluster's other rows have.
with_gaps_filled <- function(study) {
  rows <- study$rows
  if (anyNA(rows$size)) {
    known <- !is.na(rows$size)
    study$rows$size[!known] <- rows$size[known][match(rows$cluster[!known], rows$cluster[known])]
  }
  if (anyNA(rows$weight)) {
    means <- stats::ave(rows$weight, rows$cluster, FUN = function(own) mean(own, na.rm = TRUE))
    means[is.na(means)] <- mean(rows$weight, na.rm = TRUE)
    study$rows$weight <- ifelse(is.na(rows$weight), means, rows$weight)
  }
  study
}

# Those whom a baseline table describes, once each: all who were randomized, or those analysed. In
# long data they are the baseline rows.
described_study <- function(study, population) {
  lost <- study$ledger$cluster[study$ledger$stage != stages[["subset"]] & population != "analysed"]
  if (population == "analysed") study <- analysed(study)
  if (has_baseline_rows(study)) {
    unit <- if (has_people(study)) "person" else "cluster"
    keep <- study$earlier[[unit]] %in% c(study$rows[[unit]], if (unit == "cluster") lost)
    if (!any(keep)) abort("missing", "None of those analysed has a baseline row.")
    study$rows <- lapply(study$earlier, `[`, keep)
    study[c("earlier", "off_limits")] <- NULL
    # These sizes are only described, so the rows stand in for any that an analysis would refuse.
    sizes <- study$rows$size[match(study$rows$cluster, study$rows$cluster)]
    counts <- tabulate(study$rows$cluster)[study$rows$cluster]
    study$rows["size"] <- list(if (study$unit == "cluster" || isTRUE(all(sizes >= counts))) sizes)
  }
  study$outcomes <- list(list(key = "", measure = new_measure("mean", NULL)))
  once_each(with_gaps_filled(study))
}
