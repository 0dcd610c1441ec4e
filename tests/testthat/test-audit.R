numbered <- data.frame(pair = rep(1:6, each = 2), id = c(1, 12, 2, 11, 3, 10, 4, 9, 5, 8, 6, 7))
lettered <- transform(numbered, id = paste("School", letters[1:12]))

drawn <- function(data, ...) {
  result <- suppressMessages(pcrt_assign(data, "pair", 3, ...))
  original <- order(as.integer(rownames(data)))
  list(arms = result$treated[original], sum = attr(result, "audit")$checksum)
}

test_that("a type that changes the draw changes the checksum", {
  plain <- drawn(numbered, id = id)
  for (type in list(factor, as.character)) {
    text <- transform(numbered, id = type(id))
    expect_match(capture_messages(pcrt_assign(text, pair, 3))[1], "`id` holds numbers as text")
    for (other in list(drawn(text, id = id), drawn(text), drawn(numbered, id = type(id)))) {
      expect_false(identical(other$arms, plain$arms))
      expect_false(other$sum == plain$sum)
    }
    expect_equal(drawn(text[12:1, ]), drawn(text))
  }
  dated <- drawn(transform(numbered, pair = as.Date(pair, origin = "1970-01-01")))
  expect_false(dated$sum == plain$sum)
  outside <- 12:1
  expect_false(drawn(numbered, id = outside)$sum == plain$sum)
  coded <- transform(numbered, region = id %% 4, u = sin(id))
  balanced <- function(data) {
    drawn(rbind(data, transform(data, pair = pair + 6)), balance = ~ region + u)
  }
  expect_false(balanced(coded)$sum == balanced(transform(coded, region = factor(region)))$sum)
})

test_that("a type that cannot change the draw leaves the checksum alone", {
  expect_equal(drawn(transform(lettered, id = factor(id), pair = factor(pair))), drawn(lettered))
  small <- transform(numbered, id = 1:2)
  expect_equal(drawn(transform(small, id = factor(id))), drawn(small))
})

test_that("the audit lists the arguments that shape the draw", {
  audit <- attr(hush(pcrt_assign(numbered, pair, 3, id = id, n_treated = 1)), "audit")
  expect_equal(audit$arguments, c(pair = "pair", id = "id", n_treated = "1"))
})

test_that("an unseen character that would change the draw is refused by name", {
  with_id <- function(label, row = 1) within(lettered, id[row] <- label)
  expect_refusal(drawn(with_id("School\u00a0a"), id = id), "column", "`id`.*<no-break space>")
  expect_refusal(drawn(with_id("School\u00a0a")), "column", "`id`.*<no-break space>")
  expect_refusal(drawn(with_id("\ufeffSchool a")), "column", "U\\+FEFF")
  expect_refusal(drawn(with_id(" School b", 2)), "column", "\" School b\"")
  spaced <- transform(lettered, pair = paste0("Pair\u00a0", pair))
  expect_refusal(drawn(spaced), "column", "`pair`.*<no-break space>")
  expect_equal(drawn(with_id("School\u00a0b", 2))$arms, drawn(lettered)$arms)
  # In Unicode order, the label with the no-break space comes second in its pair.
  repeated <- drawn(with_id("School\u00a0a"), id = I(id))$arms
  expect_equal(repeated, drawn(lettered)$arms[c(2, 1, 3:12)])
  expect_equal(sum(hush(pcrt_assign(spaced, I(pair), 3))$treated), 6)
})

test_that("a draw that has lost its record gets advice that works", {
  draw <- hush(pcrt_assign(numbered, pair, 3, id = id))
  other <- data.frame(id = 1:12, x = sin(1:12))
  merged <- merge(draw, other)
  expect_refusal(pcrt_table(merged, "baseline", covariates = ~x), "argument", "pcrt_assign\\(\\)")
  expect_refusal(pcrt_balance(merged, ~x), "argument", "pcrt_assign\\(\\)")
  draw$x <- other$x[match(draw$id, other$id)]
  expect_equal(pcrt_balance(draw, ~x)$mean_treated, mean(merged$x[merged$treated == 1]))
})
