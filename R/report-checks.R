# The report's checks on the main result: the randomization test, other estimators and diagnostics.

section_test <- function(report) {
  tests <- lapply(report$fits, report_test, report)
  custom <- "No test is given for a user-supplied model, which the test cannot refit."
  if (all(lengths(tests) == 0)) {
    return(custom)
  }
  rows <- do.call(rbind, lapply(report$views, function(view) test_rows(view, tests[[view$number]])))
  tests <- Filter(length, tests)
  methods <- vapply(tests, function(test) if (is.null(test$results$holm)) "Westfall and Young's" else "Holm's", "")
  adjustment <- paste0(
    "Adjusted p-values allow for the outcomes that were fitted together, by ",
    listed(unique(methods), last = "or"), " method."
  )
  if (!is.null(rows$family)) {
    adjust <- sub("max_t", "holm", report$adjust)
    within <- function(p) adjusted_p_values(p, NULL, adjust)
    rows$adjusted <- stats::ave(rows$p, rows$family, FUN = within)
    adjustment <- reader_facts(adjustment_note(rows$p, adjust, rows$family))
  }
  cells <- data.frame(rows[1:3], lapply(rows[4:6], or_blank, format_p))
  names(cells) <- c(
    "Outcome", "Arm", paste(percent(tests[[1]]$level, 3), "CI of the difference"), "p", "Adjusted p",
    "Main analysis p"
  )
  notes <- c(
    unique(vapply(tests, describe_test, "")),
    if (length(unique(rows$arm)) > 1) "Each test uses the clusters of one arm and the control.",
    if (any(nzchar(rows$interval))) "The interval holds the constant effects that the test does not reject.",
    if (!all(is.na(rows$adjusted))) adjustment,
    unique(unlist(lapply(tests, test_notices))), if (length(tests) < length(report$fits)) custom
  )
  c(
    paste(
      "This test recomputes the result under other assignments that the design could have given.",
      "Its p-value can differ from the main one because it tests no effect in any cluster,",
      "exactly, whereas that one tests no effect on average, by the t approximation."
    ),
    report$table(new_text_table(cells, notes), "Randomization tests.")
  )
}

report_test <- function(fit, report) {
  if (is_custom(fit$method)) {
    return(NULL)
  }
  # These learners are refitted for every null, so an interval would take too long.
  jumps <- learner_is(fit$method, "jumps")
  draws <- report$draws %||% if (jumps && count_assignments(fit_trials(fit)) > 512) 499
  quietly(pcrt_test(
    fit, draws = draws, seed = report$seed, design = report$design,
    conf.int = !jumps && !learner_is(fit$method, "individuals")
  ))
}

test_rows <- function(view, test) {
  if (is.null(test)) {
    return(NULL)
  }
  rows <- tidy(test)[test$outcome == view$name, ]
  main <- view_effects(view)
  number <- function(x) trimws(reader_number(x, main$std.error, view))
  replace(data.frame(
    outcome = title_with_unit(view), arm = titles_of_arms(rows[["arm"]], view$fit$records$arms),
    interval = or_blank(rows$conf.low, function(low) paste(number(low), "to", number(rows$conf.high))),
    p = rows$p.value, adjusted = rows$p.adjusted %||% NA_real_, main = main$p.value
  ), "family", list(view$family))
}

# The figure is of the primary outcomes, and any that have a model. Without it the table stands in.
section_comparison <- function(report) {
  x <- comparison_effects(report)
  x <- x[x$outcome %in% c(of_views(primary_views(report$views), "name"), of_views(report$models, "outcome")), ]
  caption <- paste(c("Effects under other estimators.", reader_notes(x)[1]), collapse = " ")
  c(
    "These analyses show how far the result depends on the method. None replaces the main one.",
    forest_figures(shown_effects(x, report$views), caption, report, plot_comparison) %||%
      section_appendix(report)
  )
}

section_appendix <- function(report) {
  report$table(effects_table(comparison_effects(report), report$views), "Effects under other estimators.")
}

# For each fit the main analysis, our other methods, and the user's models.
comparison_effects <- function(report) {
  owners <- vapply(report$models, function(given) {
    Position(function(fit) any(given$outcome %in% fit_outcomes(fit)), report$fits, nomatch = 1)
  }, 0)
  do.call(rbind, unname(Map(report$fits, seq_along(report$fits), f = function(fit, number) {
    ours <- quietly(pcrt_compare(fit))
    words <- vapply(ours$estimator, function(name) resolve_method(new_method(name))$estimator_words, "")
    ours$method <- paste0(
      capitalized(sub("^the ", "", words)), ifelse(ours$adjustment == "none", "", ", adjusted")
    )
    ours[c("analysis", "remarks")] <- list(fit$id, bias_note(any(vapply(report$fits, is_rate, TRUE))))
    models <- do.call(rbind, lapply(report$models[owners == number], model_effects, fit))
    main <- if (!is.null(models)) on_scales_of(models, fit, "Main analysis")
    rbind(method_effects(fit, "Main analysis"), main, ours, models)
  })))
}

section_diagnostics <- function(report) {
  view <- report$views[[1]]
  fit <- view$fit
  arms <- length(treated_arms(fit$records$arms))
  estimates <- rescaled(view_effects(view), view$times)
  sets <- set_effects(fit)
  sets <- sets[sets$outcome == view$name, ]
  sets[c("difference", "influence")] <- sets[c("difference", "influence")] * view$times
  about <- paste0(" (", title_with_unit(view), ").")
  c(
    report$figure(
      plot_differences(sets, estimates, fit, report$nouns$individuals),
      paste0("The difference from the control within each matched set", about),
      1.2 + 1.9 * ceiling(arms / 3)
    ),
    report$figure(
      plot_influence(sets),
      paste0(
        "How far each set pulls the estimate", about, " Leaving it out would undo about that much."
      ),
      0.8 + 2.8 * ceiling(arms / 3)
    )
  )
}
