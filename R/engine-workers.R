# Where long work runs: in this process, or in parts on the workers of a future plan.

uses_future <- function() isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")

# Under plan(multicore) this work stays in the session, where it can use threads.
can_spread <- function() uses_future() && !inherits(future::plan(), "multicore")

# The blocks of each study, in order.
run_studies <- function(studies, threads) {
  if (!uses_future()) {
    threads <- resolve_threads(threads)
    return(lapply(seq_along(studies), function(k) {
      run_part(studies[[k]], 0, 1, threads, paste("Scenario", k, "of", length(studies)))
    }))
  }
  step <- if (requireNamespace("progressr", quietly = TRUE)) {
    progressr::progressor(count_parts() * length(studies))
  }
  done <- on_workers(run_share, threads, studies, step)
  lapply(seq_along(studies), function(k) unlist(lapply(done, `[[`, k)))
}

# Each worker takes the same part of every study, which balances the load.
run_share <- function(share, studies, step) {
  lapply(studies, function(study) {
    blocks <- run_part(study, share$part, share$parts, share$threads)
    if (!is.null(step)) step()
    blocks
  })
}

# Which point comes next depends on the last, so the engine asks for them one at a time.
run_power <- function(study, threads) {
  if (!can_spread()) {
    return(run_study("power", study, list(threads = resolve_threads(threads)), list()))
  }
  known <- list(known_points = NULL)
  while (!is.null((results <- run_study("power", study, list(elsewhere = TRUE), known))$wanted)) {
    known$known_points <- c(known$known_points, results$wanted)
    blocks <- unlist(on_workers(power_share, threads, study, results$wanted))
    known <- c(known, list(blocks = blocks))
  }
  results
}

power_share <- function(share, study, point) {
  run_study("power_part", study, share, list(point = point))$blocks
}

run_study <- function(work, study, options, numbers, task = "Simulating") {
  texts <- list(
    scenario = study$scenario, method = study$methods,
    settings = do.call(settings, c(study$options, options))
  )
  engine_run_trials(
    work, list(study$trial), texts, numbers,
    task = task, shorten = "To shorten it, give fewer `populations` or `assignments`."
  )
}

# For each outcome, a sampled test's statistic under every draw.
test_values_on_workers <- function(arguments, outcomes, threads) {
  shares <- lapply(on_workers(test_share, threads, arguments), matrix, ncol = outcomes)
  stats::setNames(asplit(do.call(rbind, shares), 2), rep("values", outcomes))
}

test_share <- function(share, arguments) do.call(run_method, c(arguments, share))$values

count_parts <- function() min(future::nbrOfWorkers(), 100)

# A worker starts Java as the session would, unless it has parameters of its own.
on_worker <- function(share, work, parameters, ...) {
  before <- options(java.parameters = getOption("java.parameters", parameters))
  on.exit(options(before))
  work(share, ...)
}

# Calls `work(share, ...)` once for each worker, where a share has `part`, `parts` and `threads`.
on_workers <- function(work, threads, ...) {
  need_package("future.apply", "Working on a future plan")
  if (inherits(future::plan(), "multicore") && future::supportsMulticore()) {
    abort(
      "fork", "Java would hang in the forks of plan(multicore). Use future::plan(multisession)."
    )
  }
  threads <- check_count(threads %||% 1, name = "threads")
  shares <- lapply(seq_len(count_parts()) - 1, function(part) {
    list(part = part, parts = count_parts(), threads = threads)
  })
  tryCatch(
    future.apply::future_lapply(
      shares, on_worker, work, getOption("java.parameters"), ...,
      future.globals = FALSE, future.packages = "pairedcrt", future.seed = NULL
    ),
    FutureError = function(error) {
      abort(
        "worker", "A worker failed, so no results are given: ", conditionMessage(error),
        "\nRestart the workers with future::plan(), and run again with the same seed."
      )
    }
  )
}
