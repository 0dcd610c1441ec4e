# The design: the set and arm of every cluster as randomized, from all the rows of the data.

# list(design, cluster = a code for each row, or NA outside the arms compared, notices). Only the
# `inside` rows must be complete and agree, and their sets and clusters have the first codes.
read_design <- function(columns, inside, rounds, request) {
  sets <- inside_first(as_ids(columns$pair, inside, TRUE), inside)
  check_limit(length(sets$labels), "sets", "pairs or sets", "Analyse the trial in parts.")
  treatment <- column_rows(columns$treatment, inside)
  treatment <- as_treatment(treatment, inside, request$treated, request$control)
  clusters <- if (is.null(columns$cluster)) {
    list(codes = match(seq_along(sets$codes), union(inside, seq_along(sets$codes))))
  } else {
    inside_first(as_clusters(columns$cluster, sets, inside, rounds$later), inside)
  }
  cluster <- clusters$codes
  unplaced <- rounds$earlier[is.na(cluster[rounds$earlier])]
  if (length(unplaced) > 0) refuse_gaps(paste(columns$cluster$name, "or its pair"), unplaced)
  # Where a cluster's rows differ, the last of these decides.
  known <- which(!is.na(cluster + sets$codes))
  known <- c(known, intersect(rounds$later, known), if (length(inside) < length(cluster)) inside)
  row <- group_values(known, cluster[known], max(cluster, na.rm = TRUE))
  design <- list(
    blocks = columns$pair$blocks, arms = treatment$arms, set_labels = sets$labels,
    set_values = sets$values, set = sets$codes[row], labels = clusters$labels, row = row,
    arm = group_values(treatment$arm, cluster[inside], length(row))
  )
  check_clusters(design, cluster[inside], treatment$arm, columns, inside)
  if (!anyNA(design$arm)) {
    return(list(design = design, cluster = cluster))
  }
  arms <- row_arms(columns$treatment, inside, treatment$arm)
  design$arm <- other_clusters_arms(design, arms, cluster, rounds$earlier)
  strays <- setdiff(
    intersect(cluster[rounds$earlier], which(is.na(design$arm))), cluster[rounds$later]
  )
  outside <- !(design$arm >= 0 & design$set > 0) %in% TRUE
  design$arm[outside] <- design$set[outside] <- NA
  list(
    design = with_repeats_apart(design, cluster[inside]), notices = stray_notice(design, strays),
    cluster = replace(cluster, is.na(design$arm[cluster]), NA)
  )
}

inside_first <- function(ids, inside) {
  if (length(inside) == length(ids$codes)) {
    return(ids)
  }
  order <- order(tabulate(ids$codes[inside], length(ids$labels)) == 0)
  list(codes = match(ids$codes, order), labels = ids$labels[order], values = ids$values[order])
}

check_clusters <- function(design, cluster, arm, columns, inside) {
  if (is.null(columns$cluster)) {
    sizes <- column_rows(columns$size, inside)$values
    return(check_rows_are_clusters(design, cluster, sizes, unit_of_rows(columns, cluster)))
  }
  divided <- mixed_groups(arm, cluster)
  if (length(divided) > 0) {
    abort(
      "design", if (max(arm) == 1) "Both" else "Several", " arms of ", ticked(design$arms$name),
      " occur in ", named("cluster", design$labels[divided]),
      ". A cluster is assigned as a whole: correct the treatment or the cluster in those rows."
    )
  }
}

# Each row's arm, which is -1 for one that is not compared.
row_arms <- function(column, inside, arms) {
  values <- without_labels(column$values)
  distinct <- unique(values)
  words <- fold(as_label(distinct))[match(values, distinct)]
  replace(c(arms, -1L)[match(words, words[inside], length(arms) + 1)], is_blank(values), NA)
}

# Long data often have everyone untreated before the trial. Then any other arm outranks the control,
# and a cluster whose rows leave it open has the one arm that its set lacks.
other_clusters_arms <- function(design, arms, cluster, earlier) {
  mixed <- function() mixed_groups(arms[!is.na(arms + cluster)], cluster[!is.na(arms + cluster)])
  if (any(cluster[earlier] %in% mixed())) arms[earlier] <- NA
  rows <- which(!is.na(arms + cluster))
  rows <- rows[order(arms[rows] != 0)]
  found <- group_values(arms[rows], cluster[rows], length(design$arm))
  # Arms that cross over say nothing of a cluster that is left out.
  if (any(found != design$arm, na.rm = TRUE)) found[mixed()] <- NA
  open <- is.na(design$arm) & (is.na(found) | found == 0 & length(mixed()) > 0)
  found <- ifelse(is.na(design$arm), found, design$arm)
  lacking <- lacking_arms(design$set[!open], found[!open], design)
  once <- function(sets) tabulate(sets, length(design$set_labels))[design$set] %in% 1
  settled <- which(open & once(design$set[open]) & once(lacking$set))
  replace(found, settled, lacking$arm[match(design$set[settled], lacking$set)])
}

# list(set, arm) of each arm that a set has no cluster in.
lacking_arms <- function(set, arm, design) {
  arms <- length(design$arms$labels)
  held <- ((set - 1L) * arms + arm)[arm >= 0]
  lacking <- setdiff(seq_len(length(design$set_labels) * arms) - 1L, held)
  list(set = lacking %/% arms + 1L, arm = lacking %% arms)
}

# Rows without labels that leave each set's shares as they are may be the same clusters at other
# times. They change no chance, so they need no set.
with_repeats_apart <- function(design, inside) {
  shares <- function(own) prop.table(table(design$set[own], design$arm[own]), 1)
  same <- which(design$set %in% design$set[inside])
  if (is.null(design$labels) && identical(shares(inside), shares(same))) {
    design$set[setdiff(same, inside)] <- NA
  }
  design
}

stray_notice <- function(design, strays) {
  notice("data", if (length(strays) > 0) {
    paste0(
      "Only baseline rows have ", named("cluster", design$labels[strays]),
      ", whose arm is not known, so the analysis does not count it as randomized."
    )
  }, "If it was, give it a later row with its arm, and NA for the outcome.")
}

# list(set, arm) of the design's clusters, and then one for each arm that a set lacks altogether.
completed_design <- function(design) {
  Map(c, design[c("set", "arm")], lacking_arms(design$set, design$arm, design))
}

# The study under the constraint of a `draw`, or of one that its data carry.
with_constraint <- function(study, draw) {
  study$design$constraint <- find_constraint(draw, randomized_clusters(study))
  naming(study, names(study$design$constraint$columns))
}

# For each cluster, whether it was randomized in a set that has observations.
is_in_play <- function(study) {
  design <- study$design
  !is.na(design$arm) & design$set %in% design$set[study$rows$cluster]
}

# Those clusters, for finding them in a draw: their `code`s, and the data with a `row` of each.
randomized_clusters <- function(study) {
  codes <- which(is_in_play(study))
  design <- study$design
  design[c("set", "arm", "row")] <- lapply(design[c("set", "arm", "row")], `[`, codes)
  c(design, list(code = codes, data = study_columns(study), name = study$names$cluster))
}
