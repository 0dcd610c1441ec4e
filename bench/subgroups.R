# How often the test of equal effects in subgroups rejects at 5%, in 2,000 null trials each.
source("bench/common.R")

# Forty outcomes share each design, which saves time.
rejections <- function(pairs, groups, estimator) {
  outcomes <- paste0("y", 1:40)
  formula <- as.formula(paste("cbind(", toString(outcomes), ") ~ treated"))
  mean(replicate(50, {
    cells <- expand.grid(group = seq_len(groups), treated = 0:1, pair = seq_len(pairs))
    pupils <- cells[rep(seq_len(nrow(cells)), sample(3:6, nrow(cells), replace = TRUE)), ]
    pupils$school <- 2 * pupils$pair - pupils$treated
    pupils[outcomes] <- replicate(40, {
      2 * pupils$treated + rnorm(pairs)[pupils$pair] + 0.4 * rnorm(2 * pairs)[pupils$school] +
        rnorm(nrow(pupils))
    })
    fit <- pcrt(formula, pupils, "pair", "school", estimator = estimator)
    p <- glance(pcrt_subgroups(fit, "group"))$p.value
    !is.na(p) & p < 0.05
  }))
}

set.seed(1)
cells <- expand.grid(
  groups = 2:8, pairs = c(10, 20), estimator = c("loo", "wls", "ht"), stringsAsFactors = FALSE
)
cells$rate <- suppressMessages(mapply(rejections, cells$pairs, cells$groups, cells$estimator))
print(ftable(xtabs(rate ~ estimator + pairs + groups, cells)))
