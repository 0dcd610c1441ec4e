# Any table of effects as a reader sees it. `views` give titles and units, and may be NULL.

without_ticks <- function(text) gsub("`([^`]*)`", "\\1", text)

reader_notes <- function(rows) without_ticks(notes_of(rows))

is_response <- function(x) x$result == "attrition" & (x[["method"]] %||% "") == "response"

# For each effect its `outcome`, `arm` and `label`, its numbers in a reader's units, and its cells.
shown_effects <- function(x, views = NULL, argument = "x", digits = NULL) {
  kinds <- paste(x$analysis, x$outcome, x$measure, x$result, x$scale, is_response(x))
  parts <- lapply(split(x, in_order(kinds)), function(rows) {
    view <- find_view(rows, views, argument)
    if (is.null(view$measure) && !is.na(rows$measure[1])) {
      view$title <- paste0(view$title, ", ", rows$measure[1])
    }
    shown_rows(rows, replace(view, "digits", list(digits)), x)
  })
  rows <- do.call(rbind, unname(parts))
  rows[order(in_order(rows$title), in_order(rows$outcome), in_order(rows$arm)), ]
}

shown_rows <- function(rows, view, whole) {
  column <- function(name) rows[[name]] %||% rep(NA, nrow(rows))
  cell <- function(name, format) or_blank(column(name), format)
  scale <- rows$scale[1]
  mixed <- any(whole$scale != scale)
  if (scale != "difference" || is_standardized(rows)) {
    noun <- c(view$measure$ratio[scale == "ratio"], fold(scale_nouns(scale)))[1]
    view[c("times", "unit")] <- list(1, if (mixed && scale != "difference") noun)
  }
  if (is_response(rows)[1]) view$times <- 100
  errors <- ifelse(is.na(column("std.error")), (rows$conf.high - rows$conf.low) / 4, rows$std.error)
  number <- if (scale == "difference") {
    function(x) trimws(reader_number(x, errors, view))
  } else {
    scale_format(scale, rows, view$digits)
  }
  bounds <- cell("bound.low", function(low) paste(number(low), "to", number(rows$bound.high)))
  observed <- observed_by_arm(rows, view)
  first <- !duplicated(paste(column("arm"), column("grouping")))
  data.frame(
    title = view$title, outcome = title_with_unit(view), arm = shown_arms(rows, view),
    label = shown_labels(rows, view, whole), observed,
    rescaled(plain_table(rows)[c("estimate", interval_columns, "scale", "level")], view$times),
    hypothesis = rows$hypothesis * view$times, alternative = rows$alternative,
    p.value = column("p.value"), inference = rows$inference, shown = paste0(
      with_interval(rows, number, if (nzchar(bounds[1])) bounds),
      exact_mark(rows$inference, whole$inference)
    ),
    error = if (scale == "difference") cell("std.error", number) else "",
    df = or_blank(replace(round(rows$df, 1), rows$inference == "exact", NA), as_label),
    n = or_blank(round(rows$nobs), with_commas),
    p = cell("p.value", format_p), adjusted = cell("p.adjusted", format_p),
    interaction = ifelse(first, cell("p.difference", format_p), ""),
    sets = if (fit_blocks(view$fit)$stratified) "" else cell("pairs", with_commas),
    bias = cell("bias", identity), subgroup = cell("subgroup", identity),
    by = cell(
      "by", function(by) vapply(paste(by), label_of, "", study = observed_study(rows, view))
    ),
    p_interaction = column("p.difference")
  )
}

# Empty where there is one treated arm, or where the terms name the arms.
shown_arms <- function(rows, view) {
  arms <- fit_arms(view$fit)
  arm <- rows[["arm"]] %||% NA
  in_term <- all(startsWith(rows$term, paste0(arm, comparison_sign(rows$scale[1]))))
  if (is.na(arm[1]) || length(arms$labels) == 2 || rows$result[1] == "means" || in_term) {
    return("")
  }
  if (is.null(arms)) rows$arm else titles_of_arms(rows$arm, arms)
}

shown_labels <- function(rows, view, whole) {
  groups <- rows[["subgroup"]] %||% rep(NA, nrow(rows))
  if (length(unique(whole[["by"]])) > 1 || rows$result[1] != "subgroups") {
    by <- vapply(paste(rows[["by"]] %||% NA), label_of, "", study = view$fit$study)
    groups <- or_blank(groups, function(x) paste0(ifelse(by == "NA", "subgroup", by), ": ", x))
  }
  labels <- switch(rows$result[1],
    subgroups = return(groups), comparison = rows$method,
    contrast = contrast_terms(rows, fit_arms(view$fit)),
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
  kept <- function(key) !is.null(attr(rows, "groupings")[[key]]$fits)
  if (rows$result[1] != "subgroups" || !all(vapply(rows$grouping, kept, TRUE))) {
    return(
      list(
        control = "", treated = "", observed = "", control_title = "", treated_title = "",
        control_n = "", treated_n = ""
      )
    )
  }
  fits <- subgroup_fits(rows)
  arms <- arm_labels(fit_arms(fits[[1]]))
  titles <- arm_titles(fit_arms(fits[[1]]))
  own <- outcome_view(match(rows$outcome[1], fit_outcomes(fits[[1]])), "", fits[[1]], view$per)
  errors <- if (rows$scale[1] == "difference") rows$std.error else view_effects(own)$std.error
  found <- lapply(fits, function(fit) observed_results(replace(own, "fit", list(fit))))
  cells <- vapply(found, observed_cells, arms, errors, own)
  counts <- vapply(found, function(one) with_commas(round(one$n)), arms)
  if (!is.null(own$measure$denominator)) counts[] <- ""
  key <- function(rows) paste(rows$grouping, rows$subgroup)
  group <- match(key(rows), vapply(fits, function(fit) key(fit$group$rows)[1], ""))
  treated <- cbind(match(rows[["arm"]] %||% NA, arms, 2), group)
  list(
    control = cells[1, group], treated = cells[treated], control_n = counts[1, group],
    treated_n = counts[treated],
    observed = paste(c(own$measure$observed, if (own$measure$by_time) own$unit), collapse = " "),
    control_title = titles[1], treated_title = if (length(titles) == 2) titles[2] else "Treated"
  )
}

# The study that has the labels of some rows' columns, or NULL.
observed_study <- function(rows, view) (view$fit %||% attr(rows, "groupings")[[1]]$fits[[1]])$study

effects_table <- function(x, views = NULL, argument = "x", digits = NULL) {
  if (nrow(x) == 0 || anyDuplicated(unique(data.frame(x$level, x$alternative == "two.sided"))[2])) {
    abort("argument", "A table needs one or more rows, all of one confidence level. Choose those.")
  }
  rows <- shown_effects(x, views, argument, digits)
  words <- fit_blocks(views[[1]]$fit)
  noun <- unique(ifelse(x$result == "means", "Mean", scale_nouns(x$scale)))
  if (length(noun) > 1 || "attrition" %in% x$result) noun <- "Estimate"
  columns <- switch(paste(unique(x$result), collapse = " "),
    subgroups = c(
      Subgroup = "label", N = if (!all(rows$observed == "events/N (%)")) "n",
      if (any(nzchar(x$lost_pairs))) stats::setNames("sets", capitalized(words$sets))
    ),
    comparison = c(Method = "label", N = if (any(x$bias == "unknown")) "n"),
    attrition = c(Method = "label"), c(Contrast = "label")
  )
  columns <- c(
    Outcome = "outcome", columns,
    stats::setNames(c("control", "treated"), c(rows$control_title[1], rows$treated_title[1])),
    stats::setNames("shown", interval_title(noun, x$level, x$inference, x$alternative)),
    SE = if (all(x$result == "comparison")) "error",
    df = if (!all(x$result %in% c("subgroups", "attrition"))) "df", p = "p",
    `Adjusted p` = if (any(rows$adjusted != rows$p)) "adjusted",
    `p for interaction` = "interaction", Bias = "bias"
  )
  # Arms head groups of rows, unless each would have only one.
  if (all(nzchar(rows$arm)) && all(rows$label == rows$label[1])) {
    rows[c("arm", "label")] <- rows[c("label", "arm")]
    names(columns)[2] <- "Arm"
  }
  rows$outcome <- paste0(rows$outcome, ifelse(nzchar(rows$arm), ": ", ""), rows$arm)
  kinds <- by_kind(x)
  notes <- c(
    observed_note(rows),
    unlist(lapply(kinds, effect_notes, words, length(kinds) > 1), use.names = FALSE),
    if (!all(x$result %in% c("contrast", "interaction"))) margin_note(rows),
    exact_note(x$inference),
    reader_notes(x)
  )
  new_text_table(stats::setNames(rows[columns], names(columns)), unique(notes), tidy(x))
}

observed_note <- function(rows) {
  paste0(
    "Each arm's values are ", listed(setdiff(rows$observed, ""), last = "or"), ".", recycle0 = TRUE
  )
}

# What a reader needs to know of rows of one kind, which may stand `among_others`.
effect_notes <- function(x, words, among_others) {
  sides <- side_words[[x$alternative[1]]]
  switch(x$result[1],
    contrast = , interaction = paste0(
      if (among_others) {
        paste0("Where a test of the ", fold(scale_nouns(x$scale[1])), " is ", sides, ", it is")
      } else {
        paste0("Tests are ", sides, ",")
      },
      " of a null value of ",
      listed(unique(as_label(signif(x$hypothesis, 10)))),
      if (x$scale[1] == "difference" && any(x$hypothesis != 0)) " in the outcome's own units", "."
    ),
    complier = paste(
      "The complier average effect is the effect of assignment on the outcome, over its effect on",
      "uptake. It assumes that assignment acts only through uptake, and deters no one."
    ),
    subgroups = c(
      "The main analysis was repeated within each subgroup.",
      if (!all(is.na(x[["people"]]))) "N counts observations.",
      if (any(nzchar(x$lost_pairs))) {
        paste("A", words$set, "that lacks an arm in a subgroup was left out of it.")
      },
      if (anyNA(x$p.difference)) "Some effects have too little data for a test of interaction.",
      if (!all(is.na(x$p.difference))) "Interaction is tested by Hotelling's F."
    ),
    attrition = c(
      "Response is the share whose outcome was observed.",
      if ("lee" %in% x$method) {
        paste(
          "Lee bounds are for those who would be observed in either arm, and assume that treatment",
          "moves response one way only."
        )
      },
      if ("worst_case" %in% x$method) "Worst-case bounds make the missing outcomes extreme.",
      if (!all(is_response(x))) "Bounds use no covariates, and their intervals cover the effect."
    )
  )
}
