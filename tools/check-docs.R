# Fails unless man/ and NAMESPACE are what roxygen2 makes of the sources.
copy <- tempfile()
dir.create(copy)
stopifnot(file.copy(c("DESCRIPTION", "NAMESPACE", "R", "data", "inst"), copy, recursive = TRUE))
suppressMessages(roxygen2::roxygenise(copy))
pages <- union(list.files("man"), list.files(file.path(copy, "man")))
files <- c("NAMESPACE", file.path("man", pages))
same <- tools::md5sum(files) == tools::md5sum(file.path(copy, files))
stale <- files[!same %in% TRUE]
if (length(stale) > 0) stop("Run 'make docs' and commit: ", toString(stale), call. = FALSE)
cat("The help pages are current.\n")
