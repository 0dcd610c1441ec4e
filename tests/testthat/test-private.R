# A saved result holds the columns that were named, and no others.
named_pupils <- transform(tutoring, name = paste("Jane Doe", seq_along(score)))

holds_names <- function(x) length(grepRaw("Jane Doe", serialize(x, NULL))) > 0

test_that("code that takes columns from a data frame keeps those alone", {
  d <- named_pupils
  chosen <- "pretest"
  codes <- list(
    ~ d$pretest, ~ d[["pretest"]], ~ d[[chosen]], ~ d[, match(chosen, names(tutoring))],
    ~ with(d, pretest), ~ rep_len(d$pretest, nrow(d))
  )
  for (code in codes) {
    kept <- freeze(code)
    expect_false(holds_names(kept), info = one_line(code))
    expect_equal(eval(kept[[2]], environment(kept)), d$pretest)
  }
  whole <- freeze(~ ncol(na.omit(d)))
  expect_equal(environment(whole)$d, d)
})
