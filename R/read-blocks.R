# How the clusters were grouped for the draw: in matched sets, in strata, or not at all.

# Under `pair`, every set is one unit of the variance. Under `strata`, a set with two or more
# clusters in every arm is large, and each of its clusters is a unit.
block_kinds <- list(
  pairs = list(
    stratified = FALSE, noun = "pair", set = "set", sets = "sets", described = "matched sets",
    grouping = "matching", title = "Paired", unit = "set", argument = list(pair = quote(pair))
  ),
  strata = list(
    stratified = TRUE, noun = "stratum", set = "stratum", sets = "strata", described = "strata",
    grouping = "strata", title = "Stratified", unit = "cluster",
    argument = list(strata = quote(stratum))
  ),
  none = list(
    stratified = TRUE, noun = "stratum", set = "stratum", sets = "strata", title = "Unmatched",
    unit = "cluster", argument = list(strata = quote(~1))
  )
)

# Of a design or of a trial. Earlier versions knew only pairs.
blocks_of <- function(x) block_kinds[[x[["blocks"]] %||% "pairs"]]

# The column of `pair` or of `strata`, with the kind of its `blocks`.
read_blocks <- function(pair, strata, data) {
  if (is_absent(strata)) {
    column <- read_column(pair, data, id = TRUE) %||% refuse_argument(
      "pair", "the name of a column. For strata give `strata` instead, or with none strata = ~1"
    )
    return(c(column, blocks = "pairs"))
  }
  written <- quo_get_expr(strata)
  given <- if (!is_column_symbol(written, data)) evaluate_formula(strata)
  column <- if (is.null(given) || !identical(given[[length(given)]], 1)) {
    read_column(strata, data, id = TRUE)
  } else {
    list(name = "1", values = rep(1L, nrow(data)), blocks = "none")
  }
  if (is.null(column)) {
    return(read_blocks(pair, NULL, data))
  }
  if (!is.null(read_column(pair, data, id = TRUE))) {
    abort("argument", "Give `pair` or `strata`, not both. Pairs within strata need only `pair`.")
  }
  replace(column, "blocks", column$blocks %||% "strata")
}

# The formula that an argument is or names, or NULL.
evaluate_formula <- function(quosure) {
  written <- quo_get_expr(quosure)
  value <- if (is.name(written)) get0(as.character(written), quo_get_env(quosure)) else written
  if (is_call(value, "~")) value
}

is_large <- function(trial) {
  arms <- max(trial$arm, na.rm = TRUE) + 1
  counts <- matrix(tabulate((trial$set - 1) * arms + trial$arm + 1, arms * max(trial$set)), arms)
  blocks_of(trial)$stratified & colSums(counts >= 2) == arms
}

# For each cluster, the code of its unit of the variance.
unit_codes <- function(trial) {
  units <- ifelse(is_large(trial)[trial$set], -seq_along(trial$set), trial$set)
  match(units, unique(units))
}
