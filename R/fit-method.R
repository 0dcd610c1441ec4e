#' Ways to analyse a trial
#'
#' `pcrt_method()` declares one analysis. Give the same object to [pcrt_power()],
#' [pcrt_analysis_plan()], [pcrt()] and, as `planned`, [pcrt_report()]. [pcrt_compare()] and
#' [pcrt_simulate()] take several, and `pcrt_methods()` lists the paper's.
#'
#' The paper's methods adjust for nothing, for `.size`, or for `.size` and `x`. On your own data,
#' `x` stands for the `covariates` given to [pcrt_compare()] or [pcrt_population()]. Those of them
#' that do not apply to the data are skipped with a message. A method that you name yourself is
#' never skipped.
#'
#' @inheritParams pcrt
#' @param level Number between 0 and 1: the confidence level, and 1 less that of the test. `NULL`
#'   leaves it to each call.
#' @param which String. `"paper"` gives the 29 methods of the paper's full tables, and `"main"` the
#'   11 of its main text. They have the df that the paper used.
#' @return A `pcrt_method`, or a list of them. Join lists with [c()]. Names in a list become labels.
#' @examples
#' pcrt_method(covariates = ~ .size + x)
#' pcrt_method("wls", "hc2", covariates = ~.size)
#' pcrt_method(scale = "ratio", null = 1.25, alternative = "less", level = 0.975)
#' pcrt_methods("main")
#' @export
pcrt_method <- function(estimator = NULL, variance = NULL, covariates = NULL, learner = NULL,
                        df = NULL, inference = NULL, scale = NULL, null = NULL, alternative = NULL,
                        level = NULL) {
  method <- do.call(new_method, mget(method_parts))
  method$level <- if (!is.null(level)) check_level(level)
  primary_hypothesis(method)
  if (is_own(method$covariates)) {
    abort("argument", "A method has one set of covariates. Give a list by outcome to pcrt().")
  }
  resolve_method(method)
  method[c("covariates", "df")] <- lapply(method[c("covariates", "df")], freeze)
  method
}

# The arguments that pcrt() and pcrt_method() share.
method_parts <- c(
  "estimator", "variance", "covariates", "learner", "df", "inference", "scale", "null",
  "alternative"
)

# An `optional` method may be skipped where it does not apply.
new_method <- function(estimator = NULL, variance = NULL, covariates = NULL, learner = NULL,
                       df = NULL, optional = FALSE, inference = NULL, scale = NULL, null = NULL,
                       alternative = NULL) {
  estimator <- estimator %||% if (is.null(learner %||% variance %||% df)) "auto" else "loo"
  is_word <- function(x) is_string(x) && !grepl("[;={]", x)
  if (!is_word(estimator)) refuse_argument("estimator", "one name, such as \"loo\"")
  if (!is.null(variance) && !is_word(variance)) {
    refuse_argument("variance", "one name, such as \"hc1\"")
  }
  if (rlang::is_bare_list(learner)) learner <- given_by_outcome(learner)
  if (!is.null(learner) && !inherits(learner, "pcrt_learner")) {
    refuse_argument("learner", "made by a call such as learner_wls()")
  }
  if (!is.function(df)) resolve_df(df)
  if (is_given(list(learner = learner))) covariates <- given_covariates(learner, covariates)
  method <- new_result(
    "pcrt_method",
    estimator = estimator, variance = variance, covariates = check_covariates(covariates),
    learner = learner, df = df, optional = optional,
    inference = if (!is.null(inference)) check_choice(inference, c("t", "exact"))
  )
  declared <- Filter(length, check_hypothesis(scale, null, alternative))
  replace(method, names(declared), declared)
}

check_method <- function(method, name = "method") {
  if (!inherits(method, "pcrt_method")) refuse_argument(name, "made by pcrt_method()")
  check_format(method)
}

resolve_df <- function(df, pairs) {
  if (is.null(df)) {
    return(NULL)
  }
  value <- if (is.function(df)) {
    on_failure(df(pairs), "argument", "The `df` function failed")
  } else {
    df
  }
  if (!is_number(value) || value <= 0) {
    abort(
      if (is.function(df) && is_number(value)) "too_few" else "argument",
      "`df` must be a positive number, or a function of the number of pairs that gives one."
    )
  }
  value
}

method_terms <- function(method) {
  labels <- function(formula) names(term_calls(covariate_terms(formula)))
  unique(unlist(lapply(as_formulas(method$covariates), labels), use.names = FALSE))
}

in_words <- function(terms, size, baseline = "own baseline") {
  sub("^[.]baseline( missing)?$", paste0(baseline, "\\1"), sub("^[.]size$", size, terms))
}

term_words <- function(method, size) in_words(method_terms(method), size)

for_readers <- function(terms) in_words(terms, "cluster size", "the outcome at baseline")

# Fixes a forest's seed, so that everything done with the method later repeats.
with_seed <- function(method, seed = NULL) {
  if ("seed" %in% names(method$learner) && is.null(method$learner$seed)) {
    method$learner$seed <- resolve_seed(seed)
  }
  method
}

# The engine's text for a method. `columns` picks covariates from the trial's; NULL means all.
method_text <- function(method, pairs = NULL, columns = NULL) {
  own <- learner_options(method$learner)
  do.call(settings, c(
    list(
      estimator = method$estimator, variance = method$variance, inference = method$inference,
      df = if (!is.null(pairs)) resolve_df(method$df, pairs),
      covariates = if (!is.null(columns)) columns - 1, learner = own$name,
      # Rates are averaged by person-time.
      weighted = own$weighted %||% if (isTRUE(method$rates)) TRUE
    ),
    own[!names(own) %in% c("format", "name", "weighted") & vapply(own, is.atomic, TRUE)]
  ))
}

# The estimator, variance, learner and target that the engine would run on pairs or on large
# `strata`, and its words.
engine_describe <- function(method, columns, strata = FALSE) {
  engine_run(
    "describe", list(covariate_count = columns, strata = strata), list(method = method_text(method))
  )
}

resolve_method <- function(method, strata = FALSE) {
  engine_describe(method, length(method_terms(method)), strata)
}

#' @rdname pcrt_method
#' @export
pcrt_methods <- function(which = c("paper", "main")) {
  which <- check_choice(which, c("paper", "main"))
  # The df are per_pair * M - less.
  table <- utils::read.table(header = TRUE, text = "
    estimator variance  adjust per_pair less main
    ht        hc1       1      2        2    FALSE
    ht        ma        1      Inf      0    TRUE
    wls       hc1       1      2        2    FALSE
    wls       classical 1      2        2    FALSE
    wls       dcr       1      2        2    TRUE
    wls_p     hc1       1      1        1    TRUE
    wls_p     classical 1      1        1    FALSE
    wls_p     dcr       1      1        1    FALSE
    wls_p     ikn       1      1        1    FALSE
    wls_p     spmk      1      1        1    FALSE
    wls_r     classical 1      2        2    FALSE
    amw       hc1       1      2        2    FALSE
    amw       classical 1      2        2    FALSE
    amw       ikn       1      1        1    TRUE
    loo       loo       1      Inf      0    TRUE
    wls       hc1       2      2        3    TRUE
    wls_p     hc1       2      1        2    TRUE
    wls_p     spmk      2      1        1    FALSE
    wls_r     classical 2      2        3    FALSE
    wls_ht    hc1       2      2        4    FALSE
    des_raj   ma        2      Inf      0    FALSE
    loo       loo       2      Inf      0    TRUE
    wls       hc1       3      2        4    TRUE
    wls_p     hc1       3      1        3    TRUE
    wls_p     spmk      3      1        1    FALSE
    wls_r     classical 3      2        4    FALSE
    wls_ht    hc1       3      2        6    FALSE
    des_raj   ma        3      Inf      0    FALSE
    loo       loo       3      Inf      0    TRUE
  ")
  if (which == "main") table <- table[table$main, ]
  adjustments <- lapply(list(NULL, ".size", c(".size", "x")), check_one_sided)
  structure(class = "pcrt_methods", unname(Map(
    new_method, table$estimator, table$variance, adjustments[table$adjust],
    df = Map(linear_df, table$per_pair, table$less), optional = TRUE
  )))
}

linear_df <- function(per_pair, less) {
  force(per_pair)
  force(less)
  function(pairs) per_pair * pairs - less
}

as_method_list <- function(methods) {
  if (inherits(methods, "pcrt_method")) {
    return(list(methods))
  }
  if (!is.list(methods) || length(methods) == 0) {
    refuse_argument("methods", "a pcrt_method(), or a list of them")
  }
  do.call(c, lapply(unclass(methods), as_method_list))
}

#' @export
c.pcrt_method <- function(...) structure(as_method_list(list(...)), class = "pcrt_methods")

#' @export
c.pcrt_methods <- c.pcrt_method

# Lets the user's covariates stand for the `x` of the paper's methods, or drops those that need it.
fill_in_x <- function(methods, covariates, data) {
  needs_x <- vapply(
    methods, function(method) method$optional && "x" %in% method_terms(method), TRUE
  )
  own <- lapply(methods, function(method) method$covariates)
  if (!is.null(covariates) && !any(needs_x) && all(lengths(own) == 0)) {
    notify("No method adjusts for `covariates`. To adjust, give them to pcrt_method() too.")
  }
  if (!is.null(covariates)) {
    methods[needs_x] <- lapply(methods[needs_x], function(method) {
      method$covariates <- each_formula(check_covariates(covariates), function(own) {
        terms <- unique(c(quote(.size), term_calls(covariate_terms(own))))
        sum_formula(terms, attr(own, ".Environment") %||% baseenv())
      })
      method
    })
  } else if (any(needs_x) && !"x" %in% names(data)) {
    notify("Skipped ", counted(sum(needs_x), "method"), " that would need `covariates`.")
    methods <- methods[!needs_x]
  }
  methods
}

# `attempt(method)` for each method, or NULL for an optional one that does not apply.
where_applicable <- function(methods, attempt) {
  skipped <- NULL
  results <- lapply(methods, function(method) {
    tryCatch(attempt(method), pcrt_error = function(error) {
      causes <- c(
        larger_sets = "it needs pairs", strata = "it needs small sets",
        too_few = "too few pairs", scale = "it gives no ratio here",
        several_arms = "it needs two arms", empty_clusters = "it needs every cluster"
      )
      cause <- causes[inherits(error, paste0("pcrt_error_", names(causes)), which = TRUE) > 0]
      if (!method$optional || length(cause) == 0) stop(error)
      skipped <<- c(skipped, paste0(method_labels(list(method))$method, " (", cause, ")"))
      NULL
    })
  })
  if (length(skipped) == length(methods)) {
    abort("method", "None of the methods applies: ", listed(skipped), ". Try pcrt_method().")
  }
  if (length(skipped) > 0) notify("Skipped ", listed(skipped), ".")
  results
}

# For each row of a comparison, whether its label is ours, and ends in a list of covariates.
lists_covariates <- function(rows) {
  !rows[["adjustment"]] %in% c("none", NA) & startsWith(rows$method, rows[["estimator"]])
}

# The rows' labels, with `mark` in place of that list.
mark_adjusted <- function(rows, mark) {
  ifelse(lists_covariates(rows), sub(" [[].*[]]$", mark, rows$method), rows$method)
}

adjustment_label <- function(method) {
  terms <- term_words(method, "size")
  if (length(terms) == 0) "none" else paste(terms, collapse = "_")
}

# A row for each method: estimator, adjustment, variance, learner, and a label for plots.
method_labels <- function(methods, strata = FALSE) {
  rows <- lapply(methods, function(method) {
    run <- resolve_method(method, strata)
    terms <- term_words(method, "size")
    if (length(unique(lapply(as_formulas(method$covariates), `[[`, 2))) > 1) {
      terms <- "each outcome's own covariates"
    }
    learner <- paste(c(run$learner, method$learner$target), collapse = " ")
    estimator <- run$preset %||% run$estimator
    c(
      estimator = estimator, adjustment = adjustment_label(method), variance = run$variance,
      learner = if (nzchar(learner)) learner else NA_character_,
      method = paste0(
        estimator, if (!is.null(method$learner)) paste0(" ", learner),
        if (isFALSE(learner_options(method$learner)$guard)) " unguarded",
        paste0(", ", method$inference, recycle0 = TRUE),
        if (run$variance != run$estimator) paste0(", ", run$variance),
        if (length(terms) > 0) paste0(" [", paste(terms, collapse = ", "), "]")
      )
    )
  })
  labels <- as.data.frame(do.call(rbind, unname(rows)))
  given <- nzchar(names(methods))
  labels$method[given] <- names(methods)[given]
  labels$method <- make.unique(labels$method, " #")
  labels
}

# Whether the engine's catalogue gives the learner that a method would use a trait, such as
# "threaded". A method that the engine refuses has none.
learner_is <- function(method, trait) {
  adjusted <- as.numeric(!is.null(method$covariates))
  key <- paste(method$estimator, method$learner$name, adjusted)
  if (is.null(engine_state$traits[[key]])) {
    plain <- list(estimator = method$estimator, learner = method$learner["name"])
    run <- tryCatch(engine_describe(plain, adjusted), pcrt_error_method = function(error) NULL)
    engine_state$traits[key] <- list(strsplit(run$traits %||% "", ",", fixed = TRUE)[[1]])
  }
  trait %in% engine_state$traits[[key]]
}

individuals_for <- function(method) if (learner_is(method, "individuals")) "products" else "none"

# Runs a work that fits the method to each trial. The dots are its settings.
run_method <- function(work, trials, method, threads, ..., numbers = list(), listed = NULL,
                       task = "Fitting", shorten = NULL) {
  # Counting the cores takes longer than most fits, and few fits need them.
  several <- ncol(trials[[1]]$outcomes) > if (work == "fit") 8 else 1
  threads <- if (work == "test" || several || learner_is(method, "threaded")) {
    resolve_threads(threads)
  } else if (work == "fit") {
    1
  }
  texts <- list(
    method = vapply(trials, function(trial) {
      if (is.null(method$df) && method$estimator %in% c("auto", "loo")) {
        method$df <- follow_up_df(trial)
      }
      method_text(method, length(trial$set_labels))
    }, ""),
    settings = settings(..., threads = threads), listed = listed
  )
  engine_run_trials(work, trials, texts, numbers, task = task, shorten = shorten)
}

# Where clusters end early, the variance rests on those that go on. The df are then at most those of
# clusters with their reliance as sizes. NULL where that is no fewer than the trial's own.
follow_up_df <- function(trial) {
  reliance <- trial$reliance[[1]]
  df_with <- function(weight) {
    found <- engine_run_trials("strata_gain", list(replace(trial, "weight", list(weight))), list())
    if (blocks_of(trial)$stratified) found$strata_df else found$df
  }
  df <- if (!is.null(reliance)) df_with(replace(reliance, is.na(reliance), 0))
  if (!is.null(df) && df < df_with(trial$weight)) df
}

#' @export
print.pcrt_method <- function(x, ...) {
  print.pcrt_methods(list(x))
  declared <- Filter(length, unclass(x)[c("scale", "null", "alternative", "level")])
  print_paragraphs(paste(names(declared), "=", vapply(declared, one_line, ""), recycle0 = TRUE))
  invisible(x)
}

#' @export
print.pcrt_methods <- function(x, ...) {
  print_table(method_labels(as_method_list(x))[c("estimator", "adjustment", "variance", "learner")])
  invisible(x)
}
