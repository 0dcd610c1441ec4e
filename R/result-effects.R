# The table of effects. Each row has all that it means in columns of its own, so that the meaning
# survives any way of choosing or binding rows.

# `result` names the function that made the row, and `inference` the kind of its interval.
# `analysis` identifies the fit, and `trial` the data of the row's outcome. `measure` is for times
# to an event, whose name does not say their horizon or cause.
meaning_columns <- c(
  "measure", "scale", "level", "alternative", "hypothesis", "variance", "inference", "nobs",
  "result", "remarks", "trial", "analysis"
)

# A row for each of a fit's `outcomes`.
fit_source <- function(fit, outcomes = seq_along(fit_outcomes(fit))) {
  each <- unique(outcomes)
  measures <- vapply(lapply(each, measure_of, study = fit$study), function(measure) {
    if (measure$timed) measure$words(measure) else NA_character_
  }, "")
  list2DF(list(
    measure = measures[match(outcomes, each)],
    variance = rep(fit$results$variance, length(outcomes)),
    nobs = outcome_counts(fit)[outcomes],
    trial = vapply(each, trial_id, "", fit)[match(outcomes, each)],
    analysis = rep(fit$id, length(outcomes))
  ))
}

# The same for any analysis of one outcome in one data frame.
trial_id <- function(outcome, fit) {
  measure <- measure_of(fit$study, outcome)
  columns <- lapply(
    sort(unique(measure$uses), method = "radix"), column_named, study_columns(fit$study)
  )
  about <- c(fit_outcomes(fit)[outcome], measure$kind, measure$cause)
  do.call(short_hash, c(list(about, measure$horizon), columns))
}

# `rows` has the result's own columns, which outrank those of `source` and the rest.
new_effects <- function(rows, result, source, level, scale = "difference", ...) {
  meaning <- c(rows, list(...), source, list(
    scale = scale, level = level, alternative = "two.sided",
    hypothesis = effect_scales[[scale]]$inverse(0), inference = "t", result = result,
    remarks = "", measure = NA_character_
  ))
  columns <- c(rows, meaning[setdiff(meaning_columns, names(rows))])
  table <- list2DF(lapply(columns, function(x) rep_len(unname(x), nrow(rows))))
  new_table(table, c(effect_classes[result][[1]], "pcrt_estimates"))
}

# The results that have methods of their own.
effect_classes <- list(
  subgroups = "pcrt_subgroups", comparison = "pcrt_comparison", attrition = "pcrt_attrition",
  tipping = "pcrt_tipping", pooled = "pcrt_pooled"
)

# Binds the rows that `make(outcome, level)` gives for each outcome: one for each treated arm.
by_outcome <- function(fit, level, result, make, ...) {
  level <- check_level(level %||% fit$analysis$level, "level")
  table <- do.call(rbind, lapply(seq_along(fit_outcomes(fit)), make, level))
  own <- !names(table) %in% meaning_columns
  rows <- data.frame(table[own], effect_columns(fit), table[!own])
  new_effects(rows, result, fit_source(fit, fit_effects(fit)$outcome), level, ...)
}

# A row's `remarks` have a line for each fact that a reader should be told.
as_note <- function(notices) paste(reader_facts(notices), collapse = "\n")

with_notes <- function(effects, notices, rows = TRUE, say = announce) {
  say(notices)
  effects$remarks[rows] <- trimws(paste(effects$remarks[rows], as_note(notices), sep = "\n"))
  effects
}

notes_of <- function(effects) unique(unlist(strsplit(effects$remarks, "\n", fixed = TRUE)))

# Whether any outcome of a table is measured in several ways.
mixes_measures <- function(x) {
  has_meaning(x) && nrow(unique(x[c("outcome", "measure")])) > length(unique(x$outcome))
}

has_meaning <- function(x) {
  all(c(meaning_columns, "estimate", interval_columns, "df", "outcome") %in% names(x))
}

# Whether all rows are of one `result`, and can be shown as such.
is_result <- function(x, result, columns = NULL) {
  has_meaning(x) && nrow(x) > 0 && all(x$result %in% result) &&
    all(c(columns, "std.error", "p.value") %in% names(x)) &&
    nrow(unique(x[c("scale", "level")])) == 1
}

# The table in today's format, or a refusal if any row has lost its meaning.
check_effects <- function(x, what = "This table") {
  x <- check_format(x)
  if (!has_meaning(x) || anyNA(x$result)) {
    abort(
      "argument", what, " has lost columns, or has rows from elsewhere. Use the table as it was ",
      "made, with all its columns."
    )
  }
  x
}

#' @export
`[.pcrt_estimates` <- function(x, ...) {
  part <- NextMethod()
  if (!is.data.frame(part) || !is.null(attr(part, "format"))) {
    return(part)
  }
  if (!has_meaning(part)) {
    return(structure(part, class = "data.frame"))
  }
  kept <- setdiff(names(attributes(x)), c("names", "row.names"))
  attributes(part)[kept] <- attributes(x)[kept]
  part
}

# Tables of effects are joined on all their columns. Beside any other table they are plain data.
#' @export
rbind.pcrt_estimates <- function(..., deparse.level = 1) { # nolint: object_name_linter.
  tables <- Filter(length, list(...))
  ours <- vapply(tables, inherits, TRUE, c("pcrt_estimates", "pcrt_subgroups", "pcrt_comparison"))
  options <- rlang::names2(tables) %in% names(formals(rbind.data.frame))
  tables[ours] <- lapply(tables[ours], check_format)
  frames <- vapply(tables, is.data.frame, TRUE)
  columns <- lapply(tables[frames], names)
  whole <- all(ours | options)
  extra <- setdiff(meaning_columns, Reduce(intersect, columns))
  plain <- replace(tables, frames, lapply(tables[frames], function(table) {
    table <- plain_table(table)
    if (whole) table[setdiff(unlist(columns), names(table))] <- list(rep(NA, nrow(table)))
    if (whole) table else table[setdiff(names(table), extra)]
  }))
  bound <- do.call(rbind.data.frame, plain)
  if (!whole) {
    return(bound)
  }
  groupings <- do.call(c, unname(lapply(tables, attr, "groupings")))
  structure(
    bound,
    class = Reduce(intersect, lapply(tables[ours], class)), format = result_format,
    groupings = groupings[!duplicated(names(groupings))]
  )
}

by_kind <- function(x) split(x, in_order(paste(x$result, x$scale, x$level, x$alternative)))

# What a table needs to know of the sample behind some of a fit's `outcomes`.
sample_columns <- function(fit, outcomes) {
  lists <- vapply(fit_outcomes(fit)[outcomes], function(name) {
    covariate_list(outcome_method(fit$method, name), fit$study)
  }, "")
  clusters <- lapply(fit$trials[outcomes], function(trial) trial$cluster[trial$size > 0])
  list(
    clusters = length(unique(unlist(clusters))),
    covariates = if (length(unique(lists)) == 1) lists[[1]] else "each outcome's own"
  )
}

# The labels of what a method adjusts for, as one text, which is empty for none.
covariate_list <- function(method, study) {
  if (is_given(method)) {
    return("predictions that were supplied with the data")
  }
  words <- vapply(for_readers(method_terms(method)), label_of, "", study = study, USE.NAMES = FALSE)
  if (length(words) > 1 && any(grepl(",", words, fixed = TRUE))) {
    return(paste(c(words[-length(words)], paste("and", words[length(words)])), collapse = "; "))
  }
  paste(listed(words, 50), collapse = "")
}
