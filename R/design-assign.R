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
#' @section Constrained randomization:
#' With `balance`, every assignment is scored: the sum, over the standardized covariates and each
#' two arms, of the squared difference of the arms' means. The best share is kept, with all ties.
#' Each set keeps the arms that the plain draw gave it. Beyond 2^20 assignments, a seeded sample of
#' 100,000 is scored. The kept ones are sorted as strings of digits, a digit for each cluster's arm,
#' in the order of sets and positions. The one drawn is number `digest("seed:kept")` modulo their
#' count, from 0.
#'
#' Fewer than 40 are refused, since no test at 5% could then reject. Analyse the trial with
#' `pcrt_test(design = )`: the sets' draws are no longer independent, so the usual interval is too
#' wide unless it adjusts for the covariates, and the estimate is only very nearly unbiased. Keep
#' the result with [saveRDS()], since a CSV file loses the design.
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
#' @return `data` with a 0/1 column `treated`, or with `arms` a factor `arm`. [pcrt_balance()] takes
#'   it. Its attribute `"audit"` is a list with the `seed`, the SHA-256 `checksum` of the input,
#'   which ignores row order, and the `algorithm`. With `balance` it also has the numbers `kept`,
#'   `considered` and `possible`, and `coupled`: the clusters of different sets that share an arm in
#'   at least 90% of the kept assignments, or at most a fifth as often as by chance. With
#'   several arms, `comparisons` has the assignments that a test of each two can use.
#' @examples
#' schools <- unique(tutoring[c("school", "pair")])
#' assigned <- pcrt_assign(schools, pair, seed = 2027)
#' head(assigned)
#' attr(assigned, "audit")
#' @export
pcrt_assign <- function(data, pair, seed, id = NULL, n_treated = NULL, arms = NULL, balance = NULL,
                        keep = 0.1) {
  data <- check_data(data)
  column <- if (is.null(arms)) "treated" else "arm"
  check_new_column(data, column)
  if (missing(seed) || is.null(seed)) {
    abort("argument", "Give a `seed`, and record it, so that the draw can be audited.")
  }
  balance <- check_one_sided(balance, "balance")
  if (!missing(keep) && is.null(balance)) abort("argument", "`keep` needs covariates to `balance`.")
  pair <- enquo(pair)
  design <- list_clusters(data, pair, enquo(id))
  check_set_sizes(design$sets, n_treated, arms)
  levels <- unique(as.character(arms))
  seed_text <- as_label(resolve_seed(seed))
  results <- engine_run(
    "assign", list(treated_per_set = n_treated %||% 0, arms = match(arms, levels) - 1),
    list(sets = design$sets, seed = seed_text, records = checksum_lines(data, design$rows))
  )
  design$arm <- as.integer(results[[column]])
  if (!is.null(balance)) {
    variables <- matching_variables(data, design$rows, balance, NULL, NULL, NULL)
    design <- constrain(design, variables, keep, seed_text)
  }
  dealt <- if (is.null(arms)) design$arm else factor(levels[design$arm + 1], levels)
  data[[column]] <- in_rows(dealt, design$rows, data)
  audit <- list(
    format = result_format, seed = seed, checksum = results$checksum, algorithm = "sha256-tickets-1"
  )
  audit[names(design$audit)] <- design$audit
  notify(
    "Assigned ", counted(length(dealt), "cluster"), " in ",
    describe_sets(list(set = as_codes(design$sets, "pair")$codes)), " with seed ", seed_text, ".",
    if (!is.null(balance)) {
      paste0("\n", describe_constraint(audit), describe_comparisons(audit$comparisons, levels))
    } else {
      ""
    },
    "\nChecksum of the input: ", results$checksum
  )
  structure(data, audit = audit, design = list(
    format = result_format, pair = freeze_within(pair, names(data)), column = column,
    balance = freeze(balance, names(data)), sets = design$sets, arm = design$arm,
    kept = design$kept,
    columns = if (!is.null(balance)) lapply(plain_columns(data), `[`, design$rows)
  ))
}

# The clusters in the order of the draw: list(rows, sets = their labels, names).
list_clusters <- function(data, pair, id) {
  pair <- require_column(pair, data, "pair", id = TRUE)
  rows <- data_rows(data, key = pair$values)
  sets <- as_ids(column_rows(pair, rows), rows)
  check_no_singletons(sets)
  id <- column_rows(read_column(id, data, id = TRUE), rows)
  if (!is.null(id)) check_one_row_each(id, sets$codes, rows)
  labels <- sets$labels[sets$codes]
  keys <- c(list(labels), if (!is.null(id)) list(as_sortable(id$values)))
  place <- do.call(order, c(keys, sortable_columns(data, rows), method = "radix"))
  names <- if (is.null(id)) paste("row", rows) else id_labels(id)
  list(rows = rows[place], sets = labels[place], names = names[place])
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

sortable_columns <- function(data, rows) {
  unname(lapply(plain_columns(data), function(column) as_sortable(column)[rows]))
}

checksum_lines <- function(data, rows) {
  fields <- lapply(sortable_columns(data, rows), function(x) escape_field(as_label(x)))
  lines <- sort(do.call(paste, c(fields, sep = "\t")), method = "radix")
  c(paste(escape_field(names(data)), collapse = "\t"), lines)
}

is_assignment <- function(x) is.data.frame(x) && !is.null(attr(x, "audit"))

assignment_covariates <- function(x) attr(x, "design")$balance %||% attr(x, "match")$covariates

# An assignment read as a trial, whose outcome is a placeholder. Its control is the arm of that
# name, or else the first.
assigned_records <- function(data) {
  design <- attr(data, "design") %||% list(pair = rlang::quo("pair"), column = "treated")
  arms <- levels(data[[design$column]])
  rows <- seq_len(nrow(data))
  read_records(data = check_data(data), list(
    formula = rlang::new_formula(0 * rows, as.name(design$column), baseenv()), pair = design$pair,
    cluster = rlang::quo(!!rows), control = c(arms[fold(arms) %in% control_words], arms)[1]
  ))
}

# Numbers, or text in UTF-8. A factor goes by its labels, since its levels' order may follow the
# locale. Lists and matrices play no part.
as_sortable <- function(x) {
  x <- without_labels(without_codes_for_missing(x))
  if (is.character(x) || is.factor(x)) as_utf8(as.character(x)) else as.double(unclass(x))
}

# Percent-encodes the separators, so that different tables never give the same text.
escape_field <- function(text) {
  text <- as_utf8(as.character(text))
  for (character in c("%", "\t", "\n")) {
    text <- gsub(character, sprintf("%%%02X", utf8ToInt(character)), text, fixed = TRUE)
  }
  replace(text, is.na(text), "%NA")
}
