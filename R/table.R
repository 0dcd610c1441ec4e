#' Tables for a paper
#'
#' Gives the main table of results, or the table of baseline characteristics, with text in every
#' cell. Under knitr it becomes a table in HTML, Word or LaTeX. [tidy()] gives its numbers.
#'
#' @section Results:
#' Each outcome has a row for each arm, with what was observed there: events/N (%), mean (SD), or
#' events/person-time (rate). Treated arms then have the fit's difference from the control, the
#' ratio where the outcome is a risk, rate or time, and the p-value of the difference. Risks are in
#' percentage points. Estimates allow for the matching and any covariates, so they need not equal
#' the difference of what was observed. The ICC is that of [pcrt_icc()].
#'
#' @section Baseline:
#' Variables that are constant within clusters are described over clusters, and others over
#' individuals, with the fit's `weights`. Where sets treat unequal shares, each is weighted by the
#' inverse chance of its arm, as in [pcrt_balance()]. Percentages are of the known values. A
#' standardized difference divides by the root of the two arms' mean variance; with several arms the
#' largest against the control is shown. For a test of balance, see [pcrt_balance()].
#'
#' With `baseline`, the table describes those rows, and the outcomes in them. With `person`, each
#' person counts once, by their first row.
#'
#' Both tables use variable and value labels from Stata and SPSS.
#'
#' @section Captions and cross-references:
#' Give a caption as `caption`, or in the chunk options `tab.cap` and `fig.cap`. A captioned table
#' or figure is cited by its chunk's label. For a chunk `main`, write `\\@ref(tab:main)` or
#' `\\@ref(fig:main)` in bookdown, and `@tbl-main` or `@fig-main` in Quarto. A section's second
#' table or figure is `main-2`.
#'
#' @inheritParams pcrt_subgroups
#' @param x A `pcrt` fit, a list of them, whose names become the outcomes' titles, or the result of
#'   [pcrt_subgroups()]. The results table also takes any other [table of effects][pcrt-effects],
#'   which it shows in the outcomes' own units. The baseline table describes the first fit's trial,
#'   and also takes the result of [pcrt_assign()].
#' @param type String: `"results"` or `"baseline"`.
#' @param ... Must be empty.
#' @param adjust String: how p-values are adjusted within each family, as in [pcrt_contrast()].
#'   `"max_t"` needs one fit for each family.
#' @param families List of outcomes, by column or by title, such as
#'   `list(primary = "height", harms = c("falls", "burns"))`. Those not named are `secondary`. By
#'   default all are one primary family.
#' @param effect_size Logical. Whether to give Hedges' g, or for a binary outcome Cox's index, which
#'   is the log odds ratio over 1.65.
#' @param per Number: rates are given per so many units of person-time. The default suits their
#'   size.
#' @param covariates One-sided formula of the baseline variables. The default is the columns that
#'   the fits adjust for, or that an assignment was balanced or matched on.
#' @param population String: all in the data (`"randomized"`), or those `"analysed"`.
#' @param units Named character vector of plural nouns, such as
#'   `c(clusters = "villages", individuals = "children")`.
#' @param caption String, or `NULL` for none.
#' @return A data frame of text, with its footnotes in the attribute `"notes"`.
#' @examples
#' fit <- pcrt(cbind(score, passed) ~ treated, tutoring, pair, school, covariates = ~pretest)
#' pcrt_table(fit, effect_size = TRUE)
#' pcrt_table(fit, "baseline", covariates = ~ location + sex + pretest)
#' @export
pcrt_table <- function(x, type = c("results", "baseline"), ..., adjust = "holm",
                       effect_size = FALSE, per = NULL, covariates = NULL,
                       population = c("randomized", "analysed"), units = NULL, families = NULL,
                       caption = NULL, data = NULL) {
  check_no_dots(...)
  type <- check_choice(type, c("results", "baseline"))
  grouped <- inherits(x, "pcrt_subgroups")
  kind <- if (type == "results" && is.data.frame(x) && !grouped) "effects" else type
  own <- list(
    results = c("adjust", "effect_size", "per", "families"),
    baseline = c("covariates", "population")
  )
  stray <- intersect(names(match.call()), unlist(own[names(own) != kind]))
  if (length(stray) > 0) {
    abort("argument", ticked(stray[1]), " is not for the ", kind, " table. Check `x` and `type`.")
  }
  if (!is.null(caption) && !is_string(caption)) refuse_argument("caption", "one string")
  if (grouped) x <- subgroup_fits(x)
  if (!is.null(data)) x <- as_fits(x, "x", data)
  population <- check_choice(population, c("randomized", "analysed"))
  table <- with_decimal_point(if (kind == "effects") {
    effects_table(check_effects(x, "`x`"))
  } else if (kind == "results") {
    views <- outcome_views(as_fits(x, "x"), per, families)
    results_table(views, adjust, check_flag(effect_size), units)
  } else if (grouped) {
    subgroup_baselines(x, covariates, units)
  } else {
    baseline_table(x, covariates, population, units)
  })
  structure(table, caption = caption)
}

# The first column of `cells` names groups of rows, and the second the rows. Empty columns go.
new_text_table <- function(cells, notes = NULL, values = NULL) {
  cells <- cells[seq_along(cells) <= 2 | vapply(cells, function(x) any(nzchar(x)), TRUE)]
  new_captioned_table(cells, "pcrt_table", notes = notes, values = values)
}

# Each group's name becomes a row of its own, which is marked in the attribute "heading".
with_group_rows <- function(x) {
  table <- plain_table(x)
  starts <- table[[1]] != c("", table[[1]][-nrow(table)])
  rows <- rep(seq_len(nrow(table)), 1 + starts)
  heading <- duplicated(rows, fromLast = TRUE)
  shown <- table[rows, -1, drop = FALSE]
  shown[heading, ] <- ""
  shown[heading, 1] <- table[[1]][starts]
  structure(shown, heading = heading)
}

#' @export
print.pcrt_table <- function(x, ...) {
  if (!is_as_made(x)) {
    return(NextMethod())
  }
  table <- plain_table(x)
  print_paragraphs(attr(x, "caption"))
  for (group in unique(table[[1]])) {
    rows <- table[table[[1]] == group, -1, drop = FALSE]
    cat(group, "\n", sep = "")
    print.data.frame(Filter(function(x) any(nzchar(x)), rows), row.names = FALSE, right = FALSE)
    cat("\n")
  }
  print_paragraphs(attr(x, "notes"))
  invisible(x)
}

#' @export
tidy.pcrt_table <- function(x, ...) {
  if (!is_as_made(x)) {
    abort("argument", "This table has been edited. Call tidy() on it as pcrt_table() gave it.")
  }
  tidy_plain(attr(x, "values"), ...)
}
