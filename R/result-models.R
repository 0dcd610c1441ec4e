# Other packages' models as rows of a comparison. Their numbers are read, never recomputed.

# Each model as list(model, name, term, scale, outcome), where the last three may be NULL.
as_models <- function(models) {
  if (is.object(models) || length(models) > 0 && !rlang::is_dictionaryish(models)) {
    refuse_argument("models", "a list with a name for each model, such as list(Poisson = model)")
  }
  unname(Map(models, names(models), f = function(given, name) {
    given <- if (is.object(given)) list(model = given) else as.list(given)
    stray <- setdiff(rlang::names2(given), c("model", "term", "scale", "outcome"))
    if (!is.object(given[["model"]]) || length(stray) > 0) {
      ask_of_model(name, "is not a fitted model", "term = , scale = , outcome = ")
    }
    if (inherits(given$model, c("pcrt", "pcrt_estimates"))) {
      abort(
        "argument", "Model ", quoted(name), " is a result of this package. Give its method in ",
        "`methods`, or give its table to a report as `contrasts`."
      )
    }
    given$outcome <- given$outcome %||% if_offered(one_line(stats::formula(given$model)[[2]]))
    c(given, name = name)
  }))
}

# A model need not have every method.
if_offered <- function(code) tryCatch(code, error = function(error) NULL)

ask_of_model <- function(name, problem, ...) {
  abort("argument", "Model ", quoted(name), " ", problem, ". Give it as list(model = , ", ..., ").")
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
  df <- own[["df"]] %||% implied_df(table, given)
  found <- t_inference(own$estimate, own$std.error, df, level)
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

# tidy(exponentiate = TRUE) leaves the standard error and the statistic those of the log.
check_logs <- function(rows, given) {
  if (all(rows$estimate > 0) && is.numeric(rows[["statistic"]]) &&
        isTRUE(all.equal(log(rows$estimate) / rows$std.error, rows$statistic, 1e-4))) {
    abort(
      "argument", "The estimates of model ", quoted(given$name), " are ratios already. Give their ",
      "logs, as tidy() does without `exponentiate`."
    )
  }
}

# Columns as tidy() names them. A mixed model's coef() is by group, so its summary is asked.
model_coefficients <- function(given) {
  model <- given$model
  errors <- if_offered(sqrt(diag(as.matrix(vcov(model)))))
  complete <- function(table) {
    if (all(c("term", "estimate", "std.error") %in% names(Filter(length, table)))) table
  }
  # tidy() of a gam has only its smooth terms.
  table <- if (is.data.frame(model)) model else complete(if_offered(tidy(model))) %||% if_offered({
    summarized <- if_offered(as.matrix(coef(summary(model))))
    estimates <- if (is.numeric(coef(model))) coef(model) else summarized[, 1]
    terms <- names(estimates)[!is.na(estimates)]
    more <- Filter(
      length, lapply(c(df = "^(df|DF)$", p.value = "^(Pr|p-value)"), grep, colnames(summarized))
    )
    list2DF(c(
      list(term = terms, estimate = estimates[terms], std.error = errors[terms]),
      lapply(more, function(column) summarized[terms, column])
    ))
  })
  if (is.null(complete(table))) {
    abort(
      "argument", "Model ", quoted(given$name), " gives no terms with standard errors. Load a ",
      "package that tidies it, or give a data frame with `term`, `estimate` and `std.error`."
    )
  }
  # tidy() of a survival model has the naive error where the model has a robust one.
  if (!is.null(table[["robust.se"]])) {
    table$std.error <- unname(errors[table$term] %||% table$robust.se)
  }
  as.data.frame(table)[is.finite(table$estimate + table$std.error), ]
}

# Most models do not say which df their p-values used.
implied_df <- function(table, given) {
  tried <- c(Inf, Filter(function(df) isTRUE(df > 0), if_offered(df.residual(given$model))), 1:1000)
  p <- function(df) 2 * stats::pt(-abs(table$estimate / table$std.error), df)
  gaps <- vapply(tried, function(df) sum(abs(p(df) - table[["p.value"]]), na.rm = TRUE), 0)
  if (min(gaps) < 1e-3) tried[which.min(gaps)] else Inf
}

model_scale <- function(given, measure) {
  linear <- inherits(given$model, c("lm_robust", "difference_in_means", "lme", "gls"))
  link <- if (linear) "identity" else if_offered(stats::family(given$model)$link)
  # A linear model of counts gives no difference in rates.
  scale <- c(identity = if (is_plain(measure)) "difference", log = "ratio", logit = "odds")[link]
  if (!is_string(scale)) {
    ask_of_model(given$name, "has no known scale", "scale = \"difference\", \"ratio\" or \"odds\"")
  }
  unname(scale)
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
  if (any(unlist(c(crossed, strsplit(others, ":"))) %in% c(unlist(spelt), stems))) {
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
  stats::setNames(unlist(found), arms$labels[-control])
}

is_dummy_coding <- function(x) {
  identical(x, "contr.treatment") || is.matrix(x) && all(x %in% 0:1) && sum(x) == ncol(x)
}

# A fit's rows on each scale but the difference that `models` have for an outcome.
on_scales_of <- function(models, fit, name) {
  if (is.null(models) || fit$results$has_means == 0) {
    return(NULL)
  }
  wanted <- unique(plain_table(models)[models$scale != "difference", c("outcome", "scale")])
  do.call(rbind, unname(Map(wanted$outcome, wanted$scale, f = function(outcome, scale) {
    rows <- method_effects(fit, name)
    rows <- rows[rows$outcome == outcome, ]
    found <- view_ratios(list(fit = fit, index = match(outcome, fit_outcomes(fit))), scale)
    rows[names(found)] <- found
    rows[c("scale", "hypothesis", "unbiased")] <- list(scale, 1, FALSE)
    rows$inference <- found[["inference"]] %||% "t"
    # A ratio of unbiased means is not itself unbiased.
    rows$bias <- sub("none", "small", rows$bias)
    rows[!is.na(rows$estimate), ]
  })))
}
