# Columns from Stata and SPSS, and 64-bit integers.

# Makes such a column, or those of a data frame, safe for base R. Codes that are declared missing
# become NA. Labels stay, in a form that haven can read but that no calculation carries along.
without_codes_for_missing <- function(x) {
  if (!is.object(x)) {
    return(x)
  }
  if (is.data.frame(x)) {
    special <- vapply(x, inherits, TRUE, c("integer64", "haven_labelled", "labelled"))
    if (any(special)) x[special] <- lapply(as.list(x)[special], without_codes_for_missing)
    return(x)
  }
  if (inherits(x, "integer64")) {
    need_package("bit64", "An integer64 column")
    text <- bit64::as.character.integer64(x)
    return(if (any(nchar(text) > 15, na.rm = TRUE)) text else as.numeric(text))
  }
  if (!inherits(x, c("haven_labelled", "labelled")) || is.factor(x) || is_survival(x)) {
    return(x)
  }
  declared <- function(codes) {
    range <- attr(x, "na_range") %||% c(NA, NA)
    codes %in% attr(x, "na_values") | (codes >= range[1] & codes <= range[2]) %in% TRUE
  }
  values <- as.vector(unclass(x))
  values[declared(values)] <- NA
  labels <- value_labels(x)
  with_labels(values, labels[!is.na(labels) & !declared(labels)], attr(x, "label", exact = TRUE))
}

with_labels <- function(values, labels, label) {
  structure(values, labels = labels, label = label, class = c("pcrt_labelled", "haven_labelled"))
}

value_labels <- function(x) attr(x, "labels", exact = TRUE)

without_labels <- function(x) if (inherits(x, "pcrt_labelled")) as.vector(unclass(x)) else x

#' @export
`[.pcrt_labelled` <- function(x, ...) {
  with_labels(without_labels(x)[...], value_labels(x), attr(x, "label", exact = TRUE))
}

#' @export
Ops.pcrt_labelled <- function(e1, e2) {
  e1 <- without_labels(e1)
  if (!missing(e2)) e2 <- without_labels(e2)
  NextMethod()
}

#' @export
Math.pcrt_labelled <- function(x, ...) {
  x <- without_labels(x)
  NextMethod()
}

# `text` for each of `values`, but the column's value label where it has one.
with_value_labels <- function(text, values, column) {
  labels <- value_labels(column$values)
  labelled <- match(values, labels)
  text[!is.na(labelled)] <- names(labels)[labelled[!is.na(labelled)]]
  text
}

# Stata has no way to declare a number missing, so a label may be the only sign.
undeclared_missing_notice <- function(values, name) {
  labels <- value_labels(values)
  if (is.null(labels)) {
    return(NULL)
  }
  words <- "missing|refus|unknown|absent|n.t know|not (applic|known|asked|answer)|no (answ|resp)"
  suspect <- labels[grepl(paste0(words, "|^(n/?a|dk)$"), fold(names(labels))) & labels %in% values]
  fact <- paste0(
    ticked(name), " holds the code ", as_label(suspect), ", labelled ", quoted(names(suspect)),
    ", which is read as a number.",
    recycle0 = TRUE
  )
  notice("data", fact, "Make it NA if it marks a missing value.")
}

# A variable's label where `name` is a column that has one, and otherwise the name.
variable_label <- function(name, data) {
  label <- if (name %in% names(data)) attr(data[[name]], "label", exact = TRUE)
  if (is_string(label) && nzchar(trim(label))) trim(label) else name
}
