# What codes stand for: a missing value, or yes and no. Labels outrank them.

means_missing <- function(text) {
  words <- paste0(
    "missing|refus|declin|unknown|unsure|skipped|n.?t know|prefer not|no answ|",
    "not (applic|avail|known|sure|asked|answer|stated|recorded|measured|assessed|done)"
  )
  grepl(paste0(words, "|^(n/?a|dk|null|[.?-]?)$"), fold(text))
}

# The value labels that stand for a missing value, as Stata has no way to declare a number missing.
# With an ordinary code, "Absent" may be a finding, and "Refused" one of two answers.
missing_labels <- function(x) {
  labels <- value_labels(x)
  labels <- labels[!is.na(labels)]
  sure <- means_missing(names(labels))
  doubtful <- grepl("absent|no.{0,2}resp|lost", fold(names(labels)))
  if (!any(sure, doubtful) || isTRUE(attr(value_labels(x), "as_coded"))) {
    return(NULL)
  }
  others <- setdiff(c(unique(without_labels(x)), labels), c(labels[sure], NA))
  labels[sure & length(others) > 1 | (sure | doubtful) & is_sentinel(labels)]
}

# The column, with no label taken to mean a missing value.
as_coded <- function(x) {
  if (!is.null(value_labels(x))) attr(attr(x, "labels"), "as_coded") <- TRUE
  x
}

without_missing_labels <- function(x) {
  codes <- if (is_labelled(x)) missing_labels(x)
  if (length(codes) > 0) x[without_labels(x) %in% codes] <- NA
  x
}

undeclared_missing_notice <- function(values, name) {
  codes <- if (!is.null(value_labels(values)) && anyNA(values)) missing_labels(values)
  notice("coding", if (length(codes) > 0) {
    shown <- paste0(as_label(unname(codes)), " (", quoted(names(codes)), ")")
    paste0("In ", ticked(name), ", ", listed(shown, last = "or"), " is read as missing.")
  })
}

# The numbers that questionnaires use for no answer.
is_sentinel <- function(codes) {
  codes <- suppressWarnings(as.numeric(codes))
  codes %in% high_sentinels | is.finite(codes) & codes < 0 & codes == round(codes)
}

high_sentinels <- c(outer(10^(1:12), 1:3, `-`), outer((10^(2:12) - 1) / 9, 7:8))

# 1 for yes, 0 for no, and NA for anything else.
yes_or_no <- function(text) {
  words <- sub("^[0-9]+\\W+|\\h*[,:(].*", "", fold(text), perl = TRUE)
  unname(c(yes = 1, true = 1, no = 0, false = 0)[words])
}

# The column as 1 and 0, where its labels are Yes and No.
as_indicator <- function(column) {
  labels <- value_labels(column$values)
  if (is.null(labels) || is_as_is(column)) {
    return(column)
  }
  answers <- yes_or_no(names(labels))
  meant <- answers[match(column$values, labels)]
  others <- unique(as.vector(column$values)[is.na(meant) & !is.na(column$values)])
  ends <- labels[match(0:1, answers)]
  # A scale may run from No up to Yes.
  beyond <- !anyNA(ends) && any(others < ends[1] | others > ends[2])
  if (length(others) == 0) {
    column$values <- structure(meant, labels = missing_labels(column$values))
  } else if (beyond && any(others %in% labels, ends != 0:1)) {
    code <- as_code(column)
    abort(
      "value", ticked(column$name), " has Yes and No, but also ",
      listed(quoted(with_value_labels(as_label(others), others, column))), ". If that is missing, ",
      "write replace(", code, ", ", code, " %in% ", one_line(as.double(others)), ", NA). If it is ",
      "No, write ", code, " %in% ", one_line(as.double(labels[answers %in% 1])), ". For the mean ",
      "of the codes, write I(", column$name, ")."
    )
  }
  column
}

# Refuses an outcome whose numbers may be codes. `values` are those of the rows analysed.
check_not_codes <- function(values, column) {
  check_no_strays(values, column)
  two <- max(values, 0, na.rm = TRUE) == 2 && setequal(c(values, NA), c(1, 2, NA))
  if (two && !is_as_is(column)) {
    code <- as_code(column)
    abort(
      "value", ticked(column$name), " has only the values 1 and 2. For the risk of one of them, ",
      "write ", code, " == 1 or ", code, " == 2. For their mean, write I(", column$name, ")."
    )
  }
}

check_no_strays <- function(values, column) {
  ends <- c(min(values, Inf, na.rm = TRUE), max(values, -Inf, na.rm = TRUE))
  stray <- if (any(is_sentinel(ends)) && !is_as_is(column)) stray_codes(values)
  if (length(stray) > 0) {
    code <- as_code(column)
    abort(
      "value", ticked(column$name), " has ", listed(as_label(stray)), ", far from its other ",
      "values. If that marks a missing value, write replace(", code, ", ", code, " %in% ",
      one_line(stray), ", NA). If it is a real value, write I(", column$name, ")."
    )
  }
}

# Sentinels beside yes and no, or further from the other values than those reach.
stray_codes <- function(values) {
  distinct <- sort(unique(values))
  codes <- distinct[distinct != -1 & is_sentinel(distinct)]
  rest <- setdiff(distinct, codes)
  if (length(rest) == 2 && (all(rest == 0:1) || all(rest == 1:2))) {
    return(codes)
  }
  codes <- codes[grepl("^(-9+[78]?|-?(99+[78]?|9[78]|77+|88+))$", as_label(codes))]
  rest <- setdiff(distinct, codes)
  if (length(rest) < 3) {
    return(NULL)
  }
  # A long tail may end on 77 once by chance.
  repeated <- tabulate(match(values, codes), length(codes)) > 1
  beyond <- pmax(codes - max(rest), min(rest) - codes) / diff(range(rest))
  alone <- codes < 0 & min(rest) >= 0
  codes[beyond > 1 & (repeated | grepl("^-?9{2,}$", codes)) | alone & (repeated | beyond > 0.5)]
}
