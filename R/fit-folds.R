# A learner written in R, in a trial with large strata. The engine poses a problem for each cluster
# that it leaves out, a page at a time.

# `pose(first_fold)` gives a page. The result is the `predictions` that the engine reads.
predict_folds <- function(learner, pose, set_labels, page = pose(0)) {
  predictions <- list()
  bar <- cli::cli_progress_bar("Fitting the custom learner", total = page$folds)
  repeat {
    fold <- rep(seq_along(page$fold_points), page$fold_points)
    x <- split(page$fold_x, rep(fold, each = length(page$fold_x) / length(fold)))
    predictions <- c(predictions, Map(
      predict_fold, list(learner), x, split(page$fold_y, fold), split(page$fold_weight, fold),
      set_labels[page$fold_set + 1]
    ))
    suspendInterrupts(cli::cli_progress_update(set = length(predictions), id = bar))
    if (length(predictions) == page$folds) {
      return(as.double(unlist(predictions)))
    }
    page <- pose(length(predictions))
  }
}

# Points with weight 0 are predicted. A fold with nothing to train on needs no predictions.
predict_fold <- function(learner, x, y, weights, label) {
  training <- weights > 0
  if (!any(training)) {
    return(NULL)
  }
  x <- matrix(x, length(y))
  colnames(x) <- paste0("x", seq_len(ncol(x)))
  where <- paste("The custom learner failed with part of stratum", label, "left out")
  values <- on_failure(
    learner$predict(
      learner$fit(x[training, , drop = FALSE], y[training], weights[training]),
      x[!training, , drop = FALSE]
    ),
    "learner", where, "Check its `fit` and `predict`."
  )
  if (!is.numeric(values) || length(values) != sum(!training) || !all(is.finite(values))) {
    abort("learner", where, ": `predict` must return one finite number for each row of `x`.")
  }
  values
}
