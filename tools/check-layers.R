# Fails if a file in R/ calls up a layer, if many files call each other in a cycle, or if a study's
# fields are touched from outside. A file's layer is the first word of its name.
layers <- c(
  base = 1, engine = 2, read = 3, study = 4, trial = 4, fit = 5, stored = 5, result = 6, design = 7,
  drct = 8, show = 9, table = 9, plot = 9, report = 10, pairedcrt = 11
)
largest_cycle <- 6
files <- list.files("R", "[.]R$")
level <- stats::setNames(layers[sub("[-.].*", "", files)], files)
code <- lapply(stats::setNames(file.path("R", files), files), parse, keep.source = FALSE)

defined <- lapply(code, function(statements) {
  assignments <- Filter(function(x) is.call(x) && identical(x[[1]], quote(`<-`)), statements)
  vapply(assignments, function(x) deparse(x[[2]], backtick = FALSE), "")
})
used <- lapply(code, function(statements) {
  unlist(lapply(statements, function(x) {
    value <- if (is.call(x) && identical(x[[1]], quote(`<-`))) x[[3]] else x
    suppressWarnings(codetools::findGlobals(as.function(list(value))))
  }))
})
between <- function(from, to) if (from != to) intersect(used[[from]], defined[[to]])
calls <- outer(files, files, Vectorize(function(from, to) toString(between(from, to))))
upward <- which(calls != "" & outer(level, level, `<`), arr.ind = TRUE)

reaches <- calls != "" | diag(length(files)) == 1
for (step in seq_len(ceiling(log2(length(files))))) reaches <- reaches %*% reaches > 0
cycles <- unique(lapply(seq_along(files), function(k) files[reaches[k, ] & reaches[, k]]))

touching <- vapply(code[!grepl("^study|migrate", files)], function(statements) {
  any(grepl("\\bstudy(\\$|\\[)", vapply(statements, deparse1, "")))
}, TRUE)
everything <- unlist(defined)

faults <- c(
  sprintf("%s is in no layer.", files[is.na(level)]),
  sprintf("%s is defined twice.", everything[duplicated(everything)]),
  sprintf("%s calls up to %s: %s.", files[upward[, 1]], files[upward[, 2]], calls[upward]),
  sprintf("A cycle joins %s.", vapply(cycles[lengths(cycles) > largest_cycle], toString, "")),
  sprintf("%s touches a study's fields.", names(which(touching)))
)
writeLines(if (length(faults) > 0) faults else "Every call goes down the layers.")
quit(status = as.integer(length(faults) > 0))
