# Leaving rows out, and accounting for every one of them.

nothing_left_out <- data.frame(
  row = integer(), pair = character(), cluster = character(), arm = character(),
  reason = character()
)

# list(kept = records, left_out = a row for each row left out, notices).
screen_records <- function(records, incomplete) {
  measured <- !is.na(Reduce(`+`, records$outcomes))
  sets <- length(records$set_labels)
  arms <- tabulate((2L * records$set - records$treated)[measured], 2 * sets) > 0
  whole <- arms[c(TRUE, FALSE)] & arms[c(FALSE, TRUE)]
  broken <- which(tabulate(records$set, sets) > 0 & !whole)
  if (length(broken) == 0 && all(measured) && sum(whole) >= 2) {
    return(list(kept = records, left_out = nothing_left_out))
  }
  keep <- measured & !records$set %in% broken
  outcomes <- listed(ticked(names(records$outcomes)), last = "or")
  if (!any(measured)) abort("missing", outcomes, " is missing in every row. Check the column.")
  lost <- named("pair", records$set_labels[broken])
  if (length(broken) > 0 && incomplete == "error") {
    abort(
      "design", "There is no treated or no control cluster",
      if (!all(measured)) " with an outcome", " in ", lost,
      ". Correct the data, or leave such pairs out with incomplete = \"drop\"."
    )
  }
  if (sum(whole) < 2) {
    abort("too_few", "Fewer than 2 pairs have both arms. Check the pair and treatment columns.")
  }
  notices <- notify(c(
    if (!all(measured)) {
      paste0(
        "Left out ", counted(sum(!measured), "row"), " where ", outcomes, " is missing (",
        sum(!measured & records$treated), " treated, ", sum(!measured & !records$treated),
        " control).", if (length(records$outcomes) > 1) " Fit outcomes singly to keep their rows."
      )
    },
    if (length(broken) > 0) {
      paste0("Left out ", lost, " for lack of a treated or a control cluster.")
    }
  ))
  out <- which(!keep)
  list(
    kept = filter_records(records, keep),
    left_out = list2DF(list(
      row = records$row[out], pair = records$set_values[records$set[out]],
      cluster = records$cluster_labels[records$cluster[out]] %||% rep(NA_character_, length(out)),
      arm = c("control", "treated")[1 + records$treated[out]],
      reason = c("missing outcome", "pair lacks an arm")[1 + measured[out]]
    )),
    notices = notices
  )
}

# Individuals, clusters and sets at each stage, by arm.
flow_table <- function(fit) {
  records <- fit$records
  left_out <- fit$trial$left_out
  reason <- left_out$reason[match(records$row, left_out$row)]
  stage <- match(reason, c("missing outcome", "pair lacks an arm", NA))
  people <- if (records$unit == "cluster") as.double(records$size$values) else rep(1, length(stage))
  # A cluster is lost at the latest stage that any of its rows reached.
  reached <- order(stage)
  cluster_stage <- group_values(stage[reached], records$cluster[reached])
  cluster_arm <- group_values(records$treated, records$cluster)
  with_total <- function(counts) c(sum(counts), counts)
  individuals <- function(arm) {
    with_total(
      vapply(1:3, function(k) sum(people[stage == k & records$treated == arm], na.rm = TRUE), 0)
    )
  }
  clusters <- function(arm) with_total(tabulate(cluster_stage[cluster_arm == arm], 3))
  analysed <- length(fit$trial$set_labels)
  data.frame(
    stage = c("In the data", "Missing outcome", "Pair lacks an arm", "Analysed"),
    individuals_treated = individuals(TRUE), individuals_control = individuals(FALSE),
    clusters_treated = clusters(TRUE), clusters_control = clusters(FALSE),
    sets = with_total(c(0, length(records$set_labels) - analysed, analysed))
  )
}

# A sentence each for the sets and the clusters that were lost altogether.
lost_units <- function(fit) {
  records <- fit$records
  sets <- setdiff(records$set_labels, fit$trial$set_labels)
  clusters <- records$cluster_labels[-fit$trial$cluster]
  c(
    if (length(sets) > 0) paste0("Pairs left out: ", listed(sets, 50), "."),
    if (length(clusters) > 0) paste0("Clusters left out: ", listed(clusters, 50), ".")
  )
}
