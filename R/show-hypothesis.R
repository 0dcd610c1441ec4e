# Words for what an analysis declares. `rows` have the columns of a table of effects.

scale_words <- function(scales) fold(scale_nouns(scales))

# "a ratio of 1.25". `times` and `unit` are those in which a difference is shown.
null_words <- function(rows, times = 1, unit = NULL) {
  own <- rows$scale == "difference" & rows$hypothesis != 0
  paste0(
    ifelse(rows$scale %in% c("odds", "efficacy"), "an ", "a "), scale_words(rows$scale), " of ",
    as_label(signif(rows$hypothesis * ifelse(own, times, 1), 10)),
    ifelse(own, paste0("", paste("", unit, recycle0 = TRUE)), "")
  )
}

# The dots go to null_words().
test_words <- function(rows, ...) {
  claim <- margin_claim(rows)
  sides <- c(two.sided = "other than", less = "below", greater = "above")[rows$alternative]
  paste0(
    ifelse(rows$alternative == "two.sided", "a two-sided test", "a one-sided test"),
    ifelse(is.na(claim), "", paste(" of", claim)), ", for ",
    mapply(sub, " of ", paste("", sides, ""), null_words(rows, ...), USE.NAMES = FALSE)
  )
}

result_words <- function(rows, ...) {
  test <- ifelse(is_usual_test(rows), "", paste(", with", test_words(rows, ...)))
  paste0("the ", scale_words(rows$scale), test)
}

describe_hypotheses <- function(rows) {
  words <- result_words(rows)
  if (length(unique(words)) == 1) words[1] else paste0(rows$outcome, ": ", words, collapse = "; ")
}

# For each row that has a margin, whether its claim was shown, by `p` and by any `adjusted` p-value.
margin_sentences <- function(rows, prefixes = "", p = rows$p.value, adjusted = NA, ...) {
  claim <- margin_claim(rows)
  shown <- (p < 1 - rows$level) %in% TRUE
  paste0(
    prefixes, ifelse(nzchar(prefixes), claim, capitalized(claim)),
    ifelse(shown, " was shown", " was not shown"), ", with ", null_words(rows, ...),
    " as the margin, at the one-sided ", percent(1 - rows$level, 3), " level",
    ifelse(
      shown & (adjusted >= 1 - rows$level) %in% TRUE,
      ", but not after adjustment for multiple comparisons.", "."
    )
  )[!is.na(claim)]
}

verdict_sentences <- function(fit, digits = 3, per = 1) {
  if (!is.null(fit$declared)) {
    prefixes <- vapply(seq_len(nrow(fit$declared)), effect_prefix, "", fit = fit)
    c(margin_sentences(fit$declared, prefixes), secondary_sentence(fit, prefixes, digits, per))
  }
}

# The differences of a fit that declares another scale.
secondary_sentence <- function(fit, prefixes, digits, per) {
  other <- which(fit_hypotheses(fit)$scale != "difference")
  if (length(other) > 0) {
    rows <- do.call(rbind, lapply(other, function(k) {
      secondary_effects(list(fit = fit, index = k), "difference")
    }))
    rows <- in_units(rows, fit, per)
    number <- function(x) trimws(format_like(x, rows$std.error, digits))
    paste0("As a difference, which is secondary: ", paste0(
      sub(": $", " ", prefixes[fit_effects(fit)$outcome %in% other]),
      number(rows$estimate), " (", number(rows$conf.low), ", ", number(rows$conf.high), ")",
      collapse = "; "
    ), ".")
  }
}

# For shown_effects() that have a margin: what it is, and for which rows its claim was shown.
margin_note <- function(rows) {
  rows <- rows[!is.na(margin_claim(rows)), ]
  parts <- split(rows, in_order(paste(rows$outcome, rows$scale, rows$hypothesis, rows$alternative)))
  unname(vapply(parts, function(own) {
    shown <- (own$p.value < 1 - own$level) %in% TRUE
    labels <- paste0(own$arm, ifelse(own$arm != "" & own$label != "", ", ", ""), own$label)
    paste0(
      if (length(parts) > 1) paste0(own$outcome[1], ": "), "With ", null_words(own[1, ]),
      " as the margin, ", margin_claim(own[1, ]), " was ", if (!any(shown)) "not ", "shown",
      if (!all(shown == shown[1])) paste(" only for", listed(labels[shown], 30)),
      if (all(shown) && nrow(own) > 1) " in every row", "."
    )
  }, ""))
}
