#' Pair clusters before randomizing
#'
#' Finds the pairing with the least total Mahalanobis distance, on the covariates and on log size.
#'
#' Factors become indicators. A missing value gets the mean and an indicator, and constant or
#' collinear columns do no harm. A stratum may hold up to 1,500 clusters. Where several pairings are
#' equally good, the order of the rows chooses among them.
#'
#' A stratum with an odd count either gets one triple or loses one cluster. For a triple, the odd
#' cluster joins the pair of its nearest neighbour, and is chosen so that the total distance, that
#' last link included, is least.
#'
#' With `set_size` above 2, the aim is the least total of all distances within sets. No fast method
#' is sure to find that, so a search is used: it always gives the same result, which need not be the
#' best. Leftover clusters make some sets larger, or are left out.
#'
#' @param data Data frame with a row for each cluster.
#' @param covariates One-sided formula of the variables to match on, their names, or `NULL`.
#' @param size Column of cluster sizes, as a bare name or a string, or `NULL`.
#' @param ... Must be empty.
#' @param weights Named numeric vector that multiplies the standardized differences of some terms,
#'   such as `c(pretest = 2, .size = 0.5)`. The others have weight 1.
#' @param strata Column, as a bare name or a string, within whose values all pairs are made.
#' @param caliper Numeric vector. A named entry is the largest gap allowed within a set in that
#'   column or term, in its own units. One with no name, or named `.size`, is the largest ratio of
#'   sizes. So `c(1.5, age = 5)` sets both.
#' @param distance Symmetric numeric matrix or [dist] object, in the order of the rows, to use in
#'   place of the Mahalanobis distance. `Inf` forbids a pair.
#' @param odd String: `"triple"`, or `"drop"` to leave clusters out, with `pair` missing.
#' @param id Column that names the clusters in messages. By default they go by row.
#' @param set_size Integer from 2 to 8: the clusters in a set.
#' @return `data` with a column `pair`, and class `pcrt_match`. [summary()] shows how well each
#'   variable agrees within pairs, and [plot()] and `autoplot()` draw it.
#' @examples
#' schools <- aggregate(cbind(pretest, n = 1) ~ school + location, tutoring, sum)
#' schools$pretest <- schools$pretest / schools$n
#' matched <- pcrt_match(schools, ~pretest, size = n, strata = location)
#' summary(matched)
#' @export
pcrt_match <- function(data, covariates = NULL, size = NULL, ..., weights = NULL, strata = NULL,
                       caliper = NULL, distance = NULL, odd = c("triple", "drop"), id = NULL,
                       set_size = 2) {
  check_no_dots(...)
  check_number(check_count(set_size, 2), most = 8, name = "set_size")
  data <- check_data(data)
  covariates <- check_one_sided(covariates)
  rows <- data_rows(data)
  check_new_column(data, "pair")
  if (length(rows) < 2) abort("too_few", "Matching needs at least 2 clusters, one to a row.")
  read <- function(column, id = TRUE) column_rows(read_column(column, data, id), rows)
  size <- read(enquo(size), id = FALSE)
  sizes <- if (!is.null(size)) as_sizes(size, rows)
  limits <- read_calipers(caliper, covariates, size$name, data, rows)
  if (is.null(size) && (!is.null(limits$ratio) || ".size" %in% all.vars(covariates))) {
    abort(
      "argument", "`.size` and a `caliper` with no name are about cluster sizes. Name their ",
      "column in `size`. To bound a covariate instead, name it, as in caliper = c(age = 5)."
    )
  }
  strata <- as_strata(read(enquo(strata)), rows)
  id <- read(enquo(id))
  if (!is.null(id)) check_one_row_each(id, strata, rows)
  name_rows <- function(chosen) {
    if (is.null(id)) named("row", rows[chosen]) else named("cluster", id_labels(id)[chosen])
  }
  variables <- matching_variables(data, rows, covariates, sizes, size$name, weights)
  if (ncol(variables) == 0 && is.null(distance)) {
    abort("argument", "Give something to match on: `covariates`, `size` or `distance`.")
  }
  if (!is.null(distance) && !is.null(weights)) {
    abort("argument", "Give `weights` or `distance`, not both.")
  }
  numbers <- list(
    strata = strata, variables = variables, weights = attr(variables, "weights"),
    distances = check_distance(distance, data, rows), size = sizes, gaps = limits$gaps,
    bounded = limits$values
  )
  options <- settings(
    caliper = limits$ratio, odd = check_choice(odd, c("triple", "drop")), set_size = set_size
  )
  results <- engine_run("match", numbers, list(settings = options), "Matching", name_rows)
  pair <- replace(as.integer(results$set) + 1L, results$set < 0, NA)
  if (all(is.na(pair))) abort("infeasible", "No stratum has enough clusters. Merge strata.")
  notices <- notify(leftover_notices(pair, set_size, name_rows))
  data$pair <- in_rows(pair, rows, data)
  attr(data, "match") <- new_result(
    "summary.pcrt_match",
    pair = pair, variables = variables, sizes = sizes, results = results, notices = notices,
    covariates = freeze(matched_on(covariates, size), names(data))
  )
  class(data) <- unique(c("pcrt_match", class(data)))
  data
}

# list(ratio of sizes, gaps, values = the variables that the gaps bound, one after another).
read_calipers <- function(caliper, covariates, size_name, data, rows) {
  if (is.null(caliper)) {
    return(NULL)
  }
  names <- rlang::names2(check_numbers(caliper))
  terms <- term_calls(covariate_terms(covariates))
  of_size <- names %in% c("", ".size", setdiff(c(size_name, "size"), names(terms)))
  if (any(caliper < 0)) refuse_argument("caliper", "0 or more")
  values <- lapply(names[!of_size], function(name) {
    if (!name %in% c(names(terms), names(data))) refuse_missing_column(name, data)
    term <- if (name %in% names(data)) as.name(name) else terms[[name]]
    found <- evaluate_in(
      new_quosure(term, attr(covariates, ".Environment") %||% baseenv()),
      in_rows_of(data, rows)
    )$values
    if (is.character(found) || is.factor(found) || length(found) != length(rows)) {
      abort(
        "column", "A caliper needs one number for each cluster. To match exactly on ", ticked(name),
        ", give it as `strata`."
      )
    }
    found <- check_finite(as.double(found), name, rows)
    refuse_rows(is.na(found), name, "missing", rows, "A caliper needs every value. Fill it in.")
    found
  })
  list(
    ratio = if (any(of_size)) check_number(unname(caliper[of_size]), 1, name = "caliper"),
    gaps = caliper[!of_size], values = unlist(values)
  )
}

as_strata <- function(column, rows) {
  strata <- if (is.null(column)) rep(1L, length(rows)) else as_ids(column, rows)$codes
  check_limit(
    max(tabulate(strata)), "matched", "clusters to match in one stratum",
    "Split them with `strata`."
  )
  strata
}

id_labels <- function(id) as_label(without_labels(id$values))

check_new_column <- function(data, name) {
  if (name %in% names(data)) {
    abort("column", "`data` has a column ", ticked(name), " already. Rename or remove it first.")
  }
}

leftover_notices <- function(pair, set_size, name_rows) {
  cause <- if (set_size == 2) "The count is odd" else paste("The count is no multiple of", set_size)
  larger <- vapply(which(tabulate(pair) > set_size), function(set) {
    shape <- if (set_size == 2) c("pair ", " is a triple") else c("set ", " is larger")
    paste0(cause, ", so ", shape[1], set, shape[2], ": ", name_rows(which(pair == set)), ".")
  }, "")
  c(
    larger,
    if (anyNA(pair)) {
      paste0(cause, ", so the match leaves out ", name_rows(which(is.na(pair))), ".")
    },
    if (set_size > 2) "The sets come from a search, and need not be the best possible."
  )
}

# The covariates, and the size where it is one column, for a later table of balance.
matched_on <- function(covariates, size) {
  terms <- term_calls(covariate_terms(covariates))
  sum_formula(
    c(terms[names(terms) != ".size"], if (length(size$uses) == 1) as.name(size$uses)),
    attr(covariates, ".Environment") %||% baseenv()
  )
}

# The columns to match on, with their weights as an attribute.
matching_variables <- function(data, rows, covariates, sizes, size_name, weights) {
  source <- list(data = in_rows_of(data, rows), row = rows)
  columns <- covariate_columns(covariates, source, seq_along(rows), sizes %||% rep(1, length(rows)))
  announce(columns$notices)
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

check_distance <- function(distance, data, rows) {
  clusters <- length(rows)
  if (is.null(distance)) {
    return(NULL)
  }
  if (inherits(distance, "dist") || is.data.frame(distance)) distance <- as.matrix(distance)
  if (identical(dim(distance), rep(nrow(data), 2))) distance <- distance[rows, rows]
  square <- is.numeric(distance) && identical(dim(distance), c(clusters, clusters))
  if (square) diag(distance) <- 0
  if (!square || anyNA(distance) || any(distance < 0) || !isSymmetric(unname(distance))) {
    refuse_argument("distance", paste(
      "a symmetric matrix with", clusters, "rows, and no missing or negative values"
    ))
  }
  check_distance_order(rownames(distance), data[rows, , drop = FALSE])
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

size_ratios <- function(sizes, set) {
  as.vector(tapply(sizes, set, max) / tapply(sizes, set, min))
}

#' @export
tidy.pcrt_match <- function(x, ...) tidy(summary(x), ...)

#' @export
tidy.summary.pcrt_match <- function(x, ...) tidy_plain(x$quality, ...)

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
