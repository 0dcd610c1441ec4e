#' Compare methods by simulation
#'
#' Draws populations from a scenario, re-randomizes each many times, and runs every method on every
#' assignment.
#'
#' Each figure is computed within a population and averaged over populations, with standard error
#' sd / sqrt(populations). A fixed population is re-randomized `populations * assignments` times,
#' and its standard errors come from up to 100 groups of those assignments.
#'
#' @section Several machines:
#' Under a [future::plan()] other than sequential, the populations are spread over its workers,
#' which need pairedcrt installed. Use `multisession`, `cluster`, or a scheduler through
#' future.batchtools, but not `multicore`, since Java does not survive a fork. Progress is then
#' reported through progressr. The results are identical for any workers or threads.
#' `vignette("simulation", "pairedcrt")` has a recipe for Slurm.
#'
#' @param scenario A [pcrt_scenario()], [pcrt_population()] or [pcrt_plan()], or a list of them.
#'   Names in the list become labels.
#' @param methods A [pcrt_method()] or a list of them. Custom learners cannot be simulated.
#' @param populations Integer, up to 10,000,000.
#' @param assignments Integer, up to 10,000,000: the assignments of each population. `"all"`
#'   enumerates them, for up to 20 pairs.
#' @param seed Integer, or `NULL` to draw one from R's random stream.
#' @param threads Integer. The default is all cores, or one on each worker of a future plan.
#' @param level Number between 0 and 1: the level of the intervals and tests.
#' @return A data frame with a row for each scenario and method. It has the scenario's settings;
#'   `estimator`, `adjustment` and `variance`; then these figures, each with an `_se` column:
#'   * `bias`, `sampling_variance` and `mse` of the estimate;
#'   * `mse_ratio`, against the Hajek estimator;
#'   * `relative_bias`, the mean variance estimate over the sampling variance, so that 1 is right;
#'   * `coverage` of the population's true effect, and `power` against no effect;
#'   * `variance_ratio`, the part of `mse_ratio` that is not squared bias.
#'
#'   Then come `replicates`; `failures`, the replicates left out because the method gave no result;
#'   and the labels `learner`, `method` and `scenario`. [plot()] and `autoplot()` draw it, with
#'   `type` `"mse"`, `"relative_bias"` or `"coverage"`.
#' @examples
#' study <- pcrt_simulate(
#'   pcrt_scenario(sizes = "varied", effect = "size"), pcrt_methods("main"),
#'   populations = 20, assignments = 100, seed = 1
#' )
#' study[c("method", "mse_ratio", "relative_bias", "coverage")]
#' @export
pcrt_simulate <- function(scenario, methods = pcrt_methods("paper"), populations = 400,
                          assignments = 500, seed = NULL, threads = NULL, level = 0.95) {
  single <- inherits(scenario, "pcrt_scenario") || !is.list(scenario) || length(scenario) == 0
  scenarios <- lapply(if (single) list(scenario) else scenario, check_scenario)
  methods <- as_method_list(methods)
  lapply(methods, refuse_custom, "pcrt_simulate()")
  if (!identical(assignments, "all")) check_count(assignments, 2)
  options <- list(
    populations = check_count(populations), assignments = assignments, level = check_level(level),
    seed = resolve_seed(seed)
  )
  jobs <- lapply(scenarios, new_job, lapply(methods, with_seed, options$seed), options)
  blocks <- run_jobs(jobs, threads)
  labels <- scenario_labels(scenarios)
  table <- do.call(rbind, lapply(seq_along(jobs), function(k) {
    summarize_job(jobs[[k]], blocks[[k]], labels[k, ])
  }))
  failed <- table$failures > 0
  if (any(failed)) {
    warn(
      "Some replicates gave no result for ", listed(unique(table$method[failed])),
      ". The figures leave them out, and `failures` counts them."
    )
  }
  new_table(table, "pcrt_simulation", seed = options$seed, level = level)
}

# All that the engine needs for one scenario, as plain data that can travel to a worker.
new_job <- function(scenario, methods, options) {
  if (!is.null(scenario$study)) {
    methods <- fill_in_x(methods, scenario$covariates, study_columns(scenario$study))
  }
  for (k in seq_along(methods)) methods[[k]]$rates <- isTRUE(scenario$settings$rate)
  design <- scenario_design(scenario, methods)
  job <- list(
    trial = design$trial, scenario = do.call(settings, scenario$settings), options = options
  )
  for (k in seq_along(methods)) methods[[k]]$used <- design$columns[[k]]
  checked_texts <- function(methods) {
    job$methods <- unname(vapply(methods, function(method) {
      method_text(method, scenario$labels$pairs, method$used)
    }, ""))
    # The first of a million parts is empty, so this only checks.
    run_part(job, part = 0, parts = 1e6, threads = 1)
    job$methods
  }
  # Only if some method does not apply are they tried one by one.
  texts <- tryCatch(checked_texts(methods), pcrt_error = function(error) {
    where_applicable(methods, function(method) checked_texts(list(method)))
  })
  job$methods <- unlist(texts, use.names = FALSE)
  job$labels <- method_labels(methods[lengths(texts) > 0], has_strata(scenario, design$trial))
  job
}

summarize_job <- function(job, blocks, scenario) {
  figures <- run_job("simulation_summary", job, list(), list(blocks = blocks))
  data.frame(
    scenario[names(scenario) != "scenario"], job$labels[c("estimator", "adjustment", "variance")],
    lapply(figures, function(x) replace(x, !is.finite(x), NA)),
    job$labels[c("learner", "method")],
    scenario = scenario$scenario, row.names = NULL
  )
}

# A row of settings for each scenario, and a label from its name or from what sets it apart.
scenario_labels <- function(scenarios) {
  labels <- lapply(unname(scenarios), `[[`, "labels")
  keys <- unique(unlist(lapply(labels, names)))
  table <- list2DF(lapply(stats::setNames(nm = keys), function(key) {
    unlist(lapply(labels, function(label) label[[key]] %||% NA))
  }))
  varying <- Filter(function(column) length(unique(column)) > 1, table)
  if (length(varying) == 0) varying <- table["pairs"]
  parts <- with_decimal_point(Map(paste, names(varying), "=", varying))
  text <- do.call(paste, c(parts, sep = ", "))
  given <- nzchar(names(scenarios))
  table$scenario <- make.unique(replace(text, given, names(scenarios)[given]), " #")
  table
}
