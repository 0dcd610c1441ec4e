#' Read a table of effects
#'
#' [pcrt_means()], [pcrt_ratio()], [pcrt_contrast()], [pcrt_subgroups()] and the other analyses of a
#' fit give a data frame in which each row says what it means. So rows can be chosen with `[`, bound
#' with [rbind()] or `dplyr::bind_rows()`, and then tidied or put in a report. A t interval can be
#' tidied at another level. An exact one needs the fit, so give `level` to the call that makes it.
#'
#' After the result's own columns come:
#' * `measure`: for a time to an event, what is counted and by when;
#' * `scale`, `level`, `alternative` and `hypothesis` (the null value): those of the estimate, its
#'   interval and its test;
#' * `variance`, and `inference`, which is `"t"` for a t interval, `"exact"` for one from the
#'   randomization test, and `"poisson"` where few events made it wider;
#' * `nobs`, the individuals in the analysis, or with `person` their observations;
#' * `result`, the kind of result, and `remarks`, what a reader should be told;
#' * `trial` and `analysis`, codes by which a report knows the data and the fit behind the row.
#'
#' `mice::pool()` takes a list of such tables, and pools each row. Ratios are pooled as logs, and
#' their terms say so: take `exp()` of the result.
#'
#' @inheritParams pcrt-methods
#' @param x,object A table of effects.
#' @return `tidy()` gives the result's own columns, and those of the others that differ between
#'   rows. Only a t interval can be redone at another level.
#'   `glance()` gives the largest `nobs`, and the smallest df as `df.residual`.
#' @examples
#' fit <- pcrt(passed ~ treated, tutoring, pair, school)
#' both <- rbind(pcrt_contrast(fit), pcrt_ratio(fit))
#' both
#' confint(both)
#' confint(pcrt_ratio(fit, level = 0.9))
#' @name pcrt-effects
NULL

# nolint start: object_name_linter. The argument names are broom's.
#' @rdname pcrt-effects
#' @export
tidy.pcrt_estimates <- function(x, conf.int = TRUE, conf.level = NULL, ..., exponentiate = FALSE) {
  level <- tidy_level(conf.level, NULL, ...)
  changes <- !is.null(level) || isTRUE(exponentiate) || is_pooling(...)
  table <- plain_table(if (changes) check_effects(x) else check_format(x))
  if (!is.null(level)) table <- at_level(table, level)
  if (isTRUE(exponentiate) && any(table$scale != "difference")) {
    abort("argument", "These estimates are not logs. Leave `exponentiate` out.")
  }
  if (is_pooling(...)) table <- for_pooling(table)
  finish_tidy(table[setdiff(names(table), unsaid_columns(table))], conf.int, exponentiate)
}
# nolint end

hidden_columns <- c(
  "clusters", "covariates", "control.mean", "control.sd", "result", "remarks", "trial", "analysis",
  "grouping", "least", "greatest"
)

# Tidy tables bind to those of fits, so they have only the meaning that is their result's own, or
# that differs between their rows.
unsaid_columns <- function(table) {
  own <- c(contrast = "scale", interaction = "scale", comparison = "variance", subgroups = "nobs")
  same <- function(name) length(unique(table[[name]])) <= 1
  shared <- Filter(same, c("scale", "level", "alternative", "hypothesis", "variance", "by"))
  if (!mixes_measures(table)) shared <- c(shared, "measure")
  setdiff(
    c(hidden_columns, shared, "nobs", if (all(table$inference %in% c("t", "bounds"))) "inference"),
    own[unique(table$result)]
  )
}

at_level <- function(table, level) {
  changed <- which(table$level != level)
  if (any(table$inference[changed] != "t") || is.null(table$std.error)) {
    abort("argument", "This table's intervals cannot be redone. Give `level` where it is made.")
  }
  for (rows in split(changed, paste(table$scale, table$alternative)[changed])) {
    own <- table[rows, ]
    interval <- function(level) {
      own[interval_columns] <- off_link(scale = own$scale[1], t_inference(
        on_link(own$estimate, own$scale), own$std.error, own$df, level, 0, own$alternative[1]
      ))[interval_columns]
      within_range(own)[interval_columns]
    }
    if (!isTRUE(all.equal(c(interval(own$level)), c(own[interval_columns])))) {
      abort("argument", "This table has been edited, so its intervals cannot be redone.")
    }
    table[rows, interval_columns] <- interval(level)
  }
  table$level[] <- level
  # The tipping points were solved for at the old level.
  table[changed, grep("^(shift|ratio)_(treated|control)$", names(table))] <- NA
  if ("tipping" %in% table$result) with_verdicts(table) else table
}

# Rubin's rules need estimates on the link, and mice knows a row by its term alone.
for_pooling <- function(table) {
  if (any(table$inference == "bounds")) {
    abort("argument", "Bounds cannot be pooled. Choose the rows that have a standard error.")
  }
  logged <- table$scale != "difference"
  table$term <- effect_labels(table)
  table$term[logged] <- paste0("log(", table$term[logged], ")")
  table$estimate <- on_link(table$estimate, table$scale) * ifelse(table$scale == "efficacy", -1, 1)
  table
}

# Each row's term, and whatever else tells the rows apart.
effect_labels <- function(table) {
  keys <- c(
    "method", "outcome", "by", "subgroup", "arm", "delta_treated", "delta_control",
    if (mixes_measures(table)) "measure"
  )
  labels <- table$term
  for (key in rev(intersect(keys, names(table)))) {
    finer <- ifelse(is.na(table[[key]]), labels, paste0(table[[key]], ":", labels))
    if (length(unique(finer)) > length(unique(labels))) labels <- finer
  }
  make.unique(labels, " #")
}

#' @rdname pcrt-effects
#' @export
glance.pcrt_estimates <- function(x, ...) data.frame(nobs = nobs(x), df.residual = df.residual(x))

#' @rdname pcrt-effects
#' @export
nobs.pcrt_estimates <- function(object, ...) max(check_effects(object)$nobs, 0)

#' @rdname pcrt-effects
#' @export
df.residual.pcrt_estimates <- function(object, ...) min(check_effects(object)$df, Inf, na.rm = TRUE)

#' @rdname pcrt-effects
#' @export
coef.pcrt_estimates <- function(object, ...) {
  table <- check_effects(object)
  stats::setNames(table$estimate, effect_labels(table))
}

#' @rdname pcrt-effects
#' @export
confint.pcrt_estimates <- function(object, parm, level = NULL, ...) {
  check_harmless_dots("Use `level`.", ...)
  table <- check_effects(object)
  if (nrow(table) == 0) abort("argument", "This table has no rows.")
  level <- if (is.null(level)) unique(table$level) else check_level(level, "level")
  if (length(level) > 1) abort("argument", "These rows differ in their level. Give `level`.")
  redone <- tidy(table, conf.level = level)
  interval_matrix(redone, effect_labels(table), level, parm, table$alternative)
}

# What all rows share is said once, below them.
#' @export
print.pcrt_estimates <- function(x, ...) {
  table <- plain_table(check_format(x))
  if (!has_meaning(table) || nrow(table) == 0 || anyNA(table$result)) {
    print(table[setdiff(names(table), hidden_columns)], ...)
    return(invisible(x))
  }
  shared <- Filter(function(column) length(unique(column)) == 1, table[meaning_columns])
  print(table[setdiff(names(table), c(hidden_columns, names(shared)))], ...)
  shared <- shared[1, setdiff(names(shared), hidden_columns), drop = FALSE]
  if (all(is.na(table$p.value))) shared[c("alternative", "hypothesis")] <- NULL
  shared <- Filter(Negate(is.na), shared)
  print_paragraphs(paste(names(shared), "=", vapply(shared, format, ""), collapse = ", "), "With ")
  print_paragraphs(notes_of(table), "Note: ")
  invisible(x)
}

# Earlier versions stored these two without the class that they now share.
#' @export
tidy.pcrt_comparison <- tidy.pcrt_estimates

#' @export
tidy.pcrt_subgroups <- tidy.pcrt_estimates

# modelsummary asks this before tidy(). It needs distinct terms, and reads a colon as an
# interaction. Without this, it would take a table of effects for draws from a posterior.
#' @exportS3Method parameters::model_parameters
model_parameters.pcrt <- function(model, ci = NULL, ...) { # nolint
  table <- tidy(model, conf.level = ci, ...)
  replace(table, "term", list(gsub(":", ", ", effect_labels(table), fixed = TRUE)))
}

#' @exportS3Method parameters::model_parameters
model_parameters.pcrt_estimates <- model_parameters.pcrt # nolint
