# Result objects and tables.

# Stored results carry a format number. A new layout raises it and migrates the old ones here.
result_format <- 3L

check_format <- function(x) {
  format <- if (is.data.frame(x)) attr(x, "format") else x$format
  if (isTRUE(format > result_format)) {
    abort("format", "This result was saved by a later version of pairedcrt. Update the package.")
  }
  if (isTRUE(format == 1)) x <- from_format_1(x)
  if (isTRUE(format <= 2)) from_format_2(x) else x
}

# Returns the fit in today's format.
check_fit <- function(fit) {
  if (!inherits(fit, "pcrt")) refuse_argument("fit", "the result of pcrt()")
  check_format(fit)
}

new_result <- function(class, ...) structure(list(format = result_format, ...), class = class)

new_table <- function(table, class = NULL, ...) {
  rownames(table) <- NULL
  structure(table, class = c(class, "data.frame"), format = result_format, ...)
}

# For a table whose printout speaks of its rows as a whole.
new_captioned_table <- function(table, class, ...) new_table(table, class, original = table, ...)

# A table without our class and attributes.
plain_table <- function(x) list2DF(lapply(x, identity))

# A table that has lost columns, or gained rows from elsewhere, prints as any data frame.
is_intact <- function(x, columns) {
  rows <- function(table) do.call(paste, plain_table(table)[columns])
  !is.null(attr(check_format(x), "format")) && nrow(x) > 0 && all(columns %in% names(x)) &&
    all(rows(x) %in% rows(attr(x, "original") %||% x))
}

inference_columns <- c("estimate", "std.error", "conf.low", "conf.high", "df", "p.value", "outcome")

# The outcome and the arm as leading columns, where there are several.
outcome_column <- function(x) {
  columns <- data.frame(Outcome = x[["outcome"]], Arm = x[["arm"]] %||% "")
  columns[lengths(lapply(columns, unique)) > 1]
}
