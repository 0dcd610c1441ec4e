# The weights that compare arms, subgroups or outcomes, as plans of contrasts.

comparison_sign <- function(scale) if (scale == "difference") " - " else " / "

# A matrix with a row for each of `labels`, and a named column for each contrast.
comparison_weights <- function(contrasts, labels, scale, find) {
  if (is.numeric(contrasts)) contrasts <- list(contrast = contrasts)
  if (!is.list(contrasts)) {
    pairs <- utils::combn(length(labels), 2)
    if (check_choice(contrasts, c("control", "pairwise")) == "control") {
      pairs <- pairs[, pairs[1, ] == 1, drop = FALSE]
    }
    unit <- diag(length(labels))
    weights <- unit[, pairs[2, ], drop = FALSE] - unit[, pairs[1, ], drop = FALSE]
    colnames(weights) <- paste0(labels[pairs[2, ]], comparison_sign(scale), labels[pairs[1, ]])
    return(weights)
  }
  usable <- function(x) {
    is.numeric(x) && rlang::is_named(x) && all(is.finite(x)) && any(x != 0)
  }
  if (!rlang::is_named(contrasts) || !all(vapply(contrasts, usable, TRUE))) {
    refuse_argument("contrasts", paste0(
      "a named list of named weights, such as list(gain = c(", quoted(labels[2]), " = 1, ",
      quoted(labels[1]), " = -1))"
    ))
  }
  vapply(contrasts, function(given) {
    places <- vapply(names(given), find, 0)
    if (anyDuplicated(places)) abort("argument", "A contrast names one thing twice. Name it once.")
    replace(numeric(length(labels)), places, given)
  }, numeric(length(labels)))
}

arm_contrasts <- function(means, contrasts = "control", scale = "difference") {
  weights <- comparison_weights(contrasts, arm_labels(means$arms), scale, function(name) {
    arm_code(means$arms, name, "contrasts") + 1
  })
  unbalanced <- abs(colSums(weights)) > 1e-9 * colSums(abs(weights))
  if (any(unbalanced)) {
    abort(
      "argument", "The weights of ", listed(quoted(colnames(weights)[unbalanced])),
      " do not add up to 0. Name every arm that takes part, the control too."
    )
  }
  plan <- in_every_column(means, weights)
  if (identical(contrasts, "control") && means$arms$by_arm) {
    plan$labels$arm <- rep(arm_labels(means$arms, treated_arms(means$arms)), nrow(means$columns))
  }
  plan
}

subgroup_contrasts <- function(means, contrasts, scale) {
  groups <- unique(means$columns$subgroup)
  if (length(groups) < 2) {
    abort("argument", "One subgroup has none to compare with. Keep more rows.")
  }
  if (identical(contrasts, "trend")) contrasts <- trend_weights(groups)
  over_groups <- comparison_weights(contrasts, groups, scale, function(name) {
    if (!name %in% groups) {
      abort(
        "argument", "There is no subgroup ", quoted(name), ". Use ", listed(quoted(groups)), "."
      )
    }
    match(name, groups)
  })
  outcomes <- unique(means$columns$outcome)
  arms <- comparison_weights("control", arm_labels(means$arms), scale)
  entries <- which(over_groups != 0, arr.ind = TRUE)
  entry <- rep(seq_len(nrow(entries)), each = length(outcomes))
  columns <- list(
    contrast = (entries[entry, 2] - 1) * length(outcomes) + seq_along(outcomes),
    column = (entries[entry, 1] - 1) * length(outcomes) + seq_along(outcomes),
    weight = over_groups[entries][entry]
  )
  labels <- expand.grid(
    arm = arm_labels(means$arms, treated_arms(means$arms)), outcome = outcomes,
    term = colnames(over_groups), stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE
  )
  new_plan(labels[c("term", "outcome", if (means$arms$by_arm) "arm")], columns, arms)
}

# The least squares slope of the effects on the groups' values. Words have no known spacing.
trend_weights <- function(groups) {
  values <- suppressWarnings(as.numeric(groups))
  if (!all(is.finite(values))) {
    abort(
      "argument", "A trend needs groups that are numbers, unlike ", listed(quoted(groups)),
      ". Group by a numeric column, or give weights named by group."
    )
  }
  gaps <- values - mean(values)
  list(`trend per unit` = stats::setNames(gaps / sum(gaps^2), groups))
}

# A matrix with a row for each outcome, or NULL unless the weights name outcomes. Names that could
# all be of arms or subgroups are taken as those.
weights_over_outcomes <- function(means, contrasts) {
  given <- if (is.list(contrasts)) unlist(lapply(contrasts, names)) else names(contrasts)
  outcomes <- unique(means$columns$outcome)
  usual <- means$columns$subgroup %||% arm_labels(means$arms)
  if (!any(given %in% outcomes) || all(given %in% usual)) {
    return(NULL)
  }
  rbind(comparison_weights(contrasts, outcomes, "difference", function(name) {
    if (!name %in% outcomes) {
      abort(
        "argument", "There is no outcome ", quoted(name), ". Use ", listed(quoted(outcomes)),
        ", and compare arms or subgroups in a call of their own."
      )
    }
    match(name, outcomes)
  }), deparse.level = 0)
}

# Weighted sums of the outcomes' effects, for each treated arm and in each subgroup.
outcome_contrasts <- function(means, weights, name = NULL) {
  outcomes <- unique(means$columns$outcome)
  groups <- unique(means$columns$subgroup) %||% NA
  entries <- which(weights != 0, arr.ind = TRUE)
  entry <- rep(seq_len(nrow(entries)), each = length(groups))
  columns <- list(
    contrast = (entries[entry, 2] - 1) * length(groups) + seq_along(groups),
    column = (seq_along(groups) - 1) * length(outcomes) + entries[entry, 1],
    weight = weights[entries][entry]
  )
  labels <- expand.grid(
    arm = arm_labels(means$arms, treated_arms(means$arms)), subgroup = groups,
    contrast = seq_len(ncol(weights)), stringsAsFactors = FALSE, KEEP.OUT.ATTRS = FALSE
  )
  labels$term <- colnames(weights)[labels$contrast]
  joined <- apply(weights != 0, 2, function(used) listed(outcomes[used], 50))
  labels$outcome <- name %||% unname(joined)[labels$contrast]
  shown <- c("term", "outcome", if (!anyNA(groups)) "subgroup", if (means$arms$by_arm) "arm")
  arms <- comparison_weights("control", arm_labels(means$arms), "difference")
  new_plan(labels[shown], columns, arms)
}
