#' Check the installation
#'
#' Reports the versions of R and Java, the Java heap and the engine's jar, and says what to do if
#' one of them is wrong. It starts Java.
#'
#' @return Invisibly, a list: `ok` (logical), `facts` (named character) and `advice` (character).
#' @examples
#' pcrt_sitrep()
#' @export
pcrt_sitrep <- function() {
  version <- as.character(utils::packageVersion("pairedcrt"))
  facts <- c(
    pairedcrt = version, R = paste(getRversion(), "on", R.version$platform),
    Jar = if (nzchar(engine_jar())) engine_jar() else "missing"
  )
  runtime <- tryCatch(engine_runtime(), pcrt_error = conditionMessage)
  if (is.character(runtime)) {
    advice <- runtime
    facts["JAVA_HOME"] <- Sys.getenv("JAVA_HOME", "not set")
  } else {
    facts <- c(
      facts,
      Engine = engine_call("S", "version"), rJava = getNamespaceVersion("rJava")[[1]],
      Java = paste(java_property("java.version"), "at", java_property("java.home")),
      Heap = paste(round(runtime$heap / 2^20), "MB"), Threads = resolve_threads(NULL)
    )
    advice <- c(
      if (facts[["Engine"]] != version) paste("The jar is of another version.", reinstall),
      if (runtime$heap < 450 * 2^20) paste("The heap is below 512 MB.", heap_advice)
    )
  }
  print_fields(facts)
  print_paragraphs(advice %||% "Everything is in order.")
  invisible(list(ok = is.null(advice), facts = facts, advice = as.character(advice)))
}
