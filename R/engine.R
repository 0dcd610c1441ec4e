# The one gateway to rJava. It uses .jcall() with flat arrays only, since reflective calls and
# nested arrays cost ten to a hundred times more.

engine_class <- "pairedcrt/Engine"
engine_state <- new.env(parent = emptyenv())

engine_jar <- function() system.file("java", "pairedcrt.jar", package = "pairedcrt")

java_property <- function(name) rJava::.jcall("java/lang/System", "S", "getProperty", name)

# Starts Java on first use, and not on loading, so that a session may still fork until then.
engine_start <- function() {
  if (identical(engine_state$process, Sys.getpid())) {
    return(invisible())
  }
  repair <- "Install Java 11 or later, run `R CMD javareconf`, and see pcrt_sitrep()."
  on_failure(loadNamespace("rJava"), "java", "rJava cannot be loaded", repair)
  inherited <- parallelly::isForkedChild() && isTRUE(rJava::.jniInitialized)
  if (inherited || !is.null(engine_state$process)) {
    abort(
      "fork", "This process was forked (mclapply() or plan(multicore)) after Java had started, ",
      "and Java would hang in it. Use future::plan(multisession) or parallel::makeCluster()."
    )
  }
  on_failure(rJava::.jinit(), "java", "Java did not start", repair)
  check_java_version(java_property("java.specification.version"))
  rJava::.jaddClassPath(engine_jar())
  limits <- on_failure(engine_call("[I", "limits"), "java", "The engine did not load", reinstall)
  engine_state$limits <- stats::setNames(limits, c("sets", "covariates", "values", "matched"))
  engine_state$process <- Sys.getpid()
}

reinstall <- "Reinstall pairedcrt."

heap_advice <- paste(
  "To raise the heap, restart R and run options(java.parameters = \"-Xmx4g\") before anything",
  "starts Java."
)

check_java_version <- function(version) {
  if (as.numeric(sub("^1[.]", "", version)) < 11) {
    abort(
      "java", "pairedcrt needs Java 11 or later, but R is using Java ", version,
      ". Install a newer one, point JAVA_HOME to it, and run `R CMD javareconf`."
    )
  }
}

engine_call <- function(returns, method, ...) {
  withCallingHandlers(rJava::.jcall(engine_class, returns, method, ...), error = explain_full_heap)
}

# A full heap can keep rJava from giving the error its class, which leaves only the message.
explain_full_heap <- function(error) {
  if (any(grepl("OutOfMemoryError", c(class(error), conditionMessage(error)), fixed = TRUE))) {
    abort("memory", "The Java heap is full. ", heap_advice)
  }
}

engine_runtime <- function() {
  engine_start()
  stats::setNames(as.list(engine_call("[D", "runtime")), c("heap", "cores", "threads"))
}

# Refuses a size before any memory is spent on it.
check_limit <- function(count, limit, what, remedy) {
  engine_start()
  most <- engine_state$limits[[limit]]
  if (count > most) {
    abort(
      "limit", "The limit is ", with_commas(most), " ", what, ", but there are ",
      with_commas(count), ". ", remedy
    )
  }
}

# rJava would pass a vector of length 1 as a scalar. Wrapping the others too would only cost time.
as_array <- function(x) if (length(x) == 1) rJava::.jarray(x) else x

doubles <- function(x = NULL) as_array(as.double(x))

strings <- function(x) rJava::.jarray(as_utf8(as.character(x)))

# NA would arrive as false or as a number.
integers <- function(x = NULL) {
  if (anyNA(x)) abort("internal", "A missing code reached the engine. Please report this.")
  as_array(as.integer(x))
}

# Writes named values as the engine's "key=value;key=value", leaving out NULLs.
settings <- function(...) {
  values <- list(...)
  values <- values[!vapply(values, is.null, TRUE)]
  text <- vapply(values, function(value) {
    if (is.numeric(value)) value <- sprintf("%.17g", as.double(value))
    if (is.logical(value)) value <- tolower(value)
    paste(value, collapse = ",")
  }, "")
  paste0(names(values), "=", text, collapse = ";", recycle0 = TRUE)
}

# Runs an Engine.start* method to its end, and returns the named results. `name_items` turns the
# indices in a refusal into the user's labels.
engine_run <- function(method, ..., task = "Working", name_items = listed) {
  engine_start()
  job <- NULL
  on.exit(if (!is.null(job)) engine_call("Z", "release", job))
  # An interrupt before `job` is set would leave it running.
  suspendInterrupts(job <- engine_call("I", method, ...))
  engine_wait(job, task)
  results <- engine_results(job)
  if (!is.null(results[["error"]])) {
    parts <- strsplit(results$message, "{items}", fixed = TRUE)[[1]]
    text <- if (length(parts) > 1) paste(parts, collapse = name_items(results$items + 1)) else parts
    abort(results$error, text, if (results$error == "memory") paste0(" ", heap_advice))
  }
  results
}

# The same for the methods whose first five arguments are a trial, which may be NULL.
engine_run_trial <- function(method, trial, ..., task = "Working") {
  engine_run(
    method, integers(trial$set - 1L), integers(trial$treated), doubles(trial$weight),
    doubles(trial$outcomes), doubles(trial$covariates), ...,
    task = task, name_items = function(sets) named("set", trial$set_labels[sets])
  )
}

# R cannot be interrupted inside a Java call, so it polls, and Sys.sleep() lets Ctrl-C through.
engine_wait <- function(job, task) {
  bar <- NULL
  while ((progress <- engine_call("D", "poll", job, 40L)) <= 1) {
    # An interrupt inside cli would leave its state broken.
    suspendInterrupts({
      bar <- bar %||% cli::cli_progress_bar(task, total = 1000)
      cli::cli_progress_update(set = floor(999 * progress), id = bar)
    })
    Sys.sleep(0)
  }
}

engine_results <- function(job) {
  packed <- engine_call("[D", "allValues", job)
  words <- engine_call("[S", "allTexts", job)
  keys <- words[seq_len(packed[1])]
  sizes <- as.integer(packed[1 + seq_along(keys)])
  starts <- 2L + length(keys) + cumsum(sizes) - sizes
  numbers <- lapply(seq_along(keys), function(k) packed[seq.int(starts[k], length.out = sizes[k])])
  texts <- matrix(words[seq_along(words) > length(keys)], 2)
  stats::setNames(c(numbers, texts[2, ]), c(keys, texts[1, ]))
}

# The engine marks what does not apply with NaN.
nan_to_na <- function(x) replace(x, is.nan(x), NA)
