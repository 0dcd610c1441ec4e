# The first step from a data frame to a trial: the rows, read and checked, before any is left out.

# `request` holds the arguments of pcrt() that say how to read the rows. Columns are quosures.
read_records <- function(request, data) {
  formula <- check_formula(request$formula)
  env <- environment(formula) %||% globalenv()
  side <- function(x) if (is_quosure(x)) x else new_quosure(x, env)
  whole <- list(
    pair = read_blocks(request$pair, request$strata, data),
    cluster = read_column(request$cluster, data, id = TRUE),
    size = read_column(request$size, data), exposure = read_column(request$exposure, data),
    weights = read_column(request$weights, data),
    treatment = require_column(side(formula[[3]]), data, "formula"),
    person = read_column(request$person, data, id = TRUE),
    baseline = read_column(request$baseline, data)
  )
  marks <- baseline_marks(whole, data)
  if (!is.null(marks)) whole$treatment$values[marks] <- NA
  outcomes <- read_outcomes(lapply(outcome_expressions(formula[[2]]), side), data, request)
  chosen <- data_rows(data, subset_rows(request$subset, data), whole$pair$values)
  rows <- later_rows(chosen, marks)
  if (!is.null(marks) && !any(marks[chosen])) {
    chosen <- which(in_any_round(request$subset, data, marks, chosen, whole$baseline$uses))
  }
  notices <- partial_size_notice(whole, c(chosen, which(marks %||% FALSE)), request)
  if (!is.null(whole$weights)) {
    weighed <- weighed_rows(whole$weights, rows)
    notices <- c(notices, weighed$notices)
    rows <- weighed$rows
  }
  columns <- lapply(whole, column_rows, rows)
  sets <- as_ids(columns$pair, rows)
  check_limit(length(sets$labels), "sets", "pairs or sets", "Analyse the trial in parts.")
  treatment <- as_treatment(columns$treatment, rows, request$treated, request$control)
  records <- list(
    data = data, row = rows, set = sets$codes, set_labels = sets$labels, set_values = sets$values,
    arm = treatment$arm, arms = treatment$arms, size = columns$size, unit = row_unit(whole),
    off_limits = off_limits(whole$treatment, outcomes), names = lapply(whole, `[[`, "name"),
    blocks = whole$pair$blocks
  )
  records <- c(records, read_clusters(records, columns, sets, whole))
  # A row with a size and a label of its own is a cluster, and not a sample of one person.
  if (!is.null(whole$size) && max(records$cluster) == length(rows)) records$unit <- "cluster"
  measured <- lapply(outcomes, column_rows, rows)
  records <- c(records, read_measures(measured, columns, rows, request, records$unit))
  records <- with_rounds(records, whole, outcomes, marks, chosen)
  records$response <- read_response(request$response, records)
  records$design <- read_design(records, whole)
  records$notices <- announce(c(
    notices, records$notices, misspelling_notices(records), count_notices(records, formula)
  ))
  records
}

# A row of weight 0 is no row.
weighed_rows <- function(column, rows) {
  weights <- as_numbers(column_rows(column, rows), rows)
  refuse_rows(weights < 0, column$name, "negative", rows, "Give each row a weight of 0 or more.")
  zero <- weights %in% 0
  if (all(zero)) abort("value", ticked(column$name), " is 0 in every row. Check the weights.")
  fact <- paste0("Left out ", counted(sum(zero), "row"), " where ", ticked(column$name), " is 0.")
  list(rows = rows[!zero], notices = if (any(zero)) notice("data", fact))
}

partial_size_notice <- function(whole, rows, request) {
  if (is.null(whole$size) || is.null(whole$cluster) || is_absent(request$subset)) {
    return(NULL)
  }
  cluster <- paste(whole$pair$values, whole$cluster$values)
  if (any(cluster[-rows] %in% cluster[rows])) {
    notice("data", paste0(
      "`subset` takes part of a cluster's rows, and ", ticked(whole$size$name),
      " is read as the size of that part."
    ), "If it is the whole cluster's, use pcrt_subgroups(), which shares it out.")
  }
}

read_clusters <- function(records, columns, sets, whole) {
  if (is.null(whole$cluster)) {
    check_rows_are_clusters(records)
    return(list(cluster = seq_along(records$row), cluster_labels = NULL))
  }
  clusters <- as_clusters(columns$cluster, sets, records$row, whole)
  divided <- mixed_groups(records$arm, clusters$codes)
  if (length(divided) > 0) {
    abort(
      "design", if (max(records$arm) == 1) "Both" else "Several", " arms of ",
      ticked(records$arms$name), " occur in ", named("cluster", clusters$labels[divided]),
      ". A cluster is assigned as a whole: correct the treatment or the cluster in those rows."
    )
  }
  list(cluster = clusters$codes, cluster_labels = clusters$labels)
}

row_unit <- function(columns) {
  if (!is.null(columns$cluster)) {
    return("individual")
  }
  if (is.null(columns$size) && is.null(columns$exposure)) "unit" else "cluster"
}

check_formula <- function(formula) {
  if (is.data.frame(formula)) {
    abort(
      "argument", "The formula comes first, and then the data. In a pipe, write `data = _`, as in ",
      "d |> pcrt(y ~ treated, data = _, pair = pair)."
    )
  }
  if (!inherits(formula, "formula") || length(formula) != 3) {
    refuse_argument("formula", "of the form outcome ~ treatment")
  }
  right <- formula[[3]]
  refuse_offset(right, "The formula")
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
off_limits <- function(treatment, outcomes) {
  sources <- lapply(outcomes, `[[`, "uses")
  whole <- lengths(sources) == 1 | vapply(outcomes, function(x) is_survival(x$values), TRUE)
  c(treatment$uses, unlist(sources[whole], use.names = FALSE))
}

read_outcomes <- function(expressions, data, request) {
  outcomes <- lapply(expressions, read_outcome, data, request)
  labels <- vapply(outcomes, `[[`, "", "name", USE.NAMES = FALSE)
  given <- nzchar(names(expressions))
  labels[given] <- names(expressions)[given]
  if (length(labels) == 0 || anyDuplicated(labels)) {
    abort("argument", "The outcomes in cbind() must be one or more different columns.")
  }
  stats::setNames(outcomes, labels)
}

subset_rows <- function(quosure, data) {
  chosen <- if (!is_absent(quosure)) evaluate_in(quosure, data)$values
  if (inherits(chosen, "formula") && length(chosen) == 2) {
    return(subset_rows(rlang::as_quosure(chosen), data))
  }
  rows <- seq_len(nrow(data))
  if (is.null(chosen)) {
    return(rows)
  }
  if (is.logical(chosen) && length(chosen) == nrow(data)) {
    if (anyNA(chosen)) {
      notify("`subset` is NA in ", counted(sum(is.na(chosen)), "row"), ", which it leaves out.")
    }
    rows <- which(chosen)
  } else if (is_row_numbers(chosen, rows)) {
    rows <- rows[chosen]
  } else {
    refuse_argument("subset", "TRUE or FALSE for each row, or distinct row numbers")
  }
  if (length(rows) == 0) abort("argument", "`subset` leaves no rows. Check its condition.")
  unname(rows)
}

is_row_numbers <- function(x, rows) {
  is.numeric(x) && !anyDuplicated(x) && (all(x %in% rows) || all(-x %in% rows))
}

# Individuals whose `cluster` was forgotten would pass as large sets, with far too small an error.
check_rows_are_clusters <- function(records) {
  if (max(tabulate(records$set)) <= 3) {
    return(invisible())
  }
  arm <- cell_codes(records)
  arms <- length(records$arms$labels)
  counts <- matrix(tabulate(arm, arms * length(records$set_labels)), arms)
  crowded <- which(colSums(counts > 1) == arms)
  if (length(crowded) == 0) {
    return(invisible())
  }
  sizes <- records$size$values
  repeated <- length(crowded) > 1 && length(unique(sizes)) > 1 &&
    length(mixed_groups(sizes, arm)) == 0
  if (is.null(sizes) || repeated) {
    abort(
      "design", "Both arms have several rows",
      if (!is.null(blocks_of(records)$described)) {
        paste(" in", named(blocks_of(records)$set, records$set_labels[crowded]))
      },
      if (repeated) ", all with the same size", ". If the rows are individuals, name their ",
      "`cluster`. If each row was randomized by itself, give ",
      if (repeated || records$unit == "cluster") {
        "it a `cluster` label of its own."
      } else {
        "it a `cluster` label of its own, or a column as its `size`."
      }
    )
  }
}
