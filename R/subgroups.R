#' Effects in subgroups
#'
#' Repeats a fit within each subgroup, and tests whether the effects differ.
#'
#' Groups may divide clusters, as sex does, or hold whole clusters. A pair that has only one arm in
#' a group says nothing about that group's effect, so it is left out of that group and named. Where
#' rows are a sample of a cluster, its `size` is shared among the groups as its rows are.
#'
#' The test is a Wald F test on the smallest of the groups' df. Groups that share pairs have
#' correlated estimates, and the correlation is taken from the pairs' influences on each.
#'
#' @param fit A `pcrt` fit.
#' @param by Column of the fit's data, as a bare name or a string, that was fixed before assignment.
#'   It may have up to 50 values.
#' @return A data frame with a row for each group and outcome: `subgroup`, the columns of
#'   [tidy()][pcrt-methods], `pairs`, `nobs`, `lost_pairs` (their labels), and `p.difference`, the
#'   test's p-value. [glance()] gives the test in full.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest)
#' by_sex <- pcrt_subgroups(fit, sex)
#' by_sex
#' glance(by_sex)
#' @export
pcrt_subgroups <- function(fit, by) {
  records <- analysed_records(check_fit(fit)$records, fit$trial)
  column <- column_rows(
    require_column(substitute(by), records$data, parent.frame(), "by"), records$row
  )
  groups <- subgroup_codes(column)
  analysis <- utils::modifyList(fit$analysis, list(incomplete = "drop"))
  fits <- lapply(seq_along(groups$labels), function(group) {
    where <- paste("Subgroup", column$name, "=", groups$labels[group])
    part <- subgroup_records(records, groups$codes %in% group)
    result <- in_context(
      where, quietly(fit_records(part, fit$method, analysis)),
      "If the group is too small, merge it with another, or make its value NA to leave it out."
    )
    notify(where, ": ", result$notices)
    result
  })
  test <- do.call(rbind, lapply(seq_along(fit_outcomes(fit)), homogeneity_test, fits, fit))
  rows <- Map(function(part, label) {
    lost <- setdiff(fit$trial$set_labels, part$trial$set_labels)
    data.frame(
      subgroup = label, tidy(part), pairs = fit_pairs(part), nobs = nobs(part),
      lost_pairs = paste(intersect(lost, as_label(part$trial$left_out$pair)), collapse = ", "),
      p.difference = test$p.value
    )
  }, fits, groups$labels)
  new_captioned_table(
    do.call(rbind, rows), "pcrt_subgroups", test = test,
    by = column$name, level = fit$analysis$level
  )
}

subgroup_codes <- function(column) {
  groups <- as_codes(column$values, column$name)
  groups$labels <- with_value_labels(groups$labels, groups$values, column)
  if (length(groups$labels) < 2 || length(groups$labels) > 50) {
    abort(
      "column", ticked(column$name), " has ", counted(length(groups$labels), "value"),
      ", and subgroups need from 2 to 50. Choose another column, or group it with cut()."
    )
  }
  if (anyNA(groups$codes)) {
    notify(
      ticked(column$name), " is missing in ", counted(sum(is.na(groups$codes)), "row"),
      ", which no subgroup includes."
    )
  }
  groups
}

subgroup_records <- function(records, member) {
  if (records$unit == "individual" && !is.null(records$size)) {
    count <- tabulate(records$place)
    share <- tabulate(records$place[member], length(count)) / count
    records$size$values <- records$size$values * share[records$place]
  }
  filter_records(records, member)
}

homogeneity_test <- function(outcome, fits, whole) {
  each <- function(name) vapply(fits, function(part) part$results[[name]][outcome], 0)
  influences <- vapply(fits, function(part) {
    sets <- match(part$trial$set_labels, whole$trial$set_labels)
    replace(numeric(fit_pairs(whole)), sets, set_values(part, "influence", outcome))
  }, numeric(fit_pairs(whole)))
  test <- engine_run(
    "startHomogeneity", doubles(each("estimate")), doubles(each("std_error")), doubles(each("df")),
    doubles(influences)
  )
  data.frame(
    statistic = test$statistic, df = test$df[1], df.residual = test$df[2], p.value = test$p_value,
    outcome = fit_outcomes(whole)[outcome]
  )
}

#' @export
print.pcrt_subgroups <- function(x, ...) {
  if (!is_intact(x, c("subgroup", "pairs", "lost_pairs", inference_columns))) {
    return(NextMethod())
  }
  cat("Effects by ", attr(x, "by"), "\n\n", sep = "")
  print_table(cbind(
    outcome_column(x),
    Subgroup = x$subgroup, Pairs = x$pairs, format_estimates(x, attr(x, "level"))
  ))
  cat("\n")
  test <- attr(x, "test")
  print_paragraphs(paste0(
    "Test that the effects on ", test$outcome, " are equal: F(", test$df, ", ",
    round(test$df.residual, 1), ") = ", signif(test$statistic, 3),
    ", p-value ", format_p(test$p.value)
  ))
  print_paragraphs(
    unique(paste0("Pairs lost from ", x$subgroup, ": ", x$lost_pairs)[nzchar(x$lost_pairs)])
  )
  invisible(x)
}

#' @export
glance.pcrt_subgroups <- function(x, ...) attr(x, "test")
