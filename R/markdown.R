# Markdown in which users' text stays text.

# Character references are inert in every dialect, whereas a backslash can start TeX.
md_text <- function(text) {
  text <- gsub("[[:cntrl:]]+", " ", as_utf8(as.character(text)))
  marks <- gregexpr("[][!\"#$&'*+:<=>@\\\\^_`{|}~]|-(?=-)|[.](?=[.])", text, perl = TRUE)
  regmatches(text, marks) <- lapply(regmatches(text, marks), function(found) {
    sprintf("&#%d;", vapply(found, utf8ToInt, 0L))
  })
  text
}

# `left` is how many leading columns hold words.
md_table <- function(table, left = 1) {
  row <- function(cells) paste0("| ", cells, " |")
  # Pandoc shares the page among wide columns by the length of their rules.
  longest <- function(text) max(nchar(text))
  longest_word <- function(text) longest(c("", unlist(strsplit(as.character(text), " "))))
  widths <- 1 + pmax(vapply(table, longest, 0), vapply(names(table), longest_word, 0))
  # Text can wrap between words, but numbers must not.
  for (k in seq_len(left)) {
    room <- max(if (ncol(table) > 4) 12 else 40, min(24, 2 + longest_word(table[[k]])))
    widths[k] <- min(widths[k] + 1, room)
  }
  rules <- strrep("-", widths + 1)
  rules <- ifelse(seq_along(table) <= left, paste0(":", rules), paste0(rules, ":"))
  paste(collapse = "\n", c(
    row(paste(md_text(names(table)), collapse = " | ")), row(paste(rules, collapse = " | ")),
    row(do.call(paste, c(unname(lapply(table, md_text)), sep = " | ")))
  ))
}

md_notes <- function(notes) {
  paste0("*Note:* ", md_text(gsub("`([^`]*)`", "\\1", notes)), recycle0 = TRUE)
}

md_blocks <- function(...) {
  knitr::asis_output(paste0("\n\n", paste(c(...), collapse = "\n\n"), "\n\n"))
}

#' @exportS3Method knitr::knit_print
knit_print.pcrt <- function(x, ...) { # nolint: object_name_linter.
  # Other kinds of document, such as Sweave's, get the console's printout.
  if (!isTRUE(knitr::opts_knit$get("out.format") == "markdown")) {
    return(print(x))
  }
  x <- check_fit(x)
  fields <- fit_fields(x)
  md_blocks(
    md_table(format_fit(x)),
    paste0("- **", names(fields), ":** ", md_text(fields), collapse = "\n"),
    md_notes(x$notices)
  )
}
