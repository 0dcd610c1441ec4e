# The parts of the records that NEWS.md lists as corrected. Other tests have their right values.
corrected <- c(
  # The noun for clusters was guessed from a name.
  "^tables baseline level",
  # A set that was dropped for one outcome came back.
  "^results apart (subgroup|homogeneity|interaction)",
  # A comparison's N counted the other arms.
  "^results (auto_arms|arms|cr2|classical|within) subgroups nobs",
  # Groups with no set in common had the df of one of them.
  "^analyses subgroups 2 2 (df.residual|p.value)", "^analyses subgroups 2 1 p.difference",
  # Intervals that left an outcome's range, or had no width.
  "^results (dropped|kept|apart|rate|risk|weighted) (subgroup_)?means conf",
  # Lee bounds took no account of the fit.
  "^tables (attrition (kept|apart)|bounds) (conf|bound)",
  # The df of the joint test are now `den.df`.
  "(homogeneity|subgroups . 2) df.residual",
  # pcrt_ratio() of "wls" had another variance than the fit's.
  "^(analyses scales 2 [23]|results (cr2|classical) ratio) (std.error|statistic|p.value|conf|df)",
  # glance() and nobs() gave one count for outcomes whose counts differ.
  "^results apart (fit 2|glance) (nobs|nblocks|nclusters)", "^results apart fit 6",
  # A simulation's seed gives other draws.
  "^designs stud(y|ies)", "^engine (study|summary)",
  # These methods of Engine are gone.
  "^engine (ratio|homogeneity)"
)

# Later versions may add columns and results, and may accept what was refused (NULL in the record).
expect_released <- function(now, then, where, tolerance) {
  if (grepl(paste(corrected, collapse = "|"), where)) {
    return()
  }
  if (!is.list(then)) {
    if (!is.null(then)) expect_close(now, then, tolerance, where) # nolint: object_usage.
    return()
  }
  keys <- if (is.null(names(then)) || !all(nzchar(names(then)))) seq_along(then) else names(then)
  if (is.data.frame(then) && isTRUE(all.equal(c(now)[keys], c(then), tolerance = 1e-12))) {
    return(testthat::expect_true(nrow(now) == nrow(then), info = where))
  }
  for (key in keys) {
    # An interval's ends are found to a millionth of a standard error.
    bisected <- startsWith(where, "tests") && key %in% c("conf.low", "conf.high")
    expect_released(now[[key]], then[[key]], paste(where, key), if (bisected) 1e-5 else tolerance)
  }
}

# The upgrade steps of NEWS.md, applied to every call as defaults.
with_defaults <- function(fun, ...) {
  formals(fun)[...names()] <- list(...)
  fun
}
upgraded <- list(
  pcrt = with_defaults(pcrt, estimator = "loo", missing = "listwise"),
  pcrt_subgroups = with_defaults(pcrt_subgroups, mixed = "drop"),
  pcrt_two_stage = with_defaults(pcrt_two_stage, textbook = TRUE),
  learner_auto = with_defaults(learner_auto, guard = FALSE),
  pcrt_power = function(scenario, ..., method = NULL) {
    learner <- if (has_individuals(scenario)) learner_auto(guard = FALSE)
    method <- method %||% pcrt_method("loo", covariates = scenario$covariates, learner = learner)
    pairedcrt::pcrt_power(scenario, ..., method = method)
  }
)

records <- list(`0.1.0` = released_calls, `0.2.0` = released_2_calls)
for (version in names(records)) {
  for (family in names(records[[version]])) {
    test_that(paste(family, "keep their numbers from", version), {
      rlang::local_bindings(!!!upgraded, .env = environment(released_fits))
      then <- readRDS(test_path("fixtures", paste0("released-", version, ".rds")))[[family]]
      expect_released(hush(records[[version]][[family]]()), then, family, 1e-8)
    })
  }
}
