# What was observed in each arm, before any estimate.

has_spread <- function(measure) is_plain(measure) && !measure$events

observed_results <- function(view) {
  study <- outcome_study(view$fit$study, view$index)
  rows <- study_rows(study)
  moments <- function(values, weights = NULL, arm = rows$arm) {
    arm_moments(values, arm, length(study_arms(study)$labels), weights)
  }
  people <- rows$people
  values <- outcome_values(study)
  trial <- view$fit$trials[[view$index]]
  measure <- view$measure
  level <- if (is_plain(measure)) {
    moments(values, people * (rows$weight %||% 1))
  } else {
    moments(trial$outcomes[, 1], trial$size, trial$arm)
  }
  if (measure$timed) values <- (values == 1) * (outcome_times(study) <= measure$horizon)
  spread <- has_spread(measure) || isTRUE(view$with_sd) && is_plain(measure)
  # A rounded proportion stands for a whole number of events.
  events <- if (is_plain(measure)) round(values * people) else values * people
  data.frame(
    clusters = tabulate(trial$arm[trial$size > 0] + 1), n = moments(people)$total,
    events = if (measure$events) moments(events)$total else NA_real_,
    person.time = if (measure$by_time) moments(rows$exposure)$total else NA_real_,
    mean = level$mean, sd = if (spread) level$sd else NA_real_
  )
}

observed_cells <- function(rows, errors, view) {
  number <- function(x) reader_number(x, errors, view)
  count <- function(x) vapply(x, function(one) with_commas(round(one, 1 * (one < 100))), "")
  measure <- view$measure
  if (measure$events) {
    over <- if (!is.null(measure$denominator)) paste0("/", count(rows[[measure$denominator]]))
    return(paste0(count(rows$events), over, " (", number(rows$mean), ")"))
  }
  paste0(number(rows$mean), if (has_spread(measure)) paste0(" (", number(rows$sd), ")"))
}
