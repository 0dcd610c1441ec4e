# Result objects and tables.

# Stored results carry a format number. A new layout raises it, and the old ones are migrated.
result_format <- 4L

check_format <- function(x) {
  format <- if (is.data.frame(x)) attr(x, "format") else x$format
  if (isTRUE(format > result_format)) {
    abort("format", "This result was saved by a later version of pairedcrt. Update the package.")
  }
  if (isTRUE(format < result_format)) migrated(x, format) else x
}

# Its methods are all in result-migrate.R.
migrated <- function(x, format) UseMethod("migrated")

new_result <- function(class, ...) structure(list(format = result_format, ...), class = class)

new_table <- function(table, class = NULL, ...) {
  rownames(table) <- NULL
  structure(table, class = c(class, "data.frame"), format = result_format, ...)
}

# A table without our class and attributes.
plain_table <- function(x) list2DF(lapply(x, identity))

# For a table whose caption, notes or test speak of its rows as a whole.
new_captioned_table <- function(table, class, ...) new_table(table, class, original = table, ...)

is_as_made <- function(x) {
  identical(plain_table(check_format(x)), plain_table(attr(x, "original")))
}
