# Large sets that were given as `pair`.

# The records with their sets as strata, where that at least doubles the df. The rule looks at the
# design alone. `pair` is the argument as written, and I() around it keeps the sets whole.
with_large_sets_as_strata <- function(records, pair, analysis) {
  strata <- replace(records, "blocks", "strata")
  if (blocks_of(records)$stratified || is_call(quo_get_expr(pair), "I") ||
        !leaves_out_clusters(strata)) {
    return(records)
  }
  trial <- quietly(as_trial(with_outcomes(records, 1), NULL, analysis))
  gain <- engine_run_trials("strata_gain", list(trial), list())
  if (gain$doubled == 0) {
    return(records)
  }
  strata$notices <- c(records$notices, notice("strata", paste0(
    "The sets are large, so they are analysed as strata. That gives about ",
    as_label(round(gain$strata_df, 1)), " df in place of ", as_label(round(gain$df, 1)), "."
  )))
  strata
}
