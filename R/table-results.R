# The numbers of the table of results, which both of its layouts show.

# For each view a row for each arm, with p-values adjusted within its family. The attribute "notes"
# tells how.
results_values <- function(views, request) {
  if (identical(request$adjust, "max_t")) {
    fitted <- fitted_views(views)
    arms <- vapply(fitted, function(view) length(treated_arms(fit_arms(view$fit))), 0)
    check_max_t(max(0, tapply(arms, as.character(of_views(fitted, "family")), sum)))
  }
  crude <- if (isTRUE(request$crude)) crude_fits(views)
  values <- lapply(views, function(view) {
    if (is.null(view$effects)) {
      outcome_results(view, request$effect_size, crude)
    } else {
      given_results(view)
    }
  })
  with_adjusted(values, views, request)
}

# Each fit without its covariates, by its number. NULL if none has any.
crude_fits <- function(views) {
  views <- fitted_views(views)
  numbers <- vapply(views, `[[`, 0, "number")
  fits <- lapply(views[match(seq_len(max(0, numbers)), numbers)], `[[`, "fit")
  adjusted <- vapply(fits, function(fit) length(method_terms(fit$method)) > 0, TRUE)
  if (any(adjusted)) {
    replace(fits, adjusted, lapply(fits[adjusted], function(fit) quietly(crude_fit(fit))))
  }
}

crude_fit <- function(fit) {
  if (is_pooled(fit)) {
    return(as_pooled_fit(pcrt_pool(lapply(lapply(fit$imputations, by_t), crude_fit))))
  }
  method <- replace(fit$method, c("covariates", "learner"), list(NULL))
  with_declared(with_exact(fit_study(fit$study, method, fit$analysis)), fit_hypotheses(fit))
}

# A row for each arm, from the control up.
outcome_results <- function(view, effect_size, crude) {
  fit <- view$fit
  effects <- view_effects(view)
  rows <- data.frame(
    outcome = view$title, arm = arm_titles(fit_arms(fit)), averaged(view, observed_results),
    both_scales(view),
    effect.size = c(
      NA, (if (isTRUE(effect_size)) averaged(view, effect_sizes)) %||% (NA * effects$estimate)
    ),
    icc = averaged(view, function(view) outcome_icc(view$fit, view$index))
  )
  if (!is.null(crude)) {
    plain <- both_scales(replace(view, "fit", crude[view$number]))
    rows[paste0("crude.", names(plain))] <- plain
  }
  rows$family <- view$family
  if (is.null(fit$group)) {
    return(rows)
  }
  kept <- match(effect_keys(effects), effect_keys(fit$group$rows))
  tested <- fit$group$rows$scale[kept] == view_hypothesis(view)$scale
  rows$p.difference <- c(NA, ifelse(tested, fit$group$rows$p.difference[kept], NA))
  rows[c(TRUE, !is.na(kept)), ]
}

both_scales <- function(view) {
  effects <- view_effects(view)
  rows <- if (is_difference(view)) {
    effect_results(effects, effects, if (has_ratio(view$measure)) secondary_effects(view, "ratio"))
  } else {
    effect_results(effects, secondary_effects(view, "difference"), effects)
  }
  # A fit that declares its test has no second one.
  if (is_difference(view) && !is.null(view$fit$declared)) rows$ratio.p <- NA_real_
  rows
}

# The columns of effects, which are NA in the control's row. The p-value is that of the `effects`.
effect_results <- function(effects, differences, ratios = NULL) {
  treated <- function(x) c(NA, x %||% rep(NA_real_, nrow(effects)))
  kind <- function(table) {
    treated(if (!is.null(table)) ifelse(is.na(table$conf.low), NA, table$inference %||% "t"))
  }
  data.frame(
    lapply(stats::setNames(nm = c("estimate", "std.error", interval_columns)), function(name) {
      treated(differences[[name]])
    }),
    df = treated(effects$df), p.value = treated(effects$p.value),
    ratio = treated(ratios$estimate), ratio.low = treated(ratios$conf.low),
    ratio.high = treated(ratios$conf.high), ratio.p = treated(ratios$p.value),
    inference = kind(differences), ratio.inference = kind(ratios)
  )
}

# The same for effects that were handed in.
given_results <- function(view) {
  effects <- view$effects
  arms <- if (!is.null(view$fit)) fit_arms(view$fit)
  labels <- if (effects$result[1] %in% c("contrast", "interaction")) {
    contrast_terms(effects, arms)
  } else if (effects$result[1] == "complier") {
    "Complier average effect"
  } else if (is.null(arms)) {
    or_blank(effects[["arm"]] %||% NA, identity)
  } else {
    titles_of_arms(if (!anyNA(effects[["arm"]])) effects[["arm"]], arms)
  }
  rows <- data.frame(
    outcome = view$title, arm = c("", sub("^$", "Treated", labels)), n = c(NA, effects$nobs),
    mean = NA_real_, sd = NA_real_,
    effect_results(effects, if (is_difference(view)) effects, if (!is_difference(view)) effects),
    effect.size = NA_real_, icc = NA_real_
  )
  rows$mean[1] <- effects[["control.mean"]][1] %||% NA
  rows$sd[1] <- effects[["control.sd"]][1] %||% NA
  rows$family <- view$family
  rows
}

is_difference <- function(view) view_hypothesis(view)$scale == "difference"

# The scale of a view's columns `ratio`.
ratio_scale <- function(view) if (is_difference(view)) "ratio" else view_hypothesis(view)$scale

ratio_columns <- function(rows) {
  list(
    estimate = rows$ratio, conf.low = rows$ratio.low, conf.high = rows$ratio.high,
    inference = rows$ratio.inference
  )
}

difference_format <- function(view, rows) function(x) reader_number(x, rows$std.error, view)

ratio_format <- function(view, rows) {
  scale_format(ratio_scale(view), ratio_columns(rows), view$digits)
}

scale_format <- function(scale, rows, digits = NULL) {
  if (scale != "efficacy") {
    return(reader_ratio(rows, digits))
  }
  function(x) paste0(with_decimals(100 * x, digits %||% 1), ifelse(is.finite(x), "%", ""))
}

# What a reader must know of a view's test, where it is not the usual one.
hypothesis_sentences <- function(view, rows) {
  own <- view_hypothesis(view)
  if (!is_usual_test(own)) {
    arms <- if (nrow(rows) > 2) paste0("For ", rows$arm[-1], ", ") else ""
    tested <- cbind(own[rep(1, nrow(rows) - 1), ], level = view_level(view))
    margin <- margin_sentences(
      tested, arms, rows$p.value[-1], rows$p.adjusted[-1], view$times, view$unit
    )
    if (length(margin) > 0) {
      margin
    } else {
      paste0("The p-value is of ", test_words(own, view$times, view$unit), ".")
    }
  }
}

# Other ratios depend on where the scale has its 0.
has_ratio <- function(measure) measure$range[1] == 0

effect_sizes <- function(view) {
  if (is_plain(view$measure) && view$measure$events) {
    return(view_contrasts(view, "cox")$estimate)
  }
  if (has_spread(view$measure) && row_unit(view$fit$study) != "cluster") {
    factor <- outcome_spread(view$fit, view$index)$hedges_factor
    if (is.finite(factor)) view_contrasts(view, "difference", factor)$estimate
  }
}
