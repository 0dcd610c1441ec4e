# Markdown in which users' text stays text.

# Character references are inert in every dialect, whereas a backslash can start TeX.
md_text <- function(text) {
  text <- gsub("[[:cntrl:]]+", " ", as_utf8(as.character(text)))
  marks <- gregexpr("[][!\"#$&'*+:<=>@\\\\^_`{|}~]|-(?=-)|[.](?=[.])", text, perl = TRUE)
  regmatches(text, marks) <- lapply(regmatches(text, marks), function(found) {
    sprintf("&#%d;", vapply(found, utf8ToInt, 0L))
  })
  in_word <- identical(knitr::opts_knit$get("rmarkdown.pandoc.to"), "docx")
  if (in_word) with_minus_signs(text) else text
}

# Word would break a line between a hyphen and its number.
with_minus_signs <- function(text) gsub("(?<![^ (])-(?=[0-9])", "&minus;", text, perl = TRUE)

# A backslash could end a block of code in LaTeX, so such lines are spans. They have no indent,
# which would be of spaces that R cannot read.
md_code <- function(lines) {
  ticks <- strrep("`", 3 + max(0, unlist(lapply(gregexpr("`+", lines), attr, "match.length"))))
  if (any(grepl("\\", lines, fixed = TRUE))) {
    return(paste("|", ticks, trimws(lines), ticks, collapse = "\n"))
  }
  paste(c(ticks, lines, ticks), collapse = "\n")
}

# The first column holds words, and `heading` marks the rows to set in bold.
md_table <- function(table, heading = FALSE) {
  row <- function(cells) paste0("| ", cells, " |")
  # Pandoc shares the page among the columns by the length of their rules.
  widths <- column_widths(table)
  rules <- strrep("-", round(widths * 300 / sum(widths)))
  rules <- ifelse(seq_along(table) == 1, paste0(":", rules), paste0(rules, ":"))
  cells <- lapply(table, md_text)
  cells[-1] <- lapply(cells[-1], function(x) gsub(" (?![(])", "&nbsp;", x, perl = TRUE))
  titles <- gsub(" (?=(exact )?CI)", "&nbsp;", md_text(names(table)), perl = TRUE)
  cells[[1]][heading] <- paste0("**", trimws(cells[[1]][heading]), "**")
  paste(collapse = "\n", c(
    row(paste(titles, collapse = " | ")), row(paste(rules, collapse = " | ")),
    row(do.call(paste, c(unname(cells), sep = " | ")))
  ))
}

# In digits, with the gap to the next column.
text_widths <- function(text) {
  count <- function(class) nchar(gsub(paste0("[^", class, "]"), "", text, perl = TRUE))
  2 + nchar(text) - 0.45 * count(" .,()/iltf") + 0.45 * count("-A-Zmw%<")
}

# Each column's width if its title wraps between words, and its cells at the pattern `between`.
wrapped_widths <- function(table, between) {
  longest <- function(x, between) {
    max(2, text_widths(as.character(unlist(strsplit(as.character(x), between, perl = TRUE)))))
  }
  pmax(vapply(names(table), longest, 0, " |(?<=[a-z]-)"), vapply(table, longest, 0, between))
}

before_bracket <- " (?=[(])"

# A `page` holds so many digits. Text wraps between words, and then if need be numbers wrap before
# a bracket, first in the column that gains most. Titles get any room that is left.
column_widths <- function(table, page = 111) {
  widths <- wrapped_widths(table, "\n")
  wrapped <- wrapped_widths(table, before_bracket)
  for (k in setdiff(order(wrapped - widths), 1)) {
    if (sum(widths[-1]) > page - 16) widths[k] <- wrapped[k]
  }
  widths[1] <- min(widths[1] + 2, max(16, page - sum(widths[-1])))
  wanted <- pmax(0, text_widths(names(table)) - widths)
  widths + wanted * min(1, max(0, page - sum(widths)) / max(1, sum(wanted)))
}

# The columns of each part of a table too wide for a page. Each part repeats the first.
page_columns <- function(table, page = 111) {
  widths <- wrapped_widths(table, before_bracket)[-1]
  even <- function(parts) ceiling(seq_along(widths) * parts / length(widths))
  fits <- function(parts) max(rowsum(widths, even(parts))) <= page - 16
  parts <- Find(fits, seq_along(widths), nomatch = length(widths))
  lapply(unname(split(seq_along(widths) + 1, even(parts))), function(own) c(1, own))
}

md_notes <- function(notes) {
  paste0("*Note:* ", md_text(gsub("`([^`]*)`", "\\1", notes)), recycle0 = TRUE)
}

md_blocks <- function(...) {
  knitr::asis_output(paste0("\n\n", paste(c(...), collapse = "\n\n"), "\n\n"))
}

# Other kinds of document, such as Sweave's, get the console's printout.
knits_markdown <- function() isTRUE(knitr::opts_knit$get("out.format") == "markdown")

#' @exportS3Method knitr::knit_print
knit_print.pcrt <- function(x, ...) { # nolint: object_name_linter.
  if (!knits_markdown()) {
    return(print(x))
  }
  x <- check_fit(x)
  fields <- fit_fields(x)
  md_blocks(
    md_table(format_fit(x)), md_text(verdict_sentences(x)),
    paste0("- **", names(fields), ":** ", md_text(fields), collapse = "\n"),
    md_notes(c(x$notices, declared_notes(x)))
  )
}
