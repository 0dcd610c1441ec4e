# Reading labels of pairs, clusters and groups as codes 1, 2, ...

# list(codes, labels, values), in an order that depends on neither rows nor locale. Blanks get NA.
as_codes <- function(values, name) {
  if (is.complex(values) || is.raw(values)) {
    abort("column", ticked(name), " must hold numbers, text or a factor. Convert it first.")
  }
  distinct <- unique(values)
  if (!is.character(values) && !is.factor(values)) {
    if (anyNA(distinct) || is.unsorted(distinct)) distinct <- sort.int(distinct, method = "radix")
    return(list(codes = match(values, distinct), values = distinct, labels = as_label(distinct)))
  }
  text <- trim(as.character(distinct))
  labels <- text[order(if (is.factor(values)) distinct else text, method = "radix")]
  labels <- unique(labels[!is.na(labels) & nzchar(labels)])
  plain <- utf8::utf8_normalize(labels, map_case = TRUE, map_compat = TRUE, remove_ignorable = TRUE)
  folded <- sub("[.,;]$", "", plain)
  if (anyDuplicated(folded)) {
    abort(
      "column", ticked(name), " has labels that differ only by case, a final stop or font: ",
      listed(quoted(labels[folded == folded[anyDuplicated(folded)]])),
      ". Spell them alike if they mean the same, and rename one if not."
    )
  }
  list(codes = match(text, labels)[match(values, distinct)], values = labels, labels = labels)
}

refuse_gaps <- function(name, rows) {
  abort(
    "missing", ticked(name), " is missing in ", named("row", rows),
    ". Fill it in, or leave those rows out."
  )
}

as_ids <- function(column, rows) {
  ids <- as_codes(column$values, column$name)
  if (anyNA(ids$codes)) refuse_gaps(column$name, rows[is.na(ids$codes)])
  if (is.double(ids$values) && max(abs(unclass(ids$values))) >= 2^53) {
    abort(
      "column", ticked(column$name), " has ids too long for R's numbers, so different ids may ",
      "have merged. Read the column as text."
    )
  }
  ids
}

# Ids may start afresh in each group.
check_one_row_each <- function(id, group, rows) {
  repeated <- duplicated(cbind(group, as_ids(id, rows)$codes))
  if (any(repeated)) {
    abort(
      "design", ticked(id$name), " repeats a cluster in ", named("row", rows[repeated]),
      ". Give one row for each cluster."
    )
  }
}

# The value that each group has in its last row.
group_values <- function(values, group, count = max(group)) {
  result <- values[rep(NA_integer_, count)]
  result[group] <- values
  result
}

# The groups whose rows disagree on a value.
mixed_groups <- function(values, group) {
  sort(unique(group[group_values(values, group)[group] != values]))
}

# Whether cluster labels start afresh in each set, as 1 and 2 do.
labels_are_local <- function(set, label) {
  known <- !is.na(set) & !is.na(label)
  first <- known & !duplicated(as.double(set) * max(label, na.rm = TRUE) + label)
  max(tabulate(set[first])) == length(unique(label[known]))
}

# Codes for clusters, which are read within the pair if their labels repeat in every pair.
# `whole` has the columns before any subset, which may have hidden that pattern.
as_clusters <- function(column, sets, rows, whole) {
  ids <- as_ids(column, rows)
  strays <- mixed_groups(sets$codes, ids$codes)
  if (length(strays) == 0) {
    return(ids)
  }
  codes <- function(column) as_codes(column$values, column$name)$codes
  if (!labels_are_local(sets$codes, ids$codes) &&
        !labels_are_local(codes(whole$pair), codes(whole$cluster))) {
    abort(
      "design", "Cluster ", ids$labels[strays[1]], " of ", ticked(column$name), " is in ",
      named("pair", sets$labels[sort(unique(sets$codes[ids$codes == strays[1]]))]),
      if (length(strays) > 1) paste0(", and ", length(strays) - 1, " more are in several pairs"),
      ". A cluster belongs to one pair: correct its pair, or give each cluster its own label."
    )
  }
  key <- (sets$codes - 1) * length(ids$labels) + ids$codes
  codes <- match(key, sort(unique(key)))
  list(codes = codes, labels = paste(
    ids$labels[group_values(ids$codes, codes)], "in pair",
    sets$labels[group_values(sets$codes, codes)]
  ))
}
