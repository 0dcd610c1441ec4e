# Each arm's risk over time. A point of a curve is the arm's mean that the fit's own method gives
# with that time as its horizon, so the curves allow for the design and the covariates as it does.

# A row for each arm and time, with the `risk` by then.
arm_curves <- function(fit, outcome) {
  check_has_means(fit_means(fit, outcome))
  study <- outcome_study(fit$study, outcome)
  horizon <- measure_of(study)$horizon
  events <- outcome_times(study)[outcome_values(study) == 1 & outcome_times(study) < horizon]
  if (length(unique(events)) > 100) events <- stats::quantile(events, 0:99 / 99, FALSE, FALSE, 1)
  times <- c(sort(unique(events[events > 0])), horizon)
  risks <- risks_by(times, fit, outcome)
  if (measure_of(study)$percent) risks[, length(times)] <- arm_levels(fit_means(fit, outcome))
  do.call(rbind, lapply(seq_len(nrow(risks)), function(arm) {
    data.frame(arm = arm - 1, time = c(0, times), risk = c(0, rising(risks[arm, ])))
  }))
}

risks_by <- function(times, fit, outcome) {
  study <- at_horizons(with_outcomes(counted_study(fit$study), outcome), times)
  arm_levels(fit_means(quietly(fit_study(study, fit$method, fit$analysis))))
}

# A row for each arm from the control up, and a column for each outcome.
arm_levels <- function(means) {
  matrix(run_contrasts(means, arm_contrasts(means))$mean, length(means$arms$labels))
}

# Adjustment can make a risk dip a little. This is the nearest curve that rises to the same end.
rising <- function(risks) {
  last <- length(risks)
  c(if (last > 1) pmin(pmax(0, stats::isoreg(risks[-last])$yf), risks[last]), risks[last])
}

# The same layout, with the `number` still followed and free of any event just before each time.
numbers_at_risk <- function(fit, outcome, times) {
  study <- outcome_study(fit$study, outcome)
  arms <- seq_along(fit_arms(fit)$labels) - 1
  do.call(rbind, lapply(times, function(time) {
    followed <- study_rows(study)$arm[outcome_times(study) >= time]
    data.frame(arm = arms, time = time, number = tabulate(followed + 1, length(arms)))
  }))
}
