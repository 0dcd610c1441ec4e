# The first step from a data frame to a trial: the rows, read and checked, before any is left out.

# `request` holds the formula, the data, `treated`, and the unevaluated pair, cluster, size and
# subset with their environment.
read_records <- function(request) {
  data <- request$data
  env <- request$env
  formula <- check_formula(request$formula)
  whole <- list(
    pair = require_column(request$pair, data, env, "pair"),
    cluster = read_column(request$cluster, data, env),
    size = read_column(request$size, data, env),
    treatment = require_column(formula[[3]], data, environment(formula), "formula")
  )
  outcomes <- read_outcomes(formula[[2]], data, environment(formula))
  rows <- without_empty_rows(subset_rows(request$subset, data, env), whole$pair$values, data)
  columns <- lapply(whole, column_rows, rows)
  sets <- as_ids(columns$pair, rows)
  check_limit(length(sets$labels), "sets", "pairs or sets", "Analyse the trial in parts.")
  treatment <- as_treatment(columns$treatment, rows, request$treated)
  records <- list(
    data = data, row = rows, set = sets$codes, set_labels = sets$labels, set_values = sets$values,
    treated = treatment$treated, arms = treatment$arms, size = columns$size,
    outcomes = lapply(outcomes, function(column) as_numbers(column_rows(column, rows), rows)),
    unit = row_unit(whole), off_limits = off_limits(formula, data)
  )
  if (is.null(whole$cluster)) {
    check_rows_are_clusters(records)
    return(c(records, list(cluster = seq_along(rows))))
  }
  clusters <- as_clusters(columns$cluster, sets, rows, whole)
  divided <- mixed_groups(records$treated, clusters$codes)
  if (length(divided) > 0) {
    abort(
      "design", "Both arms of ", ticked(treatment$arms$name), " occur in ",
      named("cluster", clusters$labels[divided]),
      ". A cluster is assigned as a whole: correct the treatment or the cluster in those rows."
    )
  }
  c(records, list(cluster = clusters$codes, cluster_labels = clusters$labels))
}

row_unit <- function(columns) {
  if (!is.null(columns$cluster)) "individual" else if (!is.null(columns$size)) "cluster" else "unit"
}

check_formula <- function(formula) {
  if (!inherits(formula, "formula") || length(formula) != 3) {
    refuse_argument("formula", "of the form outcome ~ treatment")
  }
  right <- formula[[3]]
  if (is.call(right) && one_line(right[[1]]) %in% c("+", "-", "*", ":", "|", "/")) {
    abort(
      "argument", "The formula's right side must be the treatment alone, not ",
      ticked(one_line(right)), ". Give covariates as `covariates = ~ x`, and the pair as `pair =`."
    )
  }
  formula
}

# Each argument of cbind() is read apart, since binding would turn a factor into its codes.
outcome_expressions <- function(left) {
  if (is.call(left) && identical(left[[1]], quote(cbind))) as.list(left)[-1] else list(left)
}

# The columns that cannot be covariates. An outcome made from several, such as a gain, may well
# include a baseline.
off_limits <- function(formula, data) {
  columns_in <- function(expression) names(data)[names(data) %in% all.vars(expression)]
  sources <- lapply(outcome_expressions(formula[[2]]), columns_in)
  c(columns_in(formula[[3]]), unlist(sources[lengths(sources) == 1], use.names = FALSE))
}

read_outcomes <- function(expression, data, env) {
  expressions <- outcome_expressions(expression)
  outcomes <- lapply(expressions, require_column, data, env, "formula")
  labels <- vapply(outcomes, `[[`, "", "name", USE.NAMES = FALSE)
  given <- nzchar(names(expressions))
  labels[given] <- names(expressions)[given]
  if (length(labels) == 0 || anyDuplicated(labels)) {
    abort("argument", "The outcomes in cbind() must be one or more different columns.")
  }
  stats::setNames(outcomes, labels)
}

subset_rows <- function(expression, data, env) {
  chosen <- evaluate_in(expression, data, env)
  rows <- seq_len(nrow(data))
  if (is.null(chosen)) {
    return(rows)
  }
  if (is.logical(chosen) && length(chosen) == nrow(data)) {
    if (anyNA(chosen)) {
      notify("`subset` is NA in ", counted(sum(is.na(chosen)), "row"), ", which it leaves out.")
    }
    rows <- which(chosen)
  } else if (is.numeric(chosen) && !anyDuplicated(chosen) &&
               (all(chosen %in% rows) || all(-chosen %in% rows))) {
    rows <- rows[chosen]
  } else {
    refuse_argument("subset", "TRUE or FALSE for each row, or distinct row numbers")
  }
  if (length(rows) == 0) abort("argument", "`subset` leaves no rows. Check its condition.")
  unname(rows)
}

without_empty_rows <- function(rows, pair, data) {
  empty <- rows[is_blank(pair[rows])]
  if (length(empty) == 0) {
    return(rows)
  }
  for (column in plain_columns(data)) {
    empty <- empty[is_blank(without_codes_for_missing(column)[empty])]
  }
  if (length(empty) == length(rows)) refuse_argument("data", "more than empty rows")
  setdiff(rows, empty)
}

# Individuals whose `cluster` was forgotten would pass as large sets, with far too small an error.
check_rows_are_clusters <- function(records) {
  arm <- 2L * records$set - records$treated
  counts <- matrix(tabulate(arm, 2 * length(records$set_labels)), 2)
  crowded <- which(counts[1, ] > 1 & counts[2, ] > 1)
  if (length(crowded) == 0) {
    return(invisible())
  }
  sizes <- records$size$values
  repeated <- length(crowded) > 1 && length(unique(sizes)) > 1 &&
    length(mixed_groups(sizes, arm)) == 0
  if (is.null(sizes) || repeated) {
    abort(
      "design", "Both arms have several rows in ", named("set", records$set_labels[crowded]),
      if (repeated) ", all with the same size", ". If the rows are individuals, name their ",
      "`cluster`. If each row was randomized by itself, give ",
      if (repeated) "it a `cluster` label of its own." else "its `size`, which is 1 for a person."
    )
  }
}

# The records where `keep` is TRUE. Codes keep their meaning.
filter_records <- function(records, keep) {
  for (field in c("row", "set", "treated", "cluster")) records[[field]] <- records[[field]][keep]
  records$outcomes <- lapply(records$outcomes, `[`, keep)
  records["size"] <- list(column_rows(records[["size"]], which(keep)))
  records
}
