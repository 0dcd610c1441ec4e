# The report's checks on the main result: the randomization test, other estimators and diagnostics.

section_test <- function(report) {
  views <- Filter(function(view) has_test(view$fit), report$views)
  if (length(views) == 0) {
    return(NULL)
  }
  tests <- lapply(report$fits, function(fit) if (has_test(fit)) report_test(fit, report))
  rows <- do.call(rbind, lapply(views, test_rows, tests))
  tests <- Filter(length, tests)
  nulls <- do.call(rbind, lapply(views, view_hypothesis))
  sharp <- all(nulls$hypothesis == no_effect(nulls$scale))
  none <- if (sharp) "no effect" else "the null effect"
  everywhere <- paste(none, if (sharp) "in any cluster" else "in every cluster")
  estimated <- any(unlist(lapply(tests, `[[`, "estimated")))
  # What only repeats the main analysis is left out.
  again <- function(p) format_p(p) == format_p(rows$main) | is.na(p + rows$main)
  own <- !all(rows$exact & again(rows$constant))
  by_t <- any(rows$exact)
  cells <- data.frame(
    rows[1:2], lapply(rows[c("main", "constant", "average")], or_blank, format_p), rows["interval"]
  )[c(TRUE, TRUE, TRUE, own, by_t, own)]
  names(cells) <- c(
    "Outcome", "Arm", "p, main analysis", if (own) paste("p for", everywhere),
    if (by_t) paste("p for", none, "on average, by t"),
    if (own) paste(percent(tests[[1]]$level, 3), "CI of a constant effect")
  )
  notes <- c(
    unique(vapply(tests, describe_test, "")),
    if (length(unique(rows$arm)) > 1) "Each test uses the clusters of one arm and the control.",
    "No p-value here is adjusted for the number of comparisons."[nrow(rows) > 1],
    if (own) unique(unlist(lapply(tests, test_notices)))
  )
  c(
    paste(collapse = " ", c(
      "A randomization test recomputes the result under the other assignments that the design",
      "could have given.", if (own) {
        c(
          "It tests that there is", paste0(everywhere, ","),
          if (estimated) "approximately." else "exactly."
        )
      } else {
        "The main analysis is such a test."
      },
      "A t test is of", none, "on average, and takes the estimate as nearly normal.",
      "The conclusions rest on the main analysis, whose p-value is given first."
    )),
    report$table(new_text_table(cells, notes), "Tests of the effect.")
  )
}

has_test <- function(fit) {
  own <- fit_hypotheses(fit)
  rows <- fit$declared
  # No constant ratio leaves an arm without events.
  !is_pooled(fit) && !any(own$scale == "odds" & own$hypothesis != 1) &&
    (is.null(rows) || all(rows$scale == "odds" | is.finite(on_link(rows$estimate, rows$scale))))
}

report_test <- function(fit, report) {
  if (is_exact(fit) || is_custom(fit$method)) {
    return(quietly(pcrt_test(fit, statistic = "residual")))
  }
  # These learners are refitted for every null, so an interval would take too long.
  jumps <- learner_is(fit$method, "jumps")
  draws <- report$draws %||% if (jumps && count_assignments(fit$trials) > 512) 499
  quietly(pcrt_test(
    fit, draws = draws, seed = report$seed,
    conf.int = !jumps && !learner_is(fit$method, "individuals")
  ))
}

test_rows <- function(view, tests) {
  test <- tests[[view$number]]
  rows <- tidy(test)[test$outcome == view$name, ]
  main <- view_effects(view)
  exact <- (main$inference %||% "t") == "exact"
  scale <- view_hypothesis(view)$scale
  number <- if (is_difference(view)) difference_format(view, main) else scale_format(scale, main)
  if (scale == "odds") rows$conf.low <- NA
  plain <- effects_by_t(view$fit)[fit_effects(view$fit)$outcome == view$index, ]
  data.frame(
    outcome = if (is_difference(view)) title_with_unit(view) else view$title,
    arm = titles_of_arms(rows[["arm"]], fit_arms(view$fit)),
    main = main$p.value, constant = rows$p.value, average = replace(plain$p.value, !exact, NA),
    interval = or_blank(rows$conf.low, function(x) interval_words(rows, number)),
    exact = exact
  )
}

other_estimators <- "Effects under other estimators, which do not replace the main analysis."

# The figure is of the primary outcomes, and any that have a model. Without it the table stands in.
section_comparison <- function(report) {
  x <- comparison_effects(report)
  if (is.null(x)) {
    return(NULL)
  }
  wanted <- c(of_views(primary_views(report$views), "name"), x$outcome[x$bias == "unknown"])
  caption <- paste(c(other_estimators, reader_notes(x)), collapse = " ")
  forest_figures(x[x$outcome %in% wanted, ], caption, report, plot_comparison) %||%
    section_appendix(report, x)
}

section_appendix <- function(report, x = comparison_effects(report)) {
  if (!is.null(x)) report$table(effects_table(x, report$views), other_estimators)
}

# For each fit the main analysis, our other methods, and the user's models.
comparison_effects <- function(report) {
  given <- lapply(report$models, with_owner, report$views)
  note <- bias_note(any(vapply(report$fits, is_rate, TRUE)))
  do.call(rbind, unname(Map(report$fits, seq_along(report$fits), f = function(fit, number) {
    if (is_pooled(fit)) {
      return(NULL)
    }
    ours <- quietly(pcrt_compare(fit))
    ours$method <- unlist(
      Map(method_title, ours$estimator, ours$adjustment != "none", has_large_sets(fit))
    )
    # An outcome with no covariates of its own needs each estimator once.
    ours <- ours[!duplicated(plain_table(ours)[c("method", "outcome", "term")]), ]
    ours <- replace(ours, c("analysis", "remarks"), list(fit$id, note))[ours$analysis != fit$id, ]
    own <- Filter(function(model) model$number == number, given)
    models <- do.call(rbind, lapply(own, model_effects, fit))
    main <- replace(method_effects(fit, "Main analysis"), "remarks", note)
    rbind(main, on_scales_of(models, fit, "Main analysis"), ours, models)
  })))
}

# A model with the `number` of its fit. An outcome's title outranks a name, which fits may share.
with_owner <- function(given, views) {
  named <- function(field) views[of_views(views, field) %in% given$outcome]
  found <- if (length(named("title")) > 0) named("title") else named("name")
  if (length(found) == 0) {
    return(c(given, number = 1))
  }
  if (length(unique(lapply(found, function(view) view$measure$words(view$measure)))) > 1) {
    titles <- listed(quoted(of_views(found, "title")), last = "or")
    ask_of_model(given$name, "could be of several outcomes", "outcome = ", titles)
  }
  view <- found[[which.min(vapply(found, `[[`, 0, "number"))]]
  replace(given, c("outcome", "number"), view[c("name", "number")])
}

method_title <- function(estimator, adjusted, strata) {
  run <- engine_describe(new_method(estimator), +adjusted, strata)
  by <- paste(" by", run[["learner_words"]], recycle0 = TRUE)
  paste0(capitalized(sub("^the ", "", run$estimator_words)), if (adjusted) paste0(", adjusted", by))
}

section_diagnostics <- function(report) {
  view <- Find(function(view) !is_pooled(view$fit), report$views)
  if (is.null(view)) {
    return(NULL)
  }
  fit <- view$fit
  bands <- ceiling(length(treated_arms(fit_arms(fit))) / 3)
  if (has_large_sets(fit)) {
    about <- paste0(" (", view$title, ").")
    return(c(
      report$figure(
        plot_cluster_outcomes(fit, list(view)), paste0("Each cluster's outcome", about), 3.4
      ),
      report$figure(
        plot_unit_shares(fit, list(view)), paste0("The largest shares of the variance", about),
        0.8 + 2.4 * bands
      )
    ))
  }
  sets <- set_effects(fit)
  sets <- sets[sets$outcome == view$name, ]
  sets[c("difference", "influence")] <- sets[c("difference", "influence")] * view$times
  estimates <- rescaled(differences(fit)[fit_effects(fit)$outcome == view$index, ], view$times)
  about <- paste0(fit_blocks(fit)$set, " (", title_with_unit(view), ").")
  c(
    report$figure(
      plot_differences(sets, estimates, fit, report$nouns$individuals),
      paste("The difference from the control within each", about), 1.6 + 1.4 * bands
    ),
    report$figure(plot_influence(sets), paste(
      "The pull on the estimate of each", about, "Leaving it out would undo about that much."
    ), 0.8 + 2.4 * bands)
  )
}
