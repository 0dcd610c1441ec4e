# Results that earlier versions stored, brought to today's layout. Their numbers stay as they were.

# Format 1 knew two arms and plain means. Only fits and scenarios have changed since.
from_format_1 <- function(x) {
  if (!inherits(x, c("pcrt", "pcrt_scenario"))) {
    return(x)
  }
  x$format <- 2L
  if (!is.null(x$records)) x$records <- records_from_format_1(x$records)
  if (inherits(x, "pcrt")) fit_from_format_1(x) else x
}

records_from_format_1 <- function(records) {
  records$arm <- as.integer(records$treated)
  records$arms$by_arm <- FALSE
  records$treated <- NULL
  records[c("exposure", "weights", "notices", "names")] <- list(NULL)
  if (!is.null(records$size)) records$size$values <- without_labels(records$size$values)
  records$times <- vector("list", length(records$outcomes))
  records$kinds <- rep("mean", length(records$outcomes))
  records
}

fit_from_format_1 <- function(fit) {
  trial <- fit$trial
  trial$arm <- as.integer(trial$treated)
  trial$treated <- NULL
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

from_format_2 <- function(x) {
  if (inherits(x, c("pcrt_estimates", "pcrt_subgroups", "pcrt_comparison"))) {
    return(effects_from_format_2(x))
  }
  if (!inherits(x, c("pcrt", "pcrt_scenario"))) {
    return(x)
  }
  x$format <- 3L
  if (!is.null(x$records)) x$records <- records_from_format_2(x$records)
  if (inherits(x, "pcrt")) fit_from_format_2(x) else x
}

records_from_format_2 <- function(records) {
  records["notices"] <- list(notices_from_format_2(records$notices))
  sizes <- if (records$unit == "cluster" && !is.null(records$size)) as.double(records$size$values)
  records$measures <- unname(Map(function(kind, values, name) {
    new_measure(
      if (kind == "mean") plain_kind(values, sizes) else kind, values,
      horizon = if (!kind %in% c("mean", "rate")) records$horizon,
      uses = intersect(c(records$arms$name, name), names(records$data))
    )
  }, records$kinds, records$outcomes, names(records$outcomes)))
  records$design <- lapply(records[c("set", "arm")], group_values, records$cluster)
  records[c("kinds", "horizon")] <- NULL
  records
}

fit_from_format_2 <- function(fit) {
  fit$noted <- notices_from_format_2(fit$notices)
  fit$id <- fit_id(fit)
  migrated <- function(trial) {
    trial["notices"] <- list(notices_from_format_2(trial$notices))
    out <- trial$left_out
    trial$lost <- list(row = out$row, stage = match(out$reason, loss_stages$reason))
    trial[names(trial) != "left_out"]
  }
  fit$trial <- migrated(fit$trial)
  if (!is.null(fit$parts)) fit$parts <- lapply(fit$parts, migrated)
  # Its numbers stay. The engine adds the arm means, and all else that it did not yet give.
  fit <- with_variance_named(fit)
  fresh <- with_results(fit, run_method("fit", fit_trials(fit), fit$method, fit$analysis$threads))
  replace(fresh, "results", list(utils::modifyList(fresh$results, fit$results)))
}

# These estimators' default variance has changed since.
with_variance_named <- function(fit) {
  if (fit$results$estimator %in% c("wls_p", "wls_r")) fit$method$variance <- fit$results$variance
  fit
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
    rows[c("by", "grouping")] <- list(own("by"), short_hash(own("original")))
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

# Format 2 kept each subgroup's trials, and format 1 nothing.
saved_subgroup_means <- function(grouping) {
  saved <- grouping$saved %||% abort(
    "argument", "These subgroups were saved without their means. Run pcrt_subgroups() again."
  )
  used <- saved$columns$subgroup %in% grouping$rows$subgroup
  results <- run_method("fit", saved$trials[used], saved$method, saved$threads)
  measures <- Map(saved$kinds, saved$proportion, f = function(kind, proportion) {
    described(
      new_measure(if (proportion && kind == "mean") "binary" else kind, c(0, 2 - proportion))
    )
  })
  means <- new_means(
    results, kept_means(results), saved$columns[used, ], measures[used], saved$arms, saved$level
  )
  means$source <- data.frame(
    measure = NA_character_, nobs = rep(NA_real_, sum(used)), trial = NA, analysis = NA
  )
  means
}
