skip_if_not_installed("survival")

compared <- new.env()

expect_same <- function(first, second, seed) {
  if (any(rapply(list(first), is.finite, c("numeric", "integer", "matrix"), deflt = FALSE))) {
    compared$seeds <- c(compared$seeds, seed)
  }
  testthat::expect_equal(first, second, tolerance = 1e-7, info = paste("seed", seed))
}

# Equal refusals prove nothing, so at least half the seeds must have compared numbers.
expect_floor <- function(offset) {
  seeds <- crossing_seeds(offset) # nolint: object_usage.
  testthat::expect_gte(mean(seeds %in% compared$seeds), 0.5)
}

test_that("`subset` equals making the other rows' outcomes missing", {
  for (seed in crossing_seeds(1)) {
    case <- crossing(seed)
    # A response model counts those whose outcome is missing.
    case$arguments$response <- NULL
    blanked <- within(case$data, y[!inside] <- NA)
    expect_same(
      numbers_of(cross_fit(case, subset = case$data$inside), analyses),
      numbers_of(cross_fit(case, blanked), analyses), seed
    )
  }
  expect_floor(1)
})

test_that("a subgroup equals that subset", {
  for (seed in crossing_seeds(2)) {
    case <- crossing(seed)
    # A subgroup has its share of `size`, and a subset all of it.
    case$arguments$size <- NULL
    incomplete <- case$arguments$incomplete
    data <- transform(case$data, girl = girl & school != 2)
    whole <- cross_fit(case, data)
    groups <- if (is.character(whole)) whole else attempt(pcrt_subgroups(whole, girl, incomplete))
    alone <- cross_fit(case, data, subset = data$girl)
    if (is.character(groups)) {
      expect_true(groups %in% c(alone, cross_fit(case, data, subset = !data$girl)), info = seed)
      next
    }
    own <- c("pairs", "nobs", "p.difference", "level", "hypothesis")
    analyses <- replace(group_analyses, "tidy", list(function(x) tidy(x)[2:7 + is.data.frame(x)]))
    expect_same(
      numbers_of(groups[groups$subgroup == "TRUE", ], analyses, without = own),
      numbers_of(alone, analyses, without = own), seed
    )
  }
  expect_floor(2)
})

test_that("an outcome on its own rows equals its own fit", {
  for (seed in crossing_seeds(3)) {
    case <- crossing(seed)
    if (is.null(case$arguments$covariates)) case$arguments$learner <- NULL
    both <- cross_fit(case, outcomes = 1:2, missing = "by_outcome")
    chosen <- c(analyses, whole_analyses[c("attrition", "tipping")])
    alone <- cross_fit(case, outcomes = 2)
    # One outcome may have missing values, or empty clusters, and the other not.
    if (!anyNA(case$data$v[!(case$data$before %||% FALSE)])) chosen$tipping <- NULL
    other <- cross_fit(case)
    if (identical(other, "pcrt_error_too_few")) next
    rows <- function(name, fit) NROW(attempt(chosen[[name]](fit)))
    if (is.character(attempt(pcrt_two_stage(other)))) chosen$two_stage <- NULL
    # The other outcome may have too few clusters for a method.
    for (name in c("subgroups", if (!is.null(case$arguments$strata)) "comparison")) {
      if (rows(name, other) < rows(name, alone)) chosen[[name]] <- NULL
    }
    if (case$arguments$incomplete == "keep") chosen[c("calibrated", "comparison")] <- NULL
    expect_same(
      numbers_of(both, chosen, function(table) table$outcome == "v", "p.adjusted"),
      numbers_of(alone, chosen, without = "p.adjusted"), seed
    )
  }
  expect_floor(3)
})

test_that("a row of weight 0 equals no row, in any order of the rows", {
  for (seed in crossing_seeds(4)) {
    case <- crossing(seed)
    zeroed <- within(case$data, w[!inside & duplicated(school)] <- 0)
    chosen <- c(analyses, whole_analyses)
    expect_same(
      numbers_of(cross_fit(case, zeroed, weights = "w"), chosen),
      numbers_of(cross_fit(case, zeroed[rev(which(zeroed$w > 0)), ], weights = "w"), chosen), seed
    )
  }
  expect_floor(4)
})

test_that("whole weights equal repeated rows, for all that does not count people", {
  for (seed in crossing_seeds(5)) {
    case <- crossing(seed)
    # The automatic learner knows that a weighted row is one person.
    if (identical(case$arguments$learner, learner_auto())) case$arguments$learner <- learner_wls()
    if (identical(case$arguments$estimator, "auto")) {
      case$arguments[c("covariates", "baseline")] <- NULL
    }
    # The mean that stands in for a cluster's missing covariate is over rows, so none may lack one.
    case$data$y[is.na(case$data$y) & (case$data$before %||% FALSE)] <- 1
    case$arguments[c("person", "round")] <- NULL
    repeated <- case$data[rep(seq_along(case$data$w), case$data$w), ]
    chosen <- analyses[c("tidy", "means", "ratio", "complier", "test", "subgroups", "comparison")]
    expect_same(
      numbers_of(cross_fit(case, weights = "w"), chosen, without = "nobs"),
      numbers_of(cross_fit(case, repeated, weights = NULL), chosen, without = "nobs"), seed
    )
  }
  expect_floor(5)
})

test_that("an index, and a contrast over outcomes, equal those weights on the fit's covariance", {
  for (seed in crossing_seeds(7)) {
    case <- crossing(seed)
    if (is.null(case$arguments$covariates)) case$arguments$learner <- NULL
    fit <- cross_fit(case, outcomes = 1:2, missing = c("listwise", "by_outcome")[1 + seed %% 2])
    if (identical(fit, "pcrt_error_too_few")) next
    arms <- length(coef(fit)) / 2
    expect_weighs <- function(effects, weights) {
      weights <- kronecker(weights, diag(arms))
      expect_same(effects$estimate, c(coef(fit) %*% weights), seed)
      expect_same(effects$std.error^2, diag(t(weights) %*% vcov(fit) %*% weights), seed)
    }
    expect_weighs(attempt(pcrt_contrast(fit, c(v = 1, y = -2))), c(-2, 1))
    index <- attempt(pcrt_index(fit, "v"))
    if (is.character(index)) {
      expect_false(is_plain(measure_of(fit$study)))
    } else {
      expect_weighs(index, c(0.5, -0.5) / index_weights(fit, c(1, 1), "equal")$sd)
    }
  }
  expect_floor(7)
})

test_that("a row of a bound or filtered table equals that row alone", {
  skip_if_not_installed("dplyr")
  for (seed in crossing_seeds(6)) {
    # Only a t interval can be redone at another level.
    fit <- cross_fit(crossing(seed), inference = "t")
    if (identical(fit, "pcrt_error_too_few")) next
    made <- c("means", "ratio", "efficacy", "standardized", "complier", "pairwise", "two_stage")
    tables <- unname(Filter(is.data.frame, lapply(analyses[made], function(f) attempt(f(fit)))))
    ends <- function(table) unname(confint(table, level = 0.8))
    alone <- do.call(rbind, lapply(tables, ends))
    cells <- function(contrasts) {
      lines <- strsplit(pcrt_section(fit, "contrasts", contrasts = contrasts), "\n")[[1]]
      sort(grep("^[|]", lines, value = TRUE))
    }
    for (bound in list(do.call(rbind, tables), dplyr::bind_rows(tables))) {
      expect_same(ends(bound), alone, seed)
      expect_same(ends(bound[nrow(bound):2, ]), alone[nrow(bound):2, , drop = FALSE], seed)
      expect_same(cells(bound), cells(tables), seed)
    }
  }
  expect_floor(6)
})

test_that("`subset` equals missing outcomes after a constrained draw too", {
  for (seed in crossing_seeds(8)) {
    case <- with_constrained_draw(crossing(seed))
    case$arguments$response <- NULL
    chosen <- analyses[c("tidy", "ratio", "complier", "test", "subgroups")]
    found <- numbers_of(cross_fit(case, subset = case$data$inside), chosen)
    expect_true(is.list(found) || found == "pcrt_error_too_few", info = seed)
    blanked <- within(case$data, y[!inside] <- NA)
    expect_same(found, numbers_of(cross_fit(case, blanked), chosen), seed)
  }
  expect_floor(8)
})

test_that("where all comply, the complier effect is the fit's", {
  for (seed in crossing_seeds(9)) {
    case <- crossing(seed)
    case$data$treated <- sign(case$data$treated)
    case$arguments[c("control", "response")] <- NULL
    fit <- cross_fit(case)
    if (identical(fit, "pcrt_error_too_few")) next
    expect_same(inferences(attempt(pcrt_cace(fit, treated))), inferences(fit), seed)
  }
  expect_floor(9)
})

test_that("a family is adjusted by itself, and another package's model changes no row of ours", {
  for (seed in crossing_seeds(10)) {
    case <- crossing(seed)
    if (is.null(case$arguments$covariates)) case$arguments$learner <- NULL
    fit <- cross_fit(case, outcomes = 1:2, missing = "by_outcome")
    if (identical(fit, "pcrt_error_too_few")) next
    table <- tidy(attempt(pcrt_table(fit, families = list(primary = "y", harms = "v"))))
    holm <- ave(tidy(fit)$p.value, tidy(fit)$outcome, FUN = p.adjust)
    # A family of one has nothing to adjust.
    if (length(holm) == 2) holm[] <- NA
    expect_same(table$p.adjusted[!is.na(table$p.value)], holm, seed)
    theirs <- list(
      model = data.frame(term = "z", estimate = 0.5, std.error = 0.25), term = c(`1` = "z"),
      scale = "difference", outcome = "v"
    )
    both <- attempt(pcrt_compare(fit, methods = fit$method, models = list(theirs = theirs)))
    expect_same(both$estimate, c(tidy(fit)$estimate, 0.5), seed)
    expect_same(both$p.value, c(tidy(fit)$p.value, 2 * pnorm(-2)), seed)
  }
  expect_floor(10)
})

test_that("wide and long forms of one trial are the same through every function", {
  for (seed in crossing_seeds(11)) {
    forms <- in_both_forms(crossing(seed), seed)
    chosen <- c(analyses, whole_analyses)
    counts <- c("people", "npeople", "observations_treated", "observations_control")
    found <- lapply(forms, function(case) numbers_of(cross_fit(case), chosen, without = counts))
    expect_same(found$long, found$wide, seed)
  }
  expect_floor(11)
})

test_that("a declared scale equals that contrast of the plain fit, through every function", {
  for (seed in crossing_seeds(20)) {
    case <- crossing(seed)
    if (identical(case$arguments$estimator, "wls_p")) case$arguments$estimator <- "wls"
    asked <- list(
      list(scale = "ratio"), list(scale = "ratio", null = 1.2, alternative = "less"),
      list(scale = "efficacy", null = -0.1, alternative = "greater")
    )[[1 + seed %% 3]]
    on_scale <- function(x, analyse = pcrt_contrast, ...) do.call(analyse, c(list(x, ...), asked))
    main <- function(x) as.data.frame(x)[c("estimate", "conf.low", "conf.high", "p.value")]
    in_table <- function(x, ...) {
      rows <- tidy(pcrt_table(x, ...))
      stats::setNames(
        rows[!is.na(rows$df), c("ratio", "ratio.low", "ratio.high", "p.value")],
        names(main(tidy(x)))
      )
    }
    direct <- list(
      tidy = function(x) main(tidy(x)), contrast = function(x) main(pcrt_contrast(x)),
      table = in_table, columns = function(x) in_table(x, layout = "columns"),
      comparison = function(x) main(pcrt_compare(x, methods = list(x$method))),
      interval = function(x) stats::setNames(as.data.frame(confint(x)), c("low", "high")),
      subgroups = function(x) main(pcrt_subgroups(x, girl)),
      test = function(x) tidy(pcrt_test(x, conf.int = FALSE, seed = 1))
    )
    by_contrast <- lapply(direct[1:5], function(same) function(x) main(on_scale(x)))
    by_contrast <- c(by_contrast, list(
      interval = function(x) stats::setNames(main(on_scale(x))[2:3], c("low", "high")),
      subgroups = function(x) main(on_scale(pcrt_subgroups(x, girl))),
      test = function(x) tidy(on_scale(x, pcrt_test, conf.int = FALSE, seed = 1))
    ))
    # These have a scale of their own.
    unmoved <- analyses[c("means", "standardized", "complier", "augment", "two_stage")]
    if (asked$scale == "ratio") {
      direct$ratio <- function(x) main(pcrt_ratio(x))
      by_contrast$ratio <- by_contrast$tidy
    } else {
      unmoved$ratio <- pcrt_ratio
    }
    plain <- cross_fit(case)
    if (!is.character(plain) && is.character(attempt(on_scale(plain)))) {
      plain <- attempt(on_scale(plain))
    }
    expect_same(
      numbers_of(do.call(cross_fit, c(list(case), asked)), c(direct, unmoved)),
      numbers_of(plain, c(by_contrast, unmoved)), seed
    )
  }
  expect_floor(20)
})
