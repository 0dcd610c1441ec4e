# Messages are pasted, never interpolated, so that users' labels stay text.

new_condition <- function(class, ...) {
  structure(list(message = paste0(...), call = NULL), class = c(class, "condition"))
}

abort <- function(kind, ...) {
  stop(new_condition(c(paste0("pcrt_error_", kind), "pcrt_error", "error"), ...))
}

warn <- function(...) {
  warning(new_condition(c("pcrt_warning", "warning"), ...))
}

# Returns its text, so that a result can keep what it announced.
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
