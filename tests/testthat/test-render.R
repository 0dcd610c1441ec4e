skip_if_not_installed("rmarkdown")
skip_if_not_installed("xml2")
skip_if_not(rmarkdown::pandoc_available())

write_plan <- function(file, ...) {
  suppressMessages(pcrt_analysis_plan(pcrt_plan(10, 0.1, 20), pcrt_method("loo"), file, ...))
}

title_of <- function(file) xml2::xml_text(xml2::xml_find_first(xml2::read_html(file), "//title"))

test_that("a title stays text, and a file keeps its permissions and its link", {
  skip_on_os("windows")
  file <- withr::local_tempfile(fileext = ".html", lines = "old")
  link <- withr::local_tempfile(fileext = ".html")
  file.symlink(file, link)
  Sys.chmod(file, "600")
  expect_refusal(write_plan(link), "file", "exists.*`overwrite = TRUE`")
  expect_refusal(pcrt_report(fit_pupils(), file), "file", "exists.*`overwrite = TRUE`")
  expect_equal(readLines(file), "old")
  write_plan(link, title = "false", overwrite = TRUE)
  expect_equal(c(format(file.mode(file)), title_of(file)), c("600", "false"))
  Sys.chmod(file, "664", use_umask = FALSE)
  title <- "1. `r stop()` it's *a* <b>tr\u00efal</b>: #2"
  write_plan(file, title = title, overwrite = TRUE)
  expect_equal(c(format(file.mode(file)), title_of(file)), c("664", title))
})

test_that("a library's path may hold #, and one that Java cannot read is named", {
  skip_if_not_installed("callr")
  skip_if_not(Sys.info()[["sysname"]] == "Linux" && l10n_info()$`UTF-8`)
  installed <- find.package("pairedcrt")
  skip_if_not(dir.exists(file.path(installed, "Meta")))
  library <- file.path(withr::local_tempdir(), "r#biblioth\u00e8que")
  dir.create(library)
  file.copy(installed, library, recursive = TRUE)
  file <- withr::local_tempfile(fileext = ".html")
  run <- function(locale, ...) {
    callr::r(env = c(LC_ALL = locale, FOLDER = library), args = list(...), function(file) {
      loadNamespace("pairedcrt", lib.loc = Sys.getenv("FOLDER"))
      tryCatch(pcrt_error_java = conditionMessage, pairedcrt::pcrt_analysis_plan(
        pairedcrt::pcrt_plan(10, 0.1, 20), pairedcrt::pcrt_method("loo"), file, title = "Plan",
        overwrite = TRUE
      ))
    })
  }
  expect_equal(title_of(run("C.UTF-8", file)), "Plan")
  expect_match(run("C", file), "cannot read the path.*UTF-8 locale")
})
