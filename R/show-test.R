# Words for a randomization test.

describe_draws <- function(results, seed) {
  listed(last = "or", unique(ifelse(
    results$exact == 1, paste("all", with_commas(results$draws), "assignments"),
    paste0(with_commas(results$draws), " random assignments (seed ", as_label(seed), ")")
  )))
}

describe_test <- function(test) {
  exact <- all(test$results$exact == 1)
  approximate <- isTRUE(test$approximate) && !exact
  nouns <- unique_or_all(sub("difference", "effect", test$scale %||% "difference"))
  kind <- if (any(test$estimated)) "Approximate " else "Exact "
  paste0(
    if (exact || approximate) kind else "Monte Carlo ",
    listed(unique(side_words[test$alternative]), last = "or"), " randomization test of ",
    if (length(nouns) == 1) {
      paste("a constant", nouns, "of", listed(as_label(unique_or_all(test$null))))
    } else {
      listed(paste("a constant", nouns, "of", as_label(test$null)), 30)
    },
    ", using ", statistic_words[[test$statistic]], " under ",
    if (approximate) "all assignments" else describe_draws(test$results, test$seed),
    if (isTRUE(test$constrained)) " of the constrained design", ".",
    if (approximate) " They are too many to count, so a p-value near 0.05 may be out by 0.002."
  )
}

format_test <- function(test) {
  table <- tidy(test)
  reach <- pmin(abs(table$estimate - table$conf.low), abs(table$conf.high - table$estimate))
  number <- function(x) format_like(x, ifelse(is.finite(reach), reach / 2, abs(table$estimate)))
  shown <- data.frame(
    Outcome = table$outcome, Estimate = number(table$estimate),
    Statistic = as_label(signif(table$statistic, 4))
  )
  labels <- Filter(length, list(Arm = table[["arm"]], Subgroup = table$subgroup))
  shown <- list2DF(c(shown[1], labels, shown[-1]))
  if (!is.null(test$results$conf_low)) {
    shown[[paste(percent(test$level, 3), "interval")]] <-
      paste0("(", trimws(number(table$conf.low)), ", ", trimws(number(table$conf.high)), ")")
  }
  shown$`p-value` <- format_p(table$p.value)
  if (!all(table$exact) && !isTRUE(test$approximate)) {
    shown$`Monte Carlo error` <- sprintf("%.2g", table$p.std.error)
  }
  if (!is.null(table$p.adjusted)) {
    name <- if (is.null(test$results$holm)) "Westfall-Young p" else "Holm p"
    shown[[name]] <- format_p(table$p.adjusted)
  }
  shown
}

test_notices <- function(test) {
  results <- test$results
  two_sided <- all(test$alternative == "two.sided")
  exact <- all(results$exact == 1)
  smallest <- if (exact) (1 + two_sided) / min(results$draws) else 1 / (1 + min(results$draws))
  open <- if (!is.null(results$conf_low)) {
    scales <- rep_len(test$scale %||% "difference", length(results$conf_low))
    is.infinite(c(
      on_link(results$conf_low, scales)[test$alternative != "less"],
      on_link(results$conf_high, scales)[test$alternative != "greater"]
    ))
  }
  c(
    interval_notices(test),
    if (any(test$estimated)) {
      paste(
        "Where an outcome is weighted for response, or a cluster takes its arm's hazards, the test",
        "treats those as known, and is not exact."
      )
    },
    if (any(open) && smallest > 1 - test$level) {
      paste0(
        "The interval is infinite because there are too few ",
        if (exact) "pairs" else "draws",
        " to reject anything: the smallest possible p-value is ", signif(smallest, 3), "."
      )
    } else if (any(open)) {
      "The interval is infinite because even very large effects are not rejected with so few pairs."
    },
    if (any(results$undefined > 0)) {
      paste(
        "The statistic is undefined under", counted(max(results$undefined), "assignment"),
        "that count as extreme, which makes the test conservative."
      )
    }
  )
}

#' @export
print.pcrt_test <- function(x, ...) {
  print_paragraphs(describe_test(check_format(x)))
  cat("\n")
  print_table(format_test(x))
  print_paragraphs(test_notices(x), "Note: ")
  invisible(x)
}
