test_that("bookdown numbers and cites captioned tables and a section's figures", {
  for (package in c("bookdown", "ggplot2", "xml2")) skip_if_not_installed(package)
  skip_if_not(rmarkdown::pandoc_available())
  source <- file.path(withr::local_tempdir(), "a.Rmd")
  chunk <- function(header, code) c(paste0("```{r ", header, ", echo = FALSE}"), code, "```")
  writeLines(con = source, c(
    "---", "title: a", "---",
    "See \\@ref(tab:two), \\@ref(tab:one), \\@ref(fig:checks-2) and \\@ref(fig:checks).", "",
    chunk("one", "pcrt_table(fit, caption = 'By *argument*')"),
    chunk("two, tab.cap = 'By option'", "pcrt_table(pcrt_cace(fit, attended))"),
    chunk("checks", "pcrt_section(fit, 'diagnostics', figures = TRUE, caption = c(NA, 'Mine'))")
  ))
  page <- rmarkdown::render(
    source, bookdown::html_document2(mathjax = NULL, self_contained = FALSE),
    envir = list2env(list(fit = fit_pupils())), quiet = TRUE
  )
  expect_match(gsub("\\s+", " ", xml2::xml_text(xml2::read_html(page))), paste0(
    "See 2, 1, 2 and 1[.].*Table 1: By [*]argument[*].*Table 2: By option.*",
    "Figure 1: The difference.*Figure 2: Mine"
  ))
})

test_that("under Quarto a table has an id, unless its chunk is the float", {
  skip_if_not_installed("knitr")
  before <- knitr::opts_knit$get()
  withr::defer(knitr::opts_knit$restore(before))
  knitr::opts_knit$set(quarto.version = 1)
  table <- pcrt_table(fit_pupils(), caption = "Mine")
  knit <- function(label) {
    knitr::knit(text = c(paste0("```{r ", label, "}"), "table", "```"), quiet = TRUE)
  }
  expect_match(knit("main"), "Table: Mine {#tbl-main}", fixed = TRUE)
  expect_match(knit("tbl-main"), "Table: Mine\n", fixed = TRUE)
})
