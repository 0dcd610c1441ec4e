# Words for what was run, shared by printouts and reports.

estimator_words <- c(
  loo = "leave-one-out imputation",
  ht = "the Horvitz-Thompson estimator",
  wls = "weighted least squares",
  wls_p = "weighted least squares with pair fixed effects",
  amw = "the mean of pair differences, weighted by pair size",
  wls_r = "weighted least squares with random pair intercepts",
  wls_ht = "the Su-Ding regression of cluster totals",
  des_raj = "the Des Raj difference estimator"
)

variance_words <- c(
  loo = "the leave-one-out variance",
  ma = "the Middleton-Aronow variance",
  ikn = "the Imai-King-Nall variance",
  dcr = "the pair-clustered variance",
  spmk = "the Schochet-Pashley-Miratrix-Kautz variance",
  cr2 = "the CR2 variance, clustered by pair",
  classical = "the model-based variance",
  stats::setNames(paste0("the HC", 0:3, " robust variance"), paste0("hc", 0:3))
)

target_words <- c(
  outcomes = "modelling each arm's outcome",
  differences = "modelling the pairs' sums and differences",
  blend = "blending models of outcomes and of pair differences",
  nested = "with a nested blend of models of outcomes and of pair differences"
)

# Anything new in the engine goes by its name until it has words here.
in_words <- function(name, words) if (name %in% names(words)) words[[name]] else name

describe_learner <- function(learner, target = learner$target) {
  model <- switch(learner$name,
    mean = "arm means of the other pairs",
    wls = "least squares",
    ridge = "ridge regression",
    forest = paste0(
      "random forests (", learner$trees, " trees for each pair, node size ", learner$min_node,
      if (!is.null(learner$mtry)) paste(", mtry", learner$mtry),
      if (!is.null(learner$seed)) paste(", seed", as_label(learner$seed)), ")"
    ),
    custom = "a user-supplied model"
  )
  paste0(
    if (learner$name != "custom") if (learner$weighted) "size-weighted " else "unweighted ", model,
    if (!is.null(target) && learner$name != "mean") paste0(", ", target_words[[target]])
  )
}

fit_learner <- function(fit) {
  if (is.null(fit$results$learner)) {
    return(NULL)
  }
  fit$method$learner %||% if (fit$results$learner == "mean") learner_mean() else learner_wls()
}

describe_estimator <- function(fit) {
  if (fit$results$estimator == "wls" && ncol(fit$trial$covariates) == 0) {
    return("the Hajek estimator, a difference of weighted arm means")
  }
  in_words(fit$results$estimator, estimator_words)
}

describe_covariates <- function(fit) {
  terms <- term_words(fit$method, "cluster size")
  if (length(terms) > 0) listed(terms, 30)
}

describe_estimand <- function(fit) {
  if (fit$analysis$estimand == "cluster") {
    return("the average effect over clusters, each counted once")
  }
  "the average effect over individuals"
}

describe_arms <- function(fit) paste(fit$records$arms$name, "=", fit$records$arms$labels)

describe_comparison <- function(fit) paste(describe_arms(fit), collapse = " minus ")

describe_sets <- function(trial) {
  paired <- is_pair(trial)
  listed(c(
    if (any(paired)) counted(sum(paired), "pair"),
    if (!all(paired)) counted(sum(!paired), "larger set")
  ))
}

describe_individuals <- function(fit) {
  total <- sum(fit$trial$size)
  paste0(
    counted(nobs(fit), "individual"),
    if (nobs(fit) != total) paste(" measured, of", with_commas(total))
  )
}

describe_sample <- function(fit) {
  clusters <- counted(length(fit$trial$set), "cluster")
  paste(describe_sets(fit$trial), clusters, describe_individuals(fit), sep = "; ")
}

fit_fields <- function(fit) {
  learner <- fit_learner(fit)
  c(
    Estimand = describe_estimand(fit),
    Comparison = describe_comparison(fit),
    Estimator = paste0(describe_estimator(fit), " (", fit$results$estimator, ")"),
    Learner = if (!is.null(learner)) describe_learner(learner, fit$results$target),
    Covariates = describe_covariates(fit) %||% "none",
    Variance = paste0(
      in_words(fit$results$variance, variance_words), " (", fit$results$variance, ")"
    ),
    Sample = describe_sample(fit)
  )
}

# Text columns for rows that t_inference() made.
format_estimates <- function(table, level, digits = 3) {
  like_error <- function(x) format_like(x, table$std.error, digits)
  shown <- data.frame(
    like_error(table$estimate), like_error(table$std.error),
    paste0("(", like_error(table$conf.low), ", ", like_error(table$conf.high), ")"),
    as_label(round(table$df, 1)), format_p(table$p.value)
  )
  stats::setNames(
    shown, c("Estimate", "Std. error", paste(percent(level, 3), "interval"), "df", "p-value")
  )
}

format_fit <- function(fit, digits = 3) {
  cbind(Outcome = fit_outcomes(fit), format_estimates(tidy(fit), fit$analysis$level, digits))
}
