# Columns from Stata and SPSS, 64-bit integers, durations and arrays.

# A variable as expressions see it. Codes that are declared or labelled missing become NA. Labels
# follow haven's rules, unless they are not wanted.
without_codes_for_missing <- function(x, labelled = TRUE) {
  x <- without_draw(x)
  if (length(dim(x)) == 1) x <- structure(x, dim = NULL, class = setdiff(oldClass(x), "table"))
  if (is.data.frame(x)) {
    special <- vapply(x, function(column) is_labelled(column) || inherits(column, "integer64"), NA)
    if (any(special)) x[special] <- lapply(as.list(x)[special], without_codes_for_missing, labelled)
    return(x)
  }
  if (inherits(x, "integer64")) {
    need_package("bit64", "An integer64 column")
    text <- bit64::as.character.integer64(x)
    return(if (any(nchar(text) > 15, na.rm = TRUE)) text else as.numeric(text))
  }
  if (!inherits(x, "haven_labelled") || !is_labelled(x)) {
    x <- without_missing_labels(x)
    return(if (is.object(x)) without_labels(x) else x)
  }
  need_package("haven", "A labelled column")
  declared <- function(codes) {
    is.na(haven::labelled_spss(codes, NULL, attr(x, "na_values"), attr(x, "na_range")))
  }
  values <- without_labels(x)
  labels <- value_labels(x)
  if (inherits(x, "haven_labelled_spss")) {
    values[declared(values)] <- NA
    labels <- if (!is.null(labels)) labels[!declared(unname(labels))]
    x <- haven::labelled(values, labels, attr(x, "label", exact = TRUE))
  }
  x <- without_missing_labels(x)
  if (labelled) x else without_labels(x)
}

# Under vctrs, max(x, 7) and mean(x, trim = 0.1) ignore their second argument without a word.
with_base_summaries <- function(env) {
  summaries <- list(max = max, min = min, mean = mean)
  unmasked <- vapply(names(summaries), function(x) identical(get0(x, env), summaries[[x]]), NA)
  bare <- function(summary) function(...) do.call(summary, lapply(list(...), without_labels))
  list2env(lapply(summaries[unmasked], bare), parent = env)
}

# A value as the package keeps it, which base R can handle: value labels are an attribute alone, and
# a duration is a difftime.
as_plain <- function(x) {
  x <- without_codes_for_missing(x)
  if (isS4(x) && inherits(x, c("Period", "Duration", "Interval"))) {
    return(as.difftime(as.numeric(x), units = "secs"))
  }
  labels <- value_labels(x)
  if (is_labelled(x)) structure(without_labels(x), labels = labels[!is.na(labels)]) else x
}

value_labels <- function(x) attr(x, "labels", exact = TRUE)

is_labelled <- function(x) {
  (inherits(x, c("haven_labelled", "labelled")) || !is.object(x) && !is.null(value_labels(x))) &&
    is.atomic(x) && !is.factor(x) && !is_survival(x)
}

without_labels <- function(x) if (is_labelled(x)) as.vector(unclass(x)) else x

# `text` for each of `values`, but the column's value label where it has one.
with_value_labels <- function(text, values, column) {
  labels <- value_labels(column$values)
  labelled <- match(values, labels)
  text[!is.na(labelled)] <- names(labels)[labelled[!is.na(labelled)]]
  text
}

# Whether the user wrote I() around a column, to have it taken as it is.
is_as_is <- function(column) {
  startsWith(column$name %||% "", "I(") && !identical(column$uses, column$name)
}

# A variable's label where `name` is a column that has one, and otherwise the name.
variable_label <- function(name, data) {
  label <- if (name %in% names(data)) attr(data[[name]], "label", exact = TRUE)
  if (is_string(label) && nzchar(trim(label))) trim(label) else name
}

is_survival <- function(x) inherits(x, "Surv")

treated_words <- c("1", "true", "treatment", "treated", "intervention", "yes")

control_words <- c("0", "false", "control", "comparison", "no")
