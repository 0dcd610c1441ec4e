#' Write a report of the trial
#'
#' `pcrt_report()` writes what a paper on the trial needs: the primary results in words, the
#' methods, a flow diagram, baseline and results tables, curves for times to an event, and any
#' subgroups, contrasts and analyses of attrition. Adjusted effects stand beside unadjusted ones. An
#' appendix has the statistical details, other tests and estimators, and diagnostic plots. It needs
#' rmarkdown, ggplot2 and pandoc, and for PDF a LaTeX, which `tinytex::install_tinytex()` provides.
#' If rendering fails, an existing `file` is left as it was.
#'
#' To add text of your own, start from the same template with
#' `rmarkdown::draft("report.Rmd", "trial-report", package = "pairedcrt")`. It calls
#' `pcrt_section()`, which gives one section as Markdown.
#'
#' @inheritParams pcrt_test
#' @inheritParams pcrt_table
#' @inheritParams pcrt_consort
#' @param fit A `pcrt` fit, or a list of them, whose names become the outcomes' titles. The flow and
#'   the baseline are those of the first, and the diagnostic plots of the first primary outcome.
#'   Fits of one outcome in several populations stand side by side, share the flow diagram, and are
#'   not adjusted against each other. A [pcrt_pool()] counts as a fit. The list may also hold a
#'   [pcrt_index()], which then heads its family in the results.
#' @param file String: a path that ends in `.html`, `.docx`, `.pdf` or `.tex`. The figures of a
#'   `.tex` file go in a folder beside it, whose name ends in `_files`.
#' @param title String. A report's default says "matched", "stratified" or "unmatched" if it is so.
#' @param draws Integer or `NULL`, as in [pcrt_test()]. A fit with exact inference needs none. Of
#'   the others, one with a forest, ridge or [learner_auto()] gets no test interval, and the first
#'   two by default at most 512 assignments.
#' @param seed Integer, or `NULL` to draw one from R's random stream if one is needed.
#' @param subgroups The result of [pcrt_subgroups()], or a list of them.
#' @param contrasts The result of [pcrt_contrast()], [pcrt_two_stage()], [pcrt_cace()] or the like,
#'   or a list of them. A result that comes from other data than the fits' is refused.
#' @param attrition The result of [pcrt_attrition()] or [pcrt_tipping()], or a list of them.
#' @param models Other packages' models, as in [pcrt_compare()]. Each is shown beside the first fit
#'   of its `outcome`, which may be given by its title.
#' @param baseline One-sided formula of the variables in the baseline table, by default those
#'   adjusted for.
#' @param planned The [pcrt_method()] of the analysis plan. The methods then list each departure
#'   from it, or say that there was none.
#' @param section String: `"summary"`, `"methods"`, `"flow"`, `"balance"`, `"estimate"`,
#'   `"subgroups"`, `"contrasts"`, `"attrition"`, `"test"`, `"comparison"`, `"diagnostics"`,
#'   `"software"`, `"references"`, `"details"` of the methods, or `"appendix"`, the table of the
#'   comparison's figure.
#' @param figures Logical. Whether the section includes its figures, which it can only under knitr.
#' @param caption Character: captions for the section's tables and figures, in order. `NA` keeps
#'   the usual one.
#' @inheritSection pcrt_table Captions and cross-references
#' @return `pcrt_report()` returns `file` invisibly, and `pcrt_section()` Markdown for knitr.
#' @seealso [pcrt_table()], [pcrt_consort()], [pcrt_analysis_plan()]
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest)
#' if (requireNamespace("knitr", quietly = TRUE)) cat(pcrt_section(fit, "methods"))
#' \donttest{
#' if (requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available()) {
#'   pcrt_report(
#'     list(`Reading score` = fit), tempfile(fileext = ".html"), draws = 1000, seed = 1,
#'     subgroups = pcrt_subgroups(fit, sex), units = c(individuals = "pupils")
#'   )
#' }
#' }
#' @export
pcrt_report <- function(fit, file, title = "Analysis of a paired cluster-randomized trial",
                        draws = NULL, seed = NULL, subgroups = NULL, contrasts = NULL,
                        attrition = NULL, reason = NULL, baseline = NULL, units = NULL,
                        design = NULL, adjust = "holm", effect_size = FALSE, per = NULL,
                        families = NULL, models = NULL, overwrite = FALSE, data = NULL,
                        planned = NULL, screened = NULL) {
  items <- as_reported(fit, data)
  fits <- fits_among(items)
  if (missing(title)) title <- report_title(fits[[1]])
  check_document(file, title, overwrite)
  count <- max(vapply(fits, function(one) count_assignments(one$trials), 0))
  own <- c("fit", "file", "title", "draws", "seed", "reason", "overwrite", "data")
  extras <- mget(setdiff(names(formals()), own))
  extras$reason <- enquo(reason)
  write_document("trial-report", file, title, list(
    fit = items, draws = draws, seed = seed_for_draws(count, draws, seed), extras = extras
  ))
}

#' @rdname pcrt_report
#' @export
pcrt_section <- function(fit, section, draws = NULL, seed = NULL, subgroups = NULL,
                         contrasts = NULL, attrition = NULL, reason = NULL, baseline = NULL,
                         units = NULL, design = NULL, adjust = "holm", effect_size = FALSE,
                         per = NULL, figures = FALSE, families = NULL, models = NULL,
                         caption = NULL, data = NULL, planned = NULL, screened = NULL) {
  need_package("knitr", "A report")
  section <- check_choice(section, c(
    "summary", "methods", "flow", "balance", "estimate", "subgroups", "contrasts", "attrition",
    "test", "comparison", "diagnostics", "software", "references", "appendix", "details"
  ))
  items <- as_reported(fit, data)
  fitted <- !vapply(items, is.data.frame, TRUE)
  if (!is.null(design)) items[fitted] <- lapply(items[fitted], under_design, design)
  fits <- fits_among(items)
  shown <- outcome_views(items, per, families)
  report <- list(
    fits = fits, fit = fits[[1]], views = fitted_views(shown), shown = shown,
    draws = draws, seed = seed, models = as_models(models),
    subgroups = as_results(subgroups, "subgroups"), contrasts = as_results(contrasts, "contrasts"),
    attrition = as_results(attrition, "attrition"),
    reason = enquo(reason), baseline = check_one_sided(baseline, "baseline"), units = units,
    nouns = unit_words(fits[[1]]$study, units), adjust = adjust,
    effect_size = check_flag(effect_size), screened = check_screened(screened),
    planned = if (!is.null(planned)) check_method(planned, "planned")
  )
  report <- c(report, float_makers(section, check_flag(figures), caption))
  # Each pending promise takes some of the stack, of which Java can use only the first 2 MB.
  blocks <- with_decimal_point(get(paste0("section_", section))(report))
  md_blocks(blocks)
}

as_reported <- function(fit, data) {
  items <- as_shown(fit, "fit", data)
  grouped <- vapply(fits_among(items), function(one) !is.null(one$group), TRUE)
  if (length(grouped) == 0 || any(grouped)) {
    refuse_argument("fit", "the result of pcrt(), or a list of them. Give subgroups as `subgroups`")
  }
  items
}

report_title <- function(fit) {
  design <- fold(fit_blocks(fit)$title)
  if (design == "paired" && !any(is_pair(overall_trial(fit)))) design <- "matched"
  paste("Analysis of", if (design == "unmatched") "an" else "a", design, "cluster-randomized trial")
}

# Exact intervals and the report's test must rest on the same assignments.
under_design <- function(fit, design) {
  designed <- replace(fit, "study", list(with_constraint(fit$study, design)))
  if (is_exact(fit) && !identical(fit_constraint(designed)$kept, fit_constraint(fit)$kept)) {
    abort("argument", "The fit's exact intervals ignore this `design`. Give it to pcrt() too.")
  }
  designed
}

# The argument that takes a kind of result.
report_argument <- function(result) {
  own <- c(subgroups = "subgroups", attrition = "attrition", tipping = "attrition")[result]
  ifelse(is.na(own), "contrasts", own)
}

# A list of tables, each with rows of one kind, scale and level, under its table's name.
as_results <- function(x, argument) {
  tables <- if (is.data.frame(x)) list(x) else x
  if (!all(vapply(tables, is.data.frame, TRUE))) {
    refuse_argument(argument, "a table of effects with all its columns, or a list of them")
  }
  do.call(c, unname(Map(tables, rlang::names2(tables), f = function(table, name) {
    rows <- check_effects(table, ticked(argument))
    wanted <- setdiff(report_argument(rows$result), argument)
    if (length(wanted) > 0) {
      abort("argument", ticked(argument), " has results that belong in ", ticked(wanted[1]), ".")
    }
    parts <- by_kind(rows)
    stats::setNames(parts, rep(name, length(parts)))
  })))
}
