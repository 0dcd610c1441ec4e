# Contrasts on the terms that their outcomes declare.

#' @export
declared_effects.pcrt <- function(fit, hypotheses, level = NULL) { # nolint: object_name_linter.
  effects <- effects_under(arm_means_of(fit), hypotheses, "contrast", level = level)
  replace(effects, "term", list(rep_len(fit_arms(fit)$term, nrow(effects))))
}

# A fit's own result as a table of effects, whatever it declares.
own_effects <- function(fit) {
  fit$declared %||% new_effects(
    differences(fit), "contrast", fit_source(fit, fit_effects(fit)$outcome), fit$analysis$level
  )
}

# The t distribution is quick, and smooth in the outcomes.
by_t <- function(fit) {
  fit$results$inference <- "t"
  replace(fit, "exact", list(NULL))
}

effects_by_t <- function(fit, hypotheses = fit_hypotheses(fit)) {
  tidy(quietly(with_declared(replace(by_t(fit), "declared", list(NULL)), hypotheses)))
}

hypotheses_of <- function(x) {
  x <- check_format(x)
  if (is.data.frame(x)) hypotheses_in(x, unique(x$outcome)) else fit_hypotheses(x)
}

# What a call asks for outranks what was declared. A margin and a side hold on their own scale only.
as_asked <- function(hypotheses, scale = NULL, alternative = NULL, margins = TRUE) {
  kept <- margins & hypotheses$scale == (scale %||% hypotheses$scale)
  hypotheses$scale[] <- scale %||% hypotheses$scale
  hypotheses$hypothesis[!kept] <- no_effect(hypotheses$scale[!kept])
  hypotheses$alternative[] <- alternative %||% ifelse(kept, hypotheses$alternative, "two.sided")
  hypotheses
}

# contrast_effects() with each contrast under its outcome's hypothesis, or under its `null`.
# `plan_on(scale)` gives the plan, whose terms depend on the scale.
effects_under <- function(means, hypotheses, result, ..., null = NULL,
                          plan_on = function(scale) arm_contrasts(means, "control", scale)) {
  plan <- plan_on(hypotheses$scale[1])
  wanted <- which(is_wanted(means, plan))
  column <- plan$weights$column[match(wanted, plan$weights$contrast)]
  own <- hypotheses[match(means$columns$outcome[column], hypotheses$outcome), ]
  given <- check_numbers(null %||% own$hypothesis, "null")
  fits <- length(given) %in% c(if (all(own$scale == own$scale[1])) 1, nrow(own))
  linked <- suppressWarnings(on_link(rep_len(given, nrow(own)), own$scale))
  if (!fits || !all(is.finite(linked))) {
    refuse_argument("null", "one value that the scale allows, or one for each row")
  }
  reach <- group_sums(abs(plan$weights$weight), plan$weights$contrast)[wanted] / 2
  check_margins(given, own$scale, means$measures[column], reach)
  kinds <- split(seq_along(wanted), in_order(paste(own$scale, own$alternative)))
  parts <- lapply(unname(kinds), function(rows) {
    scale <- own$scale[rows[1]]
    contrast_effects(
      means, only_contrasts(plan_on(scale), seq_len(nrow(plan$labels)) %in% wanted[rows]), result,
      scale, ..., null = linked[rows], alternative = own$alternative[rows[1]]
    )
  })
  effects <- do.call(rbind, parts)[order(unlist(kinds)), ]
  structure(effects, row.names = seq_len(nrow(effects)))
}

# A view's effects on another scale than its own, with the same side, and NA where a mean is out of
# that scale's range.
secondary_effects <- function(view, scale) {
  fit <- view$fit
  if (!is.null(fit$imputations)) {
    return(rubin_rules(lapply(fit$imputations, function(one) {
      secondary_effects(replace(view, "fit", list(by_t(one))), scale)
    })))
  }
  own <- fit_hypotheses(fit)[view$index, ]
  side <- if (own$scale == "efficacy") other_side(own$alternative) else own$alternative
  found <- view_contrasts(view, scale)
  means <- fit_means(fit, view$index)
  table <- t_inference(found$estimate, found$std_error, found$df, means$level, 0, side)
  exact <- exact_contrasts(table, means, arm_contrasts(means), scale, means$level, 0, side)
  cbind(
    off_link(exact$table, scale), scale, level = means$level, hypothesis = no_effect(scale),
    alternative = side
  )
}

# A view's contrasts with the control on the engine's `scale`, NA where a mean is out of range.
view_contrasts <- function(view, scale, factor = 1) {
  means <- fit_means(view$fit, view$index)
  plan <- arm_contrasts(means)
  plan$weights$weight <- plan$weights$weight * factor
  lapply(run_contrasts(means, plan, on = scale), nan_to_na)
}
