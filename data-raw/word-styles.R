# Makes inst/rmarkdown/styles.docx, the styles of reports in Word. It needs the zip program.
# Pandoc supplies every part that this file lacks.

tag <- function(name, ..., content = NULL) {
  values <- c(...)
  attributes <- paste0(" w:", names(values), "=\"", values, "\"", collapse = "", recycle0 = TRUE)
  paste0("<w:", name, attributes, ">", paste(content, collapse = ""), "</w:", name, ">")
}

# Sizes and spaces are in points.
style <- function(name, size = 11, before = 0, after = 8, bold = FALSE, keep = FALSE,
                  level = NULL) {
  id <- gsub(" ", "", tools::toTitleCase(name))
  tag("style", type = "paragraph", styleId = id, content = c(
    tag("name", val = name), if (name != "Normal") tag("basedOn", val = "Normal"), tag("qFormat"),
    tag("pPr", content = c(
      if (keep) tag("keepNext"), tag("spacing", before = 20 * before, after = 20 * after),
      if (!is.null(level)) tag("outlineLvl", val = level)
    )),
    tag("rPr", content = c(if (bold) tag("b"), tag("sz", val = 2 * size)))
  ))
}

rule <- function(side) tag(side, val = "single", sz = 6, color = "000000")
margin <- function(side) tag(side, w = 50, type = "dxa")
font <- function(name) tag("rFonts", ascii = name, hAnsi = name, cs = name)

styles <- c(
  tag(
    "docDefaults",
    content = tag("rPrDefault", content = tag("rPr", content = font("Times New Roman")))
  ),
  style("Normal"), style("Body Text"), style("First Paragraph"), style("Date"),
  style("Title", 18, bold = TRUE), style("Table Note", 8.5, 4, 12),
  # Cells keep with the next, so that a table stays on one page with its note.
  style("Compact", 8.5, 1.5, 1.5, keep = TRUE),
  style("heading 1", 15, 16, 6, TRUE, TRUE, 0), style("heading 2", 13, 14, 6, TRUE, TRUE, 1),
  style("Table Caption", 10, 8, 4, keep = TRUE), style("Image Caption", 10, 2, 12),
  style("Captioned Figure", after = 2, keep = TRUE), style("Source Code", 9),
  tag("style", type = "character", styleId = "VerbatimChar", content = c(
    tag("name", val = "Verbatim Char"),
    tag("rPr", content = c(font("Courier New"), tag("sz", val = 18)))
  )),
  tag("style", type = "table", styleId = "Table", content = c(
    tag("name", val = "Table"),
    tag("tblPr", content = c(
      tag("tblBorders", content = c(rule("top"), rule("bottom"))),
      tag("tblCellMar", content = c(margin("left"), margin("right")))
    )),
    tag("trPr", content = tag("cantSplit")),
    tag("tblStylePr", type = "firstRow", content = tag("tcPr", content = c(
      tag("tcBorders", content = rule("bottom")), tag("vAlign", val = "bottom")
    )))
  ))
)
page <- tag("body", content = tag("sectPr", content = c(
  tag("pgSz", w = 11906, h = 16838),
  tag(
    "pgMar", top = 1300, right = 1270, bottom = 1300, left = 1270, header = 700, footer = 700,
    gutter = 0
  )
)))

target <- file.path(getwd(), "inst", "rmarkdown", "styles.docx")
folder <- file.path(tempfile(), "word")
dir.create(folder, recursive = TRUE)
write_part <- function(name, content) {
  namespace <- "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
  writeLines(c(
    "<?xml version=\"1.0\" encoding=\"UTF-8\"?>", sprintf("<w:%s xmlns:w=\"%s\">", name, namespace),
    content, sprintf("</w:%s>", name)
  ), file.path(folder, paste0(name, ".xml")))
}
write_part("styles", styles)
write_part("document", page)
unlink(target)
setwd(dirname(folder))
utils::zip(target, "word", "-r9XD")
