# The result of pcrt_assign() as a study, for tables of a trial that has no outcomes yet.

# For the places that take a fit or a draw.
refuse_bare_table <- function(x) {
  if (is.data.frame(x)) {
    abort(
      "argument", "A data frame must be the result of pcrt_assign(), with the record of the draw ",
      "that merge() and CSV files lose. Add columns to that result instead, as in ",
      "drawn$x <- other$x[match(drawn$id, other$id)]. Otherwise give the result of pcrt()."
    )
  }
}

assignment_covariates <- function(x) attr(x, "design")$balance %||% attr(x, "match")$covariates

# An assignment read as a trial, whose outcome is a placeholder.
assigned_study <- function(data) {
  design <- attr(data, "design") %||% list(pair = rlang::quo("pair"), column = "treated")
  arms <- levels(data[[design$column]])
  rows <- seq_len(nrow(data))
  control <- design$control %||% arms[fold(arms) %in% control_words]
  if (length(arms) > 0 && length(control) != 1) {
    abort(
      "treatment", "Which of ", listed(quoted(arms), last = "or"), " is the control? Give it to ",
      "pcrt_assign() as `control`. With the same seed, the draw stays the same."
    )
  }
  read_study(data = check_data(data), list(
    formula = rlang::new_formula(0 * rows, as.name(design$column), baseenv()), pair = design$pair,
    strata = design$strata, cluster = rlang::quo(!!rows), control = control
  ))
}
