villages <- data.frame(
  age = c(20, 22, 45, 47, 70, 72, 95, 97), n = c(30, 200, 200, 30, 31, 210, 210, 31),
  side = c("east", "west")
)

widest <- function(matched, column) max(tapply(column, matched$pair, function(x) diff(range(x))))

test_that("a named caliper bounds that covariate, and one with no name the ratio of sizes", {
  expect_gt(widest(pcrt_match(villages, ~age, n), villages$age), 5)
  matches <- list(
    pcrt_match(villages, ~age, n, caliper = c(age = 5)),
    pcrt_match(villages, ~n, caliper = c(age = 2)),
    pcrt_match(villages, ~ I(age / 10), n, caliper = c(`I(age/10)` = 0.2)),
    pcrt_match(villages, distance = dist(villages$n), caliper = c(age = 5))
  )
  for (matched in matches) expect_equal(widest(matched, villages$age), 2)
  for (caliper in list(1.1, c(n = 1.1), c(.size = 1.1), c(1.1, age = 27))) {
    expect_lte(widest(pcrt_match(villages, ~age, n, caliper = caliper), log(villages$n)), log(1.1))
  }
  fours <- hush(pcrt_match(villages, ~n, caliper = c(age = 27), set_size = 4))
  expect_equal(widest(fours, villages$age), 27)
})

test_that("a caliper that cannot be met or read is refused", {
  match <- function(caliper, data = villages) pcrt_match(data, ~age, n, caliper = caliper)
  expect_refusal(match(c(1.1, age = 5)), "infeasible", "Widen the caliper")
  expect_refusal(match(c(age = 5), villages[-1, ]), "infeasible", "odd = \"drop\"|Widen")
  expect_refusal(match(c(aeg = 5)), "column", "`aeg`")
  expect_refusal(match(c(side = 0)), "column", "`strata`")
  expect_refusal(match(c(age = 5), within(villages, age[3] <- NA)), "value", "row 3")
  expect_refusal(pcrt_match(villages, ~age, caliper = 5), "argument", "c\\(age = 5\\)")
})
