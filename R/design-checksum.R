# The order of the clusters in a draw, and the text whose checksum lets others audit it.

# list(rows, sets = their labels, names, columns = how the user named them, typed = whether the draw
# rests on more than the text of the data).
list_clusters <- function(data, pair, id) {
  rows <- data_rows(data, key = pair$values)
  pair <- column_rows(pair, rows)
  sets <- as_ids(pair, rows)
  check_no_singletons(sets)
  id <- column_rows(id, rows)
  if (!is.null(id)) check_one_row_each(id, sets$codes, rows)
  labels <- sets$labels[sets$codes]
  keys <- lapply(plain_columns(data), function(x) without_codes_for_missing(x, FALSE)[rows])
  marked <- function(column) if (is_as_is(column)) I(column$values) else column$values
  if (!is.null(id)) keys <- stats::setNames(list(marked(id)), id$name)
  ordered <- function(read) {
    sortable <- unname(c(lapply(keys, read), lapply(keys, as_sortable)))
    do.call(order, c(list(labels), sortable, method = "radix"))
  }
  place <- ordered(as_sortable)
  if (!inherits(marked(pair), "AsIs")) refuse_unseen(stats::setNames(list(labels), pair$name))
  moved <- place != ordered(as_seen)
  if (any(moved)) refuse_unseen(lapply(keys, function(x) x[place[moved]]))
  as_text <- !identical(place, ordered(as_numerals))
  if (as_text) {
    name <- names(Filter(function(x) !identical(as_sortable(x), as_numerals(x)), keys))
    notify(
      ticked(name[1]), " holds numbers as text, so \"10\" comes before \"9\". As numbers they ",
      "would give another draw and checksum."
    )
  }
  list(
    rows = rows[place], sets = labels[place],
    names = (if (is.null(id)) paste("row", rows) else id_labels(id))[place],
    columns = c(pair = pair$name, id = id$name),
    typed = as_text || is_beyond_text(pair, data) || is_beyond_text(id, data) ||
      any(labels != trim(as_label(as_sortable(pair$values))))
  )
}

# Whether a column comes from outside the checksum's text, or joins labels or dates that it lacks.
is_beyond_text <- function(column, data) {
  used <- plain_columns(data)[column$uses]
  dressed <- vapply(used, function(x) is.object(x) && !is.factor(x), NA)
  !is.null(column) && (min(lengths(used), length(used)) == 0 || length(used) > 1 && any(dressed))
}

# The same as it would be typed from a printout.
as_seen <- function(x) {
  text <- as_sortable(x)
  if (!is.character(text) || inherits(x, "AsIs")) {
    return(text)
  }
  text <- gsub("[\u00ad\u200b\u200e\u200f\u2060\ufeff]", "", text, perl = TRUE)
  trim(gsub("[\\h\\v]+", " ", text, perl = TRUE))
}

# The same as it would be read from a file.
as_numerals <- function(x) {
  text <- as_sortable(x)
  numbers <- suppressWarnings(as.numeric(text))
  if (identical(is.na(numbers), is.na(text))) numbers else text
}

refuse_unseen <- function(columns) {
  for (k in seq_along(columns)) {
    text <- as_sortable(columns[[k]])
    odd <- text[which(text != as_seen(columns[[k]]))]
    if (length(odd) > 0) {
      shown <- iconv(gsub("\u00a0", "<no-break space>", odd[1]), "UTF-8", "ASCII", "Unicode")
      abort(
        "column", ticked(names(columns)[k]), " has a stray space or an unseen character in ",
        encodeString(shown, quote = "\""), ", which would change the draw. Retype that label."
      )
    }
  }
}

# A header and the sorted rows. Where types matter, the rows follow again in the order of the draw,
# with their sets, as do the categories to balance in theirs.
checksum_lines <- function(data, design, balance) {
  columns <- plain_columns(data)
  fields <- lapply(unname(columns), function(x) escape_field(as_label(as_sortable(x)[design$rows])))
  lines <- do.call(paste, c(fields, sep = "\t"))
  categories <- lapply(columns[intersect(all.vars(balance), names(columns))], function(x) {
    own <- if (is.factor(x)) levels(droplevels(x)) else names(value_labels(x))
    if (is_labelled(x) || !identical(own, sort(as_numerals(own), method = "radix"))) own
  })
  c(
    paste(escape_field(names(data)), collapse = "\t"), sort(lines, method = "radix"),
    if (design$typed) paste("%set", escape_field(design$sets), lines, sep = "\t"),
    paste("%level", escape_field(unlist(categories)), sep = "\t", recycle0 = TRUE)
  )
}

# Percent-encodes the separators, so that different tables never give the same text.
escape_field <- function(text) {
  text <- as_utf8(as.character(text))
  for (character in c("%", "\t", "\n")) {
    text <- gsub(character, sprintf("%%%02X", utf8ToInt(character)), text, fixed = TRUE)
  }
  replace(text, is.na(text), "%NA")
}
