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

variance_phrase <- function(fit, units) {
  if (fit$results$variance != "loo") {
    return(paste("come from", fit$results$variance_words))
  }
  within <- paste(" within", fit_blocks(fit)$described, recycle0 = TRUE)
  paste0("allow for the randomization of ", unit_words(fit$study, units)$clusters, within)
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
  if (!is.null(view$digits)) {
    return(with_decimals(x * view$times, view$digits))
  }
  percent <- view$times == 100 && isTRUE(view$measure$percent)
  precision <- min(std_error * view$times, if (percent) 9, Inf, na.rm = TRUE)
  unsigned_zero(format_like(x * view$times, rep(precision, length(x)), 2))
}

with_decimals <- function(x, digits) {
  unsigned_zero(sprintf("%.*f", as.integer(digits), signif(x, 13)))
}

two_decimals <- function(x) with_decimals(x, 2)

unsigned_zero <- function(text) sub("^-(0[.]?0*)$", "\\1", text)

# A formatter for the ratios of rows with tidy()'s columns. Narrow intervals get more decimals.
reader_ratio <- function(rows, digits = NULL) {
  if (!is.null(digits)) {
    return(function(x) with_decimals(x, digits))
  }
  width <- rows$conf.high - rows$conf.low
  function(x) format_like(x, pmin(abs(x), 0.5, 2 * width, na.rm = TRUE), 2)
}

# "estimate (low to high)" for rows with tidy()'s columns.
with_interval <- function(rows, number, centre = NULL) {
  shown <- function(x) or_blank(x, function(x) trimws(number(x)))
  ends <- paste0(" (", interval_words(rows, shown), ")")
  paste0(centre %||% shown(rows$estimate), ifelse(is.na(rows$conf.low), "", ends))
}

interval_words <- function(rows, number) {
  ends <- lapply(rows[interval_columns], function(x) trimws(number(x)))
  open <- is.infinite(rows$conf.low) - is.infinite(rows$conf.high)
  words <- cbind(
    paste(ends[[1]], "or more"), paste(ends[[1]], "to", ends[[2]]), paste(ends[[2]], "or less")
  )
  words[cbind(seq_along(open), 2 + open)]
}

interval_title <- function(what, ...) {
  paste0(what, " (", interval_name(...), ")")
}

# Where the kinds differ, the exact ones have a star.
interval_name <- function(level, inference = "t", sides = "two.sided") {
  kinds <- paste0(percent(level, 3), ifelse(sides == "two.sided", "", " one-sided"))
  paste0(listed(unique(kinds), last = "or"), if (all_exact(inference)) " exact", " CI")
}

all_exact <- function(inference) any(inference %in% "exact") && all(inference %in% c("exact", NA))

exact_mark <- function(own, all) ifelse(own %in% "exact" & !all_exact(all), "*", "")

exact_note <- function(inference) {
  if (any(inference %in% "exact")) {
    paste0(
      if (all_exact(inference)) "Intervals" else "Starred intervals",
      " and their p-values are from a randomization test. They are ", exact_assumption, ".",
      if (!all_exact(inference)) paste0(" The others are from ", other_sources(inference), ".")
    )
  } else if (any(inference %in% "poisson")) {
    paste0("Intervals and their p-values are from ", other_sources(inference), ".")
  }
}

# What the intervals that are not exact come from.
other_sources <- function(inference) {
  listed(last = "or", c(
    "the t distribution"[!all(inference %in% c("exact", "poisson", NA))],
    "a conditional Poisson test, as events are few and it is the more cautious"[
      "poisson" %in% inference
    ]
  ))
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
