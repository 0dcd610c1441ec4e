# A reader's names for a trial's units, arms and outcomes, shared by tables, diagrams and reports.

# list(clusters, individuals): plural nouns. The second is NULL where no individuals are known.
unit_words <- function(study, units = NULL) {
  if (!is.null(units) && !(is.character(units) && rlang::is_named(units) &&
                             all(names(units) %in% c("clusters", "individuals") & !is.na(units)))) {
    refuse_argument(
      "units", "plural nouns, as in c(clusters = \"wards\", individuals = \"nurses\")"
    )
  }
  words <- c(units, clusters = if (identical(row_unit(study), "unit")) "units" else "clusters")
  people <- has_sizes(study) || anyDuplicated(study_rows(study)$cluster) > 0
  list(
    clusters = words[["clusters"]],
    individuals = if (people) c(words, individuals = "individuals")[["individuals"]]
  )
}

# What a count of the rows counts.
row_words <- function(study, units = NULL) {
  nouns <- unit_words(study, units)
  if (has_people(study)) "observations" else nouns$individuals %||% nouns$clusters
}

# "the matching and baseline covariates", or NULL where there is neither.
allowed_for <- function(fit, covariates) {
  parts <- c(paste("the", fit_blocks(fit)$grouping, recycle0 = TRUE), covariates)
  if (length(parts) > 0) listed(parts)
}

# From the control up. Codes such as 0 and 1 mean nothing to a reader.
arm_titles <- function(arms) {
  labels <- arm_labels(arms)
  if (length(labels) == 2 && all(fold(labels) %in% c("0", "1", "true", "false", "no", "yes"))) {
    return(c("Control", "Treated"))
  }
  numbered <- grepl("^[0-9]+$", labels)
  replace(labels, numbered, paste("Arm", labels[numbered]))
}

# The titles of arms that a result names by label. A result for two arms need name none.
titles_of_arms <- function(labels, arms) {
  titles <- arm_titles(arms)
  if (is.null(labels)) titles[2] else titles[match(labels, arm_labels(arms))]
}

# Fits of one confidence level, as a list.
as_fits <- function(x, argument, data = NULL) {
  fits <- if (inherits(x, "pcrt")) list(x) else x
  if (!is.list(fits) || length(fits) == 0 || !all(vapply(fits, inherits, TRUE, "pcrt"))) {
    refuse_argument(argument, "the result of pcrt(), or a list of them")
  }
  # Only the first fit, or each subgroup of one, is described by further columns.
  fits <- Map(fits, seq_along(fits), f = function(fit, k) {
    check_fit(fit, if (k == 1 || !is.null(fit$group)) data)
  })
  if (length(unique(lapply(fits, function(fit) fit$analysis$level))) > 1) {
    abort("argument", "The fits have different levels. Give them one with update(fit, level = ).")
  }
  fits
}

# For each outcome of each fit: the `fit` and its `number`, the outcome's `index`, `name`, `title`
# and `measure`, the factor (`times`) and `unit` of its differences, and any `family`.
outcome_views <- function(fits, per = NULL, families = NULL) {
  if (!is.null(per)) check_number(per, 1e-9)
  if (!is.null(fits[[1]]$group)) per <- outcome_view(1, "", fits[[1]], per)$per
  views <- do.call(c, unname(Map(function(fit, given, number) {
    titles <- vapply(fit_outcomes(fit), label_of, "", study = fit$study, USE.NAMES = FALSE)
    if (!is_blank(given)) titles <- if (length(titles) == 1) given else paste0(given, ": ", titles)
    shown <- seq_along(titles)
    if (!is.null(fit$group)) {
      by <- label_of(fit$study, fit$group$by)
      titles <- paste0(titles, ", ", by, ": ", fit$group$label)
      shown <- which(fit_outcomes(fit) %in% fit$group$rows$outcome)
    }
    lapply(shown, function(k) c(outcome_view(k, titles[k], fit, per), number = number))
  }, fits, rlang::names2(fits), seq_along(fits))))
  titles <- of_views(views, "title")
  measures <- vapply(views, function(view) view$measure$words(view$measure), "")
  apart <- stats::ave(measures, titles, FUN = function(own) length(unique(own))) != "1"
  titles <- make.unique(ifelse(apart, paste0(titles, ", ", measures), titles), " #")
  in_families(Map(replace, views, "title", titles), families)
}

of_views <- function(views, field) vapply(views, function(view) view[[field]] %||% "", "")

family_words <- c(primary = "primary", secondary = "secondary", harms = "harm")

# The views in order of their family. A title outranks a column's name, which fits may share.
in_families <- function(views, families) {
  if (is.null(families)) {
    return(views)
  }
  given <- unlist(families, use.names = FALSE)
  family <- rep(rlang::names2(families), lengths(families))
  if (!is.character(given) || !all(family %in% names(family_words)) || !"primary" %in% family) {
    refuse_argument("families", paste(
      "like list(primary = \"y1\", secondary = \"y2\", harms = \"y3\"),",
      "with at least `primary`"
    ))
  }
  known <- c(of_views(views, "title"), of_views(views, "name"))
  wrong <- c(setdiff(given, known), given[duplicated(given)])
  if (length(wrong) > 0) {
    abort(
      "argument", "`families` has ", quoted(wrong[1]), ". Name each outcome at most once, from ",
      listed(quoted(unique(known))), "."
    )
  }
  own <- vapply(views, function(view) {
    c(family[given == view$title], family[given == view$name], "secondary")[1]
  }, "")
  Map(replace, views, "family", own)[order(match(own, names(family_words)))]
}

primary_views <- function(views) views[of_views(views, "family") %in% c("", "primary")]

outcome_view <- function(index, title, fit, per) {
  measure <- measure_of(fit$study, index)
  view <- list(
    fit = fit, index = index, name = fit_outcomes(fit)[index], title = title, measure = measure,
    times = if (measure$percent) 100 else 1, unit = if (measure$percent) "percentage points"
  )
  if (measure$by_time) {
    study <- outcome_study(fit$study, index)
    rate <- sum(outcome_values(study)) / sum(study_rows(study)$exposure)
    digits <- if (rate > 0) max(0, ceiling(-log10(rate))) else 0
    view$times <- view$per <- per %||% 10^setdiff(digits + 0:1, 1)[1]
    view$unit <- paste0(
      "per ", if (view$times == 1) "unit of" else with_commas(view$times), " ",
      label_of(study, column_name(study, "exposure"))
    )
  }
  view
}

view_effects <- function(view) tidy(view$fit)[fit_effects(view$fit)$outcome == view$index, ]

title_with_unit <- function(view) paste(c(view$title, view$unit), collapse = ", ")

# The view of the outcome that some rows of effects speak of, all from one analysis.
find_view <- function(rows, views, argument) {
  name <- rows$outcome[1]
  own <- Filter(function(view) view$fit$id %in% rows$analysis, views)
  if (length(own) > 0 || is.null(views)) {
    # An index, or a contrast over outcomes, is none of its fit's outcomes.
    other <- list(fit = if (length(own) > 0) own[[1]]$fit, title = name, times = 1)
    return(Find(function(view) view$name == name, own, nomatch = other))
  }
  named <- Filter(function(view) view$name == name, views)
  ids <- vapply(named, function(view) trial_id(view$index, view$fit), "")
  # Earlier versions' results do not say whose they are, so the fits must leave no doubt.
  unknown <- is.na(rows$trial[1])
  found <- if (unknown) named[length(unique(ids)) == 1] else named[ids == rows$trial[1]]
  if (length(found) == 0) {
    abort(
      "argument", ticked(argument), " is about ", ticked(name), if (length(named) == 0) {
        ", which is no outcome of `fit`."
      } else {
        ", but was not made from `fit` or from its data."
      }, " Make it again from the fit, or give its own fit too, in a list."
    )
  }
  view <- found[[1]]
  view$title <- label_of(view$fit$study, name)
  if (!unknown) view$title <- paste(view$title, "(another analysis)")
  view
}

# Numbers to two significant digits of their standard error, and percentages to a decimal or more.
reader_number <- function(x, std_error, view) {
  percent <- view$times == 100 && isTRUE(view$measure$percent)
  precision <- min(std_error * view$times, if (percent) 9, Inf, na.rm = TRUE)
  unsigned_zero(format_like(x * view$times, rep(precision, length(x)), 2))
}

unsigned_zero <- function(text) sub("^-(0[.]?0*)$", "\\1", text)

# A formatter for the ratios of rows with tidy()'s columns. Narrow intervals get more decimals.
reader_ratio <- function(rows) {
  width <- rows$conf.high - rows$conf.low
  function(x) format_like(x, pmin(abs(x), 0.5, 2 * width, na.rm = TRUE), 2)
}

# "estimate (low to high)" for rows with tidy()'s columns.
with_interval <- function(rows, number, centre = NULL) {
  shown <- function(x) or_blank(x, function(x) trimws(number(x)))
  ends <- paste0(" (", shown(rows$conf.low), " to ", shown(rows$conf.high), ")")
  paste0(centre %||% shown(rows$estimate), ifelse(is.na(rows$conf.low), "", ends))
}

interval_title <- function(what, level, inference = "t") {
  paste0(what, " (", interval_name(level, inference), ")")
}

# Where the kinds differ, the exact ones have a star.
interval_name <- function(level, inference) {
  paste0(percent(level, 3), if (all_exact(inference)) " exact", " CI")
}

all_exact <- function(inference) any(inference %in% "exact") && all(inference %in% c("exact", NA))

exact_mark <- function(own, all) ifelse(own %in% "exact" & !all_exact(all), "*", "")

exact_note <- function(inference) {
  if (any(inference %in% "exact")) {
    paste0(
      if (all_exact(inference)) "Intervals" else "Starred intervals",
      " and their p-values are from a randomization test. They are ", exact_assumption, ".",
      if (!all_exact(inference)) " The others are from the t distribution."
    )
  }
}

exact_assumption <- paste(
  "exact if the effect is the same in every cluster, and widened to allow for an effect that",
  "changes in step with cluster size"
)

p_phrase <- function(p) sub("= <", "< ", paste("p =", format_p(p)))

or_blank <- function(x, format) ifelse(is.na(x), "", format(x))

# The outcome and the arm as leading columns, where there are several.
outcome_column <- function(x) {
  columns <- data.frame(Outcome = x[["outcome"]], Arm = x[["arm"]] %||% "")
  columns[lengths(lapply(columns, unique)) > 1]
}
