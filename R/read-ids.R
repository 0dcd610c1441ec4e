# Reading labels of pairs, clusters and groups as codes 1, 2, ...

# list(codes, labels, values), in an order that depends on neither rows nor locale. Blanks get NA.
as_codes <- function(values, name) {
  values <- as_code_values(values, name)
  if (!is.character(values) && !is.factor(values)) {
    found <- distinct_numbers(values)
    return(list(codes = found$codes, values = found$values, labels = as_label(found$values)))
  }
  distinct <- unique(values)
  text <- trim(as.character(distinct))
  labels <- text[order(if (is.factor(values)) distinct else text, method = "radix")]
  labels <- unique(labels[!is.na(labels) & nzchar(labels)])
  plain <- utf8::utf8_normalize(labels, map_case = TRUE, map_compat = TRUE, remove_ignorable = TRUE)
  folded <- gsub("[\\h\\v]+", " ", sub("[.,;]$", "", plain), perl = TRUE)
  if (anyDuplicated(folded)) {
    twins <- labels[folded == folded[anyDuplicated(folded)]]
    abort(
      "column", ticked(name),
      " has labels that differ only by case, spaces, a final stop or font: ",
      listed(quoted(gsub("\u00a0", "<no-break space>", twins))),
      ". Spell them alike if they mean the same, and rename one if not."
    )
  }
  list(codes = match(text, labels)[match(values, distinct)], values = labels, labels = labels)
}

# list(values in order, codes). Small whole numbers are counted, since hashing millions is slow.
distinct_numbers <- function(values) {
  plain <- is.integer(values) && !is.object(values) && !anyNA(values)
  if (plain && min(values) >= 0 && max(values) <= length(values)) {
    shifted <- if (min(values) == 0) values + 1L else values
    present <- tabulate(shifted) > 0
    codes <- if (all(present)) as.vector(shifted) else cumsum(present)[shifted]
    return(list(values = which(present) - (min(values) == 0), codes = codes))
  }
  distinct <- unique(values)
  if (anyNA(distinct) || is.unsorted(distinct)) distinct <- sort.int(distinct, method = "radix")
  list(values = distinct, codes = match(values, distinct))
}

as_code_values <- function(values, name) {
  if (is.complex(values) || is.raw(values) || is_survival(values)) {
    abort("column", ticked(name), " must hold numbers, text or a factor. Convert it first.")
  }
  without_labels(values)
}

# Several columns as one, whose labels read "north:3".
join_ids <- function(columns) {
  parts <- lapply(columns, function(column) {
    ids <- check_exact_ids(as_codes(column$values, column$name), column$name)
    ids$labels <- with_value_labels(ids$labels, ids$values, column)
    ids
  })
  codes <- Reduce(function(codes, part) {
    key <- (codes - 1) * length(part$labels) + part$codes
    match(key, sort(unique(key)))
  }, parts, 1)
  first <- match(seq_len(max(0, codes, na.rm = TRUE)), codes)
  labels <- lapply(unname(parts), function(part) part$labels[part$codes[first]])
  list(
    name = paste(vapply(columns, `[[`, "", "name"), collapse = ":"),
    values = structure(
      codes,
      levels = make.unique(do.call(paste, c(labels, sep = ":"))), class = "factor"
    ),
    uses = unlist(lapply(columns, `[[`, "uses"))
  )
}

refuse_gaps <- function(name, rows) {
  abort(
    "missing", ticked(name), " is missing in ", named("row", rows),
    ". Fill it in, or leave those rows out."
  )
}

# The column has the `rows` alone, or is `whole` and may have gaps in its other rows.
as_ids <- function(column, rows, whole = FALSE) {
  ids <- as_codes(column$values, column$name)
  gaps <- if (anyNA(ids$codes)) rows[is.na(if (whole) ids$codes[rows] else ids$codes)]
  if (length(gaps) > 0) refuse_gaps(column$name, gaps)
  check_exact_ids(ids, column$name)
}

check_exact_ids <- function(ids, name) {
  if (is.double(ids$values) && max(0, abs(unclass(ids$values))) >= 2^53) {
    abort(
      "column", ticked(name), " has ids too long for R's numbers, so different ids may ",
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

# Whether cluster labels start afresh in each set, as 1 and 2 do.
labels_are_local <- function(set, label) {
  known <- !is.na(set) & !is.na(label)
  first <- known & !duplicated(as.double(set) * max(label, na.rm = TRUE) + label)
  max(tabulate(set[first])) == length(unique(label[known]))
}

# Codes for the clusters in every row, which are read within the pair if their labels repeat in
# every pair. Only the `rows` must agree. The `later` ones may show a pattern that those hide.
as_clusters <- function(column, sets, rows, later = NULL) {
  ids <- as_ids(column, rows, TRUE)
  later <- later %||% seq_along(ids$codes)
  later <- later[!is.na(sets$codes + ids$codes)[later]]
  strays <- function(own) mixed_groups(sets$codes[own], ids$codes[own])
  local <- function(own) labels_are_local(sets$codes[own], ids$codes[own])
  if (length(strays(later)) == 0) {
    return(ids)
  }
  if (local(rows) || local(later)) {
    key <- both_codes(sets$codes, ids$codes)
    first <- match(sort(unique(key)), key)
    labels <- paste(ids$labels[ids$codes[first]], "in pair", sets$labels[sets$codes[first]])
    return(list(codes = match(key, key[first]), labels = labels))
  }
  wrong <- strays(rows)
  if (length(wrong) > 0) {
    abort(
      "design", "Cluster ", ids$labels[wrong[1]], " of ", ticked(column$name), " is in ",
      named("pair", sets$labels[sort(unique(sets$codes[rows][ids$codes[rows] == wrong[1]]))]),
      if (length(wrong) > 1) paste0(", and ", length(wrong) - 1, " more are in several pairs"),
      ". A cluster belongs to one pair: correct its pair, or give each cluster its own label."
    )
  }
  ids
}

# A misspelt label makes a cluster of a few rows, beside a like-named one in its set and arm.
misspelling_notices <- function(design, cluster) {
  count <- if (!is.null(design$labels)) tabulate(cluster)
  if (length(count) == 0 || stats::median(count) < 3) {
    return(NULL)
  }
  cell <- cell_codes(design, design$arms)[seq_along(count)]
  largest <- group_values(order(count), cell[order(count)])[cell]
  labels <- design$labels[seq_along(count)]
  small <- which(count > 0 & count <= pmax(2, count[largest] / 3) & count[largest] > 2)
  twins <- unlist(lapply(utils::head(small[order(count[small])], 50), function(cluster) {
    peers <- labels[cell == cell[cluster] & count > max(2, count[cluster])]
    twin <- Find(
      function(peer) looks_misspelt(labels[cluster], peer, count[cluster] == 1),
      peers[order(utils::adist(labels[cluster], peers))]
    )
    if (!is.null(twin)) {
      paste0(
        "Cluster ", quoted(labels[cluster]), " has ",
        if (count[cluster] == 1) "one row" else counted(count[cluster], "row"),
        ", in the same pair and arm as ", quoted(twin), "."
      )
    }
  }))
  notice("data", twins, "Check that its label is not misspelt.")
}

# Whether a label is another with a slip or with stray text. Labels that differ in a number are
# usually meant to, unless the cluster is a `lone` row.
looks_misspelt <- function(label, peer, lone) {
  both <- fold(sub(" in pair .*", "", c(label, peer)))
  # Brackets keep a number from matching part of another.
  marked <- gsub("([0-9]+)", "[\\1]", both)
  digits <- gsub("[^0-9]", "", both)
  grepl(marked[2], marked[1], fixed = TRUE) || grepl(marked[1], marked[2], fixed = TRUE) ||
    utils::adist(label, peer) <= 2 && (lone || digits[1] == digits[2])
}

# A code for each row's set and arm together.
cell_codes <- function(rows, arms) (rows$set - 1L) * length(arms$labels) + rows$arm + 1L
