# The table of baseline characteristics.

baseline_table <- function(x, covariates, population, units) {
  if (is_assignment(x)) {
    records <- assigned_records(x)
    population <- "randomized"
    formulas <- list(assignment_covariates(x))
  } else {
    refuse_bare_table(x)
    fits <- as_fits(x, "x")
    records <- if (population == "analysed") fitted_records(fits[[1]]) else fits[[1]]$records
    formulas <- do.call(c, lapply(fits, function(fit) as_formulas(fit$method$covariates)))
  }
  nouns <- unit_words(records, units)
  if (!is.null(records$baseline)) {
    formulas <- c(lapply(fits, baseline_outcomes), formulas)
    records <- baseline_records(records, population == "analysed")
  }
  records <- once_each(records)
  covariates <- check_one_sided(covariates) %||% source_columns(formulas, names(records$data))
  cluster <- match(records$cluster, unique(records$cluster))
  sizes <- if (is.null(records$size)) tabulate(cluster)[cluster] else as.double(records$size$values)
  terms <- covariate_terms(covariates)
  frame <- covariate_frame(terms, records, sizes)
  variables <- as.list(attr(terms, "variables"))[-1]
  variables <- do.call(c, unname(Map(baseline_variables, frame, variables, list(records))))
  if (!is.null(nouns$individuals)) {
    size <- list(name = paste0("Size (", nouns$individuals, ")"), values = sizes, kind = "mean")
    variables <- c(list(c(size, by_cluster = TRUE)), variables)
  }
  by_cluster <- vapply(variables, `[[`, TRUE, "by_cluster")
  records$balancing <- balancing_weights(records)
  number <- function(values) list(list(name = "Number", values = values, kind = "total"))
  values <- rbind(
    baseline_values(
      c(number(0 * cluster + 1), variables[by_cluster]), nouns$clusters, records, cluster
    ),
    if (!is.null(nouns$individuals)) {
      people <- c(number(record_people(records)), variables[!by_cluster])
      baseline_values(people, nouns$individuals, records, seq_along(cluster))
    }
  )
  notes <- baseline_notes(records, values, population)
  if (!is_assignment(x)) notes <- c(notes, subset_sentence(fits[[1]]))
  new_text_table(baseline_cells(values, arm_titles(records$arms)), notes, values)
}

# A formula of the columns behind the outcomes that have a baseline.
baseline_outcomes <- function(fit) {
  uses <- unlist(lapply(fit$records$measures[has_baseline(fit$records)], `[[`, "uses"))
  time <- if (length(uses) > 0) intersect(fit$records$names$exposure, names(fit$records$data))
  check_one_sided(setdiff(as.character(c(uses, time)), fit$records$baseline$ignored))
}

# For each row, the inverse chance of its arm. NULL where all sets treat the same shares.
balancing_weights <- function(records) {
  chances <- arm_chances(completed_design(records))[records$cluster]
  if (length(mixed_groups(chances, records$arm + 1L)) > 0) 1 / chances
}

# Subgroups hold only those whom the fit analysed.
subgroup_baselines <- function(fits, covariates, units) {
  records <- fits[[1]]$records
  clusters <- unlist(lapply(fits, function(fit) unique(fitted_records(fit)$cluster)))
  if (!is.null(records$baseline) && !has_people(records) && anyDuplicated(clusters)) {
    abort(
      "argument", "Without `person`, baseline rows belong to a cluster and to none of its ",
      "subgroups. Give `person`, or tabulate a fit to each subgroup's `subset`."
    )
  }
  tables <- lapply(fits, baseline_table, covariates, "analysed", units)
  bound <- function(part) do.call(rbind, Map(part, tables, lapply(fits, describe_group)))
  cells <- bound(function(table, group) {
    cells <- plain_table(table)
    cells$Level <- paste0(group, ": ", cells$Level)
    replace(cells, "Std. diff.", cells[["Std. diff."]] %||% "")
  })
  values <- bound(function(table, group) cbind(attr(table, "values"), subgroup = group))
  new_text_table(cells, unique(unlist(lapply(tables, attr, "notes"))), values)
}

# The columns behind the formulas' terms, since a reader wants age and not its square.
source_columns <- function(formulas, columns) {
  variables <- unlist(lapply(formulas, function(formula) {
    as.list(attr(covariate_terms(formula), "variables"))[-1]
  }))
  sources <- unlist(lapply(variables, function(variable) {
    used <- intersect(all.vars(variable), columns)
    categories <- is_call(variable, c("factor", "as.factor", "as_factor")) && length(used) == 1
    symbols <- lapply(used, as.name)
    if (categories) as_factor_call(symbols[[1]]) else symbols
  }))
  is_factor <- function(source) any(vapply(sources, identical, TRUE, as_factor_call(source)))
  sum_formula(Filter(Negate(is_factor), unique(sources)))
}

as_factor_call <- function(x) call("factor", x)

# A list(name, values, kind, by_cluster) for each row that one variable gives the table.
baseline_variables <- function(x, variable, records) {
  name <- one_line(variable)
  column <- if (is_call(variable, "factor", n = 1)) one_line(variable[[2]]) else name
  title <- variable_label(column, records$data)
  if (all(is_blank(x))) {
    empty <- list(name = paste0(title, ": missing"), values = rep(1, length(x)), kind = "missing")
    return(list(c(empty, by_cluster = FALSE)))
  }
  dated <- inherits(x, c("Date", "POSIXt"))
  x <- as_described(if (dated) as.Date(format(x, "%Y-%m-%d")) else x, name, records)
  if (is.factor(x)) {
    shown <- with_value_labels(levels(x), levels(x), list(values = records$data[[column]]))
  }
  known <- !is.na(x)
  codes <- as.double(x)
  by_cluster <- length(mixed_groups(codes[known], records$cluster[known])) == 0 && any(known)
  row <- function(name, values, kind) {
    list(name = name, values = as.double(values), kind = kind, by_cluster = by_cluster)
  }
  # A cluster's value is missing only if none of its rows has it.
  if (by_cluster) known <- records$cluster %in% records$cluster[known]
  c(
    if (is.factor(x)) {
      lapply(seq_along(shown), function(k) row(paste0(title, ": ", shown[k]), codes == k, "share"))
    } else {
      kind <- if (all(codes %in% c(0, 1, NA))) "share" else "mean"
      list(row(title, codes, if (dated) "date" else kind))
    },
    if (!all(known)) list(row(paste0(title, ": missing"), !known, "missing"))
  )
}

# Numbers or a factor.
as_described <- function(x, name, records) {
  labels <- value_labels(x)
  if (length(labels) > 0 && all(is.na(x) | x %in% labels)) {
    return(droplevels(factor(without_labels(x), labels, make.unique(names(labels)))))
  }
  if (is.matrix(x) && ncol(x) > 1) {
    abort("column", ticked(name), " has several columns. Name the variable behind it instead.")
  }
  checked <- as_covariate(x, name, records$row, max(records$cluster, 51))
  if (!is.character(x) && !is.factor(x)) {
    return(as.vector(checked))
  }
  categories <- as_codes(x, name)
  factor(categories$codes, seq_along(categories$labels), categories$labels)
}

# A row for each variable and arm. `unit` numbers the things that count once, from 1.
baseline_values <- function(variables, level, records, unit) {
  arms <- arm_titles(records$arms)
  do.call(rbind, lapply(variables, function(variable) {
    known <- which(!is.na(variable$values))
    once <- known[!duplicated(unit[known])]
    moments <- function(weights) {
      arm_moments(variable$values[once], records$arm[once], length(arms), weights)
    }
    found <- moments(NULL)
    if (!is.null(records$balancing)) {
      weighted <- c("mean", "sd", "standardized")
      found[weighted] <- moments(records$balancing[once])[weighted]
    }
    data.frame(
      level = level, characteristic = variable$name, kind = variable$kind, arm = arms,
      n = found$count, total = found$total, mean = found$mean, sd = found$sd,
      std.difference = c(NA, found$standardized[-1])
    )
  }))
}

baseline_cells <- function(values, arms) {
  variable <- rep(seq_len(nrow(values) / length(arms)), each = length(arms))
  cells <- do.call(rbind, lapply(split(values, variable), function(rows) {
    spread <- max(0, rows$sd, na.rm = TRUE)
    precision <- rep(if (spread < 100) min(spread, 9) else min(spread, 99), nrow(rows))
    number <- function(x) or_blank(x, function(x) unsigned_zero(format_like(x, precision, 2)))
    if (spread == 0) number <- function(x) or_blank(signif(x, 4), as_label)
    total <- with_commas(round(rows$total))
    text <- switch(rows$kind[1],
      total = total, mean = paste0(number(rows$mean), " (", number(rows$sd), ")"),
      date = paste0(
        format(.Date(round(rows$mean))), " (", or_blank(round(rows$sd), with_commas), ")"
      ),
      paste0(total, " (", sprintf("%.1f", 100 * rows$mean), if (length(arms) <= 4) "%", ")")
    )
    worst <- if (rows$kind[1] != "total") which.max(abs(rows$std.difference))
    gap <- sprintf("%.2f", round(rows$std.difference[worst], 2) + 0)
    if (length(arms) > 2 && isTRUE(abs(rows$std.difference[worst]) >= 0.25)) {
      gap <- paste0(gap, " (", arms[worst], ")")
    }
    text <- replace(sub(" ()", "", text, fixed = TRUE), rows$n == 0, "")
    c(capitalized(rows$level[1]), rows$characteristic[1], text, c(gap, "")[1])
  }))
  colnames(cells) <- c("Level", "Characteristic", arms, "Std. diff.")
  as.data.frame(cells, row.names = seq_len(nrow(cells)))
}

baseline_notes <- function(records, values, population) {
  c(
    paste0(
      "The table describes ", if (population == "analysed") "those analysed" else "all randomized",
      ". Values are mean (SD)",
      if (any(values$kind == "share")) ", or n (% of the known values)", ".",
      if (any(values$kind == "date")) " The SD of a date is in days."
    ),
    if (!is.null(records$baseline)) {
      paste0(
        "Values are from the baseline rows",
        if (!has_people(records)) " of their clusters, whoever was seen later", "."
      )
    },
    if (has_people(records)) "Each person counts once, by their first row.",
    if (!is.null(records$balancing)) {
      paste(
        "Sets treat unequal shares, so means, SDs and percentages are weighted by the inverse",
        "chance of the arm. Counts are not."
      )
    },
    paste0(
      "Std. diff. is ",
      "the ", if (length(records$arms$labels) > 2) "largest ", "difference",
      " from the control, over the pooled SD.",
      if (length(records$arms$labels) > 2) " From 0.25 up, its arm is named.",
      if (any(is.infinite(values$std.difference))) {
        " It is infinite where two arms differ and neither varies."
      }
    )
  )
}
