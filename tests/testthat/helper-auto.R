# The automatic learner as vignette("methods") states it, refitted from the rows for every set.

posterior_mean <- function(candidates, power = 1, prior = 1) {
  logs <- vapply(candidates, `[[`, 0, "log")
  weights <- prior * exp(power * (logs - max(logs)))
  list(
    slopes = drop(sapply(candidates, `[[`, "slopes") %*% weights) / sum(weights),
    log = max(logs) + log(sum(weights))
  )
}

# `rows` has x and y with their free terms taken out, and the df that are left.
normal_prior_fit <- function(rows, used, precision, log_prior = 0) {
  x <- rows$x[, used, drop = FALSE]
  slopes <- numeric(ncol(rows$x))
  gram <- crossprod(x) + diag(precision, length(used))
  if (length(used) > 0) slopes[used] <- solve(gram, crossprod(x, rows$y))
  squares <- sum((rows$y - rows$x %*% slopes)^2) + sum(precision * slopes[used]^2)
  price <- sum(log(precision)) - c(determinant(gram)$modulus)
  list(slopes = slopes, log = log_prior + (price - rows$df * log(squares)) / 2)
}

without_terms <- function(x, y, terms, weights = 1) {
  free <- qr(sqrt(weights) * terms)
  list(
    x = qr.resid(free, sqrt(weights) * x), y = qr.resid(free, sqrt(weights) * y),
    df = length(y) - free$rank
  )
}

averaged_slopes <- function(rows, starts, variances) {
  used <- which(variances > 1e-14)
  from_starts <- lapply(starts, function(start) {
    rows$y <- rows$y - rows$x %*% start
    corrections <- list(normal_prior_fit(rows, integer(), numeric(), log(0.8)))
    for (g in c(0.1, 1, 10)) {
      corrections <- c(
        corrections,
        list(normal_prior_fit(rows, used, length(used) * variances[used] / g, log(0.1 / 3))),
        lapply(
          used, function(j) normal_prior_fit(rows, j, variances[j] / g, log(0.1 / 3 / length(used)))
        )
      )
    }
    within(posterior_mean(corrections), slopes <- slopes + start)
  })
  posterior_mean(from_starts, 0.5, c(2, rep(1, length(starts) - 1)))$slopes
}

# The share that set `out` keeps of each cluster's distance `above` the plain mean.
plain_guard <- function(out, set, sizes, above, covariates, slopes, unexplained, arms) {
  moved <- tapply(sizes * above, set, var) * tabulate(set)^2 * rowSums(1 / rowsum(arms, set))
  others <- apply(covariates[set != out, , drop = FALSE], 2, range)
  own <- apply(covariates[set == out, , drop = FALSE], 2, range)
  beyond <- pmax(0, own[2, ] - others[2, ], others[1, ] - own[1, ])
  reach <- sum((slopes * beyond)^2) / sum((slopes * diff(others))^2)
  (1 - unexplained) / (1 - unexplained + moved[[out]] / sum(moved[-out]) * (unexplained + reach))
}

plain_auto <- function(pupils, columns, guard) {
  left <- function(rows, slopes) min(1, sum((rows$y - rows$x %*% slopes)^2) / sum(rows$y^2))
  indicators <- function(codes) outer(codes, unique(codes), `==`) + 0
  means <- function(x, group) rowsum(x, group) / tabulate(group)
  x <- scale(as.matrix(pupils[columns])) * sqrt(nrow(pupils) / (nrow(pupils) - 1))
  n <- tabulate(pupils$school)
  set <- drop(means(pupils$pair, pupils$school))
  arm <- drop(means(pupils$treated, pupils$school))
  cx <- means(x, pupils$school)
  cy <- drop(means(pupils$score, pupils$school))
  sx <- means(cx, set)
  w <- 2 * n / (n + mean(n))
  chance <- ave(n, set, arm, FUN = length) / tabulate(set)[set]
  arms <- outer(arm, 0:max(arm), `==`) + 0
  varying <- which(colSums((x - cx[pupils$school, ])^2) > 1e-9)
  pooled <- if (ncol(x) - length(varying) <= length(n) / 10) seq_len(ncol(x)) else varying
  predictions <- do.call(rbind, lapply(unique(set), function(out) {
    person <- pupils$pair != out
    ridge <- function(group, used) {
      rows <- without_terms(x[person, ], pupils$score[person], indicators(group[person]))
      fits <- lapply(10^(-1:5), function(p) normal_prior_fit(rows, used, rep(p, length(used))))
      posterior_mean(fits)$slopes
    }
    starts <- list(0 * x[1, ], ridge(pupils$school, varying), ridge(pupils$treated, pooled))
    rows <- without_terms(
      sx[-out, ], means(cy, set)[-out], means(arms, set)[-out, ], 1 / means(1 / w, set)[-out]
    )
    between <- averaged_slopes(rows, starts, apply(sx, 2, var))
    unexplained <- left(rows, between)
    kept <- set != out
    rows <- without_terms(cx[kept, ], cy[kept], cbind(indicators(set[kept]), arms[kept, ]), w[kept])
    spread <- colSums((cx - sx[set, ])^2) / (length(set) - max(set))
    inside <- averaged_slopes(rows, c(starts, list(between)), spread)
    fitted <- drop(sx[set, ] %*% between + (cx - sx[set, ]) %*% inside)
    shares <- arms * kept * w / chance
    plain <- colSums(shares / w * cy) / colSums(shares / w)
    above <- outer(fitted, colSums(shares * (cy - fitted)) / colSums(shares) - plain, `+`)
    if (guard) {
      above <- above * plain_guard(
        out, set, n, rowMeans(above), cx, pmax(abs(between), abs(inside)),
        min(unexplained, left(rows, inside)), arms
      )
    }
    sweep(above[!kept, ], 2, plain, `+`)
  }))
  terms <- rowsum(arms * n * (cy - predictions) / chance, set) / sum(n)
  arm_means <- colSums(terms) + colSums(n * predictions) / sum(n)
  unname(c(arm_means[-1] - arm_means[1], sqrt(colSums(as.matrix(terms[, -1] - terms[, 1])^2))))
}
