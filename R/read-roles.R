# The columns that the arguments of pcrt() name, and the rows that they choose.

read_roles <- function(request, formula, data) {
  baseline <- read_column(request$baseline, data)
  list(
    pair = read_blocks(request$pair, request$strata, data),
    cluster = read_column(request$cluster, data, id = TRUE),
    size = read_column(request$size, data), exposure = read_column(request$exposure, data),
    weights = read_column(request$weights, data),
    treatment = require_column(as_side(formula[[3]], formula), data, "formula"),
    person = read_column(request$person, data, id = TRUE), baseline = baseline,
    round = read_round_column(request$round, baseline, data)
  )
}

as_side <- function(x, formula) {
  if (is_quosure(x)) x else new_quosure(x, environment(formula) %||% globalenv())
}

# A row of weight 0 is no row.
weighed_rows <- function(column, rows) {
  if (is.null(column)) {
    return(list(rows = rows))
  }
  weights <- as_numbers(column_rows(column, rows), rows)
  refuse_rows(weights < 0, column$name, "negative", rows, "Give each row a weight of 0 or more.")
  zero <- weights %in% 0
  if (all(zero)) abort("value", ticked(column$name), " is 0 in every row. Check the weights.")
  fact <- paste0("Left out ", counted(sum(zero), "row"), " where ", ticked(column$name), " is 0.")
  list(rows = rows[!zero], notices = if (any(zero)) notice("data", fact))
}

unit_of_rows <- function(columns, cluster) {
  if (is.null(columns$cluster)) {
    return(if (is.null(columns$size) && is.null(columns$exposure)) "unit" else "cluster")
  }
  # A row with a size and a label of its own is a cluster, and not a sample of one person.
  if (!is.null(columns$size) && !anyDuplicated(cluster)) "cluster" else "individual"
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

# list(rows, and for a subset the quosure that was `given`, the columns that it `uses`, notices).
read_subset <- function(quosure, data) {
  found <- if (!is_absent(quosure)) evaluate_in(quosure, data)
  chosen <- found$values
  if (inherits(chosen, "formula") && length(chosen) == 2) {
    return(read_subset(rlang::as_quosure(chosen), data))
  }
  rows <- seq_len(nrow(data))
  if (is.null(chosen)) {
    return(list(rows = rows))
  }
  if (!(is.logical(chosen) && length(chosen) == nrow(data) || is_row_numbers(chosen, rows))) {
    refuse_argument("subset", "TRUE or FALSE for each row, or distinct row numbers")
  }
  rows <- if (is.logical(chosen)) unname(which(chosen)) else rows[chosen]
  if (length(rows) == 0) abort("argument", "`subset` leaves no rows. Check its condition.")
  fact <- paste0("`subset` is NA in ", counted(sum(is.na(chosen)), "row"), ", which it leaves out.")
  list(
    rows = rows, given = quosure, uses = found$uses, notices = notice("data", fact[anyNA(chosen)])
  )
}

is_row_numbers <- function(x, rows) {
  is.numeric(x) && !anyDuplicated(x) && (all(x %in% rows) || all(-x %in% rows))
}

# Individuals whose `cluster` was forgotten would pass as large sets, with far too small an error.
check_rows_are_clusters <- function(design, cluster, sizes, unit) {
  if (max(tabulate(design$set[cluster])) <= 3) {
    return(invisible())
  }
  arm <- cell_codes(lapply(design[c("set", "arm")], `[`, cluster), design$arms)
  arms <- length(design$arms$labels)
  counts <- matrix(tabulate(arm, arms * length(design$set_labels)), arms)
  crowded <- which(colSums(counts > 1) == arms)
  if (length(crowded) == 0) {
    return(invisible())
  }
  repeated <- length(crowded) > 1 && length(unique(sizes)) > 1 &&
    length(mixed_groups(sizes, arm)) == 0
  if (is.null(sizes) || repeated) {
    abort(
      "design", "Both arms have several rows",
      if (!is.null(blocks_of(design)$described)) {
        paste(" in", named(blocks_of(design)$set, design$set_labels[crowded]))
      },
      if (repeated) ", all with the same size", ". If the rows are individuals, name their ",
      "`cluster`. If each row was randomized by itself, give ",
      if (repeated || unit == "cluster") {
        "it a `cluster` label of its own."
      } else {
        "it a `cluster` label of its own, or a column as its `size`."
      }
    )
  }
}
