#' Pool the fits of imputed data sets
#'
#' Combines them by Rubin's rules, with the degrees of freedom of Barnard and Rubin, on the scale
#' and against the hypothesis that the fits declare. Ratios are pooled as logs. The result equals
#' that of `mice::pool()`, and rests on the t distribution even where each fit's interval is exact.
#'
#' **The imputation model must respect the clusters.** One that ignores them gives an interval that
#' is too narrow, and one with a fixed effect for each gives one that is too wide. Use a model with
#' a random intercept for each cluster, that has the arm and every covariate of the analysis, as in
#' the example. Where only outcomes are missing, `response` in [pcrt()] needs no imputation.
#'
#' [pcrt_table()] and [pcrt_report()] take the result in place of a fit, or in a list beside one.
#' Observed values are then averages over the imputations. For those, it holds the fits, so share
#' `tidy()` of it unless you mean to share their columns too.
#'
#' @param fits List of two or more `pcrt` fits of one analysis, or what `with()` gives on the result
#'   of `mice::mice()`. There [pcrt()] needs no `data`. Tables of effects, such as subgroups, can be
#'   pooled too.
#' @return A [table of effects][pcrt-effects], which also has the number of `imputations`, and
#'   `missing.share`: the share of each variance that is due to the missing data.
#' @examplesIf requireNamespace("mice", quietly = TRUE) && requireNamespace("lme4", quietly = TRUE)
#' pupils <- tutoring[c("score", "treated", "pretest", "pair", "school")]
#' pupils$school <- as.integer(factor(pupils$school))
#' pupils$score[seq(1, nrow(pupils), 5)] <- NA
#' # -2 marks the clusters, and 3 adds a covariate's cluster mean
#' predictors <- mice::make.predictorMatrix(pupils)
#' predictors["score", c("pair", "school", "pretest")] <- c(0, -2, 3)
#' imputed <- mice::mice(
#'   pupils, m = 5, maxit = 1, method = c("2l.lmer", "", "", "", ""),
#'   predictorMatrix = predictors, seed = 1, printFlag = FALSE
#' )
#' pcrt_pool(with(
#'   imputed, pcrt(score ~ treated, pair = pair, cluster = school, covariates = ~pretest)
#' ))
#' @export
pcrt_pool <- function(fits) {
  fits <- unname(if (inherits(fits, "mira")) fits$analyses else fits)
  are <- function(class) {
    is.list(fits) && length(fits) > 1 && all(vapply(fits, inherits, TRUE, class))
  }
  if (are("pcrt_estimates")) {
    return(pooled_effects(lapply(fits, check_effects)))
  }
  if (!are("pcrt")) refuse_argument("fits", "a list of two or more fits, one for each imputation")
  fits <- lapply(fits, check_fit)
  analyses <- lapply(fits, function(fit) {
    list(method_labels(list(fit$method)), fit$analysis$estimand, fit_arms(fit)$labels)
  })
  if (length(unique(analyses)) > 1) {
    abort("argument", "The fits differ in their method, estimand or arms. Analyse each alike.")
  }
  structure(pooled_effects(lapply(fits, own_effects)), imputations = fits)
}

pooled_effects <- function(tables) {
  first <- plain_table(tables[[1]])
  labels <- intersect(c("term", "outcome", "arm", "subgroup", "by", "method"), names(first))
  terms <- c(labels, "scale", "hypothesis", "alternative", "level", "variance")
  if (length(unique(lapply(tables, function(one) lapply(plain_table(one)[terms], c)))) > 1) {
    abort("argument", "The fits differ in their effects, scale or hypothesis. Analyse each alike.")
  }
  if (length(unique(lapply(tables, `[[`, "estimate"))) == 1) {
    notify("Every imputation gives the same estimates. Check that each fit has its own data set.")
  }
  found <- rubin_rules(tables)
  if (anyNA(found$std.error)) {
    abort(
      "value", "Some effect has no standard error, as where an arm has no events, so it cannot be ",
      "pooled. Leave that outcome out, or pool its difference."
    )
  }
  rows <- data.frame(first["term"], found, first[labels[-1]], imputations = length(tables))
  source <- first[setdiff(meaning_columns, c("inference", "result", "remarks", "analysis"))]
  source$analysis <- short_hash(vapply(tables, function(one) one$analysis[1], ""))
  with_notes(new_effects(rows, "pooled", source, NULL), say = identity, notice("data", paste(
    "Missing values were imputed", length(tables), "times, and the results pooled by Rubin's rules."
  )))
}

# t_inference()'s columns for tables that have the same rows, each with its scale and hypothesis.
rubin_rules <- function(tables) {
  first <- tables[[1]]
  across <- function(get) c(do.call(rbind, lapply(tables, get)))
  found <- engine_run("pool", list(
    values = across(function(one) on_link(one$estimate, one$scale)),
    std_error = across(function(one) one$std.error %||% (NA * one$estimate)),
    df = rep(min(first$df), nrow(first))
  ))
  found <- lapply(found, nan_to_na)
  rows <- do.call(rbind, lapply(seq_len(nrow(first)), function(k) {
    off_link(scale = first$scale[k], t_inference(
      found$estimate[k], found$std_error[k], found$df[k], first$level[k],
      on_link(first$hypothesis[k], first$scale[k]), first$alternative[k]
    ))
  }))
  cbind(rows, missing.share = found$missing_share)
}

# A pooled table that is whole stands for a fit, whose result it is.
as_pooled_fit <- function(pooled) {
  fits <- attr(pooled, "imputations")
  if (!is.null(fits) && identical(effect_keys(pooled), effect_keys(effect_columns(fits[[1]])))) {
    fit <- by_t(fits[[1]])
    fit[c("id", "declared", "imputations")] <- list(pooled$analysis[1], pooled, fits)
    fit$analysis$population <- capitalized(
      toString(c(fit$analysis$population, "multiple imputation"))
    )
    with_notices(fit, notice("data", notes_of(pooled)))
  }
}

# `f(view)`, or for a pooled fit its mean over the imputations.
averaged <- function(view, f) {
  each <- lapply(view$fit$imputations %||% list(view$fit), function(fit) {
    f(replace(view, "fit", list(fit)))
  })
  if (!is.null(each[[1]])) Reduce(`+`, each) / length(each)
}
