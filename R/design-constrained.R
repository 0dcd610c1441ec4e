# Drawing a constrained design, and describing it.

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
  refuse_fixed_arms(
    moved_clusters(design, function(chance, plain) chance == 0 & plain > 0),
    "Raise `keep`, give the arms equal shares, or balance the covariate's ranks or its log."
  )
  # The estimators weigh by the plain design's chances.
  skewed <- moved_clusters(design, function(chance, plain) {
    chance < plain / 2 | chance > (1 + plain) / 2
  })
  coupled <- matrix(found$coupled, 3)
  design$audit <- list(
    algorithm = "sha256-constrained-1", keep = keep, kept = ncol(design$kept),
    considered = found$considered, possible = found$possible, worst_score = found$worst_score,
    comparisons = kept_comparisons(design), skewed = skewed, coupled = data.frame(
      first = design$names[coupled[1, ] + 1], second = design$names[coupled[2, ] + 1],
      share = coupled[3, ]
    )
  )
  design
}

# Those whose chance of some arm `is_far` from their chance under the plain design.
moved_clusters <- function(design, is_far) {
  moved <- lapply(unique(design$arm), function(arm) {
    plain <- stats::ave(+(design$arm == arm), design$sets, FUN = mean)
    is_far(rowMeans(design$kept == as.raw(arm + 48)), plain)
  })
  design$names[Reduce(`|`, moved)]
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
    draw_sentence(audit), together(audit$coupled[always, ], "nearly always"),
    together(audit$coupled[!always, ], "almost never"),
    if (length(always) == 0) " No two clusters that could share an arm nearly always or never do."
  )
}

draw_sentence <- function(audit) {
  paste0("The draw was from the ", with_commas(audit$kept), if (is.null(audit$considered)) {
    " assignments that the design allowed."
  } else {
    paste0(
      " best-balanced of ", if (audit$considered == audit$possible) "all " else "a sample of ",
      with_commas(audit$considered), " assignments."
    )
  })
}
