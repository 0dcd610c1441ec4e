#' @description
#' Start with [pcrt()] to analyse a trial, [pcrt_match()] to plan one, or
#' `vignette("pairedcrt")`.
#'
#' @section Functions by stage:
#' | Stage | Functions |
#' |---|---|
#' | Size the trial | [pcrt_plan()], [pcrt_baseline()], [pcrt_power()] |
#' | Match and randomize | [pcrt_match()], [pcrt_assign()], [pcrt_balance()] |
#' | Declare the analysis | [pcrt_method()], [learners], [pcrt_analysis_plan()] |
#' | Try methods out | [pcrt_scenario()], [pcrt_population()], [pcrt_simulate()] |
#' | Estimate | [pcrt()], [its methods][pcrt-methods], [pcrt_test()] |
#' | Other scales | [pcrt_means()], [pcrt_ratio()], [pcrt_contrast()], [pcrt_standardize()] |
#' | Other questions | [pcrt_subgroups()], [pcrt_cace()], [pcrt_index()], [pcrt_icc()] |
#' | Read a result | [tables of effects][pcrt-effects] |
#' | Other analyses | [pcrt_compare()], [pcrt_two_stage()], [pcrt_calibrate()] |
#' | Missing outcomes | [pcrt_attrition()], [pcrt_tipping()], [pcrt_pool()] |
#' | Report | [pcrt_table()], [pcrt_consort()], [plot()][plot.pcrt], [pcrt_report()] |
#' | dRCT scripts | [p_loop()] |
#' | Trouble with Java | [pcrt_sitrep()] |
#'
#' @section Errors and messages:
#' Errors have class `pcrt_error` and a subclass such as `pcrt_error_design`. Warnings have class
#' `pcrt_warning`, and messages `pcrt_notice`.
#'
#' @section Limits:
#' A trial may have 1,000,000 sets, 200 clusters in a set or 100,000 in a stratum,
#' 500 covariate columns, and 10,000,000
#' covariate values once rows are averaged by cluster. Past a limit comes an error of class
#' `pcrt_error_limit`. Other limits are given with their functions.
"_PACKAGE"

#' @importFrom rlang enquo is_call is_quosure new_quosure quo_get_env quo_get_expr quo_is_missing
#' @importFrom rlang quo_is_null
NULL

#' @importFrom generics tidy
#' @export
generics::tidy

#' @importFrom generics glance
#' @export
generics::glance

#' @importFrom generics augment
#' @export
generics::augment

#' A simulated trial of a tutoring programme
#'
#' Simulated data: no real school or pupil is behind them. Forty schools were paired on their
#' pupils' prior attainment. Tutoring adds 4 points to the score of a pupil who attends.
#'
#' @format A data frame with a row for each pupil:
#' \describe{
#'   \item{pair, school}{The matched pair and the school.}
#'   \item{treated}{1 if the school was offered tutoring, and otherwise 0.}
#'   \item{location}{Whether the school is rural or urban.}
#'   \item{sex}{The pupil's sex.}
#'   \item{pretest, score}{Test scores before and after the programme.}
#'   \item{passed}{1 if the later score is at least 50.}
#'   \item{attended}{1 if the pupil attended tutoring.}
#' }
#' @source Simulated by `data-raw/tutoring.R` in the package's repository.
#' @examples
#' head(tutoring)
"tutoring"
