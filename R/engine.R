# The one gateway to rJava. It uses .jcall() with flat arrays only, since reflective calls and
# nested arrays cost ten to a hundred times more.

engine_state <- list2env(list(traits = list()), parent = emptyenv())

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
  # Java takes R's stack to end after 2 MB, which a report within a test within a loop can pass.
  # Older rJava sets the option to its default heap. The newer has one only if given no parameter.
  parameters <- c("-Xss8m", getOption("java.parameters", "-Xmx1g"))
  on_failure(rJava::.jinit(parameters = parameters), "java", "Java did not start", repair)
  check_java_version(java_property("java.specification.version"))
  rJava::.jaddClassPath(readable_jar(engine_jar()))
  limits <- on_failure(engine_call("[I", "limits"), "java", "The engine did not load", reinstall)
  engine_state$limits <- stats::setNames(limits, c("sets", "covariates", "values", "matched"))
  engine_state$process <- Sys.getpid()
}

reinstall <- "Reinstall pairedcrt."

# Java reads a path in the locale that it started in, which R's own locale does not change.
readable_jar <- function(jar) {
  if (rJava::.jcall(rJava::.jnew("java/io/File", jar), "Z", "canRead")) {
    return(jar)
  }
  if (file.access(jar, 4) != 0) {
    abort("java", "The engine's jar is missing, or you may not read it. ", reinstall)
  }
  abort(
    "java", "Java cannot read the path ", quoted(as_utf8(jar)), ", which has letters outside its ",
    "encoding, ", java_property("sun.jnu.encoding"), ". Start R in a UTF-8 locale, as with ",
    "LC_ALL=C.UTF-8, or install pairedcrt in a library whose path is plain ASCII."
  )
}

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
  withCallingHandlers(
    rJava::.jcall("pairedcrt/Engine", returns, method, ...),
    error = explain_full_heap
  )
}

# While work is filling the heap, even a call that asks after it can fail. The work soon fails too,
# which frees its memory.
engine_call_patiently <- function(...) {
  for (attempt in 1:100) {
    answer <- tryCatch(engine_call(...), error = identity)
    if (!inherits(answer, "error")) {
      return(answer)
    }
    Sys.sleep(0.05)
    try(rJava::.jcheck(silent = TRUE), silent = TRUE)
  }
  stop(answer)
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

# Writes named values as the engine's "key=value;key=value", leaving out NULLs.
settings <- function(...) {
  values <- list(...)
  values <- values[!vapply(values, is.null, TRUE)]
  text <- vapply(values, function(value) {
    if (is.numeric(value)) value <- sprintf("%.17g", as.double(value))
    if (is.logical(value)) value <- c("false", "true")[1 + value]
    paste(value, collapse = ",")
  }, "")
  paste0(names(values), "=", text, collapse = ";", recycle0 = TRUE)
}

# Runs one of the engine's works to its end, and returns the named results. `numbers` and `texts`
# are named lists. `name_items` turns the indices in a refusal into the user's labels, and `shorten`
# says how to make long work shorter.
engine_run <- function(work, numbers = list(), texts = list(), task = "Working",
                       name_items = listed, shorten = NULL) {
  engine_start()
  texts <- rbind(rep(names(texts), lengths(texts)), as.character(unlist(texts, use.names = FALSE)))
  job <- NULL
  on.exit(if (!is.null(job)) engine_call_patiently("Z", "release", job))
  # An interrupt before `job` is set would leave it running.
  suspendInterrupts(job <- engine_call(
    "I", "start", work, paste(names(numbers), collapse = " "),
    as_array(lengths(numbers, FALSE)), as_array(as.double(unlist(numbers, use.names = FALSE))),
    as_utf8(as.character(texts))
  ))
  engine_wait(job, task, shorten)
  results <- engine_results(job)
  if (!is.null(results[["error"]])) {
    parts <- strsplit(results$message, "{items}", fixed = TRUE)[[1]]
    text <- if (length(parts) > 1) paste(parts, collapse = name_items(results$items + 1)) else parts
    abort(results$error, text, if (results$error == "memory") paste0(" ", heap_advice))
  }
  results
}

# R cannot be interrupted inside a Java call, so it polls, and Sys.sleep() lets Ctrl-C through.
engine_wait <- function(job, task, shorten) {
  bar <- NULL
  forecast <- NULL
  while ((progress <- engine_call_patiently("D", "poll", job, 40L)) <= 1) {
    # An interrupt inside cli would leave its state broken.
    suspendInterrupts({
      bar <- bar %||% cli::cli_progress_bar(task, total = 1000)
      cli::cli_progress_update(set = floor(999 * progress), id = bar)
    })
    forecast <- forecast %||% new_forecast(task, shorten)
    forecast(progress)
    Sys.sleep(0)
  }
}

# A function of the progress that says, once, when work will take over a minute. The pace is taken
# from the second second on, when Java has compiled its loops.
new_forecast <- function(task, shorten, clock = function() proc.time()[["elapsed"]]) {
  started <- clock()
  mark <- 0
  said <- FALSE
  function(progress) {
    elapsed <- clock() - started
    if (elapsed < 1.5) mark <<- c(elapsed, progress)
    gained <- c(elapsed, progress) - mark
    left <- (1 - progress) * gained[1] / gained[2]
    if (elapsed >= 3 && !said && is.finite(left) && elapsed + left > 60) {
      forecast <- paste0(task, " will take about ", describe_duration(left), ".")
      notify(paste(c(forecast, shorten), collapse = " "))
      said <<- TRUE
    }
  }
}

describe_duration <- function(seconds) {
  units <- c(minute = 60, hour = 3600, day = 86400)
  unit <- units[max(1, which(seconds >= 2 * units))]
  counted(max(1, signif(round(seconds / unit), 2)), names(unit))
}

engine_results <- function(job) {
  packed <- engine_call("[D", "allValues", job)
  words <- engine_call("[S", "allTexts", job)
  count <- packed[1]
  ends <- cumsum(c(count + 1, packed[1 + seq_len(count)]))
  texts <- matrix(words[seq_along(words) > count], 2)
  results <- c(vector("list", count), texts[2, ])
  for (k in seq_len(count)) results[[k]] <- packed[ends[k] + seq_len(ends[k + 1] - ends[k])]
  names(results) <- c(words[seq_len(count)], texts[1, ])
  results
}

# The engine marks what does not apply with NaN.
nan_to_na <- function(x) replace(x, is.nan(x), NA)
