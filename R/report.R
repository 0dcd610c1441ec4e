#' Write a report of the trial
#'
#' `pcrt_report()` writes the methods, the flow of individuals and clusters, balance, the estimate,
#' a randomization test, a comparison of estimators, plots and software versions, as HTML or Word.
#' It needs rmarkdown, ggplot2 and pandoc. If rendering fails, an existing `file` is left as it was.
#'
#' To add text of your own, start from the same template with
#' `rmarkdown::draft("report.Rmd", "trial-report", package = "pairedcrt")`. It calls
#' `pcrt_section()`, which gives one section as Markdown.
#'
#' @inheritParams pcrt_test
#' @param fit A `pcrt` fit.
#' @param file String: a path that ends in `.html` or `.docx`.
#' @param title String.
#' @param draws Integer or `NULL`, as in [pcrt_test()]. A forest or ridge fit gets no test interval,
#'   and by default at most 512 assignments.
#' @param section String: `"summary"`, `"methods"`, `"flow"`, `"balance"`, `"estimate"`, `"test"`,
#'   `"comparison"`, `"software"` or `"references"`.
#' @return `pcrt_report()` returns `file` invisibly, and `pcrt_section()` Markdown for knitr.
#' @examples
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~pretest)
#' if (requireNamespace("knitr", quietly = TRUE)) cat(pcrt_section(fit, "methods"))
#' \donttest{
#' if (requireNamespace("rmarkdown", quietly = TRUE) && rmarkdown::pandoc_available()) {
#'   pcrt_report(fit, tempfile(fileext = ".html"), draws = 1000, seed = 1)
#' }
#' }
#' @export
pcrt_report <- function(fit, file, title = "Analysis of a paired cluster-randomized trial",
                        draws = NULL, seed = NULL) {
  fit <- check_fit(fit)
  if (missing(file) || !is_string(file) || !fold(tools::file_ext(file)) %in% c("html", "docx")) {
    refuse_argument("file", "a path that ends in .html or .docx")
  }
  if (dir.exists(file) || file.access(dirname(file), 2) != 0) {
    abort(
      "file", "Cannot write ", quoted(file),
      ". Choose a file in a folder that exists and is writable."
    )
  }
  if (!is_string(title)) refuse_argument("title", "one string")
  for (package in c("rmarkdown", "ggplot2")) need_package(package, "A report")
  if (!rmarkdown::pandoc_available()) {
    abort("package", "A report needs pandoc. Install it from pandoc.org.")
  }
  parameters <- list(
    fit = fit, title = title, draws = draws, seed = seed_for_draws(count_assignments(fit_trials(fit)), draws, seed)
  )
  folder <- tempfile("report")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  rendered <- on_failure(
    render_report(folder, fold(tools::file_ext(file)), parameters),
    "report", "The report could not be rendered", "No file was changed."
  )
  replace_file(file, rendered)
  invisible(file)
}

render_report <- function(folder, extension, parameters) {
  source <- file.path(folder, "report.Rmd")
  file.copy(
    system.file("rmarkdown/templates/trial-report/skeleton/skeleton.Rmd", package = "pairedcrt"),
    source
  )
  # Metadata given this way is plain text to pandoc.
  title <- c("--metadata", paste0("title=", gsub("[[:cntrl:]]+", " ", parameters$title)))
  format <- if (extension == "html") {
    rmarkdown::html_document(mathjax = NULL, highlight = NULL, pandoc_args = title)
  } else {
    rmarkdown::word_document(pandoc_args = title)
  }
  rmarkdown::render(
    source, format,
    params = parameters[names(parameters) != "title"],
    envir = new.env(parent = globalenv()), quiet = TRUE
  )
}

# A rename within the folder is atomic, so `file` is never left half written.
replace_file <- function(file, source) {
  staged <- tempfile(".report", dirname(file))
  on.exit(unlink(staged))
  if (!file.copy(source, staged) || !file.rename(staged, file)) {
    abort(
      "file", "Cannot write ", quoted(file), ". Close it if it is open, and check the free space."
    )
  }
}

#' @rdname pcrt_report
#' @export
pcrt_section <- function(fit, section, draws = NULL, seed = NULL) {
  need_package("knitr", "A report")
  sections <- list(
    summary = section_summary, methods = section_methods,
    flow = section_flow, balance = section_balance,
    estimate = section_estimate, test = section_test, comparison = section_comparison,
    software = section_software, references = section_references
  )
  md_blocks(sections[[check_choice(section, names(sections))]](check_fit(fit), draws, seed))
}
