# Leaving rows out, and saying why.

# The stages at which a row is lost, in order, with their words for tables and diagrams.
loss_stages <- data.frame(
  reason = c("missing outcome", "pair lacks an arm"),
  stage = c("Missing outcome", "Pair lacks an arm"),
  diagram = c("Outcome missing", "Matched set incomplete")
)

# list(kept = records, lost = the `row` and `stage` of each loss, notices).
screen_records <- function(records, incomplete) {
  measured <- !is.na(Reduce(`+`, records$outcomes))
  sets <- length(records$set_labels)
  arms <- length(records$arms$labels)
  cells <- cell_codes(records)
  filled <- matrix(tabulate(if (all(measured)) cells else cells[measured], arms * sets) > 0, arms)
  whole <- colSums(filled) == arms
  broken <- which(tabulate(records$set, sets) > 0 & !whole)
  if (length(broken) == 0 && all(measured) && sum(whole) >= least_sets(records)) {
    return(list(kept = records, lost = list(row = integer(), stage = integer())))
  }
  outcomes <- listed(ticked(names(records$outcomes)), last = "or")
  if (!any(measured)) abort("missing", outcomes, " is missing in every row. Check the column.")
  check_enough_sets(records, filled, broken, incomplete, all(measured))
  keep <- measured & (incomplete == "keep" | !records$set %in% broken)
  list(
    kept = filter_records(records, keep),
    lost = list(row = records$row[!keep], stage = 1L + measured[!keep]),
    notices = announce(c(
      missing_notice(records, measured, outcomes),
      broken_notices(records, broken, colSums(filled)[broken] > 0 & incomplete == "keep")
    ))
  )
}

# From the control up.
arm_words <- function(arms) {
  if (length(arms$labels) == 2) c("control", "treated") else arm_labels(arms)
}

# The engine knows whether one stratum has clusters enough.
least_sets <- function(records) 2 - blocks_of(records)$stratified

check_enough_sets <- function(records, filled, broken, incomplete, all_measured) {
  noun <- blocks_of(records)$noun
  if (length(broken) > 0 && incomplete == "error") {
    lacking <- arm_labels(records$arms)[rowSums(!filled[, broken, drop = FALSE]) > 0]
    abort(
      "design", "There is no ",
      if (nrow(filled) == 2) "treated or no control" else listed(quoted(lacking), last = "or"),
      " cluster", if (!all_measured) " with an outcome", " in ",
      named(noun, records$set_labels[broken]), ".",
      advice = paste0(
        "Correct the data, or leave such ", plural(noun), " out with incomplete = \"drop\", or ",
        "keep them with incomplete = \"keep\"."
      )
    )
  }
  least <- least_sets(records)
  few <- if (least == 1) paste("No", noun, "has") else paste("Fewer than 2", plural(noun), "have")
  if (incomplete == "keep" && min(rowSums(filled)) < least) {
    abort(
      "too_few", few, " outcomes in arm ",
      quoted(arm_labels(records$arms)[which.min(rowSums(filled))]), ". Check the data."
    )
  }
  if (incomplete != "keep" && sum(colSums(filled) == nrow(filled)) < least) {
    abort(
      "too_few", few, if (nrow(filled) == 2) " both arms" else " every arm", ". Check the ", noun,
      " and treatment columns.",
      if (ncol(filled) == 1 && least > 1) {
        " For a trial with no matching, write strata = ~1 in place of `pair`."
      }
    )
  }
}

missing_notice <- function(records, measured, outcomes) {
  if (!all(measured)) {
    words <- arm_words(records$arms)
    counts <- paste(tabulate(1 + records$arm[!measured], length(words)), words)
    notice("left_out", paste0(
      "Left out ", counted(sum(!measured), "row"), " where ", outcomes, " is missing (",
      paste(c(counts[-1], counts[1]), collapse = ", "), ")."
    ))
  }
}

broken_notices <- function(records, broken, kept) {
  lack <- if (length(records$arms$labels) == 2) "a treated or a control cluster" else "an arm"
  pairs <- function(chosen) named(blocks_of(records)$noun, records$set_labels[broken[chosen]])
  c(
    if (!all(kept)) {
      notice("left_out", paste0("Left out ", pairs(!kept), " for lack of ", lack, "."))
    },
    if (any(kept)) {
      notice("kept", paste0(
        "Kept ", pairs(kept), " without ", lack,
        ". This assumes that the same clusters would be missing under any assignment."
      ))
    }
  )
}
