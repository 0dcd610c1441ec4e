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
#' @param data Data frame with a row for each cluster.
#' @param pair Column that names the sets, as a bare name or a string.
#' @param seed Integer. Choose and record it before you see any assignment.
#' @param id Column that identifies the clusters. Give it so that the draw does not depend on the
#'   other columns. Rows that are alike in every column cannot be told apart without it.
#' @param n_treated Integer: how many to treat in each set. The default is half.
#' @return `data` with a 0/1 column `treated`. Its attribute `"audit"` is a list with the `seed`,
#'   the SHA-256 `checksum` of the input, which ignores row order, and the `algorithm`.
#' @examples
#' schools <- unique(tutoring[c("school", "pair")])
#' assigned <- pcrt_assign(schools, pair, seed = 2027)
#' head(assigned)
#' attr(assigned, "audit")
#' @export
pcrt_assign <- function(data, pair, seed, id = NULL, n_treated = NULL) {
  env <- parent.frame()
  data <- check_data(data)
  rows <- seq_len(nrow(data))
  check_new_column(data, "treated")
  if (missing(seed) || is.null(seed)) {
    abort("argument", "Give a `seed`, and record it, so that the draw can be audited.")
  }
  sets <- as_ids(require_column(substitute(pair), data, env, "pair"), rows)
  check_no_singletons(sets)
  if (!is.null(n_treated) && check_count(n_treated) >= min(tabulate(sets$codes))) {
    abort(
      "design", "Treating ", n_treated, " leaves no control in ",
      named("set", sets$labels[tabulate(sets$codes) <= n_treated]), ". Lower `n_treated`."
    )
  }
  columns <- unname(lapply(plain_columns(data), as_sortable))
  place <- do.call(
    order,
    c(sortable_id(read_column(substitute(id), data, env), sets, rows), columns, method = "radix")
  )
  lines <- do.call(paste, c(lapply(columns, function(x) escape_field(as_label(x))), sep = "\t"))
  results <- engine_run(
    "startAssign", strings(sets$labels[sets$codes[place]]),
    strings(c(paste(escape_field(names(data)), collapse = "\t"), sort(lines, method = "radix"))),
    as_label(resolve_seed(seed)), as.integer(n_treated %||% 0)
  )
  data$treated <- as.integer(results$treated)[order(place)]
  attr(data, "audit") <- list(
    format = result_format, seed = seed, checksum = results$checksum, algorithm = "sha256-tickets-1"
  )
  notify(
    "Assigned ", counted(length(rows), "cluster"), " in ", describe_sets(list(set = sets$codes)),
    " with seed ", as_label(seed), ".\nChecksum of the input: ", results$checksum
  )
  data
}

# Numbers, or text in UTF-8. A factor goes by its labels, since its levels' order may follow the
# locale. Lists and matrices play no part.
as_sortable <- function(x) {
  x <- without_codes_for_missing(x)
  if (is.character(x) || is.factor(x)) as_utf8(as.character(x)) else as.double(unclass(x))
}

sortable_id <- function(id, sets, rows) {
  if (is.null(id)) {
    return(list())
  }
  check_one_row_each(id, sets$codes, rows)
  list(as_sortable(id$values))
}

# Percent-encodes the separators, so that different tables never give the same text.
escape_field <- function(text) {
  text <- as_utf8(as.character(text))
  for (character in c("%", "\t", "\n")) {
    text <- gsub(character, sprintf("%%%02X", utf8ToInt(character)), text, fixed = TRUE)
  }
  replace(text, is.na(text), "%NA")
}
