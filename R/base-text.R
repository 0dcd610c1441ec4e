`%||%` <- function(value, fallback) if (is.null(value)) fallback else value

ticked <- function(x) paste0("`", x, "`")

quoted <- function(x) paste0("\"", x, "\"")

# Tables put commas between numbers, so they keep the decimal point whatever options(OutDec) says.
with_commas <- function(x) {
  format(x, big.mark = ",", decimal.mark = ".", scientific = FALSE, trim = TRUE)
}

percent <- function(x, digits = 0) paste0(round(100 * x, digits), "%")

plural <- function(noun) if (noun == "stratum") "strata" else paste0(noun, "s")

counted <- function(count, noun) paste(with_commas(count), if (count == 1) noun else plural(noun))

# "a, b and c", cut short after `most` items.
listed <- function(items, most = 10, last = "and") {
  if (length(items) > most) {
    items <- c(items[seq_len(most)], paste(with_commas(length(items) - most), "more"))
  }
  if (length(items) < 2) {
    return(paste(items))
  }
  paste(paste(items[-length(items)], collapse = ", "), last, items[length(items)])
}

# "pair 3" or "pairs 3 and 7".
named <- function(noun, items) paste(if (length(items) > 1) plural(noun) else noun, listed(items))

one_line <- function(expression) {
  if (is.name(expression)) as.character(expression) else deparse1(expression, collapse = " ")
}

# Text without a declared encoding is taken as UTF-8 if it can be, whatever the locale.
as_utf8 <- function(x) {
  undeclared <- !is.na(x) & Encoding(x) == "unknown"
  if (any(undeclared)) {
    Encoding(x[undeclared]) <- ifelse(validUTF8(x[undeclared]), "UTF-8", "latin1")
  }
  enc2utf8(x)
}

# Without stray spaces, and with each accent in one form.
trim <- function(x) trimws(utf8::utf8_normalize(as_utf8(x)), whitespace = "[\\h\\v]")

# Lower case, by Unicode's rule and not the locale's.
fold <- function(x) utf8::utf8_normalize(trim(as.character(x)), map_case = TRUE)

# Values as the user would write them: long ids in full, and never as 1e+05.
as_label <- function(x) {
  if (!is.double(x) || is.object(x)) {
    return(as.character(x))
  }
  ifelse(x == round(x), sprintf("%.0f", x + 0), sprintf("%.15g", x))
}

format_p <- function(p) {
  ifelse(p < 1e-4, "<0.0001", formatC(p, digits = 2, format = "fg", flag = "#", decimal.mark = "."))
}

# One number of decimals for values that are read together, set by the precision `scale`.
format_like <- function(x, scale, digits = 3) {
  # Noise in the last digits must not decide how 51.25 is rounded.
  x <- signif(x, 13)
  usable <- is.finite(scale) & scale > 0
  decimals <- ifelse(usable, digits - 1 - floor(log10(ifelse(usable, scale, 1))), digits)
  ifelse(
    decimals > 8 | abs(x) >= 1e12 & !is.na(x), sprintf("%.*g", as.integer(digits + 1), x),
    sprintf("%.*f", as.integer(pmin(8, pmax(0, decimals))), x)
  )
}

print_paragraphs <- function(text, prefix = "") {
  for (paragraph in text) {
    cat(strwrap(paragraph, initial = prefix, exdent = nchar(prefix)), sep = "\n")
  }
}

print_fields <- function(fields) {
  labels <- format(paste0(names(fields), ": "))
  for (k in seq_along(fields)) print_paragraphs(fields[[k]], labels[k])
}

print_table <- function(table) print.data.frame(table, row.names = FALSE)

# Numbers that become text in `code` get a decimal point, whatever options(OutDec) says.
with_decimal_point <- function(code) {
  before <- options(OutDec = ".")
  on.exit(options(before))
  code
}

capitalized <- function(text) {
  paste0(chartr(paste(letters, collapse = ""), paste(LETTERS, collapse = ""), substr(text, 1, 1)),
         substring(text, 2), recycle0 = TRUE)
}

# A short code for some text and numbers, which is the same in every version of R and its packages.
short_hash <- function(...) {
  bytes <- lapply(list(...), function(x) {
    if (is.character(x) || is.factor(x)) {
      return(charToRaw(paste0(as_utf8(as.character(x)), "\n", collapse = "")))
    }
    x <- as.double(unclass(x))
    writeBin(replace(x, is.na(x), -Inf), raw(), endian = "little")
  })
  substr(cli::hash_raw_md5(unlist(bytes)), 1, 12)
}

is_blank <- function(x) {
  if (!is.character(x) && !is.factor(x)) {
    return(is.na(x))
  }
  distinct <- unique(x)
  x %in% distinct[
    is.na(distinct) | is.na(as.character(distinct)) | !nzchar(trim(as.character(distinct)))
  ]
}
