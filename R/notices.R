# What a statistician would want to be told about a fit.

fit_notices <- function(fit) {
  outcomes <- fit_outcomes(fit)
  about_outcomes <- lapply(seq_along(outcomes), function(k) {
    prefix <- if (length(outcomes) > 1) paste0(outcomes[k], ": ") else ""
    paste0(prefix, c(variance_notice(fit, k), adjustment_notice(fit, k)), recycle0 = TRUE)
  })
  c(covariate_notices(fit), unlist(about_outcomes))
}

covariate_notices <- function(fit) {
  columns <- colnames(fit$trial$covariates)
  dropped <- columns[fit$results$dropped + 1]
  used <- length(columns) - length(dropped)
  fixed_by_arm <- setdiff(columns[constant_within_arms(fit$trial)], dropped)
  regularized <- isTRUE(fit$method$learner$name %in% c("ridge", "forest", "custom"))
  c(
    if (length(dropped) > 0) {
      paste0(
        "Dropped ", named("covariate", ticked(dropped)), " as constant or collinear",
        if (fit$results$estimator == "wls_p") " given the pair effects", "."
      )
    },
    if (length(fixed_by_arm) > 0) {
      paste0(
        "Neither arm varies in ", named("covariate", ticked(fixed_by_arm)), ". Leave out any that ",
        "is constant, or that restates the treatment."
      )
    },
    if (!regularized && used > max(1, fit_pairs(fit) / 4)) {
      paste0(
        used, " covariate columns are many for ", fit_pairs(fit), " pairs, and may add more noise ",
        "than they remove. Consider fewer, or learner_ridge()."
      )
    },
    if (used > 0 && fit$results$variance == "spmk") {
      "Variance \"spmk\" is too small with covariates. Prefer \"hc1\" or \"hc2\"."
    }
  )
}

constant_within_arms <- function(trial) {
  first_of_arm <- match(trial$treated, trial$treated)
  colSums(trial$covariates != trial$covariates[first_of_arm, , drop = FALSE]) == 0
}

variance_notice <- function(fit, outcome) {
  if (fit$results$std_error[outcome] == 0) {
    return(paste(
      "The standard error is 0, because the model fits every pair exactly. The interval and",
      "p-value mean nothing: use pcrt_test()."
    ))
  }
  shares <- set_values(fit, "variance_share", outcome)
  # The bar falls with the pairs, since among a few one often dominates by chance.
  if (length(shares) >= 5 && max(shares) > max(1 / 3, min(0.75, 7 / length(shares)))) {
    paste0(
      "Pair ", fit$trial$set_labels[which.max(shares)], " carries ", percent(max(shares)),
      " of the variance. Check its data, and compare with pcrt_test()."
    )
  }
}

adjustment_notice <- function(fit, outcome) {
  adjusted <- fit$results$std_error[outcome]
  plain <- fit$results$unadjusted_std_error[outcome]
  if (isTRUE(adjusted > 1.02 * plain && plain > 0)) {
    paste0(
      "Adjustment raised the standard error from ", signif(plain, 3), " to ", signif(adjusted, 3),
      ". Report the analysis that was planned, whichever is smaller."
    )
  }
}

# One outcome's values of a result that has a value for each set, or NULL.
set_values <- function(fit, name, outcome = 1) {
  fit$results[[name]][(outcome - 1) * fit_pairs(fit) + seq_len(fit_pairs(fit))]
}
