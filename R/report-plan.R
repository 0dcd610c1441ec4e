#' Write a statistical analysis plan
#'
#' Sets out, before any outcome exists, the design, the randomization, the power, and every step of
#' the analysis, with the R call that will make it.
#'
#' To add objectives and other text of your own, start from the same template with
#' `rmarkdown::draft("plan.Rmd", "analysis-plan", package = "pairedcrt")`.
#'
#' @inheritParams pcrt_report
#' @param design The result of [pcrt_assign()], or before the draw that of [pcrt_match()] or
#'   [pcrt_plan()].
#' @param method A [pcrt_method()]: the main analysis. A forest needs its `seed`.
#' @param file String, as in [pcrt_report()], or `NULL` to get the text as Markdown for knitr.
#' @param outcomes Character: the outcomes in words, with the primary one first.
#' @param subgroups Character: the baseline variables that will define subgroups.
#' @param power The result of [pcrt_power()] for the same method, or `NULL`. The plan states all
#'   that it assumes. It may leave out the method's covariates, and so count on no gain from them.
#' @param estimand,level As in [pcrt()]. The defaults are those of `method` and `power`.
#' @return `file` invisibly, or without one Markdown for knitr.
#' @examplesIf requireNamespace("knitr", quietly = TRUE)
#' schools <- unique(tutoring[c("school", "pair", "location")])
#' design <- pcrt_assign(schools, pair, seed = 20270104, id = school)
#' method <- pcrt_method(covariates = ~ pretest + sex)
#' cat(pcrt_analysis_plan(design, method, outcomes = c("Reading score", "Passing the year")))
#' @export
pcrt_analysis_plan <- function(design, method = pcrt_method(), file = NULL,
                               title = "Statistical analysis plan",
                               outcomes = NULL, subgroups = NULL, power = NULL, units = NULL,
                               estimand = c("individual", "cluster"), level = 0.95,
                               overwrite = FALSE) {
  method <- check_method(method)
  if ("seed" %in% names(method$learner) && is.null(method$learner$seed)) {
    abort("argument", "A plan must fix the forest's `seed`. Give one to learner_forest().")
  }
  if (!is.null(power) && !inherits(power, "pcrt_power")) {
    refuse_argument("power", "the result of pcrt_power()")
  }
  if (!is.character(c("", outcomes, subgroups)) || anyNA(c("", outcomes, subgroups))) {
    abort("argument", "`outcomes` and `subgroups` must be character vectors of names.")
  }
  trial <- planned_trial(design, units)
  check_planned_method(method, trial)
  level <- agreed(if (!missing(level)) check_level(level), method$level, "level")
  estimand <- agreed(
    if (!missing(estimand)) check_choice(estimand, c("individual", "cluster")),
    planned_estimand(design, power), "estimand", "the plan's scenario"
  )
  if (!is.null(power)) {
    power <- check_format(power)
    check_planned_power(power, trial)
    method <- as_powered(method, power)
    level <- powered_level(level, power, trial)
  }
  plan <- list(
    design = design, method = method, outcomes = outcomes, subgroups = subgroups, power = power,
    units = units, estimand = estimand %||% "individual", level = level %||% 0.95
  )
  if (!is.null(file)) {
    check_document(file, title, overwrite)
    return(write_document("analysis-plan", file, title, list(plan = plan)))
  }
  need_package("knitr", "A plan")
  plan <- c(plan, trial)
  with_decimal_point(md_blocks(
    "## Design", plan_design(plan), if (!is.null(power)) c("## Power", plan_power(power, method)),
    plan_analysis(plan)
  ))
}

# A plan is registered before any outcome exists, so only its design can refuse a method.
check_planned_method <- function(method, trial) {
  none <- matrix(0, length(trial$set))
  trial[c("weight", "outcomes", "covariates", "set_labels")] <- list(
    none + 1, none, none[, length(method_terms(method)) > 0], unique(trial$set)
  )
  trial$set <- match(trial$set, trial$set_labels)
  text <- list(method = method_text(method, length(trial$set_labels)))
  tryCatch(engine_run_trials("check", list(trial), text), pcrt_error = function(error) {
    if (inherits(error, paste0("pcrt_error_", c("strata", "several_arms", "larger_sets")))) {
      error$message <- paste("pcrt() would refuse the planned method here.", error$message)
      stop(error)
    }
  })
}

# list(each cluster's set and arm, arms = their titles from the control up, nouns, and the `control`
# where the arms have names).
planned_trial <- function(design, units) {
  if (is_assignment(design)) {
    study <- assigned_study(design)
    drawn <- randomized_clusters(study)
    return(list(
      set = drawn$set, arm = drawn$arm, arms = arm_titles(drawn$arms),
      nouns = unit_words(study, units), blocks = drawn$blocks,
      control = if (identical(attr(design, "design")$column, "arm")) arm_labels(drawn$arms, 0)
    ))
  }
  planned <- inherits(design, "pcrt_scenario") && identical(design$settings$kind, "plan")
  if (!planned && !inherits(design, "pcrt_match")) {
    refuse_argument("design", "the result of pcrt_assign(), pcrt_match() or pcrt_plan()")
  }
  trial <- if (planned) {
    planned_clusters(design)
  } else {
    set <- stats::na.omit(summary(design)$pair)
    list(set = set, arm = stats::ave(seq_along(set), set, FUN = seq_along) %% 2, blocks = "pairs")
  }
  c(trial, list(nouns = unit_words(NULL, units), control = if (max(trial$arm) > 1) "control"))
}

plan_design <- function(plan) {
  design <- plan$design
  audit <- attr(design, "audit")
  words <- function(formula) listed(covariate_words(list(covariates = formula), design), 30)
  matched <- attr(design, "match")$covariates
  blocks <- blocks_of(plan)
  within <- if (is.null(blocks$described)) "without matching" else paste("within each", blocks$set)
  text <- paste0(
    "The trial has ", with_commas(length(plan$set)), " ", plan$nouns$clusters,
    in_sets(plan),
    if (!is.null(matched)) paste(", matched on", words(matched)), ". "
  )
  if (is.null(audit)) {
    allocation <- if (inherits(design, "pcrt_scenario")) design$labels$allocation
    return(md_text(paste0(
      text, "They will be assigned at random ", within,
      paste0(", in the ratio ", allocation, " with the control first", recycle0 = TRUE), ".",
      if (inherits(design, "pcrt_scenario") && is.null(plan$power$assumptions)) {
        paste("", describe_assumptions(c(design$settings["kind"], design$labels)))
      }
    )))
  }
  balanced <- attr(design, "design")$balance
  c(
    md_text(paste0(
      text, "They were assigned at random ", within, " to ",
      listed(c(plan$arms[-1], plan$arms[1]), 50, "or"), ", with seed ", as_label(audit$seed), ".",
      if (!is.null(balanced)) {
        paste0(
          " The randomization was constrained on ", words(balanced), ". ", draw_sentence(audit)
        )
      },
      " The SHA-256 checksum of the list that was randomized is"
    )),
    md_code(audit$checksum),
    if (!is.null(assignment_covariates(design))) {
      table <- quietly(baseline_table(design, NULL, "randomized", plan["units"]))
      md_text_table(table, "Baseline characteristics as randomized.")
    }
  )
}

plan_analysis <- function(plan) {
  method <- plan$method
  run <- resolve_method(method, blocks_of(plan)$stratified)
  keys <- reference_keys(list(results = run))
  terms <- term_words(method, "cluster size")
  outcomes <- plan$outcomes
  constrained <- !is.null(attr(plan$design, "design")$kept)
  odds <- declared_hypotheses(method, declared_outcomes(method))$scale == "odds"
  people <- if ("individuals" %in% names(plan$units)) plan$units[["individuals"]] else "individuals"
  section <- function(title, ...) c(paste("##", title), md_text(paste0(...)))
  c(
    if (length(outcomes) > 0) {
      section(
        "Outcomes", "Primary: ", outcomes[1], ".",
        if (length(outcomes) > 1) {
          paste0(" Secondary: ", paste(outcomes[-1], collapse = "; "), ".")
        }
      )
    },
    section(
      "Main analysis", capitalized(plan$nouns$clusters), " will be analysed as assigned. ",
      "The estimand is the average effect over ",
      switch(plan$estimand, cluster = paste0(plan$nouns$clusters, ", each counted once"), people),
      ". It will be estimated by ",
      paste0("estimator ", quoted(run$preset), ", which stands for ")[!is.null(run$preset)],
      run$estimator_words, cite(keys[["estimator"]]), ". ",
      planned_learner(method, run, blocks_of(plan), constrained),
      if (length(terms) > 0) paste0("Adjustment will be for ", listed(terms, 99), ". "),
      if (length(terms) == 0) "No covariates will be used. ",
      "Standard errors will come from ", run$variance_words, cite(keys[["variance"]]),
      ". ", planned_hypotheses(method, plan$level), " will come from ",
      if (run$inference == "exact" && !all(odds)) {
        paste0(
          "the exact residual randomization test, or for a ratio of few events a conditional ",
          "Poisson test if that is more cautious. Where there are too few assignments for that ",
          "level", if (any(odds)) ", and for odds ratios", ", they will use the t distribution. "
        )
      } else {
        "the t distribution. "
      },
      if (length(outcomes) > 1 || max(plan$arm) > 1) {
        "P-values will also be adjusted for all comparisons with the control, by Holm's method. "
      },
      "With the trial's rows as data, and apart from how the outcome is measured, the call will be"
    ),
    md_code(planned_call(plan)),
    section(
      "Missing data", "Missing outcomes will not be imputed, and a set that loses an arm will be ",
      "left out. Losses will be reported by arm, with their reasons, the difference in response, ",
      "and bounds on the effect where the outcome allows them.",
      if (length(terms) > 0) " Nobody will be left out for a missing covariate."
    ),
    section(
      "Further analyses",
      "A randomization test will repeat the analysis under the assignments that ",
      "the ", if (constrained) "constrained ", "design could have given. Other estimators will be ",
      "shown for comparison, and will not replace the main one. ",
      if (length(plan$subgroups) == 0) {
        "No subgroup analyses are planned."
      } else {
        paste0(
          "The analysis will be repeated in subgroups by ", listed(plan$subgroups, 99),
          ", with a test of interaction."
        )
      }
    ),
    section(
      "Software", "This plan was made with pairedcrt ", utils::packageVersion("pairedcrt"), "."
    ),
    "## References", reference_list(keys)
  )
}

planned_hypotheses <- function(method, level) {
  rows <- declared_hypotheses(method, declared_outcomes(method))
  named <- if (is.character(rows$outcome) || nrow(rows) > 1) paste(" for outcome", rows$outcome)
  usual <- all(is_plain_difference(rows))
  paste0(
    if (!usual) paste0("The result", named, " will be ", result_words(rows), ". ", collapse = ""),
    if (all(rows$alternative == "two.sided")) "Two-sided tests" else "Tests", " and ",
    percent(level, 3), " confidence intervals"
  )
}

planned_learner <- function(method, run, blocks, constrained) {
  if (is_given(method)) {
    return("The predicted outcomes will be supplied with the data. ")
  }
  if (!is.null(run[["learner"]])) {
    paste0(
      "Each ", blocks$unit, "'s outcomes will be predicted from the other ", blocks$unit, "s by ",
      run$learner_words, ". ",
      if (learner_is(method, "individuals")) paste(automatic_words(!constrained), "")
    )
  }
}

planned_call <- function(plan) {
  method <- plan$method
  learner <- if (!is.null(method$learner)) learner_call(method$learner)
  drawn <- attr(plan$design, "design")
  blocks <- blocks_of(plan)$argument
  if (!is.null(drawn$plain$blocks)) blocks[[1]] <- as.name(drawn$plain$blocks)
  arguments <- Filter(length, c(blocks, list(
    cluster = as.name(drawn$plain$id %||% "cluster"),
    covariates = if (!is_given(method)) method$covariates,
    estimator = method$estimator, variance = method$variance, learner = learner, df = method$df,
    inference = method$inference, scale = method$scale, null = method$null,
    alternative = method$alternative,
    baseline = if (".baseline" %in% unlist(lapply(as_formulas(method$covariates), all.vars))) {
      quote(round == 0)
    },
    design = if (!is.null(drawn$kept)) quote(design),
    estimand = plan$estimand, level = plan$level, incomplete = "drop", control = plan$control
  )))
  code <- vapply(arguments, function(x) {
    paste(trimws(deparse(x, 60, backtick = TRUE)), collapse = "\n    ")
  }, "")
  outcomes <- declared_outcomes(method)
  if (!is.character(outcomes)) outcomes <- paste0("outcome", if (length(outcomes) > 1) outcomes)
  symbols <- lapply(outcomes, as.name)
  left <- if (length(outcomes) > 1) as.call(c(quote(cbind), symbols)) else symbols[[1]]
  lines <- c(
    paste0("pcrt(", deparse1(call("~", left, as.name(drawn$column %||% "arm"))), ", data,"),
    paste0("  ", names(code), " = ", code, c(rep(",", length(code) - 1), ")"))
  )
  unlist(strsplit(lines, "\n", fixed = TRUE))
}
