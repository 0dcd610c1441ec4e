# How a report's analyses depart from the method that was planned.

departure_blocks <- function(planned, views) {
  each <- lapply(views, departures, planned)
  found <- unique(unlist(each))
  if (length(found) == 0) {
    return(paste(
      "There was no departure from the analysis plan in its estimator, covariates, scale or",
      "hypothesis."
    ))
  }
  items <- vapply(found, function(one) {
    whose <- vapply(each, is.element, TRUE, el = one)
    paste0(if (!all(whose)) paste0(listed(of_views(views[whose], "title"), 99), ": "), one)
  }, "")
  c(
    "There were these departures from the analysis plan:",
    paste0("- ", md_text(items), collapse = "\n")
  )
}

# A sentence for each.
departures <- function(view, planned) {
  fit <- view$fit
  # The plan may speak of outcomes that this fit lacks.
  own <- lapply(hypothesis_parts(planned), function(part) {
    if (rlang::is_named(part)) {
      unname(part[names(part) == view$name])
    } else {
      part[min(view$index, length(part))]
    }
  })
  used <- view_method(view)
  # pcrt() adds the outcome's own baseline, whether or not a method names it.
  baseline <- if (!".baseline" %in% all.vars(planned$covariates)) in_words(".baseline", "")
  was <- analysis_terms(used, view_hypothesis(view), fit$analysis$level, view, baseline)
  plan <- analysis_terms(
    planned, primary_hypothesis(Filter(length, own)), planned$level %||% fit$analysis$level, view
  )
  # What follows from another departure is not one itself.
  follows <- c(
    if (was[["estimator"]] != plan[["estimator"]]) c("learner", "variance", "inference"),
    if (was[["adjustment"]] != plan[["adjustment"]] && is.null(c(used$learner, planned$learner))) {
      "learner"
    }
  )
  differ <- setdiff(names(was)[was != plan], follows)
  c(
    paste0(
      "The ", differ, " was ", was[differ], ", where the plan had ", plan[differ], ".",
      recycle0 = TRUE
    ),
    if (view$number == 1 && excludes_some(fit$study)) {
      paste0("Only ", subset_words(fit), " were analysed, where the plan had all as assigned.")
    }
  )
}

# The words for each part of an analysis, but for any covariates that were `added`.
analysis_terms <- function(method, hypothesis, level, view, added = NULL) {
  run <- resolve_method(method, has_large_sets(view$fit))
  terms <- sort(setdiff(covariate_words(method, study_columns(view$fit$study)), added))
  learner <- if (!is.null(method$learner)) describe_learner(method$learner)
  df <- if (!is.null(method$df)) one_line(method$df)
  test <- if (!is_usual_test(hypothesis)) test_words(hypothesis, view$times, view$unit)
  c(
    estimator = quoted(run$preset %||% run$estimator),
    adjustment = if (length(terms) == 0) "none" else paste("for", listed(terms, 99)),
    learner = c(learner, run$learner_words, "none")[1], variance = run$variance_words,
    inference = if (run$inference == "exact") "exact" else "by the t distribution",
    `choice of degrees of freedom` = df %||% "the variance's own",
    scale = paste("the", scale_words(hypothesis$scale)),
    test = test %||% "two-sided, of no effect", `confidence level` = percent(level, 3)
  )
}
