# Words for a power calculation.

describe_power <- function(x) {
  hypothesis <- x$hypothesis
  paste0(
    "Simulated power of method ", x$method, ", ", side_words[[hypothesis$alternative]],
    " at level ", as_label(x$alpha), ", against ", null_words(primary_hypothesis(hypothesis)),
    " (seed ", as_label(x$seed), ").",
    if (!is.null(x$assumptions$allocation)) {
      paste0(
        " Clusters are allocated ", x$assumptions$allocation, ", the control first, and \"pairs\" ",
        "counts such blocks. Power is that of the smallest treated arm against the control."
      )
    } else if (!is.null(x$set_size)) {
      paste0(
        " Clusters are ",
        if (is.finite(x$set_size)) paste("in strata of", signif(x$set_size, 3)) else "not matched",
        if (isTRUE(x$share != 0.5)) {
          paste0(", and \"pairs\" is half their number. ", percent(x$share), " are treated.")
        } else {
          ", and \"pairs\" counts those in each arm."
        }
      )
    }
  )
}

#' @export
print.pcrt_power <- function(x, ...) {
  x <- check_format(x)
  show <- function(title, table) {
    if (nrow(table) > 0) {
      cat("\n", title, ":\n", sep = "")
      print_table(format(table, digits = 3, scientific = FALSE))
    }
  }
  print_paragraphs(paste(c(
    describe_power(x),
    if (!is.null(x$assumptions)) describe_assumptions(x$assumptions),
    "Columns ending in _se are simulation errors.",
    if (!is.null(x$curve$hayes_bennett)) {
      "hayes_bennett is the Hayes-Bennett formula's figure, for equal sizes and no covariates."
    }
  ), collapse = " "))
  show(paste("Minimum detectable effect for", percent(x$target, 1), "power"), x$detectable)
  show(paste("Pairs needed for", percent(x$target, 1), "power"), x$needed)
  curve <- x$curve[nrow(x$needed) == 0 | x$curve$effect %in% x$needed$effect, ]
  show("Power", cbind(curve[1:2], round(curve[-(1:2)], 4)))
  if (anyNA(c(x$detectable$effect, x$needed$pairs))) {
    print_paragraphs(
      "NA means that no possible effect, or no trial up to 2,000 pairs, has that power.", "Note: "
    )
  }
  invisible(x)
}

# Every number that the simulated trials rest on.
describe_assumptions <- function(assumed) {
  words <- c(
    icc = "an intraclass correlation of %s",
    k = "a coefficient of variation between clusters of %s",
    control_mean = paste(
      "a", if (isTRUE(assumed$binary)) "risk" else if (isTRUE(assumed$rate)) "rate" else "mean",
      "of %s under control"
    ),
    sd = "a standard deviation of %s", mean_size = "a mean cluster size of %s",
    person_time = "a mean person-time of %s in a cluster",
    size_cv = "a coefficient of variation in size of %s",
    pair_correlation = "a correlation of %s between the means of matched clusters",
    size_correlation = "a correlation of %s between the sizes of matched clusters",
    r_squared = "a covariate that explains a share of %s of what matching leaves between clusters",
    individual_r_squared = "a covariate that explains a share of %s within clusters",
    attrition = "a share of %s lost to follow-up",
    correlation = "a correlation of %s between the clusters' means at baseline and at follow-up",
    estimand = "the %s estimand"
  )
  design <- c("kind", "pairs", "binary", "rate", "set_size", "allocation")
  values <- assumed[setdiff(names(assumed), design)]
  nothing <- c(
    size_cv = "clusters of equal size", pair_correlation = "no gain from matching",
    r_squared = "no gain from covariates"[!isTRUE(assumed$individual_r_squared > 0)],
    attrition = "no loss to follow-up", size_correlation = NA, individual_r_squared = NA
  )
  zero <- names(values) %in% names(nothing) & vapply(values, function(x) isTRUE(x == 0), TRUE)
  none <- nothing[names(values)[zero]]
  values <- values[!zero]
  forms <- words[names(values)]
  forms[is.na(forms)] <- paste(names(values), "= %s")[is.na(forms)]
  shown <- vapply(values, function(x) if (is.numeric(x)) as_label(x) else format(x), "")
  basis <- c(data = "clusters like those in the data given", paper = "the paper's simulation model")
  parts <- stats::na.omit(c(basis[assumed$kind], sprintf(forms, shown), none))
  paste0("It assumes ", listed(parts, 30), ".")
}
