# One replicate of the paper's 29 methods in plain R, as a peer to time. It shares fits between
# variances, and leaves pairs out with the bare lm.wfit().

plain_replicate <- function(trial) {
  n <- trial$n
  trial$total <- n * trial$y / mean(n)
  trial$nc <- n - mean(n)
  trial$nx <- n * (trial$x1 - weighted.mean(trial$x1, n))
  regress <- function(formula, weights = NULL) {
    model <- do.call(lm, list(formula, trial, weights = weights))
    c(coef(model)[2], vcov(model)[2, 2], sandwich::vcovHC(model, "HC1")[2, 2])
  }
  adjusted <- lapply(list(NULL, "n", c("n", "x1")), function(terms) {
    mixed <- lme4::lmer(reformulate(c("treated", terms, "(1 | pair)"), "y"), trial, weights = n)
    c(
      regress(reformulate(c("treated", terms), "y"), n),
      regress(reformulate(c("treated", terms, "factor(pair)"), "y"), n),
      coef(summary(mixed))[2, 1:2], plain_blend(trial, terms)
    )
  })
  c(
    unlist(adjusted), regress(total ~ treated), regress(y ~ treated, ave(n, trial$pair, FUN = sum)),
    regress(total ~ treated * nc), regress(total ~ treated * (nc + nx)),
    plain_des_raj(trial, cbind(n)), plain_des_raj(trial, cbind(n, n * trial$x1))
  )
}

plain_blend <- function(trial, terms) {
  t <- trial[trial$treated == 1, ]
  c <- trial[trial$treated == 0, ]
  xt <- as.matrix(t[terms])
  xc <- as.matrix(c[terms])
  left_out <- function(x, other, y, weights) {
    x <- cbind(1, x)
    other <- cbind(1, other)
    vapply(seq_along(y), function(i) {
      rbind(x[i, ], other[i, ]) %*% lm.wfit(x[-i, , drop = FALSE], y[-i], weights[-i])$coefficients
    }, numeric(2))
  }
  ft <- left_out(xt, xc, t$y, t$n)
  fc <- left_out(xc, xt, c$y, c$n)
  v <- t$n * t$y - c$n * c$y
  seen <- t$n * ft[1, ] - c$n * fc[1, ]
  unseen <- c$n * ft[2, ] - t$n * fc[2, ]
  if (length(terms) > 0) {
    s <- left_out(cbind(xt, xc), cbind(xc, xt), t$y + c$y, t$n + c$n)
    g <- left_out(cbind(xt, xc), cbind(xc, xt), t$y - c$y, t$n + c$n)
    gap <- ((t$n - c$n) * s[1, ] + (t$n + c$n) * g[1, ]) / 2 - seen
    alpha <- pmin(1, pmax(0, (sum((v - seen) * gap) - (v - seen) * gap) / (sum(gap^2) - gap^2)))
    unseen <- unseen + alpha * (((c$n - t$n) * s[2, ] + (t$n + c$n) * g[2, ]) / 2 - unseen)
    seen <- seen + alpha * gap
  }
  c(sum(2 * v - seen + unseen), 2 * sqrt(sum((v - seen)^2))) / sum(trial$n)
}

plain_des_raj <- function(trial, z) {
  z <- scale(z, scale = FALSE)
  u <- total <- trial$n * trial$y
  for (rows in split(seq_along(u), trial$pair)) {
    slopes <- lm.fit(cbind(1, z[-rows, ]), total[-rows])$coefficients[-1]
    u[rows] <- total[rows] - z[rows, , drop = FALSE] %*% slopes
  }
  2 * c(sum((2 * trial$treated - 1) * u), length(u) * sd(u) / sqrt(length(u) - 1)) / sum(trial$n)
}
