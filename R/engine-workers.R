# Where long work runs: in this process, or in parts on the workers of a future plan.

uses_future <- function() isNamespaceLoaded("future") && !inherits(future::plan(), "sequential")

# Under plan(multicore) this work stays in the session, where it can use threads.
can_spread <- function() uses_future() && !inherits(future::plan(), "multicore")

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
