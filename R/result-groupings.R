# Subgroups as analyses like any other. Their table keeps, for each `grouping`, a fit of each group.
# Only the rows that are still in the table are used.

effect_keys <- function(rows) paste(rows$outcome, rows[["arm"]], sep = "\n")

# For each grouping what is kept of it, with its `rows`, and the `fits` of their subgroups.
by_grouping <- function(x) {
  x <- check_effects(x, "This table of subgroups")
  kept <- attr(x, "groupings")
  if (nrow(x) == 0 || is.null(x$subgroup) || !all((x$grouping %||% NA) %in% names(kept))) {
    abort(
      "argument", "These rows are not those of one pcrt_subgroups(). Join several with rbind(), ",
      "which keeps their fits, and keep their columns."
    )
  }
  unname(lapply(split(plain_table(x), in_order(x$grouping)), function(rows) {
    one <- kept[[rows$grouping[1]]]
    one$fits <- one$fits[one$labels %in% rows$subgroup]
    c(one, list(rows = rows))
  }))
}

# Each has the `rows` of its subgroup.
subgroup_fits <- function(x) {
  do.call(c, lapply(by_grouping(x), function(one) {
    if (is.null(one$fits)) {
      abort(
        "argument", "These subgroups were saved without their data. Run pcrt_subgroups() again."
      )
    }
    lapply(one$fits, function(fit) {
      fit$group$rows <- one$rows[one$rows$subgroup == fit$group$label, ]
      fit
    })
  }))
}

# Binds the effects that `analyse(fit, ...)` gives in each subgroup.
in_subgroups <- function(x, analyse, ...) {
  do.call(rbind, lapply(subgroup_fits(x), function(fit) {
    effects <- in_context(describe_group(fit), analyse(fit, ...), "")
    effects[c("subgroup", "by")] <- fit$group[c("label", "by")]
    effects[effect_keys(effects) %in% effect_keys(fit$group$rows), ]
  }))
}

means_of_groups <- function(fits) {
  each <- lapply(fits, arm_means_of)
  means <- each[[1]]
  for (field in c("kept", "measures", "exact")) {
    means[[field]] <- do.call(c, lapply(each, `[[`, field))
  }
  means$source <- do.call(rbind, lapply(each, `[[`, "source"))
  means$columns <- data.frame(
    outcome = means$columns$outcome,
    subgroup = rep(vapply(fits, function(fit) fit$group$label, ""), each = nrow(means$columns))
  )
  means
}

# `wanted` marks, for each column and arm from the control up, what the table's rows cover.
subgroup_means <- function(x) {
  groupings <- by_grouping(x)
  if (length(groupings) > 1) {
    abort("argument", "These subgroups are of several groupings. Give the rows of one at a time.")
  }
  one <- groupings[[1]]
  means <- if (is.null(one$fits)) saved_subgroup_means(one) else means_of_groups(one$fits)
  key <- function(rows) paste(rows$outcome, rows$subgroup, sep = "\n")
  column <- match(key(one$rows), key(means$columns))
  arm <- if (means$arms$by_arm) match(one$rows$arm, arm_labels(means$arms)) else 2
  means$wanted <- matrix(FALSE, nrow(means$columns), length(means$arms$labels))
  means$wanted[rbind(cbind(column, 1), cbind(column, arm))] <- TRUE
  means
}

# Format 2 kept each subgroup's trials, and format 1 nothing.
saved_subgroup_means <- function(grouping) {
  saved <- grouping$saved %||% abort(
    "argument", "These subgroups were saved without their means. Run pcrt_subgroups() again."
  )
  used <- saved$columns$subgroup %in% grouping$rows$subgroup
  results <- run_method("fit", saved$trials[used], saved$method, saved$threads)
  measures <- Map(saved$kinds, saved$proportion, f = function(kind, proportion) {
    described(
      new_measure(if (proportion && kind == "mean") "binary" else kind, c(0, 2 - proportion))
    )
  })
  means <- new_means(
    results, kept_means(results), saved$columns[used, ], measures[used], saved$arms, saved$level
  )
  means$source <- data.frame(
    measure = NA_character_, nobs = rep(NA_real_, sum(used)), trial = NA, analysis = NA
  )
  means
}

# The same for a fit or for subgroups, with the `source` of each column.
arm_means_of <- function(x, argument = "fit") {
  if (inherits(x, "pcrt_subgroups")) {
    return(subgroup_means(x))
  }
  if (!inherits(x, "pcrt")) refuse_argument(argument, "the result of pcrt() or pcrt_subgroups()")
  fit <- check_fit(x)
  c(fit_means(fit), list(source = fit_source(fit)))
}
