# The scales of an effect, and t intervals on them.

# Inference is done on the `link`. Efficacy is minus the log ratio there, to keep its direction.
new_scale <- function(noun, title, link = identity, inverse = identity, engine = "difference",
                      sign = 1) {
  as.list(environment())
}

effect_scales <- list(
  difference = new_scale("Difference", "Effects"),
  ratio = new_scale("Ratio", "Ratios", log, exp, "ratio"),
  odds = new_scale("Odds ratio", "Odds ratios", log, exp, "odds"),
  efficacy = new_scale(
    "Efficacy", "Efficacy", function(x) -log1p(-x), function(x) -expm1(-x), "ratio", -1
  )
)

interval_columns <- c("conf.low", "conf.high")

off_link <- function(table, scale) {
  scaled <- intersect(c("estimate", interval_columns), names(table))
  table[scaled] <- lapply(table[scaled], effect_scales[[scale]]$inverse)
  table
}

# A standard error that is only the estimate's rounding is 0.
without_rounding <- function(std_error, estimate) {
  ifelse((std_error < 1e-13 * abs(estimate)) %in% TRUE, 0, std_error)
}

# The one source of t intervals and p-values. A standard error of 0 shows no uncertainty, so it
# gives no interval and rejects nothing.
t_inference <- function(estimate, std_error, df, level, null = 0, alternative = "two.sided") {
  std_error <- without_rounding(std_error, estimate)
  spread <- replace(std_error, std_error == 0, NA)
  statistic <- ifelse(estimate == null & !is.na(std_error), 0, (estimate - null) / spread)
  sides <- 1 + (alternative == "two.sided")
  reach <- stats::qt((1 - level) / sides, df, lower.tail = FALSE) * spread
  lower_tail <- switch(alternative,
    two.sided = -abs(statistic), less = statistic, greater = -statistic
  )
  list2DF(list(
    estimate = estimate, std.error = std_error, statistic = statistic,
    p.value = sides * stats::pt(lower_tail, df),
    conf.low = if (alternative == "less") estimate - Inf else estimate - reach,
    conf.high = if (alternative == "greater") estimate + Inf else estimate + reach,
    df = rep_len(df, length(estimate))
  ))
}

scale_nouns <- function(scales) vapply(effect_scales[scales], `[[`, "", "noun")

side_words <- c(two.sided = "two-sided", less = "one-sided (less)", greater = "one-sided (greater)")

on_link <- function(values, scales) {
  for (scale in unique(scales)) {
    values[scales == scale] <- effect_scales[[scale]]$link(values[scales == scale])
  }
  values
}
