least_total <- function(distances, size, left = seq_len(nrow(distances))) {
  if (length(left) == size) {
    return(sum(distances[left, left]) / 2)
  }
  min(apply(combn(left[-1], size - 1), 2, function(others) {
    set <- c(left[1], others)
    sum(distances[set, set]) / 2 + least_total(distances, size, setdiff(left, set))
  }))
}

villages <- function(sets, size, seed = 1) {
  withr::local_seed(seed)
  count <- sets * size
  data.frame(
    name = sample(count), pair = rep(seq_len(sets), each = size), x = rnorm(count), u = rexp(count)
  )
}

test_that("larger sets equal brute force", {
  withr::local_seed(1)
  for (shape in list(c(9, 3), c(8, 4), c(10, 5), c(12, 4), c(12, 6), c(12, 3))) {
    distances <- as.matrix(dist(matrix(rnorm(3 * shape[1]), ncol = 3)))
    rows <- data.frame(i = seq_len(shape[1]))
    matched <- hush(pcrt_match(rows, distance = distances, set_size = shape[2]))
    expect_equal(tabulate(matched$pair), rep(shape[2], shape[1] / shape[2]))
    expect_equal(summary(matched)$total_distance, least_total(distances, shape[2]))
  }
})

test_that("larger sets honour strata, calipers and leftovers", {
  clusters <- transform(
    villages(10, 2)[-2], area = rep(1:2, c(9, 11)), n = rep_len(c(10, 12, 40), 20) + 1:20 / 9
  )
  match <- function(...) hush(pcrt_match(clusters, ~x, n, set_size = 3, ...))
  joined <- match(strata = area)
  expect_equal(nrow(unique(joined[c("area", "pair")])), 6)
  expect_equal(sort(tabulate(joined$pair)), rep(3:4, c(4, 2)))
  dropped <- match(odd = "drop", caliper = 1.5)
  expect_equal(tabulate(dropped$pair), rep(3, 6))
  expect_lte(max(summary(dropped)$size_ratios), 1.5)
  expect_match(printed(summary(dropped)), "need not be the best")
  expect_refusal(match(strata = area, caliper = 1.01), "infeasible", "Widen the caliper")
})

test_that("arms are dealt by the tickets that the help describes", {
  # The digests of "7:1:1" to "7:1:4" rise in the order 4, 1, 2, 3, by sha256sum.
  assigned <- hush(
    pcrt_assign(data.frame(pair = 1, id = 1:4), pair, 7, arms = c("c", "c", "A", "B"))
  )
  expect_equal(as.character(assigned$arm[c(4, 1, 2, 3)]), c("c", "c", "A", "B"))
  many <- hush(pcrt_assign(villages(900, 4), pair, 1, arms = c("a", "b", "c")))
  counts <- table(many$pair, many$arm)
  expect_true(all(counts %in% 1:2))
  expect_gt(chisq.test(colSums(counts - 1))$p.value, 0.001)
  expect_refusal(pcrt_assign(villages(3, 2), pair, 1, arms = 1:3), "design", "`set_size`")
})

balanced_share <- function(clusters, deals, keep) {
  z <- scale(clusters[c("x", "u")])
  scores <- vapply(deals, function(deal) sum(dist(rowsum(z, deal) / c(table(deal)))^2), 0)
  deals[scores <= sort(scores)[ceiling(keep * length(deals))] + 1e-12]
}

test_that("a constrained draw is uniform over the best-balanced assignments", {
  clusters <- villages(7, 2)
  kept <- vapply(balanced_share(clusters, all_deals(rep(list(0:1), 7)), 0.31), toString, "")
  draw <- function(seed, rows = 1:14) {
    hush(pcrt_assign(clusters[rows, ], pair, seed, balance = ~ x + u, keep = 0.31))
  }
  drawn <- vapply(1:600, function(seed) toString(draw(seed)$treated), "")
  expect_setequal(drawn, kept)
  expect_gt(chisq.test(table(drawn))$p.value, 0.001)
  expect_equal(attr(draw(1), "audit")$kept, length(kept))
  expect_equal(draw(1, 14:1)$treated, rev(draw(1)$treated))
  expect_refusal(pcrt_assign(clusters, pair, 1, balance = ~x), "too_few", "14 of 128.*`keep`")
})

test_that("the test goes through exactly the kept assignments, and so keeps its level", {
  clusters <- villages(9, 2)
  design <- unserialize(serialize(hush(pcrt_assign(clusters, pair, 3, balance = ~ x + u)), NULL))
  kept <- balanced_share(clusters, all_deals(rep(list(0:1), 9)), 0.1)
  outcome <- clusters$x + sin(1:18)
  statistics <- vapply(kept, function(z) tidy(fit_loo(outcome ~ z, clusters, pair))$statistic, 0)
  results <- with(design, data.frame(pair, village = name, z = treated, outcome))[18:1, ]
  fit <- fit_loo(outcome ~ z, results, pair, village)
  test <- tidy(hush(pcrt_test(fit, design = design)))
  expect_equal(test$draws, length(kept))
  p_value <- function(seen) mean(abs(statistics) >= abs(seen) - 1e-9)
  expect_equal(test$p.value, p_value(test$statistic))
  expect_lte(mean(vapply(statistics, p_value, 0) <= 0.05), 0.05)
  sampled <- tidy(pcrt_test(fit, draws = 20000, seed = 1, conf.int = FALSE, design = design))
  expect_lt(abs(sampled$p.value - test$p.value), 4 * sampled$p.std.error)
  design$outcome <- outcome
  expect_equal(tidy(pcrt_test(fit_loo(outcome ~ treated, design, pair))), test)
  swapped <- update(fit, data = transform(results, z = ifelse(pair == 2, 1 - z, z)))
  expect_refusal(pcrt_test(swapped, design = design), "design", "not those.*set 2")
})

test_that("with three arms, the test holds the third arm's clusters still", {
  clusters <- villages(4, 3)
  design <- hush(pcrt_assign(clusters, pair, 1, arms = 0:2, balance = ~ x + u, keep = 0.5))
  kept <- balanced_share(clusters, all_deals(rep(list(0:2), 4)), 0.5)
  design$y <- sin(1:12)
  test <- pcrt_test(
    hush(pcrt(y ~ arm, design, pair, name, control = 0)), design = design, conf.int = FALSE
  )
  still <- function(arm) sum(vapply(kept, function(deal) all(deal[design$arm == arm] == arm), TRUE))
  expect_equal(tidy(test)$draws, c(still(2), still(1)))
})

test_that("a large design is sampled evenly, and clusters that go together are named", {
  clusters <- transform(villages(25, 2), x = replace(x, c(1, 3), 50))
  expect_match(
    said(design <- pcrt_assign(clusters, pair, 1, id = name, balance = ~x)),
    "sample of 100,000.*nearly always.*almost never"
  )
  expect_equal(rowMeans(attr(design, "design")$kept == charToRaw("1")), rep(0.5, 50))
  apart <- subset(attr(design, "audit")$coupled, share == 0)
  expect_true(any(apart$first == clusters$name[1] & apart$second == clusters$name[3]))
})

test_that("balance is shown before there are outcomes", {
  matched <- hush(pcrt_match(villages(6, 3)[-2], ~x, size = u, set_size = 3))
  assigned <- hush(pcrt_assign(matched, pair, 1, arms = c("A", "B", "control")))
  balance <- pcrt_balance(assigned)
  means <- rowsum(assigned[c("x", "u")], assigned$arm) / 6
  expect_equal(balance$mean_treated, c(t(means[1:2, ])))
  expect_equal(balance$mean_control, rep(unname(unlist(means[3, ])), 2))
})

test_that("after a constrained draw no estimate is called unbiased, and moved chances are named", {
  clusters <- data.frame(id = 1:12, x = c(1:11, 20), y = sin(1:12))
  draw <- function(treated) {
    pcrt_assign(clusters, seed = 1, id = id, n_treated = treated, balance = ~x, strata = ~1)
  }
  fit <- function(drawn) pcrt(y ~ treated, drawn, cluster = id, strata = ~1)
  expect_match(said(uneven <- draw(4)), "changes the chances of cluster.*12.*equal shares")
  expect_match(said(skewed <- fit(uneven)), "may be biased")
  expect_setequal(hush(pcrt_compare(skewed))$bias, "can persist")
  expect_false(any(grepl("chances", said(even <- draw(6)))))
  expect_setequal(hush(pcrt_compare(fit(even)))$bias, "small")
})
