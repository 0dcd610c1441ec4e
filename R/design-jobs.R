# Running simulations, here or in parts on the workers of a future plan.

run_part <- function(job, part, parts, threads, task = "Simulating") {
  share <- list(part = part, parts = parts, threads = threads)
  run_job("simulation", job, share, list(), task)$blocks
}

# The blocks of each job, in order.
run_jobs <- function(jobs, threads) {
  if (!uses_future()) {
    threads <- resolve_threads(threads)
    return(lapply(seq_along(jobs), function(k) {
      run_part(jobs[[k]], 0, 1, threads, paste("Scenario", k, "of", length(jobs)))
    }))
  }
  step <- if (requireNamespace("progressr", quietly = TRUE)) {
    progressr::progressor(count_parts() * length(jobs))
  }
  done <- on_workers(run_share, threads, jobs, step)
  lapply(seq_along(jobs), function(k) unlist(lapply(done, `[[`, k)))
}

# Each worker takes the same part of every job, which balances the load.
run_share <- function(share, jobs, step) {
  lapply(jobs, function(job) {
    blocks <- run_part(job, share$part, share$parts, share$threads)
    if (!is.null(step)) step()
    blocks
  })
}

# Which point comes next depends on the last, so the engine asks for them one at a time.
run_power <- function(job, threads) {
  if (!can_spread()) {
    return(run_job("power", job, list(threads = resolve_threads(threads)), list()))
  }
  known <- list(known_points = NULL)
  while (!is.null((results <- run_job("power", job, list(elsewhere = TRUE), known))$wanted)) {
    known$known_points <- c(known$known_points, results$wanted)
    blocks <- unlist(on_workers(power_share, threads, job, results$wanted))
    known <- c(known, list(blocks = blocks))
  }
  results
}

power_share <- function(share, job, point) {
  run_job("power_part", job, share, list(point = point))$blocks
}

run_job <- function(work, job, options, numbers, task = "Simulating") {
  texts <- list(
    scenario = job$scenario, method = job$methods,
    settings = do.call(settings, c(job$options, options))
  )
  engine_run_trials(
    work, list(job$trial), texts, numbers,
    task = task, shorten = "To shorten it, give fewer `populations` or `assignments`."
  )
}
