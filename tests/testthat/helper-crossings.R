# Simulated trials with features drawn at random, for test-crossings.R. A new feature joins them
# here: as a draw in crossing(), and if it takes a fit, as an entry of `analyses`.
# nolint start: object_usage_linter.

crossing_people <- function(shapes) {
  set <- rep(seq_along(shapes), lengths(shapes))
  school <- rep(seq_along(set), sample(8:16, length(set), replace = TRUE))
  count <- length(school)
  by_school <- function() rnorm(length(set))[school]
  people <- data.frame(
    pair = set[school], school, treated = unlist(lapply(shapes, sample))[school],
    x1 = by_school() + rnorm(count), shared = by_school(), w = sample(3, count, replace = TRUE),
    girl = runif(count) < 0.5, full = (60 + 10 * seq_along(set))[school]
  )
  people$took <- people$treated > 0 & people$x1 > -0.7
  people$time <- ifelse(runif(count) < 0.6, 5, round(runif(count, 0.1, 4), 1))
  people$guess <- 5 + people$x1
  people
}

crossing_outcome <- function(people, kind) {
  latent <- people$x1 + people$shared / 2 + (people$treated > 0) + rnorm(nrow(people))
  values <- switch(kind,
    mean = 8 + latent, rate = rpois(nrow(people), people$time * exp(latent / 4) / 2),
    +(latent > 0.3)
  )
  lost <- runif(nrow(people)) < sample(c(0, 0.1), 1) | people$school == sample(c(0, 0, 1, 4), 1)
  replace(values, lost, NA)
}

# list(data, arguments of pcrt(), the `sides` of the formula for each outcome).
crossing <- function(seed) {
  withr::local_seed(seed)
  pick <- function(...) list(...)[[sample(...length(), 1)]]
  arms <- pick(0:1, 0:1, 0:2)
  shapes <- c(rep(list(arms), 5), rep(pick(list(arms), list(c(0, arms))), 2))
  blocks <- pick(list(pair = "pair"), list(pair = "pair"), list(strata = "pair"), list(strata = ~1))
  if (!is.null(blocks$strata)) shapes <- list(c(0, rep(arms, 4)), arms, rep(arms, 3))[1:pick(1, 3)]
  people <- crossing_people(shapes)
  kind <- pick("mean", "binary", "rate", "risk", "rmst")
  people[c("y", "v")] <- replicate(2, crossing_outcome(people, kind), simplify = FALSE)
  people$inside <- runif(nrow(people)) < 0.85 & people$school != pick(0, 3, max(people$school))
  timed <- kind %in% c("risk", "rmst")
  adjusted <- function(...) list(covariates = ~ x1 + shared, ...)
  method <- pick(
    list(estimator = "loo"), adjusted(learner = learner_wls("outcomes")),
    adjusted(learner = learner_auto()),
    adjusted(learner = learner_ridge("outcomes")), list(learner = learner_given("guess")),
    list(covariates = ~x1, estimator = "wls"), list(estimator = "wls", variance = "hc2"),
    list(estimator = "wls_p"), adjusted(estimator = "auto"), list(estimator = "auto"),
    adjusted(learner = learner_wls("outcomes"), inference = "exact")
  )
  case <- list(
    data = people, sides = sprintf(if (timed) "survival::Surv(time, %s)" else "%s", c("y", "v")),
    arguments = c(method, blocks, Filter(length, list(
      cluster = "school", control = if (length(arms) > 2) 0,
      weights = pick(NULL, "w"), size = if (kind != "rate") pick(NULL, NULL, "full"),
      exposure = if (kind == "rate") "time", horizon = if (timed) 3, summary = if (timed) kind,
      incomplete = pick("drop", "keep"), estimand = pick("individual", "individual", "cluster")
    )))
  )
  case <- with_long_data(case, kind, pick)
  if (kind == "risk" && pick(TRUE, FALSE)) case <- with_competing_event(case)
  if (timed && pick(TRUE, FALSE)) with_early_end(case) else case
}

# The same people in two arms that a constrained draw gave them.
with_constrained_draw <- function(case) {
  schools <- unique(case$data[c("pair", "school", "shared")])
  blocks <- case$arguments[intersect(c("pair", "strata"), names(case$arguments))]
  drawn <- hush(do.call(pcrt_assign, c(
    list(schools, seed = 1, id = "school", balance = ~shared, keep = 0.5), blocks
  )))
  case$data$treated <- drawn$treated[match(case$data$school, drawn$school)]
  case$data$took <- case$data$treated > 0 & case$data$x1 > -0.7
  case$arguments$control <- NULL
  case$arguments$design <- drawn
  case
}

with_early_end <- function(case) {
  early <- case$data$school == 2
  case$data$time[early] <- pmin(case$data$time[early], 2)
  case
}

with_competing_event <- function(case) {
  case$sides <- sprintf("survival::Surv(time, %s * (1 + (time %%%% 1 > 0.6)))", c("y", "v"))
  case$arguments$cause <- 1
  case
}

# People seen twice, a baseline, a response model, and each outcome's own covariates.
with_long_data <- function(case, kind, pick) {
  people <- case$data
  place <- stats::ave(people$school, people$school, FUN = seq_along)
  people[c("id", "visit")] <- list(place %/% 2, 1 + place %% 2)
  fixed <- c("x1", "girl", "w", "guess")
  ids <- paste(people$school, people$id)
  people[fixed] <- people[match(ids, ids), fixed]
  earlier <- transform(people[runif(nrow(people)) < 0.8, ], treated = 0, inside = TRUE)
  earlier$visit <- earlier$visit - 2
  earlier[c("y", "v")] <- replicate(2, crossing_outcome(earlier, kind), simplify = FALSE)
  chosen <- Filter(length, list(
    person = pick(NULL, "id"), baseline = pick(NULL, "before"),
    response = if (kind %in% c("mean", "binary")) pick(NULL, ~x1)
  ))
  if (!is.null(chosen$person)) {
    case$data <- people
    chosen$round <- "visit"
  }
  if (!is.null(chosen$baseline)) {
    case$data <- rbind(cbind(people, before = FALSE), cbind(earlier, before = TRUE))
  }
  if (!is.null(case$arguments$covariates) && pick(TRUE, FALSE)) {
    case$arguments$covariates <- list(y = case$arguments$covariates, v = ~ shared + guess)
  }
  replace(case, "arguments", list(c(case$arguments, chosen)))
}

# The case as wide data that are adjusted for `y0`, and as `long` data in a form drawn at random.
# Those who were lost may have no later row, and treatment moves the covariates.
in_both_forms <- function(case, seed) {
  withr::local_seed(seed)
  pick <- function(...) list(...)[[sample(...length(), 1)]]
  wide <- case$data[!(case$data$before %||% logical(nrow(case$data))), ]
  wide <- transform(wide, id = seq_along(y), y0 = round(abs(x1 + rnorm(length(y)))) %% 2)
  first <- transform(wide, visit = 1, y = y0, treated = treated * pick(0, 1), took = NA)
  later <- transform(wide, visit = 2, x1 = x1 + treated, shared = shared - treated, girl = y > 0)
  # A lost cluster's arm, and lost person-time, need a row.
  needed <- !duplicated(later$school) | !is.null(case$arguments$exposure)
  long <- rbind(first, later[!is.na(later$y) | needed | pick(TRUE, FALSE, FALSE), ])
  if (pick(TRUE, FALSE)) long <- rbind(long, transform(first, visit = 0, y = 1 - y))
  long <- transform(long[sample(nrow(long)), ], first = visit == 1)
  arguments <- case$arguments[!names(case$arguments) %in% c("person", "baseline", "round")]
  if (is.list(arguments$covariates)) arguments$covariates <- arguments$covariates$y
  if (!is.null(arguments$learner$columns)) arguments$learner <- learner_wls("outcomes")
  arguments$covariates <- arguments$covariates %||% ~x1
  marks <- pick(list(baseline = ~ visit == 1), list(baseline = "first", round = "visit"))
  forms <- list(
    wide = list(data = wide, arguments = arguments, sides = case$sides),
    long = list(data = long, arguments = c(arguments, marks, person = "id"), sides = case$sides)
  )
  if (is.null(arguments$horizon)) {
    own <- if (is.null(arguments$exposure)) ~ . + y0 else ~ . + I(y0 / time)
    forms$wide$arguments$covariates <- stats::update(arguments$covariates, own)
  }
  forms
}

cross_fit <- function(case, data = case$data, outcomes = 1, ...) {
  sides <- paste0(c("y", "v")[outcomes], " = ", case$sides[outcomes], collapse = ", ")
  formula <- stats::as.formula(paste0("cbind(", sides, ") ~ treated"))
  if (is.list(case$arguments$covariates)) {
    case$arguments$covariates <- case$arguments$covariates[outcomes]
  }
  arguments <- c(list(formula, data), utils::modifyList(case$arguments, list(...)))
  attempt(do.call(pcrt, arguments))
}

# A refusal is a result too, and must be the same on both sides.
attempt <- function(code) {
  tryCatch(suppressWarnings(hush(code)), pcrt_error = function(error) class(error)[1])
}

# Those that take subgroups too.
group_analyses <- list(
  tidy = tidy, means = pcrt_means, ratio = pcrt_ratio,
  efficacy = function(x) pcrt_contrast(x, scale = "efficacy", alternative = "greater"),
  standardized = pcrt_standardize, complier = function(x) pcrt_cace(x, took),
  test = function(x) tidy(pcrt_test(x, conf.int = FALSE, seed = 1)),
  table = function(x) tidy(pcrt_table(x, effect_size = TRUE, adjust = "none", per = 1)),
  columns = function(x) {
    tidy(pcrt_table(x, layout = "columns", crude = TRUE, adjust = "sharpened", per = 1))
  }
)

analyses <- c(group_analyses, list(
  augment = augment, pairwise = function(x) pcrt_contrast(x, "pairwise"), icc = pcrt_icc,
  subgroups = function(x) pcrt_subgroups(x, girl, "keep"), two_stage = pcrt_two_stage,
  calibrated = pcrt_calibrate, comparison = pcrt_compare,
  # As in mice, its df start from the smallest of any row, and so depend on the other outcomes.
  pooled = function(x) plain_table(pcrt_pool(list(x, x)))[c("outcome", "estimate", "std.error")]
))

# These describe everyone in the data.
whole_analyses <- list(
  glance = glance, flow = function(x) summary(x)$flow, attrition = pcrt_attrition,
  tipping = function(x) pcrt_tipping(x, c(-0.1, 0.1)),
  balance = function(x) pcrt_balance(x, ~ x1 + girl, seed = 1),
  baseline = function(x) tidy(pcrt_table(x, "baseline", covariates = ~ x1 + girl))
)

# The numbers that each analysis gives, in the rows that `keep` chooses.
numbers_of <- function(fit, analyses, keep = function(table) TRUE, without = NULL) {
  if (is.character(fit)) {
    return(fit)
  }
  lapply(analyses, function(analyse) {
    table <- attempt(analyse(fit))
    if (is.character(table)) {
      return(table)
    }
    columns <- Filter(is.numeric, as.list(table)[setdiff(names(table), without)])
    lapply(columns, `[`, keep(table))
  })
}

# Set the environment variable CROSSINGS to try more.
crossing_seeds <- function(offset) {
  offset * 1000 + seq_len(as.integer(Sys.getenv("CROSSINGS", "4")))
}
# nolint end
