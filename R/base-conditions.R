# Messages are pasted, never interpolated, so that users' labels stay text.

new_condition <- function(class, ...) {
  structure(list(message = paste0(...), call = NULL), class = c(class, "condition"))
}

# `advice` is for a remedy that another way in, with other arguments, must be able to replace.
abort <- function(kind, ..., advice = NULL) {
  fact <- paste0(...)
  class <- c(paste0("pcrt_error_", kind), "pcrt_error", "error")
  error <- new_condition(class, paste(c(fact, advice), collapse = " "))
  stop(if (is.null(advice)) error else replace(error, "fact", fact))
}

warn <- function(...) {
  warning(new_condition(c("pcrt_warning", "warning"), ...))
}

# For the console alone. What a result should keep is a notice().
notify <- function(...) {
  texts <- paste0(..., recycle0 = TRUE)
  for (text in texts) message(new_condition(c("pcrt_notice", "message"), text, "\n"))
  invisible(texts)
}

quietly <- function(code) {
  withCallingHandlers(code, pcrt_notice = function(notice) invokeRestart("muffleMessage"))
}

# Puts `context` before the message of any of our errors, and a further `remedy` after it.
in_context <- function(context, code, remedy) {
  tryCatch(code, pcrt_error = function(error) {
    error$message <- paste0(context, ": ", error$message, " ", remedy)
    stop(error)
  })
}

# Turns a failure in the user's own code into one of our errors.
on_failure <- function(code, kind, before, after = "") {
  withCallingHandlers(code, error = function(error) {
    # Newer knitr wraps an error in one that has a backtrace.
    if (inherits(error[["error"]], "pcrt_error")) stop(error[["error"]])
    if (!inherits(error, "pcrt_error")) {
      abort(kind, before, ": ", sub("[.]$", "", conditionMessage(error)), ". ", after)
    }
  })
}

need_package <- function(package, purpose) {
  if (!requireNamespace(package, quietly = TRUE)) {
    abort("package", purpose, " needs ", package, ". Run install.packages(\"", package, "\").")
  }
}
