# The numbers of the table of results, which both of its layouts show.

# For each view a row for each arm, with p-values adjusted within its family. The attribute "notes"
# tells how.
results_values <- function(views, request) {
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
    replace(fits, adjusted, lapply(fits[adjusted], function(fit) {
      method <- replace(fit$method, c("covariates", "learner"), list(NULL))
      quietly(with_exact(fit_study(fit$study, method, fit$analysis)))
    }))
  }
}

# A row for each arm, from the control up.
outcome_results <- function(view, effect_size, crude) {
  fit <- view$fit
  effects <- view_effects(view)
  rows <- data.frame(
    outcome = view$title, arm = arm_titles(fit_arms(fit)), observed_results(view),
    effect_results(effects, if (has_ratio(view$measure)) view_ratios(view)),
    effect.size = c(NA, (if (isTRUE(effect_size)) effect_sizes(view)) %||% (NA * effects$estimate)),
    icc = outcome_icc(fit, view$index)
  )
  if (!is.null(crude)) {
    view$fit <- crude[[view$number]]
    plain <- effect_results(view_effects(view), if (has_ratio(view$measure)) view_ratios(view))
    rows[paste0("crude.", names(plain))] <- plain
  }
  rows$family <- view$family
  if (is.null(fit$group)) {
    return(rows)
  }
  kept <- match(effect_keys(effects), effect_keys(fit$group$rows))
  tested <- fit$group$rows$scale[kept] == "difference"
  rows$p.difference <- c(NA, ifelse(tested, fit$group$rows$p.difference[kept], NA))
  rows[c(TRUE, !is.na(kept)), ]
}

# The columns of effects, which are NA in the control's row.
effect_results <- function(effects, ratios = NULL) {
  treated <- function(x) c(NA, x %||% rep(NA_real_, nrow(effects)))
  kind <- function(table) {
    treated(if (!is.null(table)) ifelse(is.na(table$conf.low), NA, table$inference %||% "t"))
  }
  data.frame(
    lapply(
      plain_table(effects)[c("estimate", "std.error", interval_columns, "df", "p.value")], treated
    ),
    ratio = treated(ratios$estimate), ratio.low = treated(ratios$conf.low),
    ratio.high = treated(ratios$conf.high), ratio.p = treated(ratios$p.value),
    inference = kind(effects), ratio.inference = kind(ratios)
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
    mean = NA_real_, sd = NA_real_, effect_results(effects), effect.size = NA_real_, icc = NA_real_
  )
  rows$mean[1] <- effects[["control.mean"]][1] %||% NA
  rows$sd[1] <- effects[["control.sd"]][1] %||% NA
  rows$family <- view$family
  rows
}

is_difference <- function(view) (view$effects$scale[1] %||% "difference") == "difference"

# A formatter for a view's effects, and for what is in their units.
effect_format <- function(view, rows) {
  if (is_difference(view)) {
    function(x) reader_number(x, rows$std.error, view)
  } else {
    reader_ratio(rows, view$digits)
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
