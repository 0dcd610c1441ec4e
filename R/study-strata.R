# Large sets that were given as `pair`.

# The study with their sets as strata, where that at least doubles the df. The rule looks at the
# design alone. `pair` is the argument as written, and I() around it keeps the sets whole.
with_large_sets_as_strata <- function(study, pair, analysis) {
  strata <- study
  strata$design$blocks <- "strata"
  if (blocks_of(study$design)$stratified || is_call(quo_get_expr(pair), "I") ||
        !leaves_out_clusters(strata)) {
    return(study)
  }
  trial <- as_trial(with_outcomes(study, 1), NULL, analysis)
  gain <- engine_run_trials("strata_gain", list(trial), list())
  if (gain$doubled == 0) {
    return(study)
  }
  strata$notices <- c(study$notices, notice("strata", paste0(
    "The sets are large, so they are analysed as strata. That gives about ",
    as_label(round(gain$strata_df, 1)), " df in place of ", as_label(round(gain$df, 1)), "."
  )))
  strata
}
