# Results that earlier versions stored, brought to today's layout. Their numbers stay as they were.

# nolint start: object_name_linter. lintr cannot see a generic in another file.

#' @export
migrated.default <- function(x, format) x

#' @export
migrated.pcrt_scenario <- function(x, format) {
  study <- if (!is.null(x$records)) study_from_records(records_in_format_3(x$records, format))
  replace(x, c("format", "records", "study"), list(result_format, NULL, study))
}

# Its label was all that it kept of its method.
#' @export
migrated.pcrt_power <- function(x, format) {
  x$hypothesis <- x$hypothesis %||% list(scale = "difference", alternative = "two.sided", null = 0)
  x$analysis <- sub(" [[].*[]]$", "", x$method)
  x$covariates <- "x"[x$analysis != x$method]
  replace(x, "format", result_format)
}

#' @export
migrated.pcrt <- function(x, format) {
  if (format == 1) x <- fit_from_format_1(x)
  if (format <= 2) x[c("noted", "id")] <- list(notices_from_format_2(x$notices), NULL)
  records <- records_in_format_3(x$records, format)
  own <- x$parts %||% rep(list(x$trial), length(records$outcomes))
  x$study <- with_constraint(study_from_records(records, own), x$analysis$design)
  x$trials <- Map(trial_from_format_3, own, names(records$outcomes), USE.NAMES = FALSE)
  x[c("records", "parts", "trial")] <- x$analysis$design <- NULL
  x$format <- result_format
  # These estimators' default variance has changed since.
  if (x$results$estimator %in% c("wls_p", "wls_r")) x$method$variance <- x$results$variance
  # So has the reading of large sets.
  if (!fit_blocks(x)$stratified && any(is_large(replace(x$trials[[1]], "blocks", "strata")))) {
    x$request$pair <- rlang::quo(I(!!x$request$pair))
  }
  if (format == 3) {
    return(x)
  }
  # The engine adds the arm means, and all else that it did not yet give.
  fresh <- with_results(x, run_method("fit", joined_trials(x$trials), x$method, x$analysis$threads))
  fresh$results <- utils::modifyList(fresh$results, x$results)
  replace(fresh, "id", fit_id(fresh))
}

#' @export
migrated.pcrt_estimates <- function(x, format) {
  if (format <= 2) {
    return(effects_from_format_2(x))
  }
  # Its code of the data was a hash that differs between versions of rlang.
  if (has_meaning(x)) x$trial[] <- NA
  groupings <- lapply(attr(x, "groupings"), function(one) {
    one$fits <- lapply(one$fits, function(fit) {
      fit$records$data <- one$data
      check_format(fit)
    })
    Filter(length, one[names(one) != "data"])
  })
  structure(x, format = result_format, groupings = if (length(groupings) > 0) groupings)
}

#' @export
migrated.pcrt_subgroups <- migrated.pcrt_estimates

#' @export
migrated.pcrt_comparison <- migrated.pcrt_estimates

# nolint end

# Up to format 3, `records` stood for the study. Format 1 knew two arms and plain means.
records_in_format_3 <- function(records, format) {
  if (format == 1) {
    records[c("arm", "kinds")] <- list(as.integer(records$treated), "mean")
    records$arms$by_arm <- FALSE
    records$names <- list(size = records$size$name)
  }
  if (format <= 2) {
    records["notices"] <- list(notices_from_format_2(records$notices))
    sizes <- if (records$unit == "cluster" && !is.null(records$size)) {
      as_sortable(records$size$values)
    }
    records$measures <- Map(function(kind, values, name) {
      new_measure(
        if (kind == "mean") plain_kind(values, sizes) else kind, values,
        horizon = if (!kind %in% c("mean", "rate")) records$horizon,
        uses = intersect(c(records$arms$name, name), names(records$data))
      )
    }, records$kinds, records$outcomes, names(records$outcomes))
    records$design <- lapply(records[c("set", "arm")], group_values, records$cluster)
  }
  records
}

# `trials` has one for each outcome. The study reads every variable as its fit did: from later rows.
study_from_records <- function(records, trials = NULL) {
  rows_of <- function(x) {
    list(
      row = x$row, donor = x$row, cluster = x$cluster, person = x$person, weight = x[["weights"]],
      size = if (!is.null(x$size)) as_sortable(x$size$values), exposure = x[["exposure"]]
    )
  }
  outcomes <- Map(records$outcomes, seq_along(records$outcomes), f = function(values, k) {
    lost <- trials[[k]]$lost %||% trials[[k]]$left_out
    why <- if (is.null(lost$reason)) lost$stage + 1L else match(lost$reason, loss_words$reason)
    stage <- c(why, stages[["analysed"]])[match(records$row, lost$row, length(why) + 1)]
    weights <- trials[[k]]$reweighted$weights
    list(
      key = (records$keys %||% names(records$outcomes))[k], measure = records$measures[[k]],
      values = values, time = records$times[[k]], before = records$before[[k]],
      sampled = records$sampled[[k]], stage = if (length(lost$row) > 0) stage,
      reweighting = weights[match(seq_along(stage), which(stage == stages[["analysed"]]))]
    )
  })
  data <- records$data
  list(
    design = c(records$design, list(
      blocks = records[["blocks"]] %||% "pairs", arms = records$arms,
      labels = records$cluster_labels,
      set_labels = records$set_labels, set_values = records$set_values,
      row = group_values(records$row, records$cluster, length(records$design$set))
    )),
    rows = rows_of(records), outcomes = outcomes,
    earlier = if (!is.null(records$baseline)) rows_of(records$baseline),
    source = new_source(data, names(data), list(of_round = records$baseline$ignored)),
    unit = records$unit, names = records$names, off_limits = records$off_limits,
    response = records[["response"]], notices = records$notices
  )
}

trial_from_format_3 <- function(trial, outcome) {
  k <- match(outcome, colnames(trial$outcomes), 1)
  trial["predictions"] <- list(if (!is.null(trial$predictions)) {
    matrix(trial$predictions, ncol = ncol(trial$outcomes))[, k]
  })
  early <- Filter(function(one) is.list(one) && one$kind == "follow_up", trial$notices)
  trial <- with_outcome(trial[!names(trial) %in% c("notices", "lost", "left_out")], k)
  replace(trial, "borrows", outcome %in% unlist(lapply(early, `[[`, "about")))
}

fit_from_format_1 <- function(fit) {
  trial <- fit$trial
  names(trial)[names(trial) == "treated"] <- "arm"
  trial$arm <- as.integer(trial$arm)
  trial$set_codes <- match(trial$set_labels, fit$records$set_labels)
  trial$precision <- if (fit$records$unit == "individual") trial$count else trial$size
  trial$predictions <- fit$results$predictions
  fit$trial <- trial
  fit$analysis$missing <- "listwise"
  fit$method$rates <- FALSE
  fit$request <- request_from_format_1(fit)
  fit$formula <- fit$request$formula
  if (fit$results$variance == "loo" && is.null(fit$method$df) && !all(is_pair(trial))) {
    fit$notices <- c(fit$notices, paste(
      "This fit was saved by version 0.1.0, whose df were wrong with sets larger than pairs.",
      "Fit it again."
    ))
  }
  fit
}

# It kept only the call. Names there mean its data's columns, or what was saved with its formula,
# and never what today's workspace has.
request_from_format_1 <- function(fit) {
  saved <- environment(fit$formula)
  own <- if (!identical(saved, topenv(saved))) as.list(saved)
  env <- list2env(as.list(own), parent = as.environment("package:stats"))
  columns <- stats::setNames(nm = c("pair", "cluster", "size", "subset"))
  c(
    list(formula = `environment<-`(fit$formula, env), treated = fit$records$arms$values[1]),
    lapply(columns, function(name) new_quosure(fit$call[[name]], env))
  )
}

# They were plain text, so this once their kind and advice are read from their words.
notices_from_format_2 <- function(texts) {
  advice <- "[.] (Check|Consider|Report|Prefer|See|Leave|Make it|For a risk|With missing)\\b"
  do.call(c, lapply(texts, function(text) {
    split <- regexpr(advice, text)
    notice(
      if (grepl("^(Left out|Kept) |is categorical, and", text)) "left_out" else "data",
      if (split > 0) substr(text, 1, split) else text, if (split > 0) substring(text, split + 2)
    )
  }))
}

# Their meaning was in attributes, and their kind in their class or their columns.
effects_from_format_2 <- function(x) {
  own <- function(name) attr(x, name, exact = TRUE)
  rows <- plain_table(x)
  result <- result_from_format_2(x)
  if (result == "subgroups") {
    rows[c("by", "grouping")] <- list(own("by"), short_hash(own("by"), rows$estimate))
  }
  bounds <- result == "attrition" & is.na(rows$std.error)
  scale <- own("scale") %||% if (grepl("ratio", rows$term[1]) && result == "ratio") "ratio"
  effects <- new_effects(
    rows, result, list(variance = NA, nobs = NA, trial = NA, analysis = NA), own("level"),
    scale %||% "difference",
    alternative = own("alternative") %||% "two.sided", inference = ifelse(bounds, "bounds", "t"),
    hypothesis = own("null") %||% effect_scales[[scale %||% "difference"]]$inverse(0),
    remarks = as_note(c(
      adjustment_note(rows$p.value, own("adjust") %||% "none"),
      if (result == "comparison") {
        sizes <- list(ratios = own("size_ratios"), imbalance = own("size_imbalance"))
        comparison_notes(isTRUE(own("rates")), own("estimand"), sizes)
      }
    ))
  )
  groupings <- if (result == "subgroups") {
    kept <- list(test = own("test"), labels = unique(rows$subgroup), saved = own("means"))
    stats::setNames(list(kept), rows$grouping[1])
  }
  structure(effects, groupings = groupings, size_imbalance = own("size_imbalance"))
}

result_from_format_2 <- function(x) {
  signs <- c(
    vapply(effect_classes, inherits, TRUE, x = x),
    interaction = isTRUE(attr(x, "between_subgroups")), contrast = !is.null(attr(x, "null")),
    standardized = "sd" %in% names(x), complier = "uptake" %in% names(x),
    means = !"p.value" %in% names(x), ratio = TRUE
  )
  names(which(signs))[1]
}
