# Long data: which rows are from before assignment, and which from after it.

# NULL, or list(round = a code for each row, the baseline rows as `earlier`, latest first, the
# `later` rows, whether the user's word makes them `stated` rounds, notices).
read_rounds <- function(columns, outcomes, data, chosen) {
  given <- names(Filter(length, columns[c("person", "baseline", "round")]))
  if (length(given) == 0) {
    return(NULL)
  }
  if (is.null(columns$cluster)) {
    abort(
      "argument", ticked(given[1]), " needs `cluster`, which tells whose rows are whose. If ",
      "people were randomized one by one, give their id as `cluster`."
    )
  }
  rows <- data_rows(data, key = columns$pair$values)
  marks <- baseline_marks(columns, outcomes, rows) %||% logical(nrow(data))
  column <- columns$round
  codes <- if (!is.null(column)) as_ids(column, rows, TRUE)$codes else if (any(marks)) 2L - marks
  rounds <- list(round = codes, earlier = which(marks), later = rows[!marks[rows]])
  if (any(marks)) {
    if (!is.null(column)) rounds <- without_screening(rounds, column, chosen)
    earlier <- weighed_rows(columns$weights, rounds$earlier)$rows
    rounds$earlier <- earlier[order(-codes[earlier])]
  }
  c(rounds, stated = !is.null(column) && (is.null(column$implied) || max(codes, na.rm = TRUE) > 2))
}

# The column of rounds, which is implied where `baseline` names just one.
read_round_column <- function(quosure, baseline, data) {
  column <- read_column(quosure, data, id = TRUE)
  implied <- if (is.null(column) && length(baseline$uses) == 1) {
    read_named(baseline$uses, data, FALSE)
  }
  if (!is.null(implied) && !any(is_blank(implied$values))) c(implied, implied = TRUE) else column
}

baseline_marks <- function(columns, outcomes, rows) {
  column <- columns$baseline
  if (is.null(column)) {
    return(NULL)
  }
  marks <- without_labels(column$values)
  if (!is.logical(marks) && !(is.numeric(marks) && all(marks %in% c(0, 1, NA)))) {
    abort(
      "argument", "`baseline` must be TRUE for the rows from before assignment, as in round == 0. ",
      "For a column of baseline values, write covariates = ~ ", as_code(column), "."
    )
  }
  if (anyNA(marks[rows])) refuse_gaps(column$name, rows[is.na(marks[rows])])
  if (!any(marks[rows] == 1)) {
    abort("argument", "`baseline` is TRUE in no row. Check ", ticked(column$name), ".")
  }
  arms <- as_codes(columns$treatment$values[marks %in% 1], columns$treatment$name)$labels
  if (identical(column$uses, column$name) && length(arms) > 1) check_flag_of_rows(column, outcomes)
  marks %in% 1
}

# A bare column of 0 and 1 may count rounds, or be an outcome's value at baseline.
check_flag_of_rows <- function(column, outcomes) {
  words <- function(name) strsplit(fold(name), "[^[:alpha:]]+")[[1]]
  own <- words(column$name)
  binary <- Filter(function(outcome) all(unclass(outcome$values) %in% c(0, 1, NA)), outcomes)
  unclear <- if (is.logical(column$values)) {
    any(own %in% c("post", "after", "endline", vapply(names(binary), function(x) words(x)[1], "")))
  } else {
    !any(own %in% c("base", "baseline", "before", "pre")) || length(binary) > 0 && !"is" %in% own
  }
  code <- as_code(column)
  if (unclear) {
    abort(
      "argument", "`baseline = ", code, "` has several readings. If it is an outcome's value at ",
      "baseline, write covariates = ~ ", code, ". If it tells the rounds apart, say which is the ",
      "baseline: baseline = ", code, " == 0, or baseline = ", code, " == 1."
    )
  }
}

# Rows from before the baseline are no outcomes. Numbers, dates and a factor's own order tell which
# they are, but the alphabet does not. `chosen` are the subset's rows.
without_screening <- function(rounds, column, chosen) {
  ids <- as_codes(column$values, column$name)
  labels <- with_value_labels(ids$labels, ids$values, column)
  worded <- is.character(ids$values) || !identical(labels, ids$labels)
  alphabetical <- worded && !is.ordered(column$values) && !all(grepl("^[0-9]{4}-", labels)) &&
    (is.character(column$values) || !is.unsorted(fold(labels)))
  time <- seq_along(labels)
  if (alphabetical) time <- suppressWarnings(as.numeric(sub("^[^0-9-]*", "", labels)))
  round <- rounds$round[rounds$later]
  prior <- (time[round] < min(time[rounds$round[rounds$earlier]])) %in% TRUE
  # A column that puts the baseline last is a flag, unless the user called it the rounds.
  if (all(prior) && isTRUE(column$implied)) prior[] <- FALSE
  later <- labels[unique(round[!prior & rounds$later %in% chosen])]
  early <- later[grepl("screen|enrol|recruit|run.?in\\b|pilot|census|^pre.?base", fold(later))]
  if (length(early) > 0 && !is.ordered(column$values)) {
    abort(
      "argument", "It is not clear whether round ", quoted(early[1]), " of ", ticked(column$name),
      " comes before the baseline. Make that column an ordered factor, with its levels in order ",
      "of time, or leave those rows out with `subset`."
    )
  }
  rounds$later <- rounds$later[!prior]
  c(rounds, list(notices = notice("data", if (any(prior)) {
    paste0(
      "The rows of ", named("round", labels[sort(unique(round[prior]))]),
      " are from before the baseline, so they are not outcomes."
    )
  })))
}

later_rows <- function(rows, rounds) {
  later <- if (is.null(rounds)) rows else intersect(rows, rounds$later)
  if (length(later) == 0) {
    abort("argument", "No rows are left after the baseline. Check `baseline`, and any `subset`.")
  }
  later
}
