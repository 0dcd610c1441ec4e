# Printouts of the results that have a form of their own.

format_attrition <- function(x, digits = 3) {
  response <- x$method == "response"
  low <- ifelse(response, x$estimate, x$bound.low)
  number <- function(values) format_like(values, (x$conf.high - x$conf.low) / 4, digits)
  words <- c(
    response = "Difference in response", lee = "Lee bounds", worst_case = "Worst-case bounds"
  )
  shown <- data.frame(
    words[x$method], paste0(number(low), ifelse(response, "", paste(" to", number(x$bound.high)))),
    ifelse(is.na(x$conf.low), "", paste0("(", number(x$conf.low), ", ", number(x$conf.high), ")")),
    ifelse(response, format_p(x$p.value), "")
  )
  names(shown) <- c("Method", "Result", paste(percent(x$level[1], 3), "interval"), "p-value")
  cbind(outcome_column(x), shown)
}

#' @export
print.pcrt_attrition <- function(x, ...) {
  table <- check_format(x)
  if (!is_result(table, "attrition", c("method", "bound.low", "bound.high"))) {
    return(NextMethod())
  }
  print_table(format_attrition(table))
  print_paragraphs(notes_of(table), "Note: ")
  invisible(x)
}

format_balance <- function(x) {
  scale <- pmax(abs(x$mean_treated), abs(x$mean_control))
  number <- function(values) format_like(values, scale, 2 + (scale >= 0.1) + (scale >= 100))
  shown <- data.frame(
    Covariate = x$covariate, Treated = number(x$mean_treated), Control = number(x$mean_control),
    `Standardized difference` = sprintf("%.2f", round(x$std_difference, 2) + 0), check.names = FALSE
  )
  if (is.null(x[["arm"]])) shown else cbind(Arm = x$arm, shown)
}

describe_balance <- function(x) {
  test <- attr(x, "test")
  paste0(
    "Joint randomization test of balance, under ", describe_draws(test, attr(x, "seed")),
    ": p-value ",
    listed(paste0(format_p(test$p.value), paste(" for", test[["arm"]], recycle0 = TRUE)), 50), "."
  )
}

#' @export
print.pcrt_balance <- function(x, ...) {
  if (!is_as_made(x)) {
    return(NextMethod())
  }
  cat(
    "Means over ", attr(x, "unit") %||% "cluster", "s, among those ",
    attr(x, "population") %||% "analysed", "\n\n",
    sep = ""
  )
  print_table(format_balance(x))
  cat("\n")
  print_paragraphs(describe_balance(x))
  invisible(x)
}

#' @export
print.pcrt_comparison <- function(x, ...) {
  table <- check_format(x)
  kinds <- if (has_meaning(table)) by_kind(table)
  if (!all(length(kinds) > 0, vapply(kinds, is_result, TRUE, "comparison", c("method", "bias")))) {
    return(NextMethod())
  }
  # One list of covariates goes below the table, which then fits the console.
  ours <- x$method[lists_covariates(x)]
  terms <- unique(regmatches(ours, regexpr("(?<= \\[).*(?=]$)", ours, perl = TRUE)))
  for (rows in kinds) {
    shown <- format_estimates(rows, rows$level[1])[c(1:3, 5)]
    methods <- if (length(terms) == 1) mark_adjusted(rows, " *") else rows$method
    labels <- outcome_column(table)[row.names(table) %in% row.names(rows), , drop = FALSE]
    print_table(cbind(labels, Method = methods, shown, Bias = rows$bias))
    cat("\n")
  }
  if (length(terms) == 1) print_paragraphs(terms, "* Adjusted for ")
  print_paragraphs(notes_of(table))
  invisible(x)
}

#' @export
print.pcrt_subgroups <- function(x, ...) {
  table <- check_format(x)
  if (!is_result(table, "subgroups", c("subgroup", "pairs", "lost_pairs", "by", "grouping"))) {
    return(NextMethod())
  }
  for (rows in split(table, in_order(table$grouping))) {
    cat(effect_scales[[rows$scale[1]]]$title, " by ", rows$by[1], "\n\n", sep = "")
    kept <- attr(table, "groupings")[[rows$grouping[1]]]
    blocks <- blocks_of(kept$fits[[1]]$trials[[1]])
    sets <- if (is.null(kept)) "Sets" else capitalized(plural(blocks$noun))
    counts <- if (is.null(blocks$described)) {
      list(N = rows$nobs)
    } else {
      stats::setNames(list(rows$pairs), sets)
    }
    print_table(cbind(
      outcome_column(rows), Subgroup = rows$subgroup, counts, format_estimates(rows, rows$level[1])
    ))
    cat("\n")
    print_paragraphs(margin_note(shown_effects(rows)))
    if (!is.null(kept) && all(kept$labels %in% rows$subgroup)) {
      print_paragraphs(describe_homogeneity(tests_of(rows, kept)))
      if (any(rows$inference == "exact")) print_paragraphs("That test is not exact.")
    }
    if (is.null(kept)) print_paragraphs("To print the test of equal effects, join with rbind().")
    lost <- paste0(sets, " lost from ", rows$subgroup, ": ", rows$lost_pairs)
    print_paragraphs(unique(lost[nzchar(rows$lost_pairs)]))
  }
  invisible(x)
}
