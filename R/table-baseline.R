# The table of baseline characteristics.

# `request` has the options of pcrt_table().
baseline_table <- function(x, covariates, population, request) {
  titles <- NULL
  if (is_assignment(x)) {
    whole <- assigned_study(x)
    population <- "randomized"
    formulas <- list(assignment_covariates(x))
  } else {
    refuse_bare_table(x)
    fits <- as_fits(x, "x")
    whole <- fits[[1]]$study
    titles <- outcome_titles(fits)
    formulas <- c(
      lapply(fits, function(fit) baseline_outcomes(fit$study)),
      do.call(c, lapply(fits, function(fit) as_formulas(fit$method$covariates)))
    )
  }
  nouns <- unit_words(whole, request$units)
  study <- described_study(whole, population)
  rows <- c(study_rows(study), list(arms = arm_titles(study_arms(study))))
  rows$balancing <- balancing_weights(study)
  balance <- if (isTRUE(request$p_values)) {
    tested <- if (is_assignment(x)) x else fits[[1]]
    pcrt_balance(tested, covariates, request$draws, request$seed, population = population)
  }
  rows$test <- if (!is.null(balance)) balance_tester(study, request$draws, attr(balance, "seed"))
  source <- covariate_source(study)
  terms <- covariate_terms(
    check_one_sided(covariates) %||% source_columns(formulas, names(source$data))
  )
  cluster <- match(rows$cluster, unique(rows$cluster))
  sizes <- rows$size %||% tabulate(cluster)[cluster]
  frame <- covariate_frame(terms, source, sizes)
  variables <- as.list(attr(terms, "variables"))[-1]
  variables <- do.call(
    c, unname(Map(baseline_variables, frame, variables, list(study), list(titles)))
  )
  if (!is.null(nouns$individuals)) {
    size <- list(name = paste0("Size (", nouns$individuals, ")"), values = sizes, kind = "mean")
    variables <- c(list(c(size, by_cluster = TRUE)), variables)
  }
  by_cluster <- vapply(variables, `[[`, TRUE, "by_cluster")
  number <- function(values) list(list(name = "Number", values = values, kind = "total"))
  values <- rbind(
    baseline_values(
      c(number(0 * cluster + 1), variables[by_cluster]), nouns$clusters, rows, cluster,
      rows$balancing
    ),
    if (!is.null(nouns$individuals)) {
      people <- c(number(rows$people), variables[!by_cluster])
      weights <- if (has_weights(study)) rows$weight * (rows$balancing %||% 1) else rows$balancing
      baseline_values(people, nouns$individuals, rows, seq_along(cluster), weights)
    }
  )
  notes <- baseline_notes(whole, values, population, !is.null(rows$balancing))
  # A subset that only chooses a round leaves the baseline whole.
  if (!is_assignment(x) && (!has_baseline_rows(whole) || excludes_some(whole))) {
    notes <- c(notes, subset_sentence(fits[[1]]))
  }
  cells <- baseline_cells(values, rows$arms, request$digits)
  if (!is.null(balance)) {
    cells <- with_balance_tests(cells, values, attr(balance, "test")$p.value, request$digits)
    notes <- c(notes, balance_note(balance))
  }
  new_text_table(cells, notes, values)
}

# The names in a list of fits of one outcome each, by that outcome's column.
outcome_titles <- function(fits) {
  single <- fits[nzchar(rlang::names2(fits)) & lengths(lapply(fits, fit_outcomes)) == 1]
  columns <- vapply(single, fit_outcomes, "")
  stats::setNames(names(columns), columns)[!columns %in% columns[duplicated(columns)]]
}

# For each row, the inverse chance of its arm. NULL where nine clusters in ten have their arm's
# usual chance: weights would then change little, and part each percentage from its count.
balancing_weights <- function(study) {
  rows <- study_rows(study)
  chances <- arm_chances(completed_design(study_design(study)))[rows$cluster]
  once <- !duplicated(rows$cluster)
  usual <- sum(apply(table(rows$arm[once], chances[once]), 1, max))
  if (usual < 0.9 * sum(once)) 1 / chances
}

# Subgroups hold only those whom the fit analysed.
subgroup_baselines <- function(fits, covariates, request) {
  study <- fits[[1]]$study
  clusters <- unlist(lapply(fits, function(fit) unique(study_rows(analysed(fit$study))$cluster)))
  if (has_baseline_rows(study) && !has_people(study) && anyDuplicated(clusters)) {
    abort(
      "argument", "Without `person`, baseline rows belong to a cluster and to none of its ",
      "subgroups. Give `person`, or tabulate a fit to each subgroup's `subset`."
    )
  }
  tables <- lapply(fits, baseline_table, covariates, "analysed", request)
  bound <- function(part) do.call(rbind, Map(part, tables, lapply(fits, describe_group)))
  cells <- bound(function(table, group) {
    cells <- plain_table(table)
    cells$Level <- paste0(group, ": ", cells$Level)
    replace(cells, "Std. diff.", cells[["Std. diff."]] %||% "")
  })
  values <- bound(function(table, group) cbind(attr(table, "values"), subgroup = group))
  new_text_table(cells, unique(unlist(lapply(tables, attr, "notes"))), values)
}

# A list(name, values, kind, by_cluster) for each row that one variable gives the table.
baseline_variables <- function(x, variable, study, titles) {
  rows <- study_rows(study)
  name <- one_line(variable)
  column <- if (is_categories(variable)) one_line(variable[[2]]) else name
  title <- if (column %in% names(titles)) titles[[column]] else label_of(study, column)
  if (all(is_blank(x))) {
    empty <- list(name = paste0(title, ": missing"), values = rep(1, length(x)), kind = "missing")
    return(list(c(empty, by_cluster = FALSE)))
  }
  dated <- inherits(x, c("Date", "POSIXt"))
  x <- as_described(if (dated) as.Date(format(x, "%Y-%m-%d")) else x, name, rows)
  if (is.factor(x)) {
    shown <- with_value_labels(levels(x), levels(x), list(values = study_columns(study)[[column]]))
  }
  known <- !is.na(x)
  codes <- as.double(x)
  by_cluster <- length(mixed_groups(codes[known], rows$cluster[known])) == 0 && any(known)
  row <- function(name, values, kind) {
    list(name = name, values = as.double(values), kind = kind, by_cluster = by_cluster)
  }
  # A cluster's value is missing only if none of its rows has it.
  if (by_cluster) known <- rows$cluster %in% rows$cluster[known]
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
as_described <- function(x, name, rows) {
  labels <- value_labels(x)
  if (length(labels) > 0 && all(is.na(x) | x %in% labels)) {
    return(droplevels(factor(without_labels(x), labels, make.unique(names(labels)))))
  }
  if (is.matrix(x) && ncol(x) > 1) {
    abort("column", ticked(name), " has several columns. Name the variable behind it instead.")
  }
  checked <- as_covariate(x, name, rows$row, max(rows$cluster, 51))
  if (!is.character(x) && !is.factor(x)) {
    return(as.vector(checked))
  }
  categories <- as_codes(x, name)
  factor(categories$codes, seq_along(categories$labels), categories$labels)
}

# A row for each variable and arm. `unit` numbers the things that count once, from 1.
baseline_values <- function(variables, level, rows, unit, weights) {
  arms <- rows$arms
  do.call(rbind, lapply(variables, function(variable) {
    known <- which(!is.na(variable$values))
    once <- known[!duplicated(unit[known])]
    moments <- function(weights) {
      arm_moments(variable$values[once], rows$arm[once], length(arms), weights)
    }
    found <- moments(NULL)
    if (!is.null(weights)) {
      weighted <- c("mean", "sd", "standardized")
      found[weighted] <- moments(weights[once])[weighted]
    }
    values <- data.frame(
      level = level, characteristic = variable$name, kind = variable$kind, arm = arms,
      n = found$count, total = found$total, mean = found$mean, sd = found$sd,
      std.difference = c(NA, found$standardized[-1])
    )
    if (is.null(rows$test)) {
      return(values)
    }
    own <- (weights[once] %||% 1) / (rows$balancing[once] %||% 1) + 0 * once
    p <- if (variable$kind != "total") rows$test(variable$values[once], own, once)
    gaps <- if (variable$kind != "total") found$mean[-1] - found$mean[1]
    cbind(values, difference = c(NA_real_, gaps), p.value = c(NA_real_, p))
  }))
}

baseline_cells <- function(values, arms, digits) {
  variable <- rep(seq_len(nrow(values) / length(arms)), each = length(arms))
  cells <- do.call(rbind, lapply(split(values, variable), function(rows) {
    number <- baseline_format(rows, digits)
    total <- with_commas(round(rows$total))
    text <- switch(rows$kind[1],
      total = total, mean = paste0(number(rows$mean), " (", number(rows$sd), ")"),
      date = paste0(
        format(.Date(round(rows$mean))), " (", or_blank(round(rows$sd), with_commas), ")"
      ),
      paste0(
        total, " (", with_decimals(100 * rows$mean, digits %||% 1), if (length(arms) <= 4) "%", ")"
      )
    )
    worst <- if (rows$kind[1] != "total") which.max(abs(rows$std.difference))
    gap <- two_decimals(rows$std.difference[worst])
    if (length(arms) > 2 && isTRUE(abs(rows$std.difference[worst]) >= 0.25)) {
      gap <- paste0(gap, " (", arms[worst], ")")
    }
    text <- replace(sub(" ()", "", text, fixed = TRUE), rows$n == 0, "")
    c(capitalized(rows$level[1]), rows$characteristic[1], text, c(gap, "")[1])
  }))
  colnames(cells) <- c("Level", "Characteristic", arms, "Std. diff.")
  as.data.frame(cells, row.names = seq_len(nrow(cells)))
}

baseline_notes <- function(study, values, population, balanced) {
  everybody <- if (excludes_some(study)) "all in the subset" else "all randomized"
  c(
    paste0(
      "The table describes ", if (population == "analysed") "those analysed" else everybody,
      ". Values are mean (SD)",
      if (any(values$kind == "share")) ", or n (% of the known values)", ".",
      if (any(values$kind == "date")) " The SD of a date is in days."
    ),
    if (has_baseline_rows(study)) {
      paste0(
        "Values are from the baseline round",
        if (!has_people(study)) ", whose participants need not be those seen later", "."
      )
    },
    if (has_people(study)) "Each person counts once, by their first row.",
    if (has_weights(study)) {
      paste0(
        "Individuals' means, SDs and percentages are weighted by ",
        label_of(study, column_name(study, "weights")), ". Counts are not."
      )
    },
    if (balanced) {
      paste(
        "Sets treat unequal shares, so means, SDs and percentages are weighted by the inverse",
        "chance of the arm. Counts are not."
      )
    },
    paste0(
      "Std. diff. is ",
      "the ", if (length(study_arms(study)$labels) > 2) "largest ", "difference",
      " from the control, over the pooled SD.",
      if (length(study_arms(study)$labels) > 2) " From 0.25 up, its arm is named.",
      if (any(is.infinite(values$std.difference))) {
        " It is infinite where two arms differ and neither varies."
      }
    )
  )
}
