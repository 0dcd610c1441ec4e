# From a covariate formula to numeric columns with a row for each cluster.

# list(values = matrix, term of each column, notices, rows = a function that gives the columns for
# some rows, without the indicators of gaps, and the data's columns that it `uses`). `source` has
# the `data` and each `row`'s number, and may have `weights`, a `baseline`, a function that says
# which of some columns are `forbidden`, and whether they are for a model, and so may be `centred`.
covariate_columns <- function(covariates, source, cluster, size) {
  clusters <- length(size)
  terms <- covariate_terms(covariates)
  if (length(attr(terms, "term.labels")) == 0) {
    return(list(values = matrix(0, clusters, 0), rows = function(rows) matrix(0, length(rows), 0)))
  }
  frame <- covariate_frame(terms, source, size[cluster])
  notices <- NULL
  for (name in names(frame)) {
    given <- frame[[name]]
    frame[[name]] <- as_covariate(given, name, source$row, clusters)
    if (is.factor(frame[[name]]) && is.numeric(given)) {
      notices <- c(notices, notice("coding", paste0(
        "Covariate ", ticked(name), " has a label for every value, so it is read as categorical."
      )))
    }
    if (!is.factor(frame[[name]])) {
      if (name %in% attr(frame, "uses") && is.numeric(given) && !is.matrix(given)) {
        check_no_strays(frame[[name]], list(name = name, uses = name))
      }
      notices <- c(notices, undeclared_missing_notice(given, name))
    }
    if (nlevels(frame[[name]]) > 10) {
      notices <- c(notices, notice("coding", paste0(
        "Covariate ", ticked(name), " is categorical, and becomes ", nlevels(frame[[name]]) - 1,
        " indicator columns."
      )))
    }
  }
  centred <- isTRUE(source$centred) && is.null(attr(covariates, "given"))
  if (centred) frame[] <- lapply(frame, near_zero)
  design <- average_design(terms, frame, cluster, clusters, source$weights)
  filled <- fill_gaps(design)
  list(
    values = filled$values, term = filled$term, rows = design$rows,
    uses = attr(frame, "uses"), notices = c(notices, filled$notices)
  )
}

# A timestamp varies so little beside its level that a model would take it for a constant.
near_zero <- function(x) {
  if (!is.double(x) || is.matrix(x)) {
    return(if (is.double(x)) replace(x, TRUE, apply(x, 2, near_zero)) else x)
  }
  ends <- c(min(x, Inf, na.rm = TRUE), max(x, -Inf, na.rm = TRUE))
  if (isTRUE(diff(ends) > 0 && abs(ends[1]) > 1000 * diff(ends))) x - ends[1] else x
}

covariate_terms <- function(covariates) {
  covariates <- check_one_sided(covariates)
  if (is.null(covariates)) {
    return(NULL)
  }
  if ("." %in% all.vars(covariates)) {
    abort("argument", "`covariates` cannot use `.`. Name each baseline column.")
  }
  terms <- on_failure(stats::terms(covariates), "argument", "`covariates` is not a model formula")
  refuse_offset(covariates, "`covariates`")
  for (variable in as.list(attr(terms, "variables"))[-1]) {
    if (is.call(variable) && one_line(variable[[1]]) %in% c("|", "||")) {
      abort(
        "argument", "`covariates` cannot hold ", ticked(one_line(variable)), ". Remove it: the ",
        "pair and the cluster go in `pair` and `cluster`, and estimator \"wls_r\" or \"wls_p\" ",
        "adds pair effects. Wrap a logical term in I()."
      )
    }
  }
  attr(terms, "intercept") <- 1L
  terms
}

# The formula's variables over the rows analysed, as a named list.
covariate_frame <- function(terms, source, row_sizes) {
  expressions <- as.list(attr(terms, "variables"))[-1]
  given <- list(.size = row_sizes)
  if (".none" %in% all.vars(terms)) given$.none <- numeric(nrow(source$data))
  if (".baseline" %in% all.vars(terms)) {
    given$.baseline <- source$baseline %||% abort(
      "argument", "`.baseline` needs the rows that `baseline` marks. Give it, or leave it out. In ",
      "a table of those rows themselves, name the outcome's column."
    )
  }
  found <- lapply(expressions, function(expression) {
    own <- evaluate_in(
      new_quosure(expression, environment(terms) %||% globalenv()), source$data, given
    )
    if (is.function(own$values)) refuse_missing_column(one_line(expression), source$data)
    own
  })
  uses <- unlist(lapply(found, `[[`, "uses"))
  forbidden <- if (!is.null(source$forbidden)) source$forbidden(uses)
  if (length(forbidden) > 0) {
    abort(
      "argument", "`covariates` uses ", listed(ticked(forbidden)),
      ", the trial's treatment or outcome. Adjust only for what was fixed before assignment."
    )
  }
  structure(lapply(found, `[[`, "values"), names = vapply(expressions, one_line, ""), uses = uses)
}

as_covariate <- function(x, name, rows, clusters) {
  if (!is.atomic(x) || is.complex(x) || is.raw(x) || NROW(x) != length(rows)) {
    abort(
      "column", "Covariate ", ticked(name), " must be a plain column with a value for each row."
    )
  }
  labels <- value_labels(x)
  x <- without_labels(x)
  # Codes that all have labels name categories; a few labels on a scale do not.
  if (length(labels) > 2 && all(is.na(x) | x %in% labels)) {
    x <- factor(x, labels, make.unique(names(labels)))
  }
  if (is.character(x) || is.factor(x)) {
    return(as_category(x, name, clusters))
  }
  check_finite(structure(as.double(unclass(x)), dim = dim(x), dimnames = dimnames(x)), name, rows)
}

as_category <- function(x, name, clusters) {
  categories <- as_codes(if (is.factor(x)) x else as.vector(x), name)
  levels <- categories$labels
  written <- grepl("^(\\w+::)?(as[._])?(factor|ordered)[(]|^I[(]", name) || is.ordered(x)
  if (!written) check_not_numbers(x, levels, name, clusters)
  check_limit(
    length(levels) - 1, "covariates", "covariate columns",
    paste0("Merge levels of ", ticked(name), ".")
  )
  of_individuals <- (written || is.factor(x)) && length(levels) != clusters &&
    length(levels) <= length(x) / 5
  if (length(levels) >= max(clusters, 10) && !of_individuals) {
    abort(
      "column", "Covariate ", ticked(name), " has ", length(levels), " categories for ", clusters,
      " clusters, like an id or free text. Leave it out, or merge its categories."
    )
  }
  if (length(levels) < 2) {
    return(as.double(categories$codes))
  }
  # The colon makes column names such as "sex: male".
  structure(categories$codes, levels = paste0(": ", levels), class = "factor")
}

date_pattern <- "^([0-9]{1,4}[-/. ]([0-9]{1,2}|[A-Za-z]{3,9})[-/. ]|[0-9]{2}[A-Za-z]{3})[0-9]{1,4}"

check_not_numbers <- function(x, levels, name, clusters) {
  numeric <- looks_numeric(levels)
  # A factor of plain numbers is what factor() makes on purpose, unless there are very many.
  plain <- suppressWarnings(as.numeric(levels))
  codes <- !anyNA(plain) && all(plain == round(plain)) && length(levels) <= length(x) / 5
  deliberate <- is.factor(x) &&
    (length(levels) <= 5 || codes || !anyNA(plain) && length(levels) <= max(10, clusters / 2))
  # The name is already code, or a column's own.
  column <- list(name = name, values = x, uses = if (!grepl("(", name, fixed = TRUE)) name)
  if (length(levels) > 10 && mean(grepl(date_pattern, levels)) > 0.5) {
    iso <- all(grepl("^[0-9]{4}", levels))
    abort(
      "column", "Covariate ", ticked(name), " holds dates as text. Write as.Date(", as_code(column),
      if (iso) ")." else ", format = ), with the order of day, month and year.", " If each is a ",
      "category, write factor(", as_code(column), ")."
    )
  }
  if (any(numeric) && mean(numeric) >= 0.5 && !deliberate) {
    refuse_text(column, paste0(". If it holds categories, write factor(", as_code(column), ")"))
  }
}

# The model matrix averaged by cluster: list(values, term of each column, overall means, rows).
average_design <- function(terms, frame, cluster, clusters, weights) {
  labels <- attr(terms, "term.labels")
  plain <- all(attr(terms, "order") == 1) && length(labels) == length(frame) &&
    !any(vapply(frame, function(x) is.factor(x) || is.matrix(x), TRUE))
  check_columns <- function(count) {
    check_limit(count, "covariates", "covariate columns", "Use fewer covariates.")
    check_limit(as.double(count) * clusters, "values", "covariate values", "Use fewer covariates.")
  }
  if (plain) {
    check_columns(length(frame))
    return(list(
      values = column_means(frame, cluster, clusters, weights),
      term = names(frame), rows = function(rows) do.call(cbind, lapply(unname(frame), `[`, rows)),
      overall = function() vapply(frame, mean, 0, na.rm = TRUE)
    ))
  }
  widths <- vapply(frame, function(x) if (is.factor(x)) nlevels(x) - 1 else NCOL(x), 0)
  check_columns(sum(apply(attr(terms, "factors") > 0, 2, function(used) prod(widths[used]))))
  first <- design_rows(terms, frame, 1)
  check_columns(ncol(first))
  columns <- colnames(first)
  for (name in names(frame)) {
    columns <- gsub(deparse1(as.name(name), backtick = TRUE), name, columns, fixed = TRUE)
  }
  values <- matrix(0, clusters, ncol(first), dimnames = list(NULL, columns))
  sums <- counts <- 0
  for (rows in row_chunks(cluster, ncol(first))) {
    design <- design_rows(terms, frame, rows)
    members <- range(cluster[rows])
    local <- cluster[rows] - members[1] + 1L
    values[members[1]:members[2], ] <- column_means(
      lapply(seq_len(ncol(design)), function(j) unname(design[, j])), local, max(local),
      weights[rows]
    )
    sums <- sums + colSums(design, na.rm = TRUE)
    counts <- counts + colSums(!is.na(design))
  }
  list(
    values = values, term = names(term_calls(terms))[attr(first, "term")],
    overall = function() sums / counts, rows = function(rows) design_rows(terms, frame, rows)
  )
}

design_rows <- function(terms, frame, rows) {
  part <- lapply(frame, take_rows, rows)
  part <- structure(part, class = "data.frame", row.names = c(NA, -length(rows)), terms = terms)
  contrasts <- lapply(Filter(is.factor, as.list(part)), function(x) "contr.treatment")
  design <- stats::model.matrix(terms, part, if (length(contrasts) > 0) contrasts)
  structure(design[, -1, drop = FALSE], term = attr(design, "assign")[-1])
}

# Gives a cluster with no value the overall mean, and adds an indicator for each pattern of gaps.
fill_gaps <- function(design) {
  values <- design$values
  if (!anyNA(values)) {
    return(design)
  }
  gaps <- is.na(values)
  overall <- design$overall()
  values[gaps] <- replace(overall, is.na(overall), 0)[col(values)[gaps]]
  affected <- which(colSums(gaps) > 0 & !duplicated(design$term))
  indicators <- gaps[, affected, drop = FALSE] + 0
  colnames(indicators) <- paste(design$term[affected], "missing")
  distinct <- !duplicated(indicators, MARGIN = 2)
  list(
    values = cbind(values, indicators[, distinct, drop = FALSE]),
    term = c(design$term, design$term[affected][distinct]),
    notices = notice("covariate", paste0(
      "Covariate ", ticked(design$term[affected]), " has no value in ",
      vapply(colSums(indicators), counted, "", "cluster"),
      ". The overall mean stands in, with an indicator."
    ))
  )
}
