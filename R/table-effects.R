# Any table of effects as a reader sees it. `views` give titles and units, and may be NULL.

by_kind <- function(x) split(x, in_order(paste(x$result, x$scale, x$level, x$alternative)))

reader_notes <- function(rows) gsub("`([^`]*)`", "\\1", notes_of(rows))

# For each effect its `outcome`, `arm` and `label`, its numbers in a reader's units, and its cells.
shown_effects <- function(x, views = NULL, argument = "x") {
  kinds <- paste(x$analysis, x$outcome, x$result, x$scale, x[["grouping"]], is_response(x))
  rows <- do.call(rbind, unname(lapply(split(x, in_order(kinds)), function(rows) {
    shown_rows(rows, find_view(rows, views, argument), x)
  })))
  if (length(unique(x$scale)) > 1) {
    nouns <- vapply(effect_scales[rows$scale], `[[`, "", "noun")
    rows$outcome <- paste0(rows$outcome, " (", fold(nouns), ")")
  }
  rows[order(in_order(rows$outcome), in_order(rows$arm)), ]
}

is_response <- function(x) x$result == "attrition" & (x[["method"]] %||% "") == "response"

shown_rows <- function(rows, view, whole) {
  column <- function(name) rows[[name]] %||% rep(NA, nrow(rows))
  scale <- rows$scale[1]
  if (scale != "difference" || rows$result[1] %in% c("standardized", "index")) {
    view[c("times", "unit")] <- list(1, NULL)
  }
  title <- title_with_unit(view)
  if (is_response(rows)[1]) view$times <- 100
  errors <- ifelse(is.na(column("std.error")), (rows$conf.high - rows$conf.low) / 4, rows$std.error)
  plain <- function(x) trimws(reader_number(x, errors, view))
  number <- switch(scale,
    difference = plain, efficacy = function(x) sprintf("%.1f%%", 100 * x), reader_ratio(rows)
  )
  bounds <- if (!is.na(column("bound.low")[1])) paste(plain(rows$bound.low), "to", plain(rows$bound.high))
  data.frame(
    outcome = title, arm = shown_arms(rows, view), label = shown_labels(rows, view, whole),
    rescaled(plain_table(rows)[c("estimate", interval_columns, "scale", "level")], view$times),
    observed_by_arm(rows, view), shown = with_interval(rows, number, bounds),
    error = or_blank(column("std.error"), plain), df = or_blank(round(rows$df, 1), as_label),
    p = or_blank(column("p.value"), format_p), adjusted = or_blank(column("p.adjusted"), format_p),
    interaction = ifelse(duplicated(column("arm")), "", or_blank(column("p.difference"), format_p)),
    sets = or_blank(column("pairs"), with_commas), n = or_blank(round(rows$nobs), with_commas),
    bias = or_blank(column("bias"), identity)
  )
}

# Empty where there is one treated arm, or where the terms name the arms.
shown_arms <- function(rows, view) {
  arms <- view$fit$records$arms
  if (is.na((rows[["arm"]] %||% NA)[1]) || length(arms$labels) == 2 ||
        rows$result[1] %in% c("contrast", "means")) {
    return("")
  }
  if (is.null(arms)) rows$arm else titles_of_arms(rows$arm, arms)
}

shown_labels <- function(rows, view, whole) {
  groups <- rows[["subgroup"]] %||% rep(NA, nrow(rows))
  if (length(unique(whole[["by"]])) > 1 || rows$result[1] != "subgroups") {
    by <- variable_label(stats::na.omit(c(rows[["by"]], "Subgroup"))[1], view$fit$records$data)
    groups <- or_blank(groups, function(x) paste0(by, ": ", x))
  }
  labels <- switch(rows$result[1],
    subgroups = return(groups), comparison = rows$method,
    contrast = contrast_terms(rows, view$fit$records$arms),
    interaction = paste("Subgroups' effects:", rows$term),
    tipping = paste("Shifts of", rows$delta_treated, "and", rows$delta_control),
    attrition = c(
      response = "Difference in response, percentage points", lee = "Lee bounds",
      worst_case = "Worst-case bounds"
    )[rows$method],
    capitalized(rows$term)
  )
  paste0(labels, ifelse(nzchar(groups), ", ", ""), groups)
}

# A contrast of two arms is named by their titles.
contrast_terms <- function(rows, arms) {
  if (is.null(arms)) {
    return(rows$term)
  }
  join <- function(names, sign) outer(names, names, paste, sep = sign)
  found <- match(rows$term, join(arm_labels(arms), comparison_sign(rows$scale[1])))
  ifelse(is.na(found), rows$term, join(arm_titles(arms), " vs ")[found])
}

# What was observed in the two arms of each subgroup, if the table still has its fits.
observed_by_arm <- function(rows, view) {
  if (rows$result[1] != "subgroups" || is.null(attr(rows, "groupings")[[rows$grouping[1]]]$data)) {
    return(list(treated = "", control = "", observed = ""))
  }
  fits <- subgroup_fits(rows)
  arms <- arm_labels(fits[[1]]$records$arms)
  own <- outcome_view(match(rows$outcome[1], fit_outcomes(fits[[1]])), "", fits[[1]], view$per)
  errors <- if (rows$scale[1] == "difference") rows$std.error else view_effects(own)$std.error
  cells <- vapply(fits, function(fit) {
    observed_cells(observed_results(replace(own, "fit", list(fit))), errors, own)
  }, arms)
  group <- match(rows$subgroup, vapply(fits, function(fit) fit$group$label, ""))
  arm <- match(rows[["arm"]] %||% NA, arms, nomatch = 2)
  list(
    treated = cells[cbind(arm, group)], control = cells[1, group],
    observed = paste(c(own$measure$observed, if (own$measure$by_time) own$unit), collapse = " ")
  )
}

effects_table <- function(x, views = NULL, rows = shown_effects(x, views), notes = NULL) {
  if (length(unique(x$level)) != 1) {
    abort("argument", "A table needs one or more rows, all of one confidence level. Choose those.")
  }
  nouns <- unique(ifelse(x$result == "means", "Mean", vapply(effect_scales[x$scale], `[[`, "", "noun")))
  if (length(nouns) > 1 || "attrition" %in% x$result) nouns <- "Estimate"
  # Arms head groups of rows, unless each would have one.
  keys <- if (all(nzchar(rows$arm)) && length(unique(rows$label)) == 1) c("label", "arm") else c("arm", "label")
  within <- rows[[keys[1]]]
  titles <- c(
    Outcome = "outcome", Effect = keys[2], Sets = "sets", Treated = "treated", Control = "control",
    N = "n", stats::setNames("shown", interval_title(nouns, x$level[1])), SE = "error", df = "df",
    p = "p", `Adjusted p` = "adjusted", `p for interaction` = "interaction", Bias = "bias"
  )
  names(titles)[2:3] <- c(
    switch(x$result[1], subgroups = "Subgroup", comparison = , attrition = "Method", "Contrast"),
    capitalized(design_words(views[[1]]$fit)$sets)
  )
  rows$outcome <- paste0(rows$outcome, ifelse(nzchar(within), ": ", ""), within)
  unused <- switch(paste(unique(x$result), collapse = " "),
    subgroups = c("error", "df"), attrition = c("n", "error", "df"), comparison = NULL, c("n", "error")
  )
  titles <- titles[!titles %in% c(unused, if (all(rows$adjusted == rows$p)) "adjusted")]
  observed <- unique(rows$observed[nzchar(rows$observed)])
  new_text_table(stats::setNames(rows[titles], names(titles)), unique(c(
    notes, unlist(lapply(by_kind(x), effect_notes, views), use.names = FALSE),
    if (length(observed) > 0) paste0("The arms' values are ", listed(observed, last = "or"), "."),
    reader_notes(x)
  )), tidy(x))
}

# What a reader needs to know of rows of one kind.
effect_notes <- function(x, views) {
  switch(x$result[1],
    contrast = , interaction = paste0(
      "Tests are ", side_words[[x$alternative[1]]], ", of a null value of ",
      listed(unique(as_label(signif(x$hypothesis, 10)))),
      if (x$scale[1] == "difference" && any(x$hypothesis != 0)) " in the outcome's own units", "."
    ),
    complier = paste(
      "The complier average effect is the effect of assignment on the outcome, over its effect on",
      "uptake. It assumes that assignment acts only through uptake, and deters no one."
    ),
    subgroups = c(
      "The main analysis was repeated within each subgroup.",
      if (any(nzchar(x$lost_pairs))) {
        paste("A", design_words(views[[1]]$fit)$set, "that lacks an arm in a subgroup was left out of it.")
      },
      if (anyNA(x$p.difference)) "Some effects have too little data for a test of interaction.",
      if (!all(is.na(x$p.difference))) "The test of interaction is Hotelling's, of equal effects."
    ),
    attrition = c(
      "Response is the share whose outcome was observed.",
      if ("lee" %in% x$method) {
        paste(
          "Lee bounds are for those who would be observed in either arm, and assume that treatment",
          "moves response one way only."
        )
      },
      if ("worst_case" %in% x$method) "Worst-case bounds put missing outcomes at the ends of their range.",
      if (!all(is_response(x))) "Bounds use no covariates, and their intervals cover the effect."
    )
  )
}
