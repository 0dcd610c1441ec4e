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
  words <- c("estimator_words", "variance_words", "learner_words")
  fit$results[words] <- engine_describe(fit$method, ncol(trial$covariates))[words]
  fit$results$has_means <- as.numeric(fit$results$estimator %in% c("loo", "wls"))
  if (fit$results$variance == "loo" && is.null(fit$method$df) && !all(is_pair(trial))) {
    fit$notices <- c(fit$notices, paste(
      "This fit was saved by version 0.1.0, whose df were wrong with sets larger than pairs.",
      "Fit it again."
    ))
  }
  fit
}

from_format_2 <- function(x) {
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
  with_losses <- function(trial) {
    out <- trial$left_out
    trial$lost <- list(row = out$row, stage = match(out$reason, loss_stages$reason))
    trial[names(trial) != "left_out"]
  }
  fit$trial <- with_losses(fit$trial)
  if (!is.null(fit$parts)) fit$parts <- lapply(fit$parts, with_losses)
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
