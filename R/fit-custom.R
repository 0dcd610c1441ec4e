# The leave-out loop for a learner written in R. The engine poses the problems and does the rest.

refuse_custom <- function(method, feature) {
  if (is_custom(method)) {
    abort(
      "unsupported", feature, " runs inside Java, which cannot call the R functions of ",
      "learner_custom(). Use a built-in learner, such as learner_auto()."
    )
  }
}

# Predictions for every problem, response and point, in the order that the engine reads.
custom_predictions <- function(trial, method) {
  if (ncol(trial$covariates) == 0) {
    abort("method", "learner_custom() needs `covariates`. Give some, or use learner_mean().")
  }
  pose <- function(first) {
    run_method("training_sets", list(trial), method, NULL, numbers = list(first_fold = first))
  }
  posed <- pose(0)
  if (!is.null(posed[["folds"]])) {
    return(predict_folds(method$learner, pose, trial$set_labels, posed))
  }
  unlist(lapply(seq_len(posed$problems) - 1, function(k) {
    part <- function(name) posed[[paste0("p", k, "_", name)]]
    points <- length(part("set"))
    x <- matrix(part("x"), points)
    colnames(x) <- paste0("x", seq_len(ncol(x)))
    apply(matrix(part("y"), points), 2, function(y) {
      predict_each_set(method$learner, x, y, part("weight"), part("set") + 1, trial$set_labels)
    })
  }))
}

# A point with weight 0 is predicted but never trained on.
predict_each_set <- function(learner, x, y, weights, set, set_labels) {
  predictions <- numeric(length(y))
  bar <- cli::cli_progress_bar("Fitting the custom learner", total = length(set_labels))
  for (left_out in seq_along(set_labels)) {
    training <- weights > 0 & set != left_out
    wanted <- set == left_out
    where <- paste("The custom learner failed with pair", set_labels[left_out], "left out")
    values <- on_failure(
      learner$predict(
        learner$fit(x[training, , drop = FALSE], y[training], weights[training]),
        x[wanted, , drop = FALSE]
      ),
      "learner", where, "Check its `fit` and `predict`."
    )
    if (!is.numeric(values) || length(values) != sum(wanted) || !all(is.finite(values))) {
      abort("learner", where, ": `predict` must return one finite number for each row of `x`.")
    }
    predictions[wanted] <- values
    suspendInterrupts(cli::cli_progress_update(id = bar))
  }
  predictions
}
