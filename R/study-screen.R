# Leaving observations out, and saying why.

# Whether each observation has the outcome, and with missing = "listwise" all the others.
is_observed <- function(study, outcome) {
  row_stages(with_outcomes(study, outcome)) != stages[["missing"]]
}

# list(the `stage` of each observation, or NULL if all are analysed, notices). An observation needs
# every outcome.
screen_study <- function(study, incomplete) {
  rows <- study_rows(study)
  design <- study$design
  measured <- if (has_missing(study)) !is.na(Reduce(`+`, lapply(study$outcomes, `[[`, "values")))
  sets <- length(design$set_labels)
  arms <- length(design$arms$labels)
  cells <- cell_codes(rows, design$arms)
  filled <- matrix(
    tabulate(if (is.null(measured)) cells else cells[measured], arms * sets) > 0, arms
  )
  whole <- colSums(filled) == arms
  broken <- which(tabulate(rows$set, sets) > 0 & !whole)
  if (length(broken) == 0 && is.null(measured) && sum(whole) >= least_sets(design)) {
    return(list())
  }
  measured <- measured %||% rep(TRUE, length(cells))
  outcomes <- listed(ticked(outcome_names(study)), last = "or")
  if (!any(measured)) abort("missing", outcomes, " is missing in every row. Check the column.")
  # A set that only the baseline has is no slip in the later rows.
  seen <- intersect(broken, rows$set[!is_missed(rows)])
  check_enough_sets(design, filled, seen, incomplete, all(measured))
  keep <- measured & (incomplete == "keep" | !rows$set %in% broken)
  list(stage = stages[["missing"]] + measured + keep, notices = c(
    missing_notice(design$arms, rows$arm[!measured], outcomes),
    broken_notices(design, broken, colSums(filled)[broken] > 0 & incomplete == "keep")
  ))
}

# The engine knows whether one stratum has clusters enough.
least_sets <- function(design) 2 - blocks_of(design)$stratified

check_enough_sets <- function(design, filled, broken, incomplete, all_measured) {
  noun <- blocks_of(design)$noun
  if (length(broken) > 0 && incomplete == "error") {
    lacking <- arm_labels(design$arms)[rowSums(!filled[, broken, drop = FALSE]) > 0]
    abort(
      "design", "There is no ",
      if (nrow(filled) == 2) "treated or no control" else listed(quoted(lacking), last = "or"),
      " cluster", if (!all_measured) " with an outcome", " in ",
      named(noun, design$set_labels[broken]), ".",
      advice = paste0(
        "Correct the data, or leave such ", plural(noun), " out with incomplete = \"drop\", or ",
        "keep them with incomplete = \"keep\"."
      )
    )
  }
  least <- least_sets(design)
  few <- if (least == 1) paste("No", noun, "has") else paste("Fewer than 2", plural(noun), "have")
  if (incomplete == "keep" && min(rowSums(filled)) < least) {
    abort(
      "too_few", few, " outcomes in arm ",
      quoted(arm_labels(design$arms)[which.min(rowSums(filled))]), ". Check the data."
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

missing_notice <- function(arms, lost, outcomes) {
  words <- arm_words(arms)
  counts <- paste(tabulate(1 + lost, length(words)), words)
  notice("left_out", if (length(lost) > 0) {
    paste0(
      "Left out ", counted(length(lost), "row"), " where ", outcomes, " is missing (",
      paste(c(counts[-1], counts[1]), collapse = ", "), ")."
    )
  })
}

broken_notices <- function(design, broken, kept) {
  lack <- if (length(design$arms$labels) == 2) "a treated or a control cluster" else "an arm"
  pairs <- function(chosen) named(blocks_of(design)$noun, design$set_labels[broken[chosen]])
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
