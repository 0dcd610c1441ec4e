#' Scenarios for simulation
#'
#' `pcrt_scenario()` is the generator of the paper's simulations. `pcrt_population()` fixes the
#' potential outcomes of your own clusters, so that only the assignment is random.
#'
#' The generator gives each cluster a size n and a covariate x = a + z, where a belongs to the pair.
#' Its mean outcome under control is x + g + `outcome_slope` * n + e, where e is the mean of n
#' individual errors. Its effect is `mean_effect` + `effect_slope` * (n - `size_centre`). All terms
#' are normal. Methods may adjust for `.size` and `x`.
#'
#' The paper's settings S1 to S4 are: no pair effect; a pair effect (the default); then also
#' `sizes = "varied"`; then also `effect = "size"`.
#'
#' @section Constants:
#' | Name | Default |
#' |---|---|
#' | `mean_effect`, `size_centre` | 0.4 and 150 |
#' | `effect_slope` | 0, or sqrt(0.02 / 1900) with `effect = "size"` |
#' | `outcome_slope` | 0, or sqrt(0.0125 / 1900) with `size_outcome` |
#' | `pair_variance`, of a | 0.2, or 0.1875 with `size_outcome`; 0 without a pair effect |
#' | `covariate_variance`, of z | 0.0125; without a pair effect, it takes on the variance of a |
#' | `cluster_variance`, of g | 0.0375 |
#' | `individual_variance` | 1 |
#' | `size_low`, `size_high` | 80 and 220 for matched sizes; 75 and 225 for varied |
#' | `size_jitter` | 27: how far a matched cluster may be from its pair's size |
#'
#' @param pairs Integer, up to 100,000.
#' @param pair_effect Logical. Whether the clusters of a pair are alike in outcome.
#' @param sizes String. `"matched"` draws a size for the pair and varies it a little by cluster.
#'   `"varied"` draws each cluster's independently.
#' @param effect String: `"constant"`, or `"size"` for an effect that grows with the cluster.
#' @param size_outcome Logical. Whether the control outcome grows with the cluster.
#' @param ... Named numbers that replace the constants below.
#' @param data Data frame with a row for each cluster, or with `cluster` for each individual.
#' @param pair,size,control,treated Columns, as bare names or strings: the set, the cluster's size,
#'   and its mean outcome under each arm. With `size = NULL` every cluster counts once.
#' @param covariates One-sided formula that stands for `x` in [pcrt_methods()]. Methods of your own
#'   may use any column of `data`.
#' @param assigned Column with an actual assignment, which says how many are treated in each larger
#'   set. By default the first half are, rounded down. Seeded draws are made from this assignment,
#'   so give it if they must not depend on the order of the rows.
#' @param cluster Column that names the clusters. With it, rows are individuals with their own
#'   potential outcomes, from whom [learner_auto()] can learn.
#' @param strata Column in place of `pair`, or `~1` for no blocks, as in [pcrt()].
#' @return An object of class `pcrt_scenario`, for [pcrt_simulate()] and [pcrt_power()].
#' @examples
#' pcrt_scenario(pairs = 30, sizes = "varied", effect = "size", cluster_variance = 0.1)
#'
#' schools <- aggregate(cbind(score, pretest, n = 1) ~ school + pair, tutoring, sum)
#' schools <- transform(schools, before = pretest / n, y0 = score / n, y1 = score / n + 2)
#' pcrt_population(schools, pair, n, control = y0, treated = y1, covariates = ~before)
#' @export
pcrt_scenario <- function(pairs = 20, pair_effect = TRUE, sizes = "matched", effect = "constant",
                          size_outcome = FALSE, ...) {
  labels <- list(
    pairs = check_count(pairs, 2), pair_effect = check_flag(pair_effect),
    sizes = check_choice(sizes, c("matched", "varied")),
    effect = check_choice(effect, c("constant", "size")), size_outcome = check_flag(size_outcome)
  )
  constants <- engine_run("paper_constants", texts = list(settings = do.call(settings, labels[-1])))
  changes <- list(...)
  for (k in seq_along(changes)) {
    name <- check_choice(names(changes)[k], names(constants), "...")
    constants[[name]] <- check_number(
      changes[[k]], if (endsWith(name, "variance")) 0 else -Inf, name = name
    )
  }
  if (labels$sizes == "varied" && "size_jitter" %in% names(changes)) {
    warn("`size_jitter` does nothing with sizes = \"varied\". Leave it out.")
  }
  new_result(
    "pcrt_scenario",
    labels = c(labels, changes),
    settings = c(
      list(kind = "paper", pairs = pairs, matched_sizes = labels$sizes == "matched"), constants
    )
  )
}

#' @rdname pcrt_scenario
#' @export
pcrt_population <- function(data, pair, size = NULL, control, treated, covariates = NULL,
                            assigned = NULL, cluster = NULL, strata = NULL) {
  data <- check_data(data)
  outcomes <- list(
    require_column(enquo(control), data, "control"),
    require_column(enquo(treated), data, "treated")
  )
  request <- list(
    pair = enquo(pair), size = enquo(size), assigned = enquo(assigned),
    cluster = enquo(cluster), strata = enquo(strata)
  )
  data_scenario(data, request, outcomes, covariates)
}

# A scenario on the user's clusters, which are read like any trial once they have an assignment.
data_scenario <- function(data, request, outcomes, covariates, ...) {
  pair <- read_blocks(request$pair, request$strata, data)
  rows <- suppressWarnings(data_rows(data, key = pair$values))
  for (column in outcomes) {
    gaps <- is.na(as_numbers(column_rows(column, rows), rows))
    if (any(gaps)) refuse_gaps(column$name, rows[gaps])
  }
  cluster <- read_column(request$cluster, data, id = TRUE)
  half <- in_rows(first_half(pair, cluster, rows), rows, data)
  given <- list(
    .control = outcomes[[1]]$values, .treated = outcomes[[2]]$values,
    .assigned = read_column(request$assigned, data)$values %||% half
  )
  both <- list(quote(.control), quote(.treated))
  names(both) <- make.unique(vapply(outcomes, `[[`, "", "name"))
  request$formula <- rlang::new_formula(
    as.call(c(quote(cbind), both)), quote(.assigned), list2env(given, parent = baseenv())
  )
  study <- read_study(request, data)
  covariates <- freeze(check_one_sided(covariates), names(data))
  trial <- as_trial(study, covariates)
  announce(trial$notices)
  pairs <- if (any(is_large(trial))) length(trial$set) %/% 2 else length(trial$set_labels)
  new_result(
    "pcrt_scenario",
    labels = list(pairs = pairs, ...), settings = list(kind = "data", ...),
    study = naming(study, trial$uses), covariates = covariates
  )
}

# Whether each row's cluster is among the first half of its set.
first_half <- function(pair, cluster, rows) {
  sets <- as_ids(column_rows(pair, rows), rows)
  codes <- if (is.null(cluster)) {
    seq_along(rows)
  } else {
    as_clusters(column_rows(cluster, rows), sets, seq_along(rows))$codes
  }
  sets$codes <- group_values(sets$codes, codes)
  check_no_singletons(sets)
  position <- stats::ave(sets$codes, sets$codes, FUN = seq_along)
  (position <= tabulate(sets$codes)[sets$codes] / 2)[codes]
}

check_no_singletons <- function(sets) {
  alone <- which(tabulate(sets$codes) == 1)
  if (length(alone) > 0) {
    abort(
      "design", "There is only one cluster in ", named("pair", sets$labels[alone]),
      ". Give it a partner, or leave it out."
    )
  }
}

has_individuals <- function(scenario) isTRUE(scenario$settings$individual_r_squared > 0)

has_strata <- function(scenario, trial) {
  any(is_large(trial %||% planned_clusters(scenario)))
}

check_scenario <- function(scenario) {
  if (!inherits(scenario, "pcrt_scenario")) {
    refuse_argument(
      "scenario", "made by pcrt_scenario(), pcrt_population(), pcrt_plan() or pcrt_baseline()"
    )
  }
  check_format(scenario)
}

# list(trial or NULL, columns = for each method, the covariate columns that it uses).
scenario_design <- function(scenario, methods) {
  if (is.null(scenario$study)) {
    return(list(columns = lapply(methods, generated_columns, scenario)))
  }
  # One formula of all the methods' terms gives the products between every two columns.
  learning <- Filter(function(method) learner_is(method, "individuals"), methods)
  trial <- shared_trial(scenario$study, learning)
  columns <- list()
  for (method in methods) {
    own <- as_trial(scenario$study, method$covariates)$covariates
    known <- vapply(seq_len(ncol(own)), function(j) {
      same <- colSums(trial$covariates != own[, j]) == 0
      c(which(same & colnames(trial$covariates) %in% colnames(own)[j]), which(same), NA)[1]
    }, 0L)
    trial <- with_cluster_columns(trial, own[, is.na(known), drop = FALSE])
    known[is.na(known)] <- ncol(trial$covariates) - rev(seq_len(sum(is.na(known)))) + 1
    columns <- c(columns, list(known))
  }
  list(trial = trial, columns = columns)
}

shared_trial <- function(study, methods) {
  terms <- unique(do.call(c, lapply(methods, function(method) {
    term_calls(covariate_terms(method$covariates))
  })))
  if (length(terms) == 0) {
    return(as_trial(study))
  }
  formula <- sum_formula(terms, environment(methods[[1]]$covariates))
  as_trial(study, formula, individuals = "products")
}

# Adds covariates of which only the clusters' means are known.
with_cluster_columns <- function(trial, values) {
  old <- ncol(trial$covariates)
  trial$covariates <- cbind(trial$covariates, values)
  new <- ncol(trial$covariates)
  if (!is.null(trial$covariate_products)) {
    added <- choose(new + 1, 2) - choose(old + 1, 2)
    trial$covariate_products <- rbind(
      trial$covariate_products, matrix(0, added, ncol(trial$covariate_products))
    )
    places <- matrix(seq_len(ncol(trial$outcome_products)), old + 1)
    places <- places[c(seq_len(old), rep(NA, new - old), old + 1), , drop = FALSE]
    trial$outcome_products <- trial$outcome_products[, places]
    trial$outcome_products[, is.na(places)] <- 0
  }
  trial
}

generated_columns <- function(method, scenario) {
  known <- c(".size", "x", if (has_individuals(scenario)) "w")
  terms <- method_terms(method)
  # A plan's covariates stand for those that the trial will have.
  if (scenario$settings$kind == "plan" && !all(terms %in% known)) {
    terms <- union(intersect(terms, known), all.vars(scenario$covariates %||% ~x))
  }
  columns <- match(terms, known)
  if (anyNA(columns)) {
    abort(
      "column", "A generated scenario has only the covariates ", listed(ticked(known)), ", not ",
      listed(ticked(terms[is.na(columns)])), ". For others, use pcrt_population()."
    )
  }
  columns
}

#' @export
print.pcrt_scenario <- function(x, ...) {
  kinds <- c(paper = "the paper's generator", plan = "a planned trial", data = "your own clusters")
  x <- check_scenario(x)
  cat("Scenario: ", kinds[[x$settings$kind]], "\n", sep = "")
  fields <- vapply(x$labels, format, "")
  if (!is.null(x$study) && leaves_out_clusters(x$study)) {
    fields <- c(
      clusters = format(length(study_design(x$study)$set)), fields[names(fields) != "pairs"]
    )
  }
  print_fields(fields)
  invisible(x)
}

#' @export
tidy.pcrt_scenario <- function(x, ...) tidy_plain(list2DF(check_scenario(x)$labels), ...)
