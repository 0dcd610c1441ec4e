#' Pair clusters before randomizing
#'
#' Finds the pairing with the least total Mahalanobis distance, on the covariates and on log size.
#'
#' Factors become indicators. A missing value gets the mean and an indicator, and constant or
#' collinear columns do no harm. A stratum may hold up to 1,500 clusters.
#'
#' A stratum with an odd count either gets one triple or loses one cluster. For a triple, the odd
#' cluster joins the pair of its nearest neighbour, and is chosen so that the total distance, that
#' last link included, is least.
#'
#' @param data Data frame with a row for each cluster.
#' @param covariates One-sided formula of the variables to match on, or `NULL`.
#' @param size Column of cluster sizes, as a bare name or a string, or `NULL`.
#' @param ... Must be empty.
#' @param weights Named numeric vector that multiplies the standardized differences of some terms,
#'   such as `c(pretest = 2, .size = 0.5)`. The others have weight 1.
#' @param strata Column, as a bare name or a string, within whose values all pairs are made.
#' @param caliper Number: the largest ratio of sizes allowed within a set, such as 1.5.
#' @param distance Symmetric numeric matrix or [dist] object, in the order of the rows, to use in
#'   place of the Mahalanobis distance. `Inf` forbids a pair.
#' @param odd String: `"triple"`, or `"drop"` to leave a cluster out, with `pair` missing.
#' @param id Column that names the clusters in messages. By default they go by row.
#' @return `data` with a column `pair`, and class `pcrt_match`. [summary()] shows how well each
#'   variable agrees within pairs, and [plot()] and `autoplot()` draw it.
#' @examples
#' schools <- aggregate(cbind(pretest, n = 1) ~ school + location, tutoring, sum)
#' schools$pretest <- schools$pretest / schools$n
#' matched <- pcrt_match(schools, ~pretest, size = n, strata = location)
#' summary(matched)
#' @export
pcrt_match <- function(data, covariates = NULL, size = NULL, ..., weights = NULL, strata = NULL,
                       caliper = NULL, distance = NULL, odd = c("triple", "drop"), id = NULL) {
  check_no_dots(...)
  env <- parent.frame()
  data <- check_data(data)
  rows <- seq_len(nrow(data))
  check_new_column(data, "pair")
  if (length(rows) < 2) abort("too_few", "Matching needs at least 2 clusters, one to a row.")
  odd <- check_choice(odd, c("triple", "drop"))
  size <- read_column(substitute(size), data, env)
  sizes <- if (!is.null(size)) as_sizes(size, rows)
  if (is.null(size) && (!is.null(caliper) || ".size" %in% all.vars(covariates))) {
    abort("argument", "`caliper` and `.size` are about cluster sizes. Name their column in `size`.")
  }
  strata <- read_column(substitute(strata), data, env)
  strata <- if (is.null(strata)) rep(1L, length(rows)) else as_ids(strata, rows)$codes
  id <- read_column(substitute(id), data, env)
  if (!is.null(id)) check_one_row_each(id, strata, rows)
  check_limit(
    max(tabulate(strata)), "matched",
    "clusters to match in one stratum", "Split them with `strata`."
  )
  name_rows <- function(rows) {
    if (is.null(id)) named("row", rows) else named("cluster", as_label(id$values[rows]))
  }
  variables <- matching_variables(data, covariates, sizes, size$name, weights)
  if (ncol(variables) == 0 && is.null(distance)) {
    abort("argument", "Give something to match on: `covariates`, `size` or `distance`.")
  }
  if (!is.null(distance) && !is.null(weights)) {
    abort("argument", "Give `weights` or `distance`, not both.")
  }
  results <- engine_run(
    "startMatch", integers(strata), doubles(variables), doubles(attr(variables, "weights")),
    doubles(check_distance(distance, data)), doubles(sizes),
    settings(caliper = if (!is.null(caliper)) check_number(caliper, 1), odd = odd),
    task = "Matching", name_items = name_rows
  )
  pair <- replace(as.integer(results$set) + 1L, results$set < 0, NA)
  if (all(is.na(pair))) abort("infeasible", "No stratum has two clusters. Merge strata.")
  notices <- notify(odd_notices(pair, name_rows))
  data$pair <- pair
  attr(data, "match") <- new_result(
    "summary.pcrt_match",
    pair = pair, variables = variables, sizes = sizes, results = results, notices = notices
  )
  class(data) <- unique(c("pcrt_match", class(data)))
  data
}

check_new_column <- function(data, name) {
  if (name %in% names(data)) {
    abort("column", "`data` has a column ", ticked(name), " already. Rename or remove it first.")
  }
}

odd_notices <- function(pair, name_rows) {
  triples <- vapply(which(tabulate(pair) == 3), function(set) {
    paste0("The count is odd, so pair ", set, " is a triple: ", name_rows(which(pair == set)), ".")
  }, "")
  c(
    triples,
    if (anyNA(pair)) {
      paste0("The count is odd, so the match leaves out ", name_rows(which(is.na(pair))), ".")
    }
  )
}

# The columns to match on, with their weights as an attribute.
matching_variables <- function(data, covariates, sizes, size_name, weights) {
  rows <- seq_len(nrow(data))
  columns <- covariate_columns(
    covariates, list(data = data, row = rows), rows, sizes %||% rep(1, length(rows))
  )
  variables <- cbind(columns$values, `log size` = if (!is.null(sizes)) log(sizes))
  terms <- c(columns$term, if (!is.null(sizes)) ".size")
  if (!is.null(weights)) {
    names(weights)[names(weights) %in% setdiff(c(size_name, "size"), terms)] <- ".size"
    known <- !is.null(names(weights)) && all(names(weights) %in% terms)
    if (any(check_numbers(weights) < 0) || !known) {
      refuse_argument(
        "weights", paste("numbers, not negative, with names among", listed(ticked(unique(terms))))
      )
    }
  }
  chosen <- c(weights, 1)[match(terms, names(weights), length(weights) + 1)]
  structure(variables, weights = unname(chosen))
}

check_distance <- function(distance, data) {
  clusters <- nrow(data)
  if (is.null(distance)) {
    return(NULL)
  }
  if (inherits(distance, "dist") || is.data.frame(distance)) distance <- as.matrix(distance)
  square <- is.numeric(distance) && identical(dim(distance), c(clusters, clusters))
  if (square) diag(distance) <- 0
  if (!square || anyNA(distance) || any(distance < 0) || !isSymmetric(unname(distance))) {
    refuse_argument("distance", paste(
      "a symmetric matrix with", clusters, "rows, and no missing or negative values"
    ))
  }
  check_distance_order(rownames(distance), data)
  distance
}

# Names 1, 2, ... are what as.matrix() makes up, and say nothing.
check_distance_order <- function(labels, data) {
  if (is.null(labels) || identical(labels, as.character(seq_along(labels)))) {
    return()
  }
  candidates <- lapply(c(plain_columns(data), list(rownames(data))), as_label)
  alike <- Filter(function(candidate) setequal(candidate, labels), candidates)
  if (length(alike) > 0 && !any(vapply(alike, function(ids) all(ids == labels), TRUE))) {
    abort(
      "argument", "`distance` names the clusters in another order than the rows of `data`. ",
      "Reorder its rows and columns to match."
    )
  }
}

#' @export
summary.pcrt_match <- function(object, ...) {
  match <- attr(object, "match")
  if (is.null(match) || !identical(sort(object$pair), sort(match$pair))) {
    abort("argument", "These are no longer the clusters that were matched. Run pcrt_match() again.")
  }
  match$total_distance <- sum(check_format(match)$results$distance)
  match$quality <- data.frame(
    variable = as.character(colnames(match$variables)),
    mean_gap = as.double(match$results$mean_gap),
    variance_removed = nan_to_na(as.double(match$results$variance_removed))
  )
  if (!is.null(match$sizes)) match$size_ratios <- size_ratios(match$sizes, match$pair)
  match
}

size_ratios <- function(sizes, set) as.vector(tapply(sizes, set, max) / tapply(sizes, set, min))

describe_size_ratios <- function(ratios) {
  sprintf(
    "Within a set, the larger cluster is %.2f times the smaller at the median, and %.2f at most.",
    stats::median(ratios), max(ratios)
  )
}

#' @export
print.summary.pcrt_match <- function(x, ...) {
  print_paragraphs(paste0(
    "Matched ", counted(sum(!is.na(x$pair)), "cluster"), " in ", describe_sets(list(set = x$pair)),
    ", with total distance ", signif(x$total_distance, 4), "."
  ))
  if (nrow(x$quality) > 0) {
    cat("\n")
    print_table(data.frame(
      Variable = x$quality$variable,
      `Mean gap within pairs` = as_label(signif(x$quality$mean_gap, 3)),
      `Variance removed` = ifelse(
        is.na(x$quality$variance_removed), "", percent(x$quality$variance_removed)
      ),
      check.names = FALSE
    ))
    cat("\n")
  }
  if (!is.null(x$size_ratios)) print_paragraphs(describe_size_ratios(x$size_ratios))
  print_paragraphs(x$notices, "Note: ")
  invisible(x)
}
