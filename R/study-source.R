# What a study keeps of the data. It holds the columns that were named, and of the others their
# names alone. Those stay in reach while R runs, through a weak reference, which serialize() drops.
# It is an environment, so that the fits of many subgroups save one copy.

new_source <- function(data, named, timeline) {
  columns <- as.list(data)
  columns[!names(data) %in% named] <- list(NULL)
  attributes(columns) <- list(
    names = names(data), class = "data.frame", row.names = c(NA, -nrow(data))
  )
  source <- list2env(list(named = columns, timeline = timeline), parent = emptyenv())
  # R would copy a value that is no environment.
  source$whole <- rlang::new_weakref(source, list2env(list(data = data), parent = emptyenv()))
  source
}

source_data <- function(source) {
  if (!is.null(source)) rlang::wref_value(source$whole)$data %||% source$named
}

named_columns <- function(source) names(Filter(Negate(is.null), as.list(source$named)))

# The study, keeping these `columns` too.
naming <- function(study, columns) {
  source <- study$source
  if (any(names(source$named) %in% setdiff(columns, named_columns(source)))) {
    columns <- c(named_columns(source), columns)
    study$source <- new_source(source_data(source), columns, source$timeline)
  }
  study
}

# The study with all its `data` in reach again.
with_data <- function(study, data) {
  data <- check_data(data)
  source <- study$source
  named <- named_columns(source)
  same <- function(name) {
    values <- function(frame) as.vector(as_sortable(column_named(name, frame)))
    name %in% names(data) &&
      isTRUE(all.equal(values(data), values(source$named), tolerance = 1e-12))
  }
  different <- if (nrow(data) == nrow(source$named)) Filter(Negate(same), named)
  if (nrow(data) != nrow(source$named) || length(different) > 0) {
    abort(
      "argument", "`data` is not the data frame of this fit: it differs in ",
      if (is.null(different)) "its number of rows" else listed(ticked(different)),
      ". Give the same rows in the same order, or fit the new data with update(fit, data = )."
    )
  }
  study$source <- new_source(data, named, source$timeline)
  study
}

# Every row of the data.
study_columns <- function(study) source_data(study$source)

label_of <- function(study, name) variable_label(name, study_columns(study))

# The data with a row for each observation, as it was recorded then.
observed_data <- function(study) in_rows_of(study_columns(study), study$rows$row)

# The same with each variable at its baseline value, where it has one.
baseline_data <- function(study) {
  if (!has_baseline_rows(study)) {
    return(observed_data(study))
  }
  at_baseline(study$source, study$rows$row, study$rows$donor)
}

at_baseline <- function(source, rows, donors) {
  new_view(source_data(source), length(rows), function(x, name) {
    own <- baseline_source(x, name, source$timeline)
    take_rows(x, if (is.numeric(own)) own[rows] else if (own == "round") donors else rows)
  })
}

# Those of some columns that baseline_data() reads from the "baseline", by "round", or "later".
columns_read <- function(study, columns, when) {
  data <- study_columns(study)
  Filter(x = intersect(columns, names(data)), function(name) {
    own <- if (has_baseline_rows(study)) {
      baseline_source(column_named(name, data), name, study$source$timeline)
    }
    (if (is.numeric(own)) "baseline" else own %||% "later") %in% when
  })
}

# Those of some columns that are the treatment or an outcome, and so cannot adjust or divide.
forbidden_columns <- function(study, columns) {
  columns_read(study, intersect(columns, study$off_limits), c("round", "later"))
}

# All that covariate_columns() needs to know of the observations.
covariate_source <- function(study) {
  own <- Filter(length, lapply(study$outcomes, `[[`, "before")[!duplicated(outcome_keys(study))])
  if (length(own) > 1) own <- list(do.call(cbind, stats::setNames(own, paste0(": ", names(own)))))
  list(
    data = baseline_data(study), row = study$rows$row, weights = study$rows$weight,
    baseline = if (length(own) > 0) own[[1]],
    forbidden = function(columns) forbidden_columns(study, columns),
    # A study that is only described has no outcome, and shows its covariates as they are.
    centred = nzchar(outcome_keys(study)[1])
  )
}

# NULL unless some of these columns of long data have no baseline value.
later_sentence <- function(study, columns, when = "later") {
  later <- if (has_baseline_rows(study)) columns_read(study, columns, when)
  if (length(later) > 0) {
    paste0("The later rows give ", listed(ticked(later), 30), ", for lack of a baseline value.")
  }
}

# A formula of the columns behind the outcomes that have a baseline.
baseline_outcomes <- function(study) {
  uses <- unlist(lapply(study$outcomes[has_baseline(study)], function(one) one$measure$uses))
  ignored <- study$source$timeline$of_round
  time <- if (length(uses) > 0) study$names$exposure
  check_one_sided(setdiff(intersect(c(uses, time), names(study_columns(study))), ignored))
}

# Whether a variable has one value at baseline, which later is gone or marks whole rounds.
follows_round <- function(earlier, later, rounds) {
  length(unique(earlier)) == 1 && length(later) > 0 &&
    !(earlier[1] %in% later && length(mixed_groups(later, rounds)) > 0)
}

# Where a variable has its baseline value: for each row of the data, the row to read. It is
# "round" for one that follows the round, and "later" for one that has no baseline value.
baseline_source <- function(x, name, timeline) {
  if (isTRUE(name %in% timeline$of_round)) {
    return("round")
  }
  if (length(timeline$earlier) == 0) {
    return("later")
  }
  values <- if (is.null(dim(x))) x else unclass(x)[, 1]
  codes <- replace(match(values, values), is_blank(values), NA)
  known <- function(rows) rows[!is.na(codes[rows])]
  earlier <- known(timeline$earlier)
  later <- known(timeline$later)
  varies <- function(rows, group) length(mixed_groups(codes[rows], group[rows])) > 0
  if (follows_round(codes[earlier], codes[later], timeline$round[later])) {
    return("round")
  }
  unit <- timeline$person %||% timeline$cluster
  # In a fresh sample, only what describes a whole cluster is known from the baseline.
  visit <- both_codes(unit, timeline$round)
  telling <- if (anyDuplicated(visit[earlier])) earlier else later
  if (length(earlier) == 0 || is.null(timeline$person) && varies(telling, match(visit, visit))) {
    return("later")
  }
  own <- earlier[match(unit, unit[earlier])]
  # What never changes is known from any round.
  fixed <- all(codes[own[later]] == codes[later], na.rm = TRUE)
  if (fixed) ifelse(is.na(own), seq_along(own), own) else own
}
