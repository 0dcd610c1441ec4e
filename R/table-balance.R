# Tests for the baseline table. Each re-randomizes the clusters as the design did.

# A function that gives each treated arm's p-value for a variable's `values`, with `weights`, in
# some of a study's `rows`. The statistic is the table's own difference in means, to first order.
balance_tester <- function(study, draws, seed) {
  rows <- study_rows(study)
  trials <- lapply(treated_arms(study_arms(study)), function(arm) {
    quietly(balance_trial(arm, study, NULL, NULL, "cluster", TRUE))
  })
  kept <- lapply(trials, function(trial) {
    kept_assignments(list(trial), study_design(study)$constraint)
  })
  options <- settings(draws = draws, seed = seed, threads = resolve_threads(NULL))
  function(values, weights, used) {
    unlist(Map(trials, kept, f = function(trial, listed) {
      cluster <- match(rows$cluster[used], trial$cluster)
      own <- !is.na(cluster)
      if (length(unique(trial$arm[cluster[own]])) < 2 || length(unique(values[own])) < 2) {
        return(NA_real_)
      }
      chances <- arm_chances(trial)
      centre <- stats::weighted.mean(values[own], (weights / chances[cluster])[own])
      gaps <- split((weights * (values - centre))[own], factor(cluster[own], seq_along(chances)))
      trial$covariates <- cbind(score = vapply(gaps, sum, 0) / (chances * (1 - chances)))
      balance_results(trial, list(settings = options, listed = listed))$test$p.value
    }))
  }
}

# Two arms get two more columns. With several, each variable gets two more rows.
with_balance_tests <- function(cells, values, joint, digits) {
  arms <- unique(values$arm)
  each <- unname(split(values, rep(seq_len(nrow(cells)), each = length(arms))))
  gaps <- lapply(each, function(rows) {
    number <- if (rows$kind[1] %in% c("share", "missing")) {
      function(x) unsigned_zero(sprintf("%.*f", digits %||% 1L, 100 * x))
    } else {
      baseline_format(rows, digits)
    }
    or_blank(rows$difference[-1], number)
  })
  p <- lapply(each, function(rows) or_blank(rows$p.value[-1], format_p))
  blank <- replace(cells[1, ], names(cells), "")
  last <- replace(blank, 1:2, list("All characteristics", "Joint test"))
  if (length(arms) == 2) {
    tested <- cbind(cells, Difference = unlist(gaps), p = unlist(p))
    return(rbind(tested, cbind(last, Difference = "", p = format_p(joint))))
  }
  treated <- 2 + seq_along(arms)[-1]
  tested <- lapply(seq_along(each), function(k) {
    below <- function(label, text) replace(blank, c(1:2, treated), c(cells[k, 1], label, text))
    shown <- any(nzchar(gaps[[k]]))
    rbind(
      cells[k, ], if (shown) below("... difference", gaps[[k]]), if (shown) below("... p", p[[k]])
    )
  })
  do.call(rbind, c(tested, list(replace(last, c(2, treated), c("Joint test, p", format_p(joint))))))
}

balance_note <- function(balance) {
  paste0(
    "Differences are from the control, and for percentages in points. Their p-values are from ",
    "re-randomizing the clusters as the design did, under ",
    describe_draws(attr(balance, "test"), attr(balance, "seed")),
    ". The joint test is of the Mahalanobis distance between the arms' clusters."
  )
}

# A formatter for one variable's means and SDs.
baseline_format <- function(rows, digits) {
  spread <- max(0, rows$sd, na.rm = TRUE)
  precision <- if (spread < 100) min(spread, 9) else min(spread, 99)
  function(x) {
    or_blank(x, function(x) {
      if (!is.null(digits)) {
        return(with_decimals(x, digits))
      }
      if (spread == 0) {
        as_label(signif(x, 4))
      } else {
        unsigned_zero(format_like(x, precision + 0 * x, 2))
      }
    })
  }
}
