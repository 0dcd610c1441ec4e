# Rows from before assignment. They are no outcomes, and their treatment is ignored. Records keep
# `before`, each outcome's baseline value for each row, and `baseline`, the rows that Table 1 shows.

# TRUE for each row of the data that is from before assignment, or NULL.
baseline_marks <- function(whole, data) {
  given <- names(Filter(length, whole[c("person", "baseline")]))
  if (length(given) > 0 && is.null(whole$cluster)) {
    abort(
      "argument", ticked(given[1]), " needs `cluster`, which tells whose rows are whose. If ",
      "people were randomized one by one, give their id as `cluster`."
    )
  }
  if (is.null(whole$baseline)) {
    return(NULL)
  }
  marks <- without_labels(whole$baseline$values)
  if (!is.logical(marks) && !(is.numeric(marks) && all(marks %in% c(0, 1, NA)))) {
    refuse_argument("baseline", "TRUE for the rows from before assignment, as in round == 0")
  }
  rows <- data_rows(data, key = whole$pair$values)
  if (anyNA(marks[rows])) refuse_gaps(whole$baseline$name, rows[is.na(marks[rows])])
  if (!any(marks[rows] == 1)) {
    abort("argument", "`baseline` is TRUE in no row. Check ", ticked(whole$baseline$name), ".")
  }
  marks %in% 1
}

later_rows <- function(rows, marks) {
  if (!is.null(marks) && all(marks[rows])) {
    abort("argument", "No rows are left after the baseline. Check `baseline`, and any `subset`.")
  }
  if (is.null(marks)) rows else rows[!marks[rows]]
}

# For each row, whether it is in the subset apart from its round. Of conditions joined by &, one
# that every baseline row fails may only pick rounds. `chosen` are the subset's own rows, and
# `rounds` the columns that tell the baseline from the rest.
in_any_round <- function(subset, data, marks, chosen, rounds) {
  expression <- if (!is_absent(subset)) quo_get_expr(subset)
  if (is_call(expression, c("&", "("))) {
    parts <- lapply(as.list(expression)[-1], rlang::as_quosure, quo_get_env(subset))
    return(Reduce(`&`, lapply(parts, in_any_round, data, marks, chosen, rounds)))
  }
  met <- if (!is.null(expression)) evaluate_in(subset, data)$values
  if (length(met) != nrow(data)) met <- seq_len(nrow(data)) %in% chosen
  met <- as.logical(met)
  if (!isFALSE(any(met[marks]))) {
    return(met)
  }
  # A comparison names rounds. A ready-made choice of rows may also pick people within them.
  round <- do.call(paste, c(list(marks), lapply(unname(rounds), function(name) data[[name]])))
  compares <- is_call(expression, c("==", "!=", ">", ">=", "%in%"))
  met | (compares || !any(round[which(!met)] %in% round[which(met)]))
}

# Adds the people and the baseline. `outcomes` and `whole` have every row of the data, and `chosen`
# are the rows of the subset, in any round.
with_rounds <- function(records, whole, outcomes, marks, chosen) {
  if (is.null(marks) && is.null(whole$person)) {
    return(records)
  }
  earlier <- which(marks %||% FALSE)
  later <- setdiff(seq_len(nrow(records$data)), earlier)
  keys <- cluster_keys(whole, later)
  if (anyNA(keys[earlier])) {
    refuse_gaps(paste(whole$cluster$name, "or its pair"), earlier[is.na(keys[earlier])])
  }
  if (!is.null(whole$weights)) earlier <- weighed_baseline(whole$weights, earlier)
  strays <- earlier[!keys[earlier] %in% keys[later]]
  earlier <- earlier[keys[earlier] %in% keys[records$row]]
  if (!is.null(whole$person)) {
    people <- read_people(whole$person, keys, records, earlier)
    records$person <- people$codes[seq_along(records$row)]
    records$notices <- c(records$notices, people$notices)
  }
  if (is.null(marks)) {
    return(records)
  }
  check_rounds_of_clusters(records, keys[earlier])
  place <- match(keys[earlier], keys[records$row])
  base <- list(
    row = earlier, cluster = records$cluster[place], set = records$set[place],
    arm = records$arm[place], size = column_rows(whole$size, earlier),
    ignored = whole$treatment$uses,
    person = if (has_people(records)) people$codes[-seq_along(records$row)]
  )
  records$before <- lapply(outcomes, baseline_means, base, records, whole)
  shown <- earlier %in% chosen
  if (has_people(records) && !all(shown)) {
    # Those who were seen later are in the subset by their later rows.
    ids <- paste(keys, as_codes(whole$person$values, whole$person$name)$codes)
    outside <- setdiff(ids[later], ids[intersect(later, chosen)])
    shown <- base$person %in% records$person | shown & !ids[earlier] %in% outside
  }
  records$baseline <- filter_records(base, shown | !any(shown))
  records$notices <- c(
    records$notices, baseline_notices(records, column_rows(whole$cluster, strays)$values, shown)
  )
  records
}

# Several summaries of a cluster would pass as its individuals, with a wrong spread and count.
check_rounds_of_clusters <- function(records, earlier) {
  summaries <- !is.null(records$size) && !has_people(records) && !anyDuplicated(earlier)
  if (summaries && length(earlier) > 1 && anyDuplicated(records$cluster)) {
    abort(
      "design", "Each cluster has a `size` and one baseline row, so rows are whole clusters, but ",
      "some have several later rows. Choose one round with `subset`, or average the later rounds ",
      "into one row."
    )
  }
}

weighed_baseline <- function(column, rows) {
  weights <- as_numbers(column_rows(column, rows), rows)
  refuse_rows(weights < 0, column$name, "negative", rows, "Give each row a weight of 0 or more.")
  rows[!weights %in% 0]
}

# For each of the records' rows, the mean in its person's baseline rows, or else in its cluster's.
baseline_means <- function(column, base, records, whole) {
  values <- if (!is_survival(column$values)) as_numbers(column_rows(column, base$row), base$row)
  known <- !is.na(values)
  if (!any(known)) {
    return(rep(NA_real_, length(records$row)))
  }
  rows <- base$row[known]
  amounts <- function(column) {
    own <- if (is.null(column)) 1 + 0 * rows else as_numbers(column_rows(column, rows), rows)
    refuse_rows(
      !(own > 0) %in% TRUE, column$name, "missing or not positive", rows,
      "Give it in each baseline row that has an outcome."
    )
    own
  }
  by <- if (has_people(records)) "person" else "cluster"
  groups <- unique(base[[by]][known])
  if (!any(records[[by]] %in% groups) && has_people(records)) {
    abort(
      "design", "Nobody in ", ticked(whole$person$name), " has both a baseline and a later row ",
      "for ", ticked(column$name), ". If each round is a fresh sample, leave `person` out."
    )
  }
  time <- amounts(whole$exposure)
  weights <- time * amounts(whole$weights) * amounts(if (records$unit == "cluster") whole$size)
  group <- match(base[[by]][known], groups)
  cluster_means(values[known] / time, group, length(groups), weights)[match(records[[by]], groups)]
}

has_baseline <- function(records) !vapply(records$before, function(x) all(is.na(x)), TRUE)

baseline_notices <- function(records, strays, shown) {
  known <- has_baseline(records)
  lacking <- vapply(records$before[known], function(x) count_people(records, is.na(x)), 0)
  unseen <- length(setdiff(records$baseline$person, records$person))
  c(
    notice("data", if (unseen > 0) {
      paste0(
        "The later rows lack ", with_commas(unseen), " of those seen at baseline, whom the flow ",
        "and the attrition do not count."
      )
    }, "To count them as lost, give each a later row with NA for the outcome."),
    notice("covariate", sprintf(
      "`%s` has no baseline value, and is not adjusted for one.", records$keys[!known]
    )),
    notice("covariate", sprintf(
      "`%s` has no baseline for %s of %s people, who are kept.",
      names(lacking), with_commas(lacking), with_commas(count_people(records))
    )[lacking > 0]),
    notice("data", if (length(strays) > 0) {
      paste0(
        "Only baseline rows have ", named("cluster", unique(as_label(without_labels(strays)))),
        ", which the analysis does not count as randomized."
      )
    }, "If it was, give it a later row with its arm, and NA for the outcome."),
    notice("data", if (!all(shown) && !has_people(records)) {
      "`subset` chooses among the later rows. A cluster's baseline is from all its baseline rows."
    })
  )
}

# What `.baseline` stands for: a column for each of the records' outcomes that has one.
baseline_covariate <- function(records) {
  if (is.null(records$before)) {
    abort("argument", if (is.null(records$baseline)) {
      "`.baseline` needs the rows that `baseline` marks. Give it, or leave it out."
    } else {
      "These are the baseline rows, so name the outcome's column in place of `.baseline`."
    })
  }
  own <- records$before[!duplicated(records$keys)]
  if (length(own) == 1) own[[1]] else do.call(cbind, stats::setNames(own, paste0(": ", names(own))))
}

check_covariates_later <- function(formulas, records) {
  if (is.null(records$baseline)) {
    return(invisible())
  }
  columns <- intersect(unlist(lapply(formulas, all.vars)), names(records$data))
  stranded <- Filter(x = columns, function(name) {
    blank <- function(rows) all(is_blank(take_rows(records$data[[name]], rows)))
    blank(records$row) && !blank(records$baseline$row)
  })
  if (length(stranded) > 0) {
    abort(
      "missing", "The baseline rows have ", listed(ticked(stranded)), ", but the rows analysed do ",
      "not, and covariates are read from those. Copy each person's value, or each cluster's mean, ",
      "to its later rows."
    )
  }
}

# Adds `.baseline` to the covariates of each outcome that has one. The user's own are `stated`.
adjusted_for_baseline <- function(method, records) {
  check_covariates_later(c(as_formulas(method$covariates), records$response), records)
  wanted <- has_baseline(records)
  if (!any(wanted)) {
    return(method)
  }
  if (is_given(method)) {
    notify("learner_given() takes no covariates, so the baseline is not adjusted for.")
    return(method)
  }
  check_own_covariates(method, records$keys)
  add <- function(own, wanted) {
    if (!wanted || ".baseline" %in% all.vars(own)) {
      return(own)
    }
    terms <- if (is.null(own)) quote(.baseline) else call("+", own[[2]], quote(.baseline))
    rlang::new_formula(NULL, terms, if (is.null(own)) baseenv() else environment(own))
  }
  own <- method$covariates
  method$stated <- list(covariates = own)
  method$covariates <- if (!is_own(own) && all(wanted)) {
    add(own, TRUE)
  } else {
    formulas <- if (is_own(own)) own[records$keys] else list(own)
    stats::setNames(Map(add, formulas, wanted), records$keys)
  }
  if (is.null(own)) {
    resolve_method(replace(method, "covariates", list(NULL)))
    in_context(
      "`baseline` makes each outcome's baseline a covariate", resolve_method(method),
      "To leave the baseline rows out, use `subset` in place of `baseline`."
    )
  }
  method
}

# The baseline rows of the records' clusters, as records. With `analysed`, of their people alone.
baseline_records <- function(records, analysed) {
  base <- records$baseline
  keep <- base$cluster %in% records$cluster
  if (analysed && has_people(records)) keep <- base$person %in% records$person
  fields <- c("row", "cluster", "set", "arm", "size", "person")
  records[fields] <- lapply(fields, function(field) base[[field]])
  if (!any(keep)) abort("missing", "None of those analysed has a baseline row.")
  records[c("off_limits", "outcomes", "times", "before", "weights", "exposure")] <- list(NULL)
  filter_records(records, keep)
}
