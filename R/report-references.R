# The works that a report cites. Each is `For` some parts of a method, and the first for
# any estimator that has none of its own.

references <- function() {
  read.dcf(system.file("rmarkdown", "references.dcf", package = "pairedcrt"))
}

# The number of the work behind each part of a fit's method, or NA.
reference_keys <- function(fit) {
  names <- strsplit(references()[, "For"], " ")
  key <- function(part, none = NA) {
    Position(function(own) any(fit$results[[part]] %in% own), names, nomatch = none)
  }
  c(estimator = key("estimator", 1), vapply(c("variance", "learner", "inference"), key, 0))
}

cite <- function(key) if (!is.na(key)) paste0(" (", references()[key, "Cite"], ")")

reference_list <- function(keys) {
  entries <- gsub("\n", " ", references()[unique(c(1, stats::na.omit(keys))), "Entry"])
  unname(entries[order(fold(entries), method = "radix")])
}
