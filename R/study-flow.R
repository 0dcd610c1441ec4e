# Accounting for everyone.

# The words of each stage of loss, for tables and diagrams.
loss_words <- data.frame(
  reason = c("outside the subset", "missing outcome", "pair lacks an arm"),
  stage = c("Outside the subset", "Missing outcome", "Pair lacks an arm"),
  diagram = c("Outside the subset analysed", "Outcome missing", "Matched set incomplete")
)

# Every observation, in or out: its `cluster`, `arm`, `person`, `people`, `stage` and `row`.
flow_rows <- function(study) {
  inside <- c(study_rows(study), list(stage = row_stages(study)))
  fields <- stats::setNames(nm = c("cluster", "person", "people", "stage"))
  rows <- lapply(fields, function(field) c(inside[[field]], study$ledger[[field]]))
  c(rows, list(arm = study$design$arm[rows$cluster], row = inside$row[seq_along(rows$stage)]))
}

# list(individuals, clusters, and with `person` observations): matrices with a row for all and then
# for each stage, and a column for each arm from the control up.
flow_counts <- function(study) {
  rows <- flow_rows(study)
  count <- function(amounts) {
    cells <- list(
      factor(rows$stage, stages), factor(rows$arm, seq_along(study_arms(study)$labels) - 1)
    )
    counts <- unname(tapply(amounts, cells, sum, na.rm = TRUE, default = 0))
    `rownames<-`(rbind(colSums(counts), counts), c("all", names(stages)))
  }
  # A cluster or a person is lost at the latest stage that any of its rows reached.
  once <- function(unit) {
    ranked <- intersect(order(rows$stage), which(!is.na(unit)))
    count(seq_along(unit) %in% group_values(ranked, unit[ranked]))
  }
  list(
    individuals = if (has_people(study)) once(rows$person) else count(rows$people),
    clusters = once(rows$cluster), observations = if (has_people(study)) count(rows$people)
  )
}

# Whether `subset` left out anyone of the arms compared, in the rounds that it kept.
excludes_some <- function(study) {
  counts <- flow_counts(study)
  sum(counts$individuals["subset", ], counts$clusters["subset", ]) > 0
}

# Individuals, clusters and sets at each stage, with all treated arms together.
flow_table <- function(study) {
  counts <- flow_counts(study)
  treated <- function(counts) rowSums(counts[, -1, drop = FALSE])
  rows <- flow_rows(study)
  sets <- function(stage) length(setdiff(study$design$set[rows$cluster[rows$stage >= stage]], NA))
  left <- vapply(stages[c("subset", "missing", "analysed")], sets, 0)
  noun <- capitalized(blocks_of(study$design)$noun)
  table <- data.frame(
    stage = c("In the data", sub("Pair", noun, loss_words$stage), "Analysed"),
    individuals_treated = treated(counts$individuals),
    individuals_control = counts$individuals[, 1],
    clusters_treated = as.integer(treated(counts$clusters)),
    clusters_control = as.integer(counts$clusters[, 1]),
    sets = c(left[1], left[1] - left[2], 0, left[2] - left[3], left[3])
  )
  if (has_people(study)) {
    table$observations_treated <- treated(counts$observations)
    table$observations_control <- counts$observations[, 1]
  }
  plain_table(table[c(TRUE, stages[["subset"]] %in% rows$stage, TRUE, TRUE, TRUE), ])
}

left_out_table <- function(study) {
  design <- study$design
  stage <- row_stages(study)
  out <- lapply(study_rows(study), `[`, stage != stages[["analysed"]])
  list2DF(list(
    row = out$row, pair = if (length(out$row) > 0) design$set_values[out$set] else character(),
    cluster = design$labels[out$cluster] %||% rep(NA_character_, length(out$row)),
    arm = arm_words(design$arms)[1 + out$arm],
    reason = loss_words$reason[stage[stage != stages[["analysed"]]]]
  ))
}

# The labels of the `sets` and the `clusters` that had observations, but none analysed.
lost_labels <- function(study) {
  lost <- function(unit) {
    sort(setdiff(study_rows(study)[[unit]], study_rows(analysed(study))[[unit]]))
  }
  list(sets = study$design$set_labels[lost("set")], clusters = study$design$labels[lost("cluster")])
}
