# The column of arms from a constrained draw. It carries the draw's record, since a data frame loses
# its attributes in merge(), transform() and joins. Whatever is computed from it is plain.

with_draw <- function(arms, record) {
  kind <- if (is.factor(arms)) class(arms) else c("pcrt_drawn_number", "integer", "numeric")
  structure(arms, draw = record, class = c("pcrt_drawn", kind))
}

without_draw <- function(x) {
  if (!inherits(x, "pcrt_drawn")) {
    return(x)
  }
  structure(x, draw = NULL, class = if (is.factor(x)) setdiff(class(x), "pcrt_drawn"))
}

#' @export
`[.pcrt_drawn` <- function(x, ...) with_draw(without_draw(x)[...], attr(x, "draw"))

#' @export
print.pcrt_drawn <- function(x, ...) {
  print(without_draw(x), ...)
  invisible(x)
}

#' @importFrom utils str
#' @export
str.pcrt_drawn <- function(object, ...) str(without_draw(object), ...)

#' @export
Ops.pcrt_drawn_number <- function(e1, e2) {
  e1 <- without_draw(e1)
  if (!missing(e2)) e2 <- without_draw(e2)
  NextMethod()
}

#' @export
Math.pcrt_drawn_number <- function(x, ...) {
  x <- without_draw(x)
  NextMethod()
}

# To vctrs, and so to dplyr, it combines with other columns as the plain one does.
#' @evalNamespace vctrs_methods()
drawn_type <- function(x, y, ...) vctrs::vec_ptype2(without_draw(x), without_draw(y), ...)

drawn_cast <- function(x, to, ...) {
  cast <- vctrs::vec_cast(without_draw(x), without_draw(to), ...)
  if (inherits(to, "pcrt_drawn")) with_draw(cast, attr(to, "draw")) else cast
}

vctrs_methods <- function() {
  others <- c("logical", "integer", "double", "character", "factor")
  types <- c(paste0("pcrt_drawn.", c("pcrt_drawn", others)), paste0(others, ".pcrt_drawn"))
  paste0("S3method(vctrs::", c("vec_ptype2", "vec_cast"), ", ", rep(types, each = 2), ", ",
         c("drawn_type", "drawn_cast"), ")")
}
