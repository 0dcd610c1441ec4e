# Constrained designs: drawing one, and finding its assignments again for a fit's clusters.

# `design` has the clusters in the order of the draw. Its `kept` has a column for each assignment,
# and holds each cluster's arm as the byte of a digit.
constrain <- function(design, variables, keep, seed, strata) {
  if (check_number(keep, 0, 1) == 0) refuse_argument("keep", "a share above 0")
  found <- engine_run(
    "constrain",
    list(
      set = as_codes(design$sets, "pair")$codes - 1, arm = design$arm, variables = variables,
      strata = strata
    ),
    list(seed = seed, settings = settings(keep = keep)), "Scoring assignments"
  )
  design$kept <- matrix(charToRaw(found$kept), length(design$sets))
  design$arm <- as.integer(design$kept[, found$drawn + 1]) - 48L
  coupled <- matrix(found$coupled, 3)
  design$audit <- list(
    algorithm = "sha256-constrained-1", keep = keep, kept = ncol(design$kept),
    considered = found$considered, possible = found$possible, worst_score = found$worst_score,
    comparisons = kept_comparisons(design), skewed = skewed_clusters(design), coupled = data.frame(
      first = design$names[coupled[1, ] + 1], second = design$names[coupled[2, ] + 1],
      share = coupled[3, ]
    )
  )
  design
}

# Those whose chance of an arm the constraint has moved over halfway to 0 or 1. The estimators
# weigh by the plain design's chances.
skewed_clusters <- function(design) {
  moved <- lapply(unique(design$arm), function(arm) {
    plain <- stats::ave(+(design$arm == arm), design$sets, FUN = mean)
    chance <- rowMeans(design$kept == as.raw(arm + 48))
    chance < plain / 2 | chance > (1 + plain) / 2
  })
  design$names[Reduce(`|`, moved)]
}

skew_notice <- function(audit, advice = NULL) {
  if (length(audit$skewed) > 0) {
    notice("selection", paste0(
      "The constraint on the draw changes the chances of ", named("cluster", audit$skewed),
      " greatly, so the estimate may be biased. A test under that design stays valid."
    ), advice)
  }
}

# The audit of the constrained draw behind a fit, or NULL.
constraint_of <- function(fit) {
  audit <- attr(fit$analysis$design %||% fit$records$data, "audit")
  if (is.list(audit) && !is.null(audit[["kept"]])) audit
}

# A test of two arms out of several can use only the assignments that put the same clusters in
# those two. For each two arms, from 0: how many there are, and the least two-sided p-value.
kept_comparisons <- function(design) {
  if (max(design$arm) < 2) {
    return(NULL)
  }
  arms <- utils::combn(max(design$arm) + 1, 2) - 1
  do.call(rbind, apply(arms, 2, simplify = FALSE, function(two) {
    kept <- design$kept[design$arm %in% two, , drop = FALSE]
    first <- kept == as.raw(two[1] + 48)
    usable <- colSums(!first & kept != as.raw(two[2] + 48)) == 0
    mirrored <- colSums(first == (design$arm[design$arm %in% two] == two[1])) == 0
    count <- sum(usable)
    data.frame(
      first = two[1], second = two[2], kept = count, least_p = (1 + any(mirrored & usable)) / count
    )
  }))
}

describe_comparisons <- function(comparisons, arms) {
  if (!is.null(comparisons)) {
    paste0(
      "\nA test of two arms can use only some of them: ",
      listed(paste0(
        with_commas(comparisons$kept), " for ", arms[comparisons$second + 1], " against ",
        arms[comparisons$first + 1], " (least p-value ", signif(comparisons$least_p, 2), ")"
      )), ".", if (any(comparisons$least_p > 0.05)) " To be able to reject at 5%, raise `keep`."
    )
  }
}

describe_constraint <- function(audit) {
  together <- function(rows, words) {
    if (nrow(rows) > 0) {
      couples <- paste(rows$first, "with", rows$second)
      paste0(" These ", words, " share an arm: ", listed(couples), ".")
    }
  }
  always <- audit$coupled$share > 0.5
  paste0(
    "The draw was from the ", with_commas(audit$kept), " best-balanced of ",
    if (audit$considered == audit$possible) "all " else "a sample of ",
    with_commas(audit$considered), " assignments.",
    together(audit$coupled[always, ], "nearly always"),
    together(audit$coupled[!always, ], "almost never"),
    if (length(always) == 0) " No two clusters that could share an arm nearly always or never do."
  )
}

# The design to test under, or NULL for the plain one.
check_design <- function(design, fit) {
  if (is.null(design)) {
    if (!is.null(attr(fit$records$data, "design")$kept)) {
      notify(
        "The data were assigned by constrained randomization, which this test ignores. ",
        "Give the result of pcrt_assign() as `design`."
      )
    }
    return(NULL)
  }
  found <- check_format(attr(check_design_argument(design), "design"))
  if (!is.null(found$kept)) found
}

check_design_argument <- function(design) {
  if (!is.null(design) && !is_assignment(design)) {
    refuse_argument("design", "the result of pcrt_assign(), with its attributes")
  }
  design
}

# For each trial a text with a digit for each cluster of each assignment, 1 if it is treated.
kept_assignments <- function(trials, fit, design) {
  if (is.null(design)) {
    return(NULL)
  }
  usable <- TRUE
  treated <- list()
  for (trial in trials) {
    places <- design_places(trial, fit$records, design)
    arms <- as.raw(design$arm[places][match(1:0, trial$arm)] + 48L)
    kept <- design$kept[places, , drop = FALSE]
    own <- kept == arms[1]
    same_counts <- rowsum(own + 0L, trial$set) == set_totals(trial$arm, trial)
    usable <- usable & colSums(!own & kept != arms[2]) == 0 & colSums(!same_counts) == 0
    treated <- c(treated, list(own))
  }
  texts <- vapply(treated, function(own) rawToChar(as.raw(own[, usable] + 48L)), "")
  structure(texts, count = sum(usable))
}

# Each of a trial's clusters' place in the design. Any column that tells a set's clusters apart and
# that both have will do, as will the fit's own cluster labels or arms.
design_places <- function(trial, records, design) {
  record <- match(trial$cluster, records$cluster)
  shared <- intersect(names(design$columns), names(records$data))
  own <- lapply(shared, function(name) column_named(name, records$data)[records$row[record]])
  arms <- arm_labels(records$arms, records$arm[record])
  labels <- list(records$cluster_labels[trial$cluster], arms)
  theirs <- c(design$columns[shared], rep(design$columns, each = 2))
  ours <- c(own, rep(labels, length(design$columns)))
  key <- function(sets, values) paste(sets, trim(as_label(as_sortable(values))), sep = "\n")
  for (k in which(lengths(ours) > 0)) {
    known <- key(design$sets, theirs[[k]])
    places <- match(key(trial$set_labels[trial$set], ours[[k]]), known)
    if (!anyNA(places) && !anyDuplicated(known) && !anyDuplicated(places)) {
      return(check_drawn_arms(places, trial, design))
    }
  }
  abort(
    "design", "The fit's clusters cannot be found in `design`. The data need its pair labels, and ",
    "a column of it that names the clusters, with a row for every cluster of an analysed set."
  )
}

check_drawn_arms <- function(places, trial, design) {
  drawn <- design$arm[places]
  usual <- vapply(0:1, function(arm) which.max(tabulate(drawn[trial$arm == arm] + 1)) - 1, 0)
  wrong <- drawn != usual[trial$arm + 1] | usual[1] == usual[2]
  if (any(wrong)) {
    abort(
      "design", "The arms in the data are not those that `design` drew, in ",
      named("set", trial$set_labels[unique(trial$set[wrong])]), ". Analyse the arms as assigned."
    )
  }
  places
}
