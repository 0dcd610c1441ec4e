# Reading another package's model, by the usual generics: its coefficients, df, scale and term.

# A model need not have every method.
if_offered <- function(code) tryCatch(code, error = function(error) NULL)

ask_of_model <- function(name, problem, ...) {
  abort("argument", "Model ", quoted(name), " ", problem, ". Give it as list(model = , ", ..., ").")
}

# The table of coefficients as the model prints it, or NULL.
summary_table <- function(model) {
  if (is.matrix(model)) {
    return(unclass(model))
  }
  summarized <- if_offered(summary(model))
  if_offered(as.matrix(if_offered(coef(summarized)) %||% summarized[["p.table"]]))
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
    summarized <- summary_table(model)
    estimates <- if (is.numeric(coef(model))) coef(model) else summarized[, 1]
    terms <- intersect(names(estimates), rownames(summarized) %||% names(estimates))
    headings <- c(std.error = "^Std[.] ?Error$", df = "^(df|DF)$", p.value = "^(Pr|p-value)")
    printed <- Filter(length, lapply(headings, grep, colnames(summarized)))
    list2DF(utils::modifyList(
      list(term = terms, estimate = estimates[terms], std.error = errors[terms]),
      lapply(printed, function(column) summarized[terms, column])
    ))
  })
  if (is.null(complete(table))) {
    abort(
      "argument", "Model ", quoted(given$name), " gives no terms with standard errors. Load a ",
      "package that tidies it, or give a data frame with `term`, `estimate` and `std.error`."
    )
  }
  table <- as.data.frame(table)
  # tidy() of a survival model has the naive error where the model has a robust one.
  if (!is.null(table[["robust.se"]])) {
    table$std.error <- unname(errors[table$term] %||% table$robust.se)
  }
  table[is.finite(table$estimate + table$std.error), ]
}

# tidy(exponentiate = TRUE) leaves the standard error and the statistic, which may be Wald's
# chi-squared, those of the log. The interval is then symmetric on the log scale.
check_logs <- function(rows, given) {
  logs <- suppressWarnings(log(rows$estimate))
  agree <- function(a, b) is.numeric(b) && length(b) > 0 && isTRUE(all(abs(a / b - 1) < 1e-4))
  signs <- c(
    agree(logs / rows$std.error, rows[["statistic"]]),
    agree((logs / rows$std.error)^2, rows[["statistic"]]),
    agree(rows$estimate^2, rows[["conf.low"]] * rows[["conf.high"]]) &&
      !agree(2 * rows$estimate, rows[["conf.low"]] + rows[["conf.high"]])
  )
  if (any(signs)) {
    abort(
      "argument", "The estimates of model ", quoted(given$name), " are ratios already. Give their ",
      "logs, as tidy() does without `exponentiate`."
    )
  }
}

# The residual df where the model's summary has t tests, and otherwise those of the normal.
model_df <- function(rows, given) {
  model <- given$model
  headings <- if (!is.data.frame(model)) colnames(summary_table(model))
  by_t <- any(grepl("^t.value$", headings)) && any(grepl("^(Pr|p-value)", headings))
  df <- given$df %||% rows[["df"]] %||% if (by_t) {
    if_offered(df.residual(model)) %||% if_offered(nobs(model) - length(coef(model)))
  }
  if (!isTRUE(all(df > 0))) {
    abort(
      "argument", "Model ", quoted(given$name), " has no df left, and so no interval. Fit it with ",
      "fewer terms."
    )
  }
  if (is.null(df) && has_few_df(rows)) {
    ask_of_model(given$name, "gives no df, and its p-value is not the normal's", "df = ")
  }
  df %||% Inf
}

# Whether a p-value is too large for 100 df, even if it was rounded.
has_few_df <- function(rows) {
  p <- Filter(is.numeric, rows["p.value" == names(rows)])$p.value
  rounding <- vapply(p, function(x) max(0, (0.5 / 10^(2:6))[round(x, 2:6) == x], na.rm = TRUE), 0)
  any(p - rounding > 2 * stats::pt(-abs(rows$estimate / rows$std.error), 100), na.rm = TRUE)
}

model_scale <- function(given, measure) {
  model <- given$model
  link <- if_offered(stats::family(model)$link) %||% if_offered(model[["family"]]$link)
  # Within a generalized model, such a class fits a working response under another name.
  linear <- inherits(model, c("lm_robust", "difference_in_means", "lme", "gls")) &&
    identical(model_outcome(model) %||% given$outcome, given$outcome)
  # A linear model of counts gives no difference in rates.
  scales <- c(identity = if (is_plain(measure)) "difference", log = "ratio", logit = "odds")
  scale <- scales[link %||% if (linear) "identity"]
  if (!is_string(scale)) {
    ask_of_model(given$name, "has no known scale", "scale = \"difference\", \"ratio\" or \"odds\"")
  }
  unname(scale)
}

model_outcome <- function(model) {
  if (!is.data.frame(model)) if_offered(one_line(stats::formula(model)[[2]]))
}

# Without an intercept, or other terms that stand in for one, a treatment's term is its arm's mean.
lacks_intercept <- function(model, terms) {
  if (is.data.frame(model) || !identical(if_offered(attr(stats::terms(model), "intercept")), 0L)) {
    return(FALSE)
  }
  x <- if_offered(stats::model.matrix(model))
  others <- x[, !colnames(x) %in% terms, drop = FALSE]
  length(others) == 0 || any(abs(qr.resid(qr(others), rep(1, nrow(others)))) > 1e-7)
}
