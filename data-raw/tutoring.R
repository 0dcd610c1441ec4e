# Simulates the example data. Run from the repository's root.
set.seed(20)
pairs <- 20
pair_level <- rep(rnorm(pairs, sd = 4), each = 2)
schools <- data.frame(
  pair = rep(seq_len(pairs), each = 2),
  school = sprintf("S%02d", seq_len(2 * pairs)),
  treated = as.vector(replicate(pairs, sample(0:1))),
  location = factor(rep(sample(c("rural", "urban"), pairs, replace = TRUE), each = 2)),
  prior = 50 + pair_level + rnorm(2 * pairs, sd = 2),
  quality = rnorm(2 * pairs, sd = 1.5)
)
pupils <- schools[rep(seq_len(2 * pairs), sample(15:60, 2 * pairs, replace = TRUE)), ]
n <- nrow(pupils)
pupils$sex <- factor(sample(c("boy", "girl"), n, replace = TRUE))
pupils$pretest <- round(pupils$prior + rnorm(n, sd = 9))
pupils$attended <- pupils$treated * rbinom(n, 1, 0.75)
pupils$score <- with(pupils, round(10 + 0.8 * pretest + quality + 4 * attended + rnorm(n, sd = 6)))
pupils$passed <- as.integer(pupils$score >= 50)
tutoring <- pupils[c(
  "pair", "school", "treated", "location", "sex", "pretest", "score", "passed", "attended"
)]
rownames(tutoring) <- NULL
save(tutoring, file = "data/tutoring.rda", compress = "xz")
