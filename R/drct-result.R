# Reading the result of p_loop().

loop_inference <- function(x, level = 0.95, null = 0) {
  t_inference(x[["tauhat"]], sqrt(x[["varhat"]]), Inf, level, null)
}

#' @export
print.pcrt_loop <- function(x, ...) {
  table <- as.matrix(loop_inference(x)[1:4])
  dimnames(table) <- list("ATE:", c("Estimate", "Std. Error", "t value", "Pr(>|t|)"))
  stats::printCoefmat(table, ...)
  invisible(x)
}

#' @export
confint.pcrt_loop <- function(object, parm, level = 1 - alpha, alpha = 0.05, ...) {
  check_harmless_dots("Use `level`.", ...)
  # dRCT's method has the level second.
  if (!missing(parm) && is_number(parm) && parm > 0 && parm < 1) level <- parm
  interval_matrix(loop_inference(object, check_level(level)), "tauhat", level)
}

# nolint start: object_name_linter. The names are base R's, broom's and dRCT's.

#' @export
as.data.frame.pcrt_loop <- function(x, row.names = NULL, optional = FALSE, ...) {
  as.data.frame(x[c("tauhat", "varhat")], row.names, optional, nm = deparse1(substitute(x)))
}

#' @export
tidy.pcrt_loop <- function(x, conf.int = TRUE, conf.level = 0.95, ..., exponentiate = FALSE) {
  table <- loop_inference(x, tidy_level(conf.level, 0.95, ...))
  finish_tidy(cbind(term = "Tr", table), conf.int, exponentiate)
}

#' @rdname p_loop
#' @export test.loopEst
test.loopEst <- function(x, mu0 = 0, ...) {
  check_harmless_dots("The test is two-sided, on the normal distribution.", ...)
  if (!is.loopEst(x)) refuse_argument("x", "the result of p_loop()")
  test <- loop_inference(x, null = check_number(mu0))
  structure(c(statistic.tauhat = test$statistic, pval.tauhat = test$p.value), df = Inf, mu0 = mu0)
}

#' @rdname p_loop
#' @export is.loopEst
is.loopEst <- function(x) inherits(x, c("pcrt_loop", "loopEst"))

# nolint end
