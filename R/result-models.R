# Other packages' models as rows of a comparison. Their numbers are read, never recomputed.

# Each model as list(model, name, term, scale, outcome, df), where the last four may be NULL.
as_models <- function(models) {
  if (is.object(models) || length(models) > 0 && !rlang::is_dictionaryish(models)) {
    refuse_argument("models", "a list with a name for each model, such as list(Poisson = model)")
  }
  unname(Map(models, names(models), f = function(given, name) {
    given <- if (is.object(given)) list(model = given) else as.list(given)
    stray <- setdiff(rlang::names2(given), c("model", "term", "scale", "outcome", "df"))
    if (!is.object(given[["model"]]) || length(stray) > 0) {
      ask_of_model(name, "is not a fitted model", "term = , scale = , outcome = , df = ")
    }
    if (inherits(given$model, c("pcrt", "pcrt_estimates"))) {
      abort(
        "argument", "Model ", quoted(name), " is a result of this package. Give its method in ",
        "`methods`, or give its table to a report as `contrasts`."
      )
    }
    if (is.data.frame(given$model)) given$model <- as.data.frame(given$model)
    given$df <- resolve_df(given$df, NA)
    given$outcome <- given$outcome %||% model_outcome(given$model)
    c(given, name = name)
  }))
}

# No term is suggested, since the nearest by name may have the wrong sign or be an arm's mean.
ask_term <- function(given, arms, ...) {
  control <- describe_arms(arms)[length(arms$labels)]
  abort(
    "argument", "Model ", quoted(given$name), " ", paste(...), ". Refit it with an intercept, the ",
    "bare ", ticked(arms$name), " in no interaction, and ", control, " as the reference. If a ",
    "term is already an arm less that control, give list(model = , term = )",
    if (length(arms$labels) > 2) ", with the terms named by arm", "."
  )
}

model_effects <- function(given, fit) {
  outcomes <- fit_outcomes(fit)
  outcome <- match(given$outcome, outcomes)
  if (!is_number(outcome)) {
    ask_of_model(
      given$name, paste(
        "names no outcome of the trial. A transformed outcome has other effects, and cannot be",
        "compared. One that only has another name can"
      ), "outcome = ", quoted(outcomes[1])
    )
  }
  measure <- measure_of(fit$study, outcome)
  scale <- given$scale %||% model_scale(given, measure)
  scale <- check_choice(scale, c("difference", "ratio", "odds"))
  table <- model_coefficients(given)
  arms <- fit_arms(fit)
  terms <- given$term %||% treatment_terms(given, table$term, arms)
  arm <- if (length(arms$labels) == 2) 1 else vapply(names(terms), arm_code, 0, arms = arms, "term")
  times <- vapply(terms, function(term) sum(table$term == term), 0)
  if (length(arm) != length(terms) || !isTRUE(all(arm > 0, times == 1))) {
    ask_term(given, arms, "needs one term for an arm, from", listed(quoted(table$term), 6))
  }
  own <- table[match(terms, table$term), ]
  check_logs(own, given)
  level <- fit$analysis$level
  found <- t_inference(own$estimate, own$std.error, model_df(own, given), level)
  rows <- data.frame(
    estimator = class(given$model)[1], adjustment = NA, variance = NA, term = arms$term[arm],
    off_link(found, scale), outcome = outcomes[outcome], unbiased = NA, bias = "unknown",
    learner = NA, method = given$name
  )
  if (arms$by_arm) rows$arm <- arm_labels(arms, arm)
  # A Cox model's nobs() counts its events.
  count <- if (inherits(given$model, "coxph")) given$model$n else if_offered(nobs(given$model))
  effects <- new_effects(
    rows, "comparison", fit_source(fit, outcome), level, scale, nobs = count %||% NA_real_
  )
  with_notes(effects, say = identity, notice("method", c(
    "Other packages' models keep their own estimand, standard error and df.",
    if (measure$timed && scale == "ratio") {
      paste0(
        "The ratio of ", given$name, " is the model's own, such as a hazard ratio, and need not ",
        "be a ", measure$ratio, "."
      )
    },
    if (any(abs(found$p.value - own[["p.value"]]) > 1e-4, na.rm = TRUE)) {
      paste0("The p-value of ", given$name, " is Wald's, and differs from the model's own.")
    }
  )))
}

# Only a coefficient that is sure to be an arm less the control is taken without asking.
treatment_terms <- function(given, terms, arms) {
  values <- arms$values
  control <- length(values)
  stems <- sprintf(c("%s", "`%s`", "factor(%s)", "as.factor(%s)"), arms$name)
  spelt <- lapply(values, function(value) paste0(stems, value))
  others <- setdiff(terms, c(unlist(spelt), stems))
  # The names within a term such as I(z * x).
  crossed <- regmatches(others, gregexpr("`[^`]*`|[\\w.]+", others, perl = TRUE))[
    grepl("^[\\w.:]+[(].*[)]$", others, perl = TRUE)
  ]
  several <- function(names) sum(!grepl("^(I|[0-9.]+)$", names)) > 1
  parts <- Filter(several, c(crossed, strsplit(others, ":")))
  if (any(unlist(parts) %in% c(unlist(spelt), stems))) {
    ask_term(given, arms, "has an interaction, so the treatment's term may be no average effect")
  }
  if (control == 2 && is.numeric(values) && diff(values) == -1) spelt[[1]] <- c(spelt[[1]], stems)
  found <- lapply(spelt, intersect, terms)
  coding <- c(
    if_offered(attr(stats::model.matrix(given$model), "contrasts")),
    if_offered(given$model[["contrasts"]])
  )
  plain <- all(vapply(coding[names(coding) %in% stems], is_dummy_coding, TRUE))
  if (!plain || any(lengths(found) != (seq_along(found) < control))) {
    ask_term(given, arms, "has no clear term for each arm against", describe_arms(arms)[control])
  }
  if (lacks_intercept(given$model, unlist(found))) {
    ask_term(given, arms, "has no intercept, so the treatment's term is an arm's mean")
  }
  stats::setNames(unlist(found), arms$labels[-control])
}

is_dummy_coding <- function(x) {
  identical(x, "contr.treatment") || is.matrix(x) && all(x %in% 0:1) && sum(x) == ncol(x)
}

# A fit's rows on each scale but the difference that `models` have for an outcome.
on_scales_of <- function(models, fit, name) {
  if (is.null(models)) {
    return(NULL)
  }
  wanted <- unique(plain_table(models)[c("outcome", "scale")])
  index <- match(wanted$outcome, fit_outcomes(fit))
  other <- wanted$scale != fit_hypotheses(fit)$scale[index] & fit$results$has_means == 1
  do.call(rbind, unname(Map(index[other], wanted$scale[other], f = function(index, scale) {
    rows <- method_effects(fit, name)[fit_effects(fit)$outcome == index, ]
    found <- secondary_effects(list(fit = fit, index = index), scale)
    rows[names(found)] <- found
    rows[c("bias", "unbiased")] <- list(bias_on(fit, scale), bias_on(fit, scale) == "none")
    rows[!is.na(rows$estimate), ]
  })))
}
