# Where a simulation's parts run: in this process, or on the workers of a future plan.

uses_future <- function() isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")

# The blocks of each study, in order.
run_studies <- function(studies, threads) {
  if (uses_future()) {
    return(run_on_workers(studies, check_count(threads %||% 1, name = "threads")))
  }
  threads <- resolve_threads(threads)
  lapply(seq_along(studies), function(k) {
    run_part(studies[[k]], 0, 1, threads, paste("Scenario", k, "of", length(studies)))
  })
}

run_on_workers <- function(studies, threads) {
  need_package("future.apply", "Simulating on a future plan")
  if (inherits(future::plan(), "multicore") && future::supportsMulticore()) {
    abort(
      "fork", "Java would hang in the forks of plan(multicore). Use future::plan(multisession)."
    )
  }
  parts <- min(future::nbrOfWorkers(), 100)
  step <- if (requireNamespace("progressr", quietly = TRUE)) {
    progressr::progressor(parts * length(studies))
  }
  done <- tryCatch(
    future.apply::future_lapply(
      seq_len(parts) - 1, run_share, studies, parts, threads, step,
      future.globals = FALSE, future.packages = "pairedcrt", future.seed = NULL
    ),
    FutureError = function(error) {
      abort(
        "worker", "A worker failed, so no results are given: ", conditionMessage(error),
        "\nRestart the workers with future::plan(), and run again with the same seed."
      )
    }
  )
  lapply(seq_along(studies), function(k) unlist(lapply(done, `[[`, k)))
}

# Each worker takes the same part of every study, which balances the load.
run_share <- function(part, studies, parts, threads, step) {
  lapply(studies, function(study) {
    blocks <- run_part(study, part, parts, threads)
    if (!is.null(step)) step()
    blocks
  })
}
