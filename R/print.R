#' @rdname pcrt-methods
#' @export
print.pcrt <- function(x, digits = 3, ...) {
  cat("Paired cluster-randomized trial\n\n")
  print_fields(fit_fields(check_fit(x)))
  cat("\n")
  print_table(format_fit(x, check_count(digits)))
  if (length(x$notices) > 0) cat("\n")
  print_paragraphs(x$notices, "Note: ")
  invisible(x)
}

#' @rdname pcrt-methods
#' @export
summary.pcrt <- function(object, ...) {
  check_no_stray_level("Give `level` to pcrt() or confint().", ...)
  new_result(
    "summary.pcrt",
    fit = check_fit(object), coefficients = tidy(object), flow = flow_table(object),
    left_out = object$trial$left_out, importance = importance_table(object)
  )
}

importance_table <- function(fit) {
  columns <- colnames(fit$trial$covariates)
  models <- lapply(c("outcomes", "differences"), function(model) {
    gains <- fit$results[[paste0("importance_", model)]]
    if (length(gains) > 0) {
      gains <- matrix(gains, length(columns))
      data.frame(
        outcome = rep(fit_outcomes(fit), each = length(columns)),
        model = model, covariate = columns,
        importance = as.vector(t(t(gains) / pmax(colSums(gains), .Machine$double.xmin)))
      )
    }
  })
  do.call(rbind, models)
}

format_flow <- function(flow) {
  by_arm <- function(treated, control) paste(with_commas(treated), "/", with_commas(control))
  data.frame(
    Stage = flow$stage,
    `Individuals (treated / control)` = by_arm(flow$individuals_treated, flow$individuals_control),
    `Clusters (treated / control)` = by_arm(flow$clusters_treated, flow$clusters_control),
    Sets = with_commas(flow$sets), check.names = FALSE
  )
}

#' @export
print.summary.pcrt <- function(x, digits = 3, ...) {
  print(x$fit, digits = digits)
  cat("\nFlow, as treated / control:\n")
  print_table(stats::setNames(format_flow(x$flow), c("Stage", "Individuals", "Clusters", "Sets")))
  print_paragraphs(lost_units(x$fit))
  if (!is.null(x$importance)) {
    cat("\nVariable importance, as a share of the fall in squared error:\n")
    x$importance$importance <- percent(x$importance$importance)
    print_table(x$importance)
  }
  invisible(x)
}
