#' dRCT's call
#'
#' Takes the arguments of `dRCT::p_loop()`, so that a script for a paired trial runs after changing
#' only its `library()` line. New code is better served by [pcrt()].
#'
#' Forests differ from dRCT's by Monte Carlo error, and `p_ranger_po` runs the same forest as
#' `p_rf_po`. Where dRCT's blend gives `NaN`, this one uses the outcomes model.
#'
#' @param Y Numeric vector of the clusters' mean outcomes.
#' @param Tr Vector of treatments, 0 or 1.
#' @param Z Vector, matrix or data frame of covariates. With `NULL`, `pred` is `p_loomi`.
#' @param P Vector of pair labels. Sets that are not pairs are dropped with a warning.
#' @param n Numeric vector of cluster sizes, or `NULL` for paired individuals.
#' @param pred One of `p_loomi`, `p_ols_po`, `p_ols_v12`, `p_ols_interp`, `p_rf_po`, `p_rf_v12`,
#'   `p_rf_interp` and `p_ranger_po`, bare or as a string. Each object holds its own name.
#' @param returnFitInfo Logical. Whether to attach the whole [pcrt()] fit as attribute `"fit"`.
#' @param ... `weighted_imp`, a logical that says whether models are weighted by size (by default
#'   not), and for forests the arguments of [learner_forest()].
#' @return A numeric vector with elements `tauhat` and `varhat`. [confint()] gives its normal
#'   interval.
#' @aliases p_loomi p_ols_po p_ols_v12 p_ols_interp p_rf_po p_rf_v12 p_rf_interp p_ranger_po
#' @examples
#' schools <- aggregate(cbind(score, pretest) ~ pair + school + treated, tutoring, mean)
#' schools$n <- as.vector(table(tutoring$school)[schools$school])
#' fit <- with(schools, p_loop(score, treated, pretest, pair, n, pred = p_ols_interp))
#' fit["tauhat"]
#' confint(fit)
#' @export
p_loop <- function(Y, Tr, Z = NULL, P, n = NULL, pred = p_rf_interp, returnFitInfo = FALSE, ...) { # nolint
  name <- one_line(substitute(pred))
  name <- sub("^dRCT:::?", "", name)
  if (!name %in% names(drct_targets)) {
    name <- tryCatch(pred, error = function(error) NULL)
    name <- check_choice(name, names(drct_targets), "pred")
  }
  if (is.null(Z)) name <- "p_loomi"
  if (missing(Y) || missing(Tr) || missing(P)) abort("argument", "Give `Y`, `Tr` and `P`.")
  covariates <- if (name != "p_loomi") as.data.frame(Z)
  data <- drct_data(list(Y = Y, Tr = Tr, P = P, n = n %||% rep(1, length(Y))), covariates)
  terms <- sprintf("`%s`", names(data)[-(1:4)])
  fit <- pcrt(
    Y ~ Tr, data, "P",
    size = "n", covariates = if (length(terms) > 0) stats::reformulate(terms),
    learner = drct_learner(name, ...), df = Inf
  )
  structure(
    c(tauhat = fit$results$estimate, varhat = fit$results$std_error^2),
    class = "pcrt_loop", format = result_format, fit = if (check_flag(returnFitInfo)) fit
  )
}

#' @export p_loomi p_ols_po p_ols_v12 p_ols_interp p_rf_po p_rf_v12 p_rf_interp p_ranger_po
NULL

# dRCT's choices are objects, which scripts put in lists and pass to functions.
p_loomi <- "p_loomi"
p_ols_po <- "p_ols_po"
p_ols_v12 <- "p_ols_v12"
p_ols_interp <- "p_ols_interp"
p_rf_po <- "p_rf_po"
p_rf_v12 <- "p_rf_v12"
p_rf_interp <- "p_rf_interp"
p_ranger_po <- "p_ranger_po"

drct_targets <- c(
  p_loomi = NA, p_ols_po = "outcomes", p_ols_v12 = "differences", p_ols_interp = "blend",
  p_rf_po = "outcomes", p_rf_v12 = "differences", p_rf_interp = "blend", p_ranger_po = "outcomes"
)

drct_learner <- function(name, weighted_imp = FALSE, ...) {
  check_flag(weighted_imp)
  if (startsWith(name, "p_r")) {
    return(
      on_failure(learner_forest(drct_targets[[name]], weighted_imp, ...), "argument", "In `...`")
    )
  }
  check_no_dots(...)
  if (name == "p_loomi") {
    learner_mean(weighted_imp)
  } else {
    learner_wls(drct_targets[[name]], weighted_imp)
  }
}

drct_data <- function(vectors, covariates) {
  rows <- c(vapply(vectors, NROW, 0), Z = nrow(covariates))
  if (any(rows != rows[1])) {
    abort(
      "argument", "Give a value for each cluster: `Y` has ", rows[1], ", unlike ",
      listed(ticked(names(rows)[rows != rows[1]])), "."
    )
  }
  data <- list2DF(
    c(lapply(vectors, function(x) if (is.data.frame(x)) x[[1]] else drop(x)), covariates)
  )
  names(data) <- make.unique(gsub("[`\\]", "'", names(data)))
  sets <- as_ids(list(name = "P", values = data$P), seq_len(nrow(data)))
  odd <- which(tabulate(sets$codes) != 2)
  if (length(odd) > 0) {
    warn(
      "Dropped ", named("set", sets$labels[odd]), ", as p_loop() takes pairs only. ",
      "pcrt() can analyse larger sets."
    )
  }
  data[!sets$codes %in% odd, ]
}

#' @export
print.pcrt_loop <- function(x, ...) {
  print(x[c("tauhat", "varhat")], ...)
  invisible(x)
}

#' @export
confint.pcrt_loop <- function(object, parm, level = 1 - alpha, alpha = 0.05, ...) {
  check_no_stray_level("Use `level`.", ...)
  table <- t_inference(object[["tauhat"]], sqrt(object[["varhat"]]), Inf, check_level(level))
  interval_matrix(table, "tauhat", level)
}
