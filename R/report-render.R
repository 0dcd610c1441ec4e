# From one of the package's R Markdown templates to a file.

check_document <- function(file, title, overwrite) {
  check_file(if (!missing(file)) file, c("html", "docx", "pdf", "tex"), overwrite)
  if (fold(tools::file_ext(file)) == "tex") {
    check_not_taken(file.path(dirname(file), paste0(latex_stem(file), "_files")), overwrite)
  }
  if (!is_string(title)) refuse_argument("title", "one string")
  need_package("ggplot2", "A report")
  need_pandoc("A report")
}

write_document <- function(template, file, title, parameters) {
  folder <- tempfile("report")
  dir.create(folder)
  on.exit(unlink(folder, recursive = TRUE))
  extension <- fold(tools::file_ext(file))
  stem <- if (extension == "tex") latex_stem(file) else "report"
  rendered <- on_failure(
    render_template(
      template, file.path(folder, paste0(stem, ".Rmd")), extension, title, parameters
    ),
    "report", "The report could not be rendered", "No file was changed."
  )
  if (extension == "pdf") rendered <- compile_latex(rendered)
  figures <- file.path(folder, paste0(stem, "_files"))
  if (extension == "tex" && dir.exists(figures) &&
        !file.copy(figures, dirname(file), recursive = TRUE)) {
    abort("file", "Cannot write the figures beside ", quoted(file), ". Choose another folder.")
  }
  replace_file(file, rendered)
  invisible(file)
}

# LaTeX must be able to name the figures' folder.
latex_stem <- function(file) {
  stem <- utils::URLencode(enc2utf8(tools::file_path_sans_ext(basename(file))), TRUE, TRUE)
  gsub("[%.~]", "-", stem)
}

render_template <- function(template, source, extension, title, parameters) {
  shipped <- function(...) system.file("rmarkdown", ..., package = "pairedcrt")
  lines <- readLines(shipped("templates", template, "skeleton", "skeleton.Rmd"), encoding = "UTF-8")
  # As character references, a title such as "false" or "1. Nets" is text to YAML and to Markdown.
  title <- sprintf("&#%d;", utf8ToInt(as_utf8(gsub("[[:cntrl:]]+", " ", as_utf8(title)))))
  lines[startsWith(lines, "title:")] <- paste0("title: '", paste(title, collapse = ""), "'")
  writeLines(lines, source, useBytes = TRUE)
  # Pandoc reads a path as a URL, which would end at any # in the library's path.
  file.copy(shipped(c("report.css", "styles.docx")), dirname(source))
  format <- switch(extension,
    html = rmarkdown::html_document(mathjax = NULL, highlight = NULL, css = "report.css"),
    docx = rmarkdown::word_document(reference_docx = file.path(dirname(source), "styles.docx")),
    rmarkdown::latex_document(latex_engine = "xelatex", highlight = NULL)
  )
  rendered <- rmarkdown::render(
    source, format, params = parameters, envir = new.env(parent = globalenv()), quiet = TRUE
  )
  if (extension %in% c("tex", "pdf")) guard_letters(rendered)
  rendered
}

# LaTeX drops a letter that its font lacks. This asks for a wider font, and for an error in its
# place.
guard_letters <- function(file) {
  lines <- readLines(file, encoding = "UTF-8")
  beyond_latin <- any(grepl("[^\u0001-\u017f\u2010-\u2026]", lines, perl = TRUE))
  font <- paste0(
    "\\ifdefined\\setmainfont\\IfFontExistsTF{DejaVu Serif}",
    "{\\setmainfont{DejaVu Serif}[Scale=0.85]}{}\\fi"
  )
  start <- match("\\begin{document}", lines)
  lines[-(1:start)] <- gsub("\"", "\\textquotedbl{}", lines[-(1:start)], fixed = TRUE)
  lines <- append(lines, c("\\tracinglostchars=3", if (beyond_latin) font), start - 1)
  writeLines(lines, file, useBytes = TRUE)
}

# tinytex comes with rmarkdown. It finds a TinyTeX off the path, and adds what that lacks.
compile_latex <- function(file) {
  before <- setwd(dirname(file))
  on.exit(setwd(before))
  on_failure(
    tinytex::xelatex(basename(file), engine_args = "-no-shell-escape"), "report", "No PDF was made",
    "If you have no LaTeX, run tinytex::install_tinytex(). Or write a .tex, .docx or .html file."
  )
  sub("tex$", "pdf", file)
}
