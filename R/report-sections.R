# The report's sections. Each takes the fit, the draws and the seed, and returns Markdown blocks.

section_summary <- function(fit, ...) {
  shown <- format_fit(fit)
  md_text(paste0(
    "The estimated effect on ", shown$Outcome, " is ",
    shown$Estimate, ", with ", names(shown)[4], " ",
    sub("^[(](.*), (.*)[)]$", "\\1 to \\2", shown[[4]]), " and p-value ", shown$`p-value`, ".",
    collapse = " "
  ))
}

section_methods <- function(fit, ...) {
  keys <- reference_keys(fit)
  learner <- fit_learner(fit)
  covariates <- describe_covariates(fit)
  df <- fit$results$df
  shapes <- table(tabulate(fit$trial$set))
  sets <- listed(paste0(
    mapply(counted, shapes, ifelse(names(shapes) == "2", "pair", "set")),
    ifelse(names(shapes) == "2", "", paste(" of", names(shapes)))
  ))
  md_text(paste0(
    "The analysis takes clusters as randomized within matched sets, and covers ",
    sets, ", with ", counted(length(fit$trial$set), "cluster"), " and ", describe_individuals(fit),
    ". The estimand is ", describe_estimand(fit), ", comparing the arms as assigned (",
    describe_comparison(fit), "). It was estimated by ",
    describe_estimator(fit), cite(keys[["estimator"]]), ". ",
    if (!is.null(learner)) {
      paste0(
        "Each set's outcomes were predicted from the other sets by ",
        describe_fit_learner(fit), cite(keys[["learner"]]), ". "
      )
    },
    if (!is.null(covariates)) paste0("Adjustment was for the cluster means of ", covariates, ". "),
    if (fit$results$estimator %in% c("wls_ht", "des_raj") && length(unique(fit$trial$weight)) > 1) {
      "This estimator always adjusts for cluster size. "
    } else if (is.null(covariates)) {
      "No covariates were used. "
    },
    if (nrow(fit$trial$left_out) > 0) "Missing outcomes were not imputed. ",
    "The standard error comes from ",
    fit$results$variance_words, cite(keys[["variance"]]),
    ". Intervals and two-sided p-values use ",
    if (all(is.infinite(df))) {
      "the normal distribution."
    } else {
      paste("the t distribution on", listed(unique(round(df, 1))), "degrees of freedom.")
    }
  ))
}

section_flow <- function(fit, ...) {
  flow <- flow_table(fit)
  lost <- function(counts) percent(1 - counts[4] / counts[1], 1)
  attrition <- if (nrow(fit$trial$left_out) == 0) {
    "Everyone in the data was analysed."
  } else {
    paste0(
      "Attrition among the individuals in the data was ", lost(flow$individuals_treated),
      " in the treated arm and ", lost(flow$individuals_control), " in the control arm."
    )
  }
  icc <- if (fit$records$unit == "individual" && any(fit$trial$count > 1)) {
    values <- vapply(seq_along(fit_outcomes(fit)), function(k) outcome_spread(fit, k)$icc, 0)
    paste0(
      "The intraclass correlation within arms, by analysis of variance and before matching, is ",
      listed(paste(sprintf("%.3f", values), "for", fit_outcomes(fit))), "."
    )
  }
  c(md_table(format_flow(flow)), md_text(paste(c(attrition, lost_units(fit), icc), collapse = " ")))
}

section_balance <- function(fit, draws, seed) {
  balance <- pcrt_balance(fit, draws = draws, seed = seed)
  c(md_table(format_balance(balance)), md_text(paste(
    "Means are over clusters, and differences are in standard deviations between clusters.",
    describe_balance(balance)
  )))
}

section_estimate <- function(fit, ...) {
  c(md_table(format_fit(fit)), md_text(describe_arm_means(fit)), md_notes(fit$notices))
}

# Nothing, for an estimator that has no model of each arm.
describe_arm_means <- function(fit) {
  unlist(lapply(seq_along(fit_outcomes(fit)), function(k) {
    tryCatch(
      {
        means <- format_like(rev(suppressWarnings(pcrt_means(fit))$estimate[2 * k - 1:0]), rep(fit$results$std_error[k], 2))
        paste0(
          "The mean of ", fit_outcomes(fit)[k], " is estimated at ", means[2],
          " under treatment, and ", means[1], " under control."
        )
      },
      pcrt_error_method = function(error) NULL
    )
  }))
}

section_test <- function(fit, draws, seed) {
  if (is_custom(fit$method)) {
    return("No randomization test was run, because the engine cannot call a user-supplied model.")
  }
  # These learners are refitted for every assignment, so an interval would take too long.
  slow <- isTRUE(fit$method$learner$name %in% c("forest", "ridge"))
  if (slow && is.null(draws) && count_assignments(fit_trials(fit)) > 512) draws <- 499
  test <- pcrt_test(fit, draws = draws, seed = seed, conf.int = !slow)
  c(
    md_text(paste(
      describe_test(test),
      "It rests on the randomization alone, and needs no large-sample approximation.",
      if (!slow) "The interval holds the constant effects that the test does not reject."
    )),
    md_table(format_test(test)), md_notes(test_notices(test))
  )
}

section_comparison <- function(fit, ...) {
  comparison <- quietly(pcrt_compare(fit))
  used <- unique(comparison$estimator)
  legend <- paste0(used, " is ", attr(comparison, "words")$estimator_words, collapse = "; ")
  # The covariates are listed under Methods, and would crowd the table.
  comparison$method <- mark_adjusted(comparison$method, ", adjusted")
  c(
    "These rows show how far the result depends on the method. They do not replace the one above.",
    md_table(format_comparison(comparison), left = 1 + (length(fit_outcomes(fit)) > 1)),
    md_text(paste0("Here ", legend, ". A second name is that of the variance.")),
    md_text(comparison_notes(comparison))
  )
}

section_software <- function(fit, ...) {
  engine_start()
  md_text(paste0(
    "This report was made with pairedcrt ",
    utils::packageVersion("pairedcrt"), ", R ", getRversion(),
    " and Java ", java_property("java.version"), "."
  ))
}

section_references <- function(fit, ...) reference_list(fit)
