#' Randomize within pairs
#'
#' Draws the trial's assignment. The same clusters and seed give the same assignment for any order
#' of the rows, on any platform and in every later release. R's random stream is not used.
#'
#' Within a set, clusters take positions 1, 2, ... in the order of `id`, or else of the columns of
#' `data` from left to right, with text in Unicode order. A cluster's ticket is the SHA-256 digest
#' of `"seed:pair:position"`, and the lowest tickets are treated. In an odd set, the treated arm
#' gets the extra cluster if the digest of `"seed:pair:0"` is odd. So anyone can check the draw
#' without this package.
#'
#' With `arms`, they are dealt in the order given, from the lowest ticket up, round after round. If
#' a set has clusters left for only part of a round, they get the entries of `arms` with the lowest
#' digests of `"seed:pair:arm:entry"`, in that order.
#'
#' @section What the checksum covers:
#' The checksum covers the data, and the audit lists the arguments. Where a column's type matters to
#' the draw, as when ids held as text put "10" before "9", the checksum covers that too, and a
#' notice says so. A character that cannot be seen, such as a no-break space, is refused if it would
#' change the draw. To repeat a draw that was made with one, wrap its column in [I()].
#'
#' @section Constrained randomization:
#' With `balance`, every assignment is scored: the sum, over the standardized covariates and each
#' two arms, of the squared difference of the arms' means. The best share is kept, with all ties.
#' Each set keeps the arms that the plain draw gave it. Beyond 2^20 assignments, a seeded sample of
#' 100,000 is scored. The kept ones are sorted as strings of digits, a digit for each cluster's arm,
#' in the order of sets and positions. The one drawn is number `digest("seed:kept")` modulo their
#' count, from 0.
#'
#' Fewer than 40 are refused, since no test at 5% could then reject. So is a constraint that leaves
#' a cluster no chance of some arm. The sets' draws are no longer independent, so the estimate is
#' only nearly unbiased. With arms of unequal shares the bias can be large: a notice names any
#' cluster whose chances the constraint has moved far, as does the audit's `skewed`.
#'
#' The column of arms carries the kept assignments through [merge()], [transform()] and dplyr's
#' joins, and [pcrt()] and every test then use them. Keep the data with [saveRDS()]. A CSV file
#' loses them, and so does a column that is computed anew: then give the draw to [pcrt()] as
#' `design`. Of `data`, the draw records only the columns that were named.
#'
#' @param data Data frame with a row for each cluster.
#' @param pair Column that names the sets, as a bare name or a string.
#' @param seed Integer. Choose and record it before you see any assignment.
#' @param id Column that identifies the clusters. Give it so that the draw does not depend on the
#'   other columns. Rows that are alike in every column cannot be told apart without it.
#' @param n_treated Integer: how many to treat in each set. The default is half.
#' @param arms Character: the names of the arms. A repeated name gives an arm more clusters.
#' @param balance One-sided formula of the covariates to balance, their names, or `NULL`.
#' @param keep Number from 0 to 1: the share of the assignments to keep.
#' @param strata Column in place of `pair`, or `~1` to draw among all clusters at once, which counts
#'   as one set with the label 1. The draw is the same, and the result is described as stratified.
#' @param control One of `arms`: the control in plans and in tables of the draw, which it does not
#'   change. It is not needed for an arm named `"control"`, `"comparison"` or 0.
#' @return `data` with a 0/1 column `treated`, or with `arms` a factor `arm`. [pcrt_balance()] takes
#'   it. Its attribute `"audit"` is a list with the `seed`, the SHA-256 `checksum` of the input,
#'   which ignores row order, the other `arguments` as text, and the `algorithm`. With `balance` it
#'   also has the numbers `kept`, `considered` and `possible`, and `coupled`: the clusters of
#'   different sets that share an arm in at least 90% of the kept assignments, or at most a fifth as
#'   often as by chance. With several arms, `comparisons` has the assignments that a test of each
#'   two can use. [merge()] drops the audit, so keep the result itself for plans.
#' @examples
#' schools <- unique(tutoring[c("school", "pair")])
#' assigned <- pcrt_assign(schools, pair, seed = 2027)
#' head(assigned)
#' attr(assigned, "audit")
#' @export
pcrt_assign <- function(data, pair, seed, id = NULL, n_treated = NULL, arms = NULL, balance = NULL,
                        keep = 0.1, strata = NULL, control = NULL) {
  data <- check_data(data)
  column <- if (is.null(arms)) "treated" else "arm"
  check_new_column(data, column)
  if (missing(seed) || is.null(seed)) {
    abort("argument", "Give a `seed`, and record it, so that the draw can be audited.")
  }
  balance <- check_one_sided(balance, "balance")
  if (!missing(keep) && is.null(balance)) abort("argument", "`keep` needs covariates to `balance`.")
  pair <- enquo(pair)
  strata <- enquo(strata)
  blocks <- read_blocks(pair, strata, data)
  id <- read_column(enquo(id), data, id = TRUE)
  design <- list_clusters(data, blocks, id)
  check_set_sizes(design$sets, n_treated, arms)
  levels <- unique(as.character(arms))
  control <- drawn_control(levels, control)
  seed_text <- as_label(resolve_seed(seed))
  results <- engine_run(
    "assign", list(treated_per_set = n_treated %||% 0, arms = match(arms, levels) - 1),
    list(sets = design$sets, seed = seed_text, records = checksum_lines(data, design, balance))
  )
  design$arm <- as.integer(results[[column]])
  if (!is.null(balance)) {
    variables <- matching_variables(data, design$rows, balance, NULL, NULL, NULL)
    design <- constrain(design, variables, keep, seed_text, blocks_of(blocks)$stratified)
  }
  dealt <- if (is.null(arms)) design$arm else factor(levels[design$arm + 1], levels)
  data[[column]] <- in_rows(dealt, design$rows, data)
  audit <- list(
    format = result_format, seed = seed, checksum = results$checksum,
    algorithm = "sha256-tickets-1",
    arguments = c(
      design$columns, n_treated = as_label(n_treated), arms = if (!is.null(arms)) one_line(arms),
      balance = if (!is.null(balance)) one_line(balance)
    )
  )
  audit[names(design$audit)] <- design$audit
  notify(
    "Assigned ", counted(length(dealt), "cluster"),
    in_sets(list(set = as_codes(design$sets, "pair")$codes, blocks = blocks$blocks)),
    " with seed ", seed_text, ".",
    if (!is.null(balance)) {
      paste0("\n", describe_constraint(audit), describe_comparisons(audit$comparisons, levels))
    } else {
      ""
    },
    "\nChecksum of the input: ", results$checksum
  )
  announce(skew_notice(audit, "To avoid that, give the arms equal shares, or raise `keep`."))
  named <- names(plain_columns(data)) %in% c(blocks$uses, id$uses, all.vars(balance), column)
  record <- list(
    format = result_format, pair = freeze_within(pair, names(data)), column = column,
    strata = freeze_within(strata, names(data)), control = control,
    balance = freeze(balance, names(data)), sets = design$sets, arm = design$arm,
    kept = design$kept, plain = lapply(list(blocks = blocks, id = id), function(column) {
      if (identical(column$name, column$uses)) column$name
    }),
    columns = if (!is.null(balance)) lapply(plain_columns(data)[named], `[`, design$rows)
  )
  if (!is.null(balance)) data[[column]] <- with_draw(data[[column]], c(record, list(audit = audit)))
  structure(data, audit = audit, design = record)
}

drawn_control <- function(levels, control) {
  if (!is.null(control)) {
    if (length(levels) == 0) abort("argument", "`control` needs the names of the `arms`.")
    known <- list(name = "arms", words = fold(levels), shown = levels)
    levels[find_arm(known, control, "control")]
  }
}

check_set_sizes <- function(sets, n_treated, arms) {
  sizes <- table(factor(sets, unique(sets)))
  if (!is.null(n_treated) && check_count(n_treated) >= min(sizes)) {
    abort(
      "design", "Treating ", n_treated, " leaves no control in ",
      named("set", names(sizes)[sizes <= n_treated]), ". Lower `n_treated`."
    )
  }
  if (is.null(arms)) {
    return()
  }
  if (!is.atomic(arms) || any(is_blank(arms)) || !length(unique(arms)) %in% 2:50) {
    refuse_argument("arms", "the names of two or more arms")
  }
  if (!is.null(n_treated)) abort("argument", "Give `arms` or `n_treated`, not both.")
  if (length(arms) > min(sizes)) {
    abort(
      "design", "There are fewer clusters than the ", length(arms), " entries of `arms` in ",
      named("set", names(sizes)[sizes < length(arms)]), ". Match with a larger `set_size`."
    )
  }
}
