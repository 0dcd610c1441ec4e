# A table from new_text_table(), alone in a file.

check_table_file <- function(file, overwrite) {
  check_file(file, c("tex", "docx", "html", "csv"), overwrite)
  switch(fold(tools::file_ext(file)),
    tex = need_package("knitr", "A table in LaTeX"), csv = NULL,
    need_pandoc("A table in Word or HTML")
  )
}

write_table <- function(table, file) {
  extension <- fold(tools::file_ext(file))
  written <- tempfile("table", fileext = paste0(".", extension))
  on.exit(unlink(written))
  switch(extension,
    tex = write_utf8(latex_table(table), written), csv = write_csv(table, written),
    convert_table(table, written)
  )
  replace_file(file, written)
}

write_utf8 <- function(lines, file) writeLines(as_utf8(lines), file, useBytes = TRUE)

convert_table <- function(table, file) {
  sources <- tempfile("table", fileext = c(".md", ".html", ".docx"))
  on.exit(unlink(sources))
  shipped <- function(name) system.file("rmarkdown", name, package = "pairedcrt")
  caption <- list(text = if (!is.null(attr(table, "caption"))) md_text(attr(table, "caption")))
  text <- paste(md_float_table(table, caption), collapse = "\n\n")
  write_utf8(with_minus_signs(text), sources[1])
  style <- c(readLines(shipped("report.css")), "body { max-width: 880px; }")
  write_utf8(c("<style>", style, "</style>"), sources[2])
  file.copy(shipped("styles.docx"), sources[3])
  options <- if (endsWith(file, "html")) {
    c("--standalone", "--metadata=pagetitle:Table", "--include-in-header", sources[2])
  } else {
    c("--reference-doc", sources[3])
  }
  on_failure(
    rmarkdown::pandoc_convert(sources[1], from = "markdown", output = file, options = options),
    "report", "The table could not be written", "No file was changed."
  )
}

# A spreadsheet runs a cell that starts like a formula, unless an apostrophe comes first.
write_csv <- function(table, file) {
  notes <- c(attr(table, "caption"), attr(table, "notes"))
  cells <- rbind(
    names(table), as.matrix(plain_table(table)),
    cbind(notes, matrix("", length(notes), ncol(table) - 1))
  )
  number <- "-?([0-9][0-9.,]*(e[-+][0-9]+)?%?|Inf)"
  ours <- grepl(gsub("N", number, "^N( to N)?( [(]N( to N)?[)])?[*]*$", fixed = TRUE), cells)
  risky <- grepl("^[\\h\\v]*[-=+@]", cells, perl = TRUE) & !ours
  cells[risky] <- paste0("'", cells[risky])
  cells[] <- paste0("\"", gsub("\"", "\"\"", as_utf8(cells), fixed = TRUE), "\"")
  lines <- apply(cells, 1, paste, collapse = ",")
  # Excel takes a file as UTF-8 only if it starts with this mark.
  if (any(grepl("[^\001-\177]", lines, useBytes = TRUE))) lines[1] <- paste0("\ufeff", lines[1])
  write_utf8(lines, file)
}

# The digits that a line of LaTeX's standard page holds, in each size of type.
latex_pages <- c(footnotesize = 78, scriptsize = 83)

# It needs booktabs alone. A table too wide or too long for a page comes in parts.
latex_table <- function(table) {
  shown <- with_group_rows(table)
  page <- latex_pages[1 + (length(page_columns(shown, latex_pages[1] - 8)) > 1)]
  notes <- latex_text(paste(attr(table, "notes"), collapse = " "))
  room <- max(20, 0.62 * page - nchar(notes) / page)
  parts <- page_columns(shown, page)
  parts <- unlist(lapply(parts, latex_parts, shown, attr(table, "rules"), page, room))
  ends <- c(character(length(parts) - 1), paste0("\n\\par\\smallskip\\raggedright ", notes))
  parts <- paste0(
    "\\", names(page), "\\setlength{\\tabcolsep}{3pt}\\centering", parts, ends, "\\par\n"
  )
  starts <- c("", rep("\\footnotesize(continued)\\par\\smallskip\n", length(parts) - 1))
  if (is.null(attr(table, "caption"))) {
    box <- "\\par\\noindent\\begin{minipage}{\\linewidth}\n"
    return(paste0(box, starts, parts, "\\end{minipage}\\par\\medskip"))
  }
  starts[1] <- paste0("\\caption{", latex_text(attr(table, "caption")), "}\\smallskip\n")
  paste0("\\begin{table}[htbp]\n", starts, parts, "\\end{table}")
}

# A tabular of some `columns` for each page of rows. A page has `room` for so many lines.
latex_parts <- function(columns, shown, rules, page, room) {
  widths <- column_widths(shown[columns], page)
  # Text too long for its column wraps in a box.
  boxed <- function(text, k, position = "t") {
    long <- text_widths(text) > widths[k] + 1e-6
    text <- latex_text(text)
    if (k > 1 && position == "t") text[long] <- gsub(" (?![(])", "~", text[long], perl = TRUE)
    box <- sprintf(
      "\\parbox[%s]{%.3f\\linewidth}{\\%s\\strut\\hspace{0pt}", position, (widths[k] - 1.8) / page,
      if (k == 1) "raggedright" else "centering"
    )
    ifelse(long, paste0(box, text, "\\strut}"), text)
  }
  cells <- do.call(cbind, Map(boxed, unname(as.list(shown[columns])), seq_along(columns)))
  heading <- attr(shown, "heading")
  cells[heading, 1] <- paste0("\\textbf{", cells[heading, 1], "}", recycle0 = TRUE)
  titles <- unlist(Map(boxed, names(shown)[columns], seq_along(columns), "b"), use.names = FALSE)
  lines <- do.call(pmax, unname(Map(`/`, lapply(shown[columns], text_widths), widths + 1e-6)))
  lapply(split(seq_along(lines), even_pages(ceiling(lines), room)), function(rows) {
    knitr::kable(
      cells[rows, , drop = FALSE], "latex", col.names = titles, row.names = FALSE, escape = FALSE,
      align = c("l", rep("c", length(columns) - 1)), booktabs = TRUE,
      linesep = ifelse(rows %in% rules, "\\midrule", "")
    )
  })
}

# The page of each row, for rows of so many `lines`.
even_pages <- function(lines, most) ceiling(cumsum(lines) / sum(lines) * ceiling(sum(lines) / most))

# Braces keep a bracket or a star at the start of a row from being read with the row's end.
latex_text <- function(text) {
  text <- gsub("[[:cntrl:]]+", " ", as_utf8(text))
  names <- c(
    "\\" = "textbackslash", "~" = "textasciitilde", "^" = "textasciicircum", "<" = "textless",
    ">" = "textgreater", "|" = "textbar", "`" = "textasciigrave"
  )
  marks <- gregexpr("[\\\\~^<>|`#$%&_{}[]|^[*]|-(?=-)", text, perl = TRUE)
  regmatches(text, marks) <- lapply(regmatches(text, marks), function(found) {
    escaped <- ifelse(found %in% c("[", "*", "-"), paste0("{", found, "}"), paste0("\\", found))
    as.character(ifelse(found %in% names(names), paste0("\\", names[found], "{}"), escaped))
  })
  # Labels often hold these, which pdfLaTeX knows only in mathematics.
  signs <- c(geq = "\u2265", leq = "\u2264", mu = "\u03bc", Delta = "\u0394")
  for (name in names(signs)) text <- gsub(signs[name], paste0("$\\", name, "$"), text, fixed = TRUE)
  gsub("(?<![^ (])-(?=[0-9])|\u2212", "$-$", text, perl = TRUE)
}
