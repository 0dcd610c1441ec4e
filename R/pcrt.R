#' Analyse a paired cluster-randomized trial
#'
#' Estimates the average effect of treatment when clusters were matched in pairs, or in larger
#' sets, and assigned at random within them.
#'
#' @section What a row is:
#' * With `cluster`, rows are individuals, and the outcome and covariates are averaged by cluster.
#' * With `size` alone, rows are clusters, and the outcome is the cluster's mean.
#' * With both, `size` is the cluster's full size, and the rows are a sample of it.
#' * With neither, rows are paired units.
#'
#' Cluster labels that repeat in every pair, such as 1 and 2, are read within the pair.
#'
#' @section Estimators and variances:
#' The default variance comes first. "Regression" stands for `"hc1"`, `"hc0"`, `"hc2"`, `"hc3"` and
#' `"classical"`, on one row per cluster. A star marks those that allow no covariates.
#'
#' | Estimator | What it is | Variances | With larger sets |
#' |---|---|---|---|
#' | `"loo"` | leave-one-out imputation | `"loo"` | yes, with target `"outcomes"` |
#' | `"ht"`* | Horvitz-Thompson | `"loo"`, `"ma"`, `"cr2"`, regression | `"loo"` |
#' | `"wls"` | Hajek, or weighted regression | `"cr2"`, `"dcr"`*, regression | yes |
#' | `"wls_p"` | with pair effects | regression, `"spmk"`, `"ikn"`*, `"dcr"`* | regression |
#' | `"amw"` | size-weighted pair differences | `"ikn"`*, `"cr2"`, `"dcr"`*, regression | starred |
#' | `"wls_r"` | with random pair intercepts | `"classical"` | yes |
#' | `"wls_ht"` | Su and Ding | regression, `"cr2"` | no |
#' | `"des_raj"` | Middleton and Aronow | `"ma"` | no |
#'
#' `"spmk"` is too small with covariates: 0.78 of the truth at 20 pairs in the paper's simulation.
#' `vignette("methods", "pairedcrt")` has the formulas, and advice on choosing.
#'
#' @section Missing values:
#' A row with a missing outcome is left out with a message, and sizes count the rows analysed unless
#' `size` is given. With several outcomes, a row that misses any is left out of all.
#' [summary()] accounts for what was left out.
#'
#' A missing covariate never costs a row. A cluster's known values are averaged. If it has none, it
#' gets the mean over all rows, and an indicator column is added.
#'
#' @param formula Formula `outcome ~ treatment`. The outcome may be transformed, and `cbind(y1, y2)`
#'   gives several.
#' @param data Data frame.
#' @param pair,cluster,size Columns, as bare names or strings: the matched pair or set, the cluster,
#'   and the cluster's number of individuals.
#' @param covariates One-sided formula of baseline covariates, or `NULL`. `.size` stands for the
#'   cluster's size. Terms are computed on the rows and then averaged by cluster.
#' @param estimator String that names an estimator of [pcrt()].
#' @param variance String that names one of its variances, or `NULL` for its default.
#' @param learner A [learner][learners] for `"loo"`. `NULL` means [learner_mean()] without
#'   covariates, and [learner_wls()] with them.
#' @param estimand String. `"individual"` averages the effect over individuals, and `"cluster"`
#'   counts each cluster once.
#' @param df Number, or function of the number of pairs: the degrees of freedom of tests and
#'   intervals. `NULL` uses the variance's own, and `Inf` the normal distribution, as dRCT does.
#' @param level Number between 0 and 1: the confidence level.
#' @param treated One value of the treatment column, marking the treated arm. It is not needed for
#'   0/1, logical values, or the words treatment, treated, intervention or yes against control,
#'   comparison or no.
#' @param incomplete String. Whether a set that lacks an arm is an `"error"`, or is left out
#'   (`"drop"`).
#' @param subset Logical expression or row numbers: the rows to use, such as two of several arms.
#' @param threads Integer: threads for a forest, by default all cores. Results do not depend on it.
#' @return An object of class `pcrt`, to be read with [its methods][pcrt-methods]. It is a plain R
#'   object that survives [saveRDS()]. It holds `data`, so share it as carefully as the data.
#' @seealso [pcrt_test()], [pcrt_compare()], [pcrt_subgroups()], [pcrt_means()], [pcrt_report()]
#' @examples
#' # Simulated data, with a row for each pupil
#' fit <- pcrt(score ~ treated, tutoring, pair, cluster = school, covariates = ~ pretest + .size)
#' fit
#' tidy(update(fit, estimator = "wls"))
#' @export
pcrt <- function(formula, data, pair, cluster = NULL, size = NULL, covariates = NULL,
                 estimator = "loo", variance = NULL, learner = NULL,
                 estimand = c("individual", "cluster"), df = NULL, level = 0.95, treated = NULL,
                 incomplete = c("error", "drop"), subset = NULL, threads = NULL) {
  if (missing(formula)) check_formula(NULL)
  method <- new_method(estimator, variance, covariates, learner, df)
  analysis <- new_analysis(estimand, level, incomplete, threads)
  records <- read_records(list(
    formula = formula, data = check_data(data),
    pair = substitute(pair), cluster = substitute(cluster),
    size = substitute(size), subset = substitute(subset), treated = treated, env = parent.frame()
  ))
  fit <- fit_records(records, method, analysis)
  fit$call <- match.call()
  fit$formula <- formula
  fit
}

new_analysis <- function(estimand, level, incomplete, threads = NULL) {
  list(
    estimand = check_choice(estimand, c("individual", "cluster")), level = check_level(level),
    incomplete = check_choice(incomplete, c("error", "drop")),
    threads = if (!is.null(threads)) check_count(threads)
  )
}

fit_records <- function(records, method, analysis) {
  method <- with_seed(method)
  trial <- as_trial(records, method$covariates, analysis$estimand, analysis$incomplete)
  for (outcome in colnames(trial$outcomes)) {
    if (all(trial$outcomes[, outcome] == trial$outcomes[1, outcome])) {
      abort(
        "value", ticked(outcome), " has the same mean in every cluster, so no uncertainty can be ",
        "estimated. Check the outcome column."
      )
    }
  }
  fit <- new_result(
    "pcrt",
    method = method, analysis = analysis, records = records, trial = trial,
    results = run_method(trial, method, analysis$threads)
  )
  fit$notices <- c(trial$notices, notify(fit_notices(fit)))
  fit
}

run_method <- function(trial, method, threads = NULL) {
  text <- method_text(method, length(trial$set_labels))
  predictions <- if (is_custom(method)) custom_predictions(trial, method, text)
  results <- engine_run_trial(
    "startFit", trial, text, doubles(predictions), thread_settings(method, threads),
    task = "Fitting"
  )
  c(results, list(predictions = predictions))
}

# Counting the cores takes longer than most fits, and only a forest needs them.
thread_settings <- function(method, threads) {
  if (identical(method$learner$name, "forest")) settings(threads = resolve_threads(threads)) else ""
}

fit_pairs <- function(fit) length(fit$trial$set_labels)

fit_outcomes <- function(fit) colnames(fit$trial$outcomes)
