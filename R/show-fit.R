#' @rdname pcrt-methods
#' @export
print.pcrt <- function(x, digits = 3, ..., per = 1) {
  fit <- check_fit(x)
  table <- format_fit(fit, check_count(digits), per)
  cat(fit_blocks(fit)$title, "cluster-randomized trial\n\n")
  print_fields(fit_fields(fit, per))
  cat("\n")
  print_table(table)
  sentences <- verdict_sentences(fit, digits, per)
  notes <- c(fit$notices, declared_notes(fit))
  if (length(c(sentences, notes)) > 0) cat("\n")
  print_paragraphs(sentences)
  print_paragraphs(notes, "Note: ")
  invisible(x)
}

#' @rdname pcrt-methods
#' @export
summary.pcrt <- function(object, ...) {
  check_harmless_dots("Give `level` to pcrt() or confint().", ...)
  object <- check_fit(object)
  new_result(
    "summary.pcrt",
    fit = object, coefficients = tidy(object), flow = flow_table(object$study),
    left_out = left_out_table(object$study), importance = importance_table(object),
    leaning = leaning_table(object), intervals = both_intervals(object)
  )
}

# The two intervals differ most where one set is far larger than the rest. The rule looks at the
# design alone.
both_intervals <- function(fit) {
  trial <- overall_trial(fit)
  squares <- group_sums(trial$weight, unit_codes(trial))^2
  if (is.null(fit$results$constant) || is.null(fit$results[["learner"]]) || length(squares) < 6 ||
        max(squares) < max(1 / 3, 3 / length(squares)) * sum(squares)) {
    return(NULL)
  }
  plain <- cbind(effects_by_t(fit), inference = "t")
  fit$results$inference <- "exact"
  exact <- tidy(
    quietly(with_declared(if (is.null(fit$exact)) with_exact(fit) else fit, fit_hypotheses(fit)))
  )
  if (any(exact$inference == "exact")) rbind(exact[exact$inference == "exact", ], plain)
}

importance_table <- function(fit) {
  columns <- lapply(seq_along(fit_outcomes(fit)), function(k) {
    colnames(fit$trials[[k]]$covariates)
  })
  outcome <- rep(fit_outcomes(fit), lengths(columns))
  models <- lapply(c("outcomes", "differences"), function(model) {
    gains <- fit$results[[paste0("importance_", model)]]
    if (length(gains) > 0 && length(gains) == length(outcome)) {
      totals <- stats::ave(gains, outcome, FUN = sum)
      data.frame(
        outcome = outcome, model = model, covariate = unlist(columns),
        importance = gains / pmax(totals, .Machine$double.xmin)
      )[unlist(columns) != ".none", ]
    }
  })
  do.call(rbind, models)
}

# The automatic learner's weights, within sets and averaged over them.
leaning_table <- function(fit) {
  results <- fit$results
  if (!is.null(results$weight_unadjusted)) {
    data.frame(
      outcome = fit_outcomes(fit), unadjusted = results$weight_unadjusted,
      individuals = results$weight_individuals, clusters = results$weight_clusters
    )
  }
}

describe_leaning <- function(leaning) {
  paste0(
    "For ", leaning$outcome, ", the learner gave ", percent(leaning$unadjusted),
    " of its weight to no adjustment, ", percent(leaning$individuals),
    " to slopes learnt from the individuals, and ", percent(leaning$clusters),
    " to slopes from the clusters alone.",
    recycle0 = TRUE
  )
}

format_flow <- function(flow) {
  by_arm <- function(treated, control) paste(with_commas(treated), "/", with_commas(control))
  shown <- data.frame(
    Stage = flow$stage,
    `Individuals (treated / control)` = by_arm(flow$individuals_treated, flow$individuals_control),
    `Clusters (treated / control)` = by_arm(flow$clusters_treated, flow$clusters_control),
    Sets = with_commas(flow$sets), check.names = FALSE
  )
  shown$`Observations (treated / control)` <- if (!is.null(flow$observations_treated)) {
    by_arm(flow$observations_treated, flow$observations_control)
  }
  shown
}

#' @export
print.summary.pcrt <- function(x, digits = 3, ..., per = 1) {
  print(x$fit, digits = digits, per = per)
  cat("\nFlow, as treated / control:\n")
  flow <- format_flow(x$flow)
  print_table(stats::setNames(flow, sub(" [(].*", "", names(flow))))
  print_paragraphs(lost_units(check_fit(x$fit)$study))
  if (!is.null(x$intervals)) {
    cat("\nOne set or cluster is far larger than the rest, so the kind of interval matters:\n")
    shown <- format_estimates(
      in_units(x$intervals, check_fit(x$fit), per), x$fit$analysis$level, digits
    )
    print_table(cbind(outcome_column(x$intervals), shown[c(1, 3, 5)]))
    print_paragraphs(paste0(
      "The first is ", exact_assumption, ". The t interval allows effects to differ in any way, ",
      "but takes the estimate as nearly normal, and is often far wider here."
    ))
  }
  if (!is.null(x$leaning)) {
    cat("\n")
    print_paragraphs(describe_leaning(x$leaning))
  }
  if (!is.null(x$importance)) {
    whole <- if (is.null(x$leaning)) "fall in squared error" else "adjustment within sets"
    cat("\nVariable importance, as a share of the ", whole, ":\n", sep = "")
    x$importance$importance <- percent(x$importance$importance)
    print_table(x$importance)
  }
  invisible(x)
}

# A sentence each for the sets and the clusters that were lost altogether.
lost_units <- function(study) {
  lost <- Filter(length, lost_labels(study))
  nouns <- c(sets = capitalized(plural(blocks_of(study_design(study))$noun)), clusters = "Clusters")
  paste0(nouns[names(lost)], " left out: ", vapply(lost, listed, "", 50), ".", recycle0 = TRUE)
}
