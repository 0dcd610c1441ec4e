# dRCT's tables of pairs.

# nolint start: object_name_linter. The names are dRCT's.

#' @rdname p_loop
#' @export
pair <- function(Y, Tr, Z = NULL, P, n = NULL) drct_tables(drct_data(Y, Tr, Z, P, n))

#' @rdname p_loop
#' @export
p_loop_var <- function(assigned, v1, v2, n_assigned) {
  assigned <- as.data.frame(assigned)
  assigned[c("n1", "n2")] <- as.data.frame(n_assigned)[c("n1", "n2")]
  if (!all(c("P", "Y1", "Y2", "Tr") %in% names(assigned))) {
    refuse_argument("assigned", "the element `agg` of pair()")
  }
  predicted <- lapply(list(v1 = v1, v2 = v2), function(v) {
    if (length(v) == 1) rep(v, nrow(assigned)) else v
  })
  fit_given_differences(assigned, predicted)$results$std_error^2
}

# A row for each unit of a whole pair: Y, Tr, P, n and the covariates.
drct_data <- function(Y, Tr, Z, P, n) {
  # nolint end
  vectors <- list(Y = Y, Tr = Tr, P = P, n = n %||% rep(1, NROW(Y)))
  covariates <- if (!is.null(Z)) as.data.frame(Z)
  rows <- c(vapply(vectors, NROW, 0), Z = nrow(covariates))
  if (any(rows != rows[1])) {
    abort(
      "argument", "Give a value for each cluster: `Y` has ", rows[1], ", unlike ",
      listed(ticked(names(rows)[rows != rows[1]])), "."
    )
  }
  data <- list2DF(
    c(lapply(vectors, function(x) if (is.data.frame(x)) x[[1]] else drop(x)), covariates)
  )
  names(data) <- make.unique(gsub("[`\\]", "'", names(data)))
  sets <- as_codes(data$P, "P")
  odd <- which(tabulate(sets$codes) != 2)
  if (anyNA(sets$codes)) warn("Dropped ", counted(sum(is.na(sets$codes)), "unit"), " without `P`.")
  if (length(odd) > 0) {
    warn(
      "Dropped ", named("set", sets$labels[odd]), ", as p_loop() takes pairs only. ",
      "pcrt() can analyse larger sets."
    )
  }
  data[!sets$codes %in% c(odd, NA), ]
}

drct_tables <- function(data) {
  covariates <- names(data)[-(1:4)]
  stems <- c("Y", if (length(covariates) == 1) "Z" else sprintf("Z.%s", covariates), "n")
  codes <- as_codes(data$P, "P")$codes
  treated <- as_treatment(list(name = "Tr", values = data$Tr), seq_along(codes), NULL)$arm
  one_treated <- tapply(treated, codes, sum) == 1
  if (!all(one_treated)) {
    wrong <- unique(data$P[codes %in% names(one_treated)[!one_treated]])
    abort("design", "`Tr` must treat one unit of each pair, unlike in ", named("pair", wrong), ".")
  }
  side_by_side <- function(rows) {
    rows <- matrix(rows, 2)
    columns <- lapply(data[c("Y", covariates, "n")], function(x) list(x[rows[1, ]], x[rows[2, ]]))
    columns <- stats::setNames(do.call(c, unname(columns)), paste0(rep(stems, each = 2), 1:2))
    list2DF(c(list(P = data$P[rows[1, ]]), columns))
  }
  given <- side_by_side(order(codes))
  ordered <- side_by_side(order(codes, -treated))
  first_treated <- as.double(treated[order(codes)][c(TRUE, FALSE)])
  list(
    agg = cbind(given[1:3], Tr = first_treated, given[-(1:3)]),
    n_assigned = given[c("P", "n1", "n2")], ordered = ordered,
    n_ordered = ordered[c("P", "n1", "n2")]
  )
}
