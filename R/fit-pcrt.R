#' Analyse a paired cluster-randomized trial
#'
#' Estimates the average effect of treatment when clusters were matched in pairs, or in larger
#' sets, and assigned at random within them. It also takes strata of any size, and trials with no
#' matching.
#'
#' @section The automatic analysis:
#' The default, `estimator = "auto"`, is the analysis that we recommend. Give it every baseline
#' variable as `covariates`. It stands for `estimator = "loo"` with [learner_auto()] and
#' `inference = "exact"`, and without covariates for the mean learner with exact inference. The
#' estimate is exactly unbiased, and the adjustment tunes itself.
#'
#' @section The scale and the hypothesis:
#' `scale` declares the primary result: a `"difference"`, a `"ratio"` of means, risks or rates, an
#' `"odds"` ratio, or `"efficacy"`, which is 1 less the ratio. The fit then speaks on that scale in
#' its printout, [tidy()][pcrt-methods], plots, tests, subgroups, tipping points, tables and
#' reports. The numbers are those of [pcrt_contrast()]. Another scale follows as a secondary result,
#' with no p-value of its own.
#'
#' For non-inferiority, give the margin as `null` with a one-sided `alternative`. The interval is
#' then one-sided too, so the usual test at 2.5% has `level = 0.975`. With several outcomes, name
#' each value by its outcome, as in `scale = c(died = "ratio")`. The others keep the defaults.
#'
#' To say all this once, from [pcrt_power()] to [pcrt_report()], put it in a [pcrt_method()].
#'
#' @section Exact inference:
#' With `inference = "exact"`, the p-value and the interval come from a randomization test of the
#' learner's residuals. `std.error` and `df` do not change. It works for `"loo"` with any learner,
#' and carries over to [pcrt_ratio()], [pcrt_contrast()], [pcrt_subgroups()] and [pcrt_cace()].
#'
#' The interval is exact if the effect is the same in every cluster, and is widened to allow for an
#' effect that changes in step with cluster size. It covers less often where a few clusters have far
#' larger effects than the rest. `vignette("coverage", "pairedcrt")` has the figures.
#'
#' All assignments are counted for up to 30 pairs, or 2^20 assignments of other sets. Beyond that a
#' p-value near 0.05 may be out by 0.002, but is the same every time. A 95% interval needs 40
#' assignments, or six pairs. With fewer, the t interval is given, with a notice.
#'
#' @section What a row is:
#' * With `cluster`, rows are individuals, and the outcome and covariates are averaged by cluster.
#' * With `size` and one row for each cluster, the outcome is the cluster's mean.
#' * With both and several rows, `size` is the cluster's full size, and the rows are a sample of it.
#' * With neither, rows are paired units.
#'
#' Cluster labels that repeat in every pair, such as 1 and 2, are read within the pair. Several
#' columns identify a pair or cluster together when joined by `+`, `:`, `*`, `/` or `^`, or given as
#' a vector of names. An expression with a number in it is arithmetic. Empty rows are skipped.
#'
#' In a function of your own, pass a column on as `{{ column }}`, or as a string.
#'
#' @section Codes, and data with two readings:
#' A code whose label says that it is missing, such as -99 for "Refused", is missing. The labels Yes
#' and No outrank their codes. The following have two readings, and are refused with the edit for
#' each. `I()` around the column takes it as it is.
#'
#' * An outcome of only 1 and 2, or of Yes and No with a third answer.
#' * An outcome or a covariate with a stray 9 or -99 far from its other values.
#' * A count where a cluster's mean is expected, and `cbind(successes, failures)`.
#' * A `subset` within clusters, beside a `size` that may count those whom it leaves out.
#' * `weights` that are the inverse chances of treatment, which the estimate allows for already.
#' * A status that is named for censoring, such as `CNSR`; a competing event that sounds like a
#'   loss; and a first level of the status that is first by the alphabet alone.
#'
#' Rows that hold the totals of the others are refused too. A covariate that is far from zero
#' beside its range, such as a timestamp, is measured from its least value.
#'
#' @section Strata, and no matching:
#' `pair` counts each set as one observation, which suits pairs and triples but leaves a few large
#' sets with almost no df. With `strata` in its place, a set that has two or more clusters in every
#' arm is large, and lends its own clusters to its predictions and to the variance. Large and small
#' sets may be mixed, with any shares treated and up to 100,000 clusters in each. With only small
#' sets, the result is that of `pair`. `strata = ~1` is a trial with no blocks at all.
#'
#' Sets that are given as `pair` are analysed as strata too, where that at least doubles the df and
#' the method allows it. The rule looks at the design alone. `pair = I(set)` keeps the sets whole.
#'
#' Large strata work with `"auto"`, `"loo"`, `"ht"`, `"wls"` and `"wls_p"`. The last two then have
#' `"cr2"` as their default variance, with the large sets' clusters as its units.
#'
#' @section Baselines and repeated visits:
#' Long data have a row for each observation. `vignette("outcomes", "pairedcrt")` has an example.
#'
#' * `baseline` marks the rows from before assignment, as in `round == 0`. They are not outcomes,
#'   nor are those of earlier rounds, and their treatment is ignored. Each outcome gains the
#'   covariate `.baseline`: its mean, or rate, in the cluster's baseline rows, or with `person` the
#'   person's own value. One that is missing costs no row. A time to an event has none.
#' * `covariates`, `response` and the groups of [pcrt_subgroups()] take their baseline values: a
#'   person's own, or without `person` the cluster's. A variable that has none, such as the age of a
#'   fresh sample or the round itself, is read from the later rows, and the printout says so.
#' * `subset` chooses among the later rows, which keep their whole baseline. With
#'   `subset = girl & round == 2`, the baseline table describes the girls.
#' * With `person`, counts tell people from observations. The estimate stays an average over
#'   observations. Ids that repeat from cluster to cluster are read within the cluster, and may not
#'   repeat within a round. Someone seen at baseline who has no row in a later round was lost there.
#'
#' @section Several arms:
#' With `control`, every other arm is compared with that one, and [pcrt_contrast()] gives any other
#' comparison. This works for `"loo"`, `"wls"` and `"wls_p"`. Each set must hold every arm.
#'
#' @section Rates, times and weights:
#' * With `exposure`, the outcome counts events. A cluster's outcome is its rate, and its size its
#'   person-time. The default learner weights by that. Where events end follow-up, person-time
#'   depends on the arm, and the estimate is only nearly unbiased.
#' * With `Surv(time, event)` as the outcome, a cluster's outcome is its own Kaplan-Meier risk, or
#'   restricted mean time, at `horizon`. Censoring need only be uninformative within each cluster.
#'   A cluster whose follow-up ends earlier goes on with the hazards of its whole arm, with a
#'   notice. Times that differ by rounding alone are tied, as in [survival::survfit()].
#' * The event may be logical, 0/1, or 1/2 with 2 for the event. Labels such as Alive and Died, or
#'   No and Yes, outrank the codes. Anything unclear is an error.
#' * With `cause`, other causes compete, and a cluster's outcome is its Aalen-Johansen cumulative
#'   incidence. Censoring is the status labelled so, or else a factor's first level or the code 0.
#' * Times may be a `difftime`, which keeps its unit, or from lubridate, which counts in seconds.
#'   Beside seconds, minutes or hours, `horizon` must be a duration too.
#' * With `weights`, outcomes and covariates are weighted means, and a cluster's size is its sum of
#'   weights unless `size` is given. A row of weight 0 is left out, and a row with no outcome needs
#'   no weight.
#'
#' @section Estimators and variances:
#' The default variance comes first. "Regression" stands for `"hc1"`, `"hc0"`, `"hc2"`, `"hc3"` and
#' `"classical"`, on one row per cluster. A star marks those that allow no covariates.
#'
# nolint start: line_length_linter.
#' | Estimator | What it is | Variances | With larger sets |
#' |---|---|---|---|
#' | `"loo"` | leave-one-out imputation | `"loo"` | yes, with target `"outcomes"` |
#' | `"ht"`&ast; | Horvitz-Thompson | `"loo"`, `"ma"`, `"cr2"`, regression | `"loo"` |
#' | `"wls"` | Hajek, or weighted regression | `"cr2"`, `"cr1"`, `"dcr"`&ast;, regression | yes |
#' | `"wls_p"` | pair effects | `"cr2"`, regression, `"spmk"`, `"ikn"`&ast;, `"dcr"`&ast;, `"dk"`&ast; | `"cr2"`, regression |
#' | `"amw"` | size-weighted pair differences | `"ikn"`&ast;, `"cr2"`, `"dcr"`&ast;, regression | starred |
#' | `"wls_r"` | with random pair intercepts | `"cr2"`, `"classical"` | yes |
#' | `"wls_ht"` | Su and Ding | regression, `"cr2"` | no |
#' | `"des_raj"` | Middleton and Aronow | `"ma"` | no |
#' | `"des_raj_arms"` | the same with a regression for each arm | `"ma"` | no |
# nolint end
#'
#' `"spmk"` is too small with covariates. `vignette("methods", "pairedcrt")` has the formulas, and
#' advice on choosing.
#'
#' @section Missing values:
#' A row with a missing outcome is left out with a message, and sizes count the rows analysed unless
#' `size` is given. Each of several outcomes has its own rows, unless `missing = "listwise"`.
#' [summary()] accounts for what was left out. An estimate is unbiased for those observed only if
#' who is observed does not depend on the arm: see [pcrt_attrition()].
#'
#' `incomplete = "keep"` keeps a set that lost a cluster. The lost cluster counts in the chances of
#' assignment, and in nothing else, so a cluster alone in its set is half of a pair. This assumes
#' that the same clusters would have been lost under any assignment. The arms are then not matched
#' in those sets, which costs precision if the sets differ much.
#'
#' `response` weights those observed by the inverse of their chance of it. In each arm, that comes
#' from a logistic model with an intercept for each cluster. A cluster's size and covariates then
#' count everyone, so give those who were lost a row each, with their covariates and the model's
#' variables. This assumes that, given the cluster and those variables, being observed does not
#' depend on the outcome. Standard errors and randomization tests take the weights as fixed. A
#' subgroup gets a model of its own. It is for means and proportions, and not for [pcrt_cace()].
#'
#' A missing covariate never costs a row. A cluster's known values are averaged. If it has none, it
#' gets the mean over all rows, and an indicator column is added.
#'
#' @param formula Formula `outcome ~ treatment`. The outcome may be transformed, and `cbind(y1, y2)`
#'   gives several.
#' @param data Data frame.
#' @param pair,cluster,size Columns, as bare names or strings: the matched pair or set, the cluster,
#'   and the cluster's number of individuals.
#' @param covariates One-sided formula of baseline covariates, their names, or `NULL`. `.size`
#'   stands for the cluster's size. Terms are computed on the rows and then averaged by cluster.
#'   [pcrt()] and [pcrt_compare()] also take a list of these, named by outcome. The learner is then
#'   the same for all, even for an outcome whose covariates are `NULL`.
#' @param estimator String that names an estimator of [pcrt()], or `"auto"`. `NULL` means `"auto"`,
#'   or `"loo"` where `learner`, `variance` or `df` is given.
#' @param variance String that names one of its variances, or `NULL` for its default.
#' @param learner A [learner][learners] for `"loo"`. `NULL` means [learner_mean()] without
#'   covariates, and [learner_wls()] with them. [pcrt()] also takes a list of [learner_given()],
#'   named by outcome.
#' @param estimand String. `"individual"` averages the effect over individuals, and `"cluster"`
#'   counts each cluster once.
#' @param df Number, or function of the number of pairs: the degrees of freedom of tests and
#'   intervals. `NULL` uses the variance's own, and `Inf` the normal distribution, as dRCT does.
#' @param level Number between 0 and 1: the confidence level.
#' @param treated One value of the treatment column, marking the treated arm. It is not needed for
#'   0/1, logical values, or the words treatment, treated, intervention or yes against control,
#'   comparison or no.
#' @param incomplete String. Whether a set that lacks an arm is an `"error"`, is left out
#'   (`"drop"`), or stays in (`"keep"`).
#' @param subset Logical expression or row numbers: the rows to use, such as two of several arms.
#'   The others count in the chances of assignment, as missing outcomes do. The flow shows them as
#'   excluded, unless they are of other arms, or of other rounds that `round` names.
#' @param threads Integer: threads for a forest or for many outcomes, by default all cores. Results
#'   do not depend on it.
#' @param control One value of the treatment column, marking the control arm. It is needed with more
#'   than two arms.
#' @param missing String. With several outcomes, `"by_outcome"` gives each its own rows, and
#'   `"listwise"` uses the rows that have them all.
#' @param exposure,weights Columns, as bare names or strings: each row's person-time, and its
#'   sampling weight.
#' @param horizon Number in the unit of the times, or a duration if they are durations: the time by
#'   which events are counted.
#' @param cause One label or code of the status in `Surv(time, status)`: the event of interest,
#'   among competing risks.
#' @param summary String: the `"risk"` by the horizon, or the restricted mean time (`"rmst"`).
#' @param inference String: `"t"`, or `"exact"` for the residual test. `NULL` means `"t"`, but
#'   `"exact"` with `estimator = "auto"`.
#' @param design The result of [pcrt_assign()] with `balance`, which is not needed if `data` has its
#'   column of arms. Or another program's 0/1 matrix, with a row for each allowed assignment and a
#'   column named for each `cluster`. Every randomization test then uses only those assignments.
#' @param strata Column, in place of `pair`: blocks of any size. `~1` means none.
#' @param person Column, as a bare name or a string: whose observation each row is.
#' @param round Column: the round of each row of long data, such as a number, a date or a factor in
#'   order of time. It is not needed where `baseline` names one column.
#' @param baseline Logical column or expression: `TRUE` for the rows from before assignment.
#' @param response One-sided formula of the variables on which being observed may depend, or their
#'   names. It may use `.baseline`.
#' @param scale Character: `"difference"`, `"ratio"`, `"odds"` or `"efficacy"`, for all outcomes or
#'   for each. `NULL` means the first. The others need estimator `"auto"`, `"loo"` or `"wls"`.
#' @param null Numeric, on that scale: the value to test, such as a margin. `NULL` means no effect.
#' @param alternative Character: `"two.sided"`, as for `NULL`, or `"less"` or `"greater"`.
#' @param method A [pcrt_method()], in place of the arguments that it has.
#' @param population String: a name for those analysed, such as `"Per protocol"`, which titles the
#'   fit in tables and reports.
#' @return An object of class `pcrt`, to be read with [its methods][pcrt-methods]. It is a plain R
#'   object that survives [saveRDS()]. Once saved, it holds only the columns of `data` that were
#'   named, and of your workspace only what its formulas and functions name. After [readRDS()], give
#'   `data` to any call that names another column.
#' @seealso [pcrt_test()], [pcrt_compare()], [pcrt_subgroups()], [pcrt_means()], [pcrt_report()]
#' @examples
#' # Simulated data, with a row for each pupil
#' fit <- pcrt(score ~ treated, tutoring, pair, school, covariates = ~ pretest + sex + location)
#' fit
#' tidy(update(fit, estimator = "wls"))
#' @export
pcrt <- function(formula, data, pair, cluster = NULL, size = NULL, covariates = NULL,
                 estimator = NULL, variance = NULL, learner = NULL,
                 estimand = c("individual", "cluster"), df = NULL, level = 0.95, treated = NULL,
                 incomplete = c("error", "drop", "keep"), subset = NULL, threads = NULL,
                 control = NULL, missing = c("by_outcome", "listwise"), exposure = NULL,
                 horizon = NULL, summary = c("risk", "rmst"), weights = NULL, cause = NULL,
                 inference = NULL, design = NULL, strata = NULL, person = NULL, baseline = NULL,
                 response = NULL, round = NULL, scale = NULL, null = NULL, alternative = NULL,
                 method = NULL, population = NULL) {
  request <- new_request(environment())
  parts <- mget(method_parts)
  by_default <- is.null(estimator) && is.null(method)
  method <- if (is.null(method)) do.call(new_method, parts) else whole_method(method, parts)
  level <- agreed(if (!base::missing(level)) level, method$level, "level") %||% 0.95
  analysis <- new_analysis(estimand, level, incomplete, missing, threads)
  if (!is.null(population) && !is_string(population)) refuse_argument("population", "one string")
  analysis$population <- population
  data <- check_data(if (base::missing(data)) attached_columns(parent.frame()) else data)
  columns <- names(data)
  request["response"] <- list(freeze(request$response, columns))
  study <- read_study(request, data, design)
  hypotheses <- declared_hypotheses(method, outcome_names(study))
  fit <- fit_as_randomized(study, adjusted_for_baseline(method, study), analysis, request$pair)
  check_covariates_vary(fit)
  fit <- with_notices(fit, announce(c(method_notices(fit), selection_notices(fit))))
  warn_of(weighting_notices(fit))
  fit <- with_notices(fit, weighting_notices(fit))
  fit <- quietly(with_declared(fit, hypotheses))
  notify(declared_notes(fit))
  # A default is chosen again when update() gives a learner.
  if (by_default) fit$method$stated["estimator"] <- list(NULL)
  fit$method <- freeze_method(fit$method, columns)
  fit$request <- lapply(request, function(x) if (is.call(x)) freeze_within(x, columns) else x)
  fit$formula <- fit$request$formula
  fit$call <- freeze_within(match.call(), columns)
  fit
}

whole_method <- function(method, parts) {
  method <- check_method(method)
  twice <- names(Filter(length, parts))
  if (length(twice) > 0) {
    abort(
      "argument", "`method` stands in place of ", listed(ticked(twice)), ". Give ",
      if (length(twice) > 1) "them" else "it", " to pcrt_method(), or change the fit with update()."
    )
  }
  replace(method, "optional", FALSE)
}

# with() evaluates a call among the columns of its data.
attached_columns <- function(frame) {
  columns <- if (!identical(frame, topenv(frame))) as.list(frame, sorted = TRUE)
  rows <- unique(vapply(columns, NROW, 0))
  if (length(rows) == 1 && rows > 1) list2DF(columns, rows)
}

# A method that needs small sets takes large ones whole.
fit_as_randomized <- function(study, method, analysis, pair) {
  strata <- with_large_sets_as_strata(study, pair, analysis)
  if (identical(study_design(strata)$blocks, study_design(study)$blocks)) {
    return(fit_checked(study, method, analysis))
  }
  tryCatch(
    {
      fit <- fit_checked(strata, method, analysis)
      announce(of_kind(fit$noted, "strata"))
      fit
    },
    pcrt_error_strata = function(error) quietly(fit_checked(study, method, analysis))
  )
}

# The arguments that say how to read the rows, from the frame of pcrt() or pcrt_compare().
new_request <- function(frame) {
  eval(quote(list(
    formula = check_formula(if (!base::missing(formula)) formula), pair = enquo(pair),
    strata = enquo(strata), cluster = enquo(cluster), size = enquo(size), subset = enquo(subset),
    exposure = enquo(exposure), weights = enquo(weights), treated = treated,
    control = control, horizon = horizon, summary = summary, cause = cause,
    person = enquo(person), baseline = enquo(baseline), response = response, round = enquo(round)
  )), frame)
}

new_analysis <- function(estimand, level, incomplete, missing, threads = NULL) {
  list(
    estimand = check_choice(estimand, c("individual", "cluster")), level = check_level(level),
    incomplete = check_choice(incomplete, c("error", "drop", "keep")),
    missing = check_choice(missing, c("by_outcome", "listwise")),
    threads = if (!is.null(threads)) check_count(threads)
  )
}
