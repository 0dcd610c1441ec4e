# Records the results of a list of calls in tests/testthat/helper-released*.R. Run it with a
# released version first on the library path, and give the name of the list and the file to write.
# An existing record is never replaced.
library(pairedcrt)
arguments <- commandArgs(trailingOnly = TRUE)
stopifnot(!file.exists(arguments[2]))
for (helper in Sys.glob("tests/testthat/helper-*.R")) source(helper)
saveRDS(lapply(get(arguments[1]), function(call) hush(call())), arguments[2], compress = "xz")
