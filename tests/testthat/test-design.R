# The least total distance over all pairings. An odd count leaves one out.
best_total <- function(distance, left = seq_len(nrow(distance))) {
  if (length(left) %% 2 == 1) {
    return(min(vapply(left, function(out) best_total(distance, setdiff(left, out)), 0)))
  }
  if (length(left) == 0) {
    return(0)
  }
  min(vapply(left[-1], function(partner) {
    distance[left[1], partner] + best_total(distance, setdiff(left[-1], partner))
  }, 0))
}

total_of <- function(pair, distance) {
  sum(vapply(split(seq_along(pair), pair), function(rows) distance[rows[1], rows[2]], 0))
}

schools <- function(seed, count) {
  withr::local_seed(seed)
  data.frame(id = paste0("s", 1:count), a = rnorm(count), b = rexp(count), n = rpois(count, 9) + 20)
}

test_that("matching equals brute force on the Mahalanobis distance", {
  for (count in 5:12) {
    data <- schools(count, count)
    x <- cbind(data$a, data$b, log(data$n))
    distance <- sqrt(apply(x, 1, mahalanobis, x = x, cov = cov(x)))
    matched <- hush(pcrt_match(data, ~ a + b, n, odd = "drop"))
    expect_equal(total_of(matched$pair, distance), best_total(distance), tolerance = 1e-7)
    expect_equal(summary(matched)$total_distance, total_of(matched$pair, distance))
    own <- dist(x, "manhattan")
    matched <- hush(pcrt_match(data, distance = own, odd = "drop"))
    expect_equal(total_of(matched$pair, as.matrix(own)), best_total(as.matrix(own)))
  }
})

test_that("weights, strata and calipers are honoured", {
  data <- transform(schools(1, 40), district = rep(c("east", "west"), 20))
  only_a <- pcrt_match(data, ~ a + b, weights = c(b = 0))
  expect_equal(rle(only_a$pair[order(data$a)])$lengths, rep(2, 20))
  matched <- pcrt_match(data, ~ a + b, n, strata = district, caliper = 1.2)
  expect_equal(as.vector(table(matched$pair)), rep(2, 20))
  expect_equal(nrow(unique(matched[c("pair", "district")])), 20)
  expect_lte(max(tapply(matched$n, matched$pair, function(n) max(n) / min(n))), 1.2)
  data$n[7] <- 1000
  expect_refusal(pcrt_match(data, ~a, n, caliper = 2, id = id), "infeasible", "s7")
})

test_that("an odd count gives a triple or a cluster left out, and says which", {
  data <- data.frame(id = letters[1:7], x = c(1, 1.1, 5, 5.1, 5.3, 9, 9.1))
  expect_message(triple <- pcrt_match(data, ~x, id = id), "triple: clusters c, d and e")
  expect_equal(triple$pair, c(1, 1, 2, 2, 2, 3, 3))
  expect_message(dropped <- pcrt_match(data, ~x, id = id, odd = "drop"), "leaves out cluster e")
  expect_equal(dropped$pair, c(1, 1, 2, 2, NA, 3, 3))
})

test_that("matching copes with factors, gaps and collinear columns", {
  data <- transform(schools(2, 20), twice = 2 * a, flat = 1, kind = rep(c("x", "y"), 10))
  expect_equal(pcrt_match(data, ~ a + twice + flat + b)$pair, pcrt_match(data, ~ a + b)$pair)
  data$a[3] <- NA
  matched <- hush(pcrt_match(data, ~ a + kind, weights = c(kind = 100)))
  expect_equal(nrow(unique(matched[c("pair", "kind")])), 10)
})

test_that("matching refuses repeated ids, and a distance matrix in another order", {
  data <- data.frame(id = c("a", "b", "c", "d"), x = c(1, 5, 2, 6))
  distance <- dist(stats::setNames(data$x, data$id))
  expect_equal(pcrt_match(data, distance = distance)$pair, c(1, 2, 1, 2))
  sorted <- data[order(data$x), ]
  expect_refusal(pcrt_match(sorted, distance = distance), "argument", "another order")
  expect_equal(pcrt_match(sorted, distance = dist(sorted$x))$pair, c(1, 1, 2, 2))
  expect_refusal(pcrt_match(data[c(1:3, 1), ], ~x, id = id), "design", "`id`.*row 4")
})

test_that("the draw is pinned for all releases", {
  data <- data.frame(id = letters[1:13], pair = rep(1:5, c(2, 2, 2, 3, 4)))
  assigned <- hush(pcrt_assign(data, pair, seed = 2027))
  # Worked out with Python's hashlib from the rule in the help page.
  expect_identical(assigned$treated, c(0L, 1L, 0L, 1L, 0L, 1L, 0L, 1L, 0L, 0L, 1L, 0L, 1L))
  expect_identical(
    attr(assigned, "audit")$checksum,
    "3fcd5ac559b00ed4a303700e86ecf0d49fa5ca396ffde9d52c5e25705049888d"
  )
  reversed <- hush(pcrt_assign(data[13:1, ], pair, seed = 2027))
  expect_identical(rev(reversed$treated), assigned$treated)
  expect_identical(attr(reversed, "audit"), attr(assigned, "audit"))
})

test_that("each assignment is equally likely", {
  data <- data.frame(id = 1:7, pair = rep(1:3, c(2, 2, 3)))
  draws <- vapply(1:1200, function(seed) toString(hush(pcrt_assign(data, pair, seed))$treated), "")
  expect_length(unique(draws), 24)
  expect_gt(chisq.test(table(draws))$p.value, 0.001)
})

test_that("with equal sizes, power is that of the paired t-test", {
  plan <- pcrt_plan(12, icc = 0.2, mean_size = 25, pair_correlation = 0.5, sd = 2)
  sd <- 2 * sqrt(2 * (0.2 * 0.5 + 0.8 / 25))
  peer <- function(...) power.t.test(sd = sd, type = "paired", strict = TRUE, ...)
  ours <- pcrt_power(plan, c(0.5, 1), method = pcrt_method("amw"), populations = 2000, seed = 1)
  expect_lt(max(abs(ours$curve$power - peer(12, c(0.5, 1))$power) / ours$curve$power_se), 4)
  expect_lt(
    abs(ours$detectable$effect - peer(12, power = 0.8)$delta), 4 * ours$detectable$effect_se
  )
  expect_lte(abs(ours$needed$pairs[1] - ceiling(peer(delta = 0.5, power = 0.8)$n)), 1)
})

test_that("a binary plan has the variance that its ICC implies", {
  plan <- pcrt_plan(40, icc = 0.1, mean_size = 30, outcome = "binary", control_mean = 0.2)
  study <- pcrt_simulate(plan, pcrt_method("amw"), 400, 64, seed = 1)
  expect_lt(abs(study$mse - 2 * 0.16 * (0.1 + 0.9 / 30) / 40), 4 * study$mse_se)
})

test_that("power curves rise, and a baseline that predicts well helps", {
  matched <- pcrt_match(schools(3, 30), ~b, n)
  power <- function(correlation) {
    pcrt_power(pcrt_baseline(matched, pair, n, a, correlation), populations = 100, seed = 1)
  }
  expect_false(is.unsorted(tidy(power(0.9))$power))
  gain <- power(0.9)$detectable$effect / power(0)$detectable$effect
  expect_equal(gain, sqrt(1 - 0.9^2), tolerance = 0.1)
})

test_that("a plan's variance follows its sizes and its covariate", {
  variance <- function(method, ...) {
    plan <- pcrt_plan(200, icc = 0.3, mean_size = 200, ...)
    pcrt_simulate(plan, method, populations = 100, assignments = 100, seed = 1)$sampling_variance
  }
  # Weights n inflate the clusters' own variance by 1 + cv^2, and a covariate takes its share out.
  formula <- function(cv, r_squared) 2 / 200 * (0.3 * (1 - r_squared) * (1 + cv^2) + 0.7 / 200)
  uneven <- variance(pcrt_method("wls"), size_cv = 0.7)
  expect_equal(uneven / formula(0.7, 0), 1, tolerance = 0.05)
  adjusted <- variance(pcrt_method("wls", covariates = ~x), r_squared = 0.6)
  expect_equal(adjusted / formula(0, 0.6), 1, tolerance = 0.05)
})
