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
#' With `crude`, the same analysis without covariates stands beside each effect, as CONSORT asks.
#'
#' @section Columns:
#' With `layout = "columns"` each outcome has a column, as in economics. Each arm has its effect,
#' with the standard error below it. Then come the controls' mean and SD, the p-values, the sample
#' and the covariates. Proportions are not made percentages. Subgroups stand side by side, with
#' their test of equal effects, and a complier effect has its first stage. List it with its fit, as
#' in `list(fit, pcrt_cace(fit, attended))`, to show both effects and the controls' mean.
#'
#' @section Families:
#' P-values are adjusted within each family. An index from [pcrt_index()] that is listed with its
#' fit heads the family of that fit's first outcome, unless `families` names it, and is not
#' adjusted.
#'
#' `"westfall_young"` re-randomizes a family's outcomes together, with the statistic of
#' [pcrt_test()]. They may come from several fits of the same clusters. With several arms, each is
#' re-randomized with the control, and the result is multiplied by the number of arms that still
#' have a hypothesis standing. Where outcomes have different clusters in a set, or a learner is
#' custom, Holm's method stands in, and a note says so.
#'
#' @section Files:
#' A `.tex` file is a fragment for `\\input{}` that needs only the LaTeX package booktabs. It is a
#' float if it has a `caption`, and comes in parts if a page cannot hold it. Labels in other
#' scripts than Latin need XeLaTeX or LuaLaTeX. Word and HTML need pandoc. In a `.csv` file, a label
#' that a spreadsheet would run as a formula starts with an apostrophe. Import its columns as text,
#' or a spreadsheet may read (0.05) as -0.05.
#'
#' @section Baseline:
#' Variables that are constant within clusters are described over clusters, and others over
#' individuals, with the fit's `weights`. Where over a tenth of the clusters are in sets that treat
#' unusual shares, each is weighted by the inverse chance of its arm, as in [pcrt_balance()].
#' Percentages are of the known values. A standardized difference divides by the root of the two
#' arms' mean variance; with several arms the largest against the control is shown.
#'
#' `p_values` adds each difference from the control, with a p-value from re-randomizing the clusters
#' as the design did, and the joint test of [pcrt_balance()].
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
#' @param x A `pcrt` fit, the result of [pcrt_subgroups()], or any other
#'   [table of effects][pcrt-effects]. Or a list of those, whose names become the outcomes' titles.
#'   The baseline table describes the first fit's trial, and also takes the result of
#'   [pcrt_assign()].
#' @param type String: `"results"` or `"baseline"`.
#' @param ... Must be empty.
#' @param adjust String: how p-values are adjusted within each family, as in [pcrt_contrast()], or
#'   `"westfall_young"`. `"max_t"` needs one fit for each family.
#' @param families Named list of outcomes, by column or by title, such as
#'   `list(Learning = c("reading", "maths"), Health = "height")`. The first family leads, or that
#'   named `primary`. Outcomes that are left out form one more. By default all are one family.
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
#' @param layout String: whether outcomes are in `"rows"` or in `"columns"`.
#' @param stars Logical. Whether to mark p-values below 0.1, 0.05 and 0.01.
#' @param digits Integer: the decimals of means, effects and their errors. `NULL` gives each outcome
#'   those that its standard error warrants.
#' @param crude Logical. Whether to give the unadjusted effects too.
#' @param p_values Logical. Whether the baseline table tests each difference.
#' @param file String: a path that ends in `.tex`, `.docx`, `.html` or `.csv`, or `NULL`.
#' @param overwrite Logical. Whether a `file` that exists may be replaced.
#' @param draws,seed Integers, as in [pcrt_test()], for `"westfall_young"` and `p_values`.
#' @return A data frame of text, with its footnotes in the attribute `"notes"`. With `file` it is
#'   invisible.
#' @examples
#' fit <- pcrt(cbind(score, passed) ~ treated, tutoring, pair, school, covariates = ~pretest)
#' pcrt_table(fit, effect_size = TRUE)
#' pcrt_table(list(fit, pcrt_index(fit)), layout = "columns", stars = TRUE, adjust = "sharpened")
#' pcrt_table(fit, "baseline", covariates = ~ location + sex + pretest, p_values = TRUE)
#' @export
pcrt_table <- function(x, type = c("results", "baseline"), ..., adjust = "holm",
                       effect_size = FALSE, per = NULL, covariates = NULL,
                       population = c("randomized", "analysed"), units = NULL, families = NULL,
                       caption = NULL, data = NULL, layout = c("rows", "columns"), stars = FALSE,
                       digits = NULL, crude = FALSE, p_values = FALSE, file = NULL,
                       overwrite = FALSE, draws = NULL, seed = 1) {
  check_no_dots(...)
  request <- list(
    layout = check_choice(layout, c("rows", "columns")), adjust = adjust, units = units,
    effect_size = check_flag(effect_size), stars = check_flag(stars), crude = check_flag(crude),
    digits = if (!is.null(digits)) check_number(check_count(digits, 0), most = 15, name = "digits"),
    p_values = check_flag(p_values), draws = if (!is.null(draws)) check_count(draws), seed = seed
  )
  # In rows, effects without their fits make one table of effects.
  if (request$layout == "rows" && rlang::is_bare_list(x) && all(vapply(x, is_effects, TRUE))) {
    x <- do.call(rbind, unname(x))
  }
  kind <- table_kind(x, check_choice(type, c("results", "baseline")), request$layout, match.call())
  if (!is.null(caption) && !is_string(caption)) refuse_argument("caption", "one string")
  if (!is.null(file)) check_table_file(file, overwrite)
  population <- check_choice(population, c("randomized", "analysed"))
  table <- with_decimal_point(if (kind == "effects") {
    effects_table(check_effects(x, "`x`"), digits = digits)
  } else if (kind == "results") {
    results_table(outcome_views(as_shown(x, "x", data), per, families), request)
  } else if (inherits(x, "pcrt_subgroups")) {
    subgroup_baselines(as_fits(x, "x", data), covariates, request)
  } else {
    baseline_table(to_describe(x, data), covariates, population, request)
  })
  table <- structure(table, caption = caption)
  if (is.null(file)) {
    return(table)
  }
  with_decimal_point(write_table(table, file))
  invisible(table)
}

# A draw as it is, or else fits, for which a pooled table stands.
to_describe <- function(x, data) {
  if (is.data.frame(x) && is.null(as_pooled_fit(x))) x else as_fits(x, "x", data)
}

is_effects <- function(x) is.data.frame(x) && !inherits(x, "pcrt_subgroups")

# "results", "baseline", or "effects" for a table of them in rows. Options of another are refused.
table_kind <- function(x, type, layout, call) {
  alone <- is_effects(x) && layout == "rows" &&
    is.null(as_pooled_fit(x))
  kind <- if (type == "results" && alone) "effects" else type
  own <- list(
    results = c("adjust", "effect_size", "per", "families", "stars", "crude"),
    baseline = c("covariates", "population", "p_values")
  )
  stray <- intersect(names(call), unlist(own[names(own) != kind]))
  if (kind == "baseline" && layout != "rows") stray <- "layout"
  if (length(stray) > 0) {
    abort("argument", ticked(stray[1]), " is not for the ", kind, " table. Check `x` and `type`.")
  }
  kind
}

#' @export
print.pcrt_table <- function(x, ...) {
  if (!is_as_made(x)) {
    return(NextMethod())
  }
  table <- plain_table(x)
  print_paragraphs(attr(x, "caption"))
  flat <- isTRUE(attr(x, "flat"))
  for (rows in if (flat) list(table) else split(table, in_order(table[[1]]))) {
    if (!flat) cat(rows[[1]][1], "\n", sep = "")
    rows <- Filter(function(x) any(nzchar(x)), if (flat) rows else rows[-1])
    print.data.frame(rows, row.names = FALSE, right = FALSE)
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

# `request` has the options of pcrt_table(). Both layouts show the same `values`.
results_table <- function(views, request) {
  views <- lapply(views, replace, "digits", list(request$digits))
  if (!identical(request$layout, "columns")) {
    return(rows_table(views, results_values(views, request), request))
  }
  views <- lapply(views, in_own_units)
  columns_table(views, results_values(views, request), request)
}
