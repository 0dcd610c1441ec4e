# Rare events, whose intervals span the Poisson ones.

# The engine's results for the first of two `arms` over the second, or for one arm's mean. They are
# empty unless the outcome counts rare events. The dots are the engine's settings.
run_rare_events <- function(fit, outcome, arms, ...) {
  measure <- measure_of(fit$study, outcome)
  if (!measure$events) {
    return(NULL)
  }
  study <- outcome_study(fit$study, outcome)
  study <- restricted(study, study_rows(study)$arm %in% arms)
  rows <- study_rows(study)
  events <- outcome_values(study) * rows$people
  if (measure$timed) events <- events == 1 & outcome_times(study) <= measure$horizon
  totals <- rowsum(cbind(events, rows$exposure %||% rows$people), rows$cluster, reorder = FALSE)
  first <- rows$arm[!duplicated(rows$cluster)] == arms[1]
  engine_run(
    "rare_events", list(arm = first, event = totals[, 1], size = totals[, 2]),
    list(settings = settings(risk = !measure$by_time, ...))
  )
}

# A ratio's `p.value` and ends, or NULL. The estimate, the null and the ends are logs.
poisson_test <- function(fit, outcome, arms, estimate, level, null = 0, alternative = "two.sided") {
  found <- if (!is.na(estimate)) {
    run_rare_events(
      fit, outcome, arms, estimate = if (is.finite(estimate)) exp(estimate), level = level,
      null = exp(null), alternative = alternative
    )
  }
  # An odds ratio is also infinite where everybody in an arm has the event.
  if (!is.null(found$p_value) && (is.finite(estimate) || found$conf_low == 0 ||
                                    found$conf_high == Inf)) {
    list(p.value = found$p_value, conf.low = log(found$conf_low), conf.high = log(found$conf_high))
  }
}

# Spans each row of a table on the link scale with its Poisson test, where it has one, and adds the
# rows' `remarks`.
with_poisson <- function(table, tests) {
  table$remarks <- ""
  for (row in which(lengths(tests) > 0)) {
    alone <- is.infinite(table$estimate[row])
    own <- unlist(table[row, names(tests[[row]])]) * if (alone) NA else 1
    outwards <- c(1, -1, 1)
    spanned <- outwards * pmax(outwards * unlist(tests[[row]]), outwards * own, na.rm = TRUE)
    if (!identical(spanned, own)) {
      table[row, names(spanned)] <- as.list(spanned)
      table$inference[row] <- "poisson"
      table$remarks[row] <- if (alone) {
        paste(
          "An arm has no events, so the ratio has the conditional Poisson interval and p-value.",
          "They allow for clustering only as far as the other arm shows it."
        )
      } else {
        "Events are few, so the ratio's interval and p-value are widened to the Poisson ones."
      }
    }
  }
  table
}

# A test's results, spanned with its fits' own where those are Poisson ones. `arms` are the tested.
with_few_events <- function(test, fits, arms, hypotheses) {
  results <- test$results
  events <- vapply(fit_measures(fits[[1]]), `[[`, TRUE, "events")
  if (!any(hypotheses$scale != "difference" & events)) {
    return(results)
  }
  hypotheses$hypothesis[] <- test$null
  own <- do.call(rbind, lapply(fits, function(fit) {
    rows <- order(match(fit_effects(fit)$arm, arms), na.last = NA)
    plain_table(quietly(declared_effects(fit, hypotheses, test$level)))[rows, ]
  }))
  few <- own$inference == "poisson"
  wider <- function(name, extreme, value) {
    if (!is.null(results[[name]])) ifelse(few, extreme(results[[name]], value), results[[name]])
  }
  results$p_value <- wider("p_value", pmax, own$p.value)
  results$p_adjusted <- wider("p_adjusted", pmax, own$p.value)
  results$conf_low <- wider("conf_low", pmin, own$conf.low)
  results$conf_high <- wider("conf_high", pmax, own$conf.high)
  c(results, list(poisson = +few))
}
