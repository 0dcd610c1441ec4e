# Tables and figures with captions, which R Markdown, bookdown and Quarto can each number and cite.

# The functions that make a section's floats. The user's `captions` replace ours, in order.
float_makers <- function(section, figures, captions) {
  if (!is.null(captions) && !is.character(captions)) refuse_argument("caption", "character")
  made <- NULL
  next_caption <- function(kind, caption) {
    made <<- c(made, kind)
    float_caption(kind, captions[length(made)], caption, sum(made == kind))
  }
  list(
    table = function(table, caption) {
      force(table)
      md_float_table(table, next_caption("Table", caption))
    },
    # The plot is never evaluated where there are no figures.
    figure = function(plot, caption, height = attr(plot, "height")) {
      if (figures) {
        caption <- next_caption("Figure", caption)
        md_figure(plot, paste0(section, length(made)), caption, height)
      }
    }
  )
}

# For the chunk's float `number` of its kind: the caption's `text`, the `name` that cites it, and
# any `id` for Quarto. A `given` caption outranks the chunk's options, and they the `usual` one.
float_caption <- function(kind, given, usual = NULL, number = 1) {
  chunk <- knitr::opts_current$get()
  prefixes <- if (kind == "Table") c("tab", "tbl") else c("fig", "fig")
  option <- chunk[[paste0(prefixes[1], ".cap")]] %||% chunk[[paste0(prefixes[2], "-cap")]]
  text <- md_text(utils::head(stats::na.omit(c(given, unlist(option)[number], usual)), 1))
  label <- paste0(gsub("[^[:alnum:]]+", "-", chunk$label), if (number > 1) paste0("-", number))
  quarto <- !is.null(knitr::opts_knit$get("quarto.version"))
  numbers <- knitr::opts_knit$get("pcrt_numbers")
  if (length(text) == 0) {
    list()
  } else if (quarto && startsWith(label, paste0(prefixes[2], "-"))) {
    # Quarto makes the whole chunk a float, and gives it the chunk's caption.
    list(text = if (is.null(option)) text, name = paste0("@", chunk$label))
  } else if (quarto) {
    id <- paste0(prefixes[2], "-", label)
    list(text = text, name = paste0("@", id), id = paste0("#", id))
  } else if (isTRUE(knitr::opts_knit$get("bookdown.internal.label"))) {
    id <- paste0(prefixes[1], ":", label)
    list(text = paste0("(\\#", id, ") ", text), name = paste0(kind, " \\@ref(", id, ")"))
  } else if (is.null(numbers)) {
    list(text = text, name = paste("The", fold(kind)))
  } else {
    # Our templates ask for numbers in every format.
    knitr::opts_knit$set(pcrt_numbers = replace(numbers, kind, numbers[kind] + 1))
    name <- paste(kind, numbers[kind] + 1)
    list(text = paste0("**", name, ".** ", text), name = name)
  }
}

md_text_table <- function(table, caption) md_float_table(table, float_caption("Table", caption))

# Saves the plot among the chunk's figures, under a `name` that is its own in that chunk.
md_figure <- function(plot, name, caption, height) {
  vector <- knitr::is_latex_output() && capabilities("cairo")
  file <- paste0(knitr::fig_path(number = NULL), "-", name, if (vector) ".pdf" else ".png")
  dir.create(dirname(file), FALSE, TRUE)
  ggplot2::ggsave(
    file, plot, if (vector) grDevices::cairo_pdf else "png",
    width = 6.5, height = height, dpi = 200, bg = "white", limitsize = FALSE
  )
  # A taller figure is drawn larger and shrunk to fit the page.
  settings <- paste(c(caption$id, paste0("width=", percent(min(1, 7.6 / height)))), collapse = " ")
  structure(paste0("![", caption$text, "](", file, "){", settings, "}"), name = caption$name)
}

#' @exportS3Method knitr::knit_print
knit_print.pcrt_table <- function(x, ...) { # nolint: object_name_linter.
  if (!knits_markdown()) {
    return(print(x))
  }
  md_blocks(if (is_as_made(x)) md_text_table(x, attr(x, "caption")) else md_table(plain_table(x)))
}
