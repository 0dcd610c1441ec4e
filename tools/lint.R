# Lints all R code in the repository. The package must be installed.
library(pairedcrt)
library(lintr)
folders <- c("R", "tests", "vignettes", "inst", "bench", "tools", "data-raw")
files <- list.files(folders, "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
lints <- parallel::mclapply(files, lint, mc.cores = parallelly::availableCores())
stopifnot(!vapply(lints, is.null, TRUE)) # A worker that died gives NULL.
invisible(lapply(Filter(length, lints), print))
cat(sum(lengths(lints)), "lints in", length(files), "files\n")
quit(status = as.integer(any(lengths(lints) > 0)))
