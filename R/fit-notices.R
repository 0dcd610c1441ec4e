# What a statistician would want to be told about a fit, once it is made.

method_notices <- function(fit) {
  shares <- unit_shares(fit)
  about_effects <- lapply(seq_along(shares), function(k) {
    notices <- c(variance_notice(fit, k, shares[[k]]), adjustment_notice(fit, k))
    if (!is.null(notices)) with_prefix(notices, effect_prefix(fit, k))
  })
  c(
    notice("response", describe_response(fit)), skew_notice(fit_constraint(fit)$audit),
    covariate_notices(fit), shares_notice(fit), do.call(c, about_effects)
  )
}

# The inverse chances in the weights are no precisions.
shares_notice <- function(fit) {
  trial <- fit$trials[[1]]
  if (fit$results$estimator == "wls" && fit$results$variance == "classical" &&
        any(is_large(trial)) && any(diff(table(trial$arm, trial$set)) != 0)) {
    notice(
      "method", "Variance \"classical\" can be far too small where the arms' shares are unequal.",
      "Prefer \"cr2\"."
    )
  }
}

covariate_notices <- function(fit) {
  if (is_given(fit$method)) {
    return(NULL)
  }
  if (!adjusts_apart(fit$method$covariates, fit$study)) {
    return(trial_notices(fit$trials[[1]], fit))
  }
  # The engine describes the covariates of the first trial alone.
  notices <- lapply(seq_along(fit$trials), function(k) {
    if (k > 1) fit$results <- run_method("fit", fit$trials[k], fit$method, fit$analysis$threads)
    trial_notices(fit$trials[[k]], fit)
  })
  shared <- Reduce(intersect, notices)
  own <- Map(with_prefix, lapply(notices, setdiff, shared), paste0(fit_outcomes(fit), ": "))
  c(shared, do.call(c, own))
}

trial_notices <- function(trial, fit) {
  columns <- colnames(trial$covariates)
  constant <- constant_within(trial, 0 * trial$arm)
  dropped <- setdiff(columns[constant | seq_along(columns) %in% (fit$results$dropped + 1)], ".none")
  used <- sum(columns != ".none") - length(dropped)
  fixed_by_arm <- columns[constant_within(trial, trial$arm) & !columns %in% c(dropped, ".none")]
  c(
    if (length(dropped) > 0) {
      notice("covariate", paste0(
        "Dropped ", named("covariate", ticked(dropped)), " as constant or collinear",
        if (fit$results$estimator == "wls_p") " given the pair effects", "."
      ), about = dropped)
    },
    if (length(fixed_by_arm) > 0) {
      notice("covariate", paste0(
        "The arms have no value in common of ", named("covariate", ticked(fixed_by_arm)), "."
      ))
    },
    crowding_notice(fit, trial, used),
    if (length(unique(fit$results$blended)) > 1) {
      notice(
        "method",
        "Only outcomes that have nothing but whole pairs use the blend. The others model each arm."
      )
    },
    if (used > 0 && fit$results$variance == "spmk") {
      notice(
        "method", "Variance \"spmk\" is too small with covariates.", "Prefer \"hc1\" or \"hc2\"."
      )
    }
  )
}

# The rule looks at the design alone, so following its advice is no fishing.
crowding_notice <- function(fit, trial, used) {
  results <- fit$results
  leaves_out <- !is.null(results[["learner"]])
  columns <- if (leaves_out) results$model_columns + 1 else used + length(fit_arms(fit)$labels)
  rows <- if (leaves_out) {
    results$training_rows
  } else {
    count_clusters(trial) - (results$estimator == "wls_p") * (max(trial$set) - 1)
  }
  if (used > 0 && isTRUE(columns > rows / 5)) {
    notice("crowding", paste0(
      "Least squares has ", columns, " columns for ", rows, " rows here, which are many, and may ",
      "add more noise than they remove."
    ), "Consider estimator = \"auto\".")
  }
}

# Whether each covariate has one value in each `group` of clusters.
constant_within <- function(trial, group) {
  present <- which(trial$size > 0)
  first <- present[match(group[present], group[present])]
  x <- trial$covariates
  differs <- x[present, , drop = FALSE] != x[first, , drop = FALSE]
  .colSums(differs, nrow(differs), ncol(differs)) == 0
}

# Among 20 clusters, a baseline variable all but never tells the arms apart by chance.
check_covariates_vary <- function(fit) {
  for (trial in fit$trials[!is_given(fit$method) && count_clusters(fit$trials[[1]]) >= 20]) {
    same <- constant_within(trial, trial$arm)
    if (any(same)) same <- same & !constant_within(trial, 0 * trial$arm)
    if (any(same)) {
      abort(
        "column", "The treatment is restated by ",
        named("covariate", ticked(colnames(trial$covariates)[same])),
        ". Adjust only for what was fixed before assignment."
      )
    }
  }
}

variance_notice <- function(fit, effect, shares) {
  if (is.na(fit$results$std_error[effect])) {
    return(notice("variance", "Every cluster has the same mean, so there is no interval."))
  }
  if (fit$results$std_error[effect] == 0) {
    return(notice(
      "variance", "The model fits every cluster exactly, so the standard error is 0.",
      if (!isTRUE(fit$exact[[effect]]$status == "found")) "For a p-value, use pcrt_test()."
    ))
  }
  # The bar falls with the pairs, since among a few one often dominates by chance.
  if (length(shares) >= 5 && max(shares) > max(1 / 3, min(0.75, 7 / length(shares)))) {
    name <- unit_names(fit, fit$trials[[fit_effects(fit)$outcome[effect]]])[which.max(shares)]
    notice(
      "variance", paste0(capitalized(name), " carries ", percent(max(shares)), " of the variance."),
      if (is_exact(fit)) "Check its data." else "Check its data, and compare with pcrt_test()."
    )
  }
}

adjustment_notice <- function(fit, effect) {
  adjusted <- fit$results$std_error[effect]
  plain <- fit$results$unadjusted_std_error[effect]
  # The automatic learner has weighed no adjustment already.
  if (!isTRUE(adjusted > 1.02 * plain && plain > 0) || learner_is(fit$method, "individuals")) {
    return(NULL)
  }
  key <- outcome_keys(fit$study)[fit_effects(fit)$outcome[effect]]
  if (!lacks_own_covariates(fit$method$covariates, key)) {
    notice("method", paste0(
      "Adjustment raised the standard error from ", as_label(signif(plain, 3)), " to ",
      as_label(signif(adjusted, 3)), "."
    ), paste(
      "Report the analysis that was planned all the same: choosing by the result makes the",
      "interval too narrow."
    ))
  }
}

# Signs that the arm decided who was recruited or who answered.
selection_notices <- function(fit) {
  response <- response_notices(fit)
  results <- fit$results
  clear <- which(results$count_gap_p < 0.01 & abs(results$count_gap) >= 0.05)
  counts_people <- unit_noun(fit) != "unit" && all(overall_trial(fit)$size > 0)
  if (length(response) > 0 || length(clear) == 0 || !counts_people) {
    return(response)
  }
  gap <- results$count_gap[clear]
  notice("selection", paste0(
    "Clusters in arm ", quoted(arm_labels(fit_arms(fit), clear)), " have ", percent(abs(gap)),
    ifelse(gap > 0, " more", " fewer"), " ", unit_noun(fit), "s than their controls (p-value ",
    format_p(results$count_gap_p[clear]), "). If people were ",
    if (excludes_some(fit$study)) "included" else "recruited",
    " once the arms were known, the estimate may be biased."
  ))
}

response_notices <- function(fit) {
  if (!has_missing(fit$study)) {
    return(NULL)
  }
  # Data too sparse for the test get no notice.
  gaps <- tryCatch(quietly(response_differences(fit)), pcrt_error = function(error) NULL)
  if (is.null(gaps)) {
    return(NULL)
  }
  gap <- gaps$estimate
  clear <- which(gaps$p.value < ifelse(abs(gap) >= 0.05, 0.05, 0.01) & abs(gap) >= 0.02)
  notice("selection", paste0(
    ticked(gaps$outcome[clear]), " is observed ", sprintf("%.1f", 100 * abs(gap[clear])),
    " percentage points ", ifelse(gap[clear] > 0, "more", "less"), " often in arm ",
    quoted(arm_labels(fit_arms(fit), fit_effects(fit)$arm[clear])),
    " than in the control (p-value ", format_p(gaps$p.value[clear]),
    "), so the estimate may be biased.",
    recycle0 = TRUE
  ), "See pcrt_attrition().")
}

# `noted` has the notices, and `notices` their text, which users read.
with_notices <- function(fit, notices) {
  fit["noted"] <- list(c(fit[["noted"]], notices))
  fit$notices <- notice_text(fit$noted)
  fit
}
