# Lints all R code in the repository. The package must be installed.
library(pairedcrt)
folders <- c("R", "tests", "vignettes", "inst", "bench", "tools", "data-raw")
files <- list.files(folders, "[.](R|Rmd)$", recursive = TRUE, full.names = TRUE)
lints <- lapply(files, lintr::lint)
invisible(lapply(Filter(length, lints), print))
cat(sum(lengths(lints)), "lints in", length(files), "files\n")
quit(status = as.integer(any(lengths(lints) > 0)))
