# Records the results of tests/testthat/helper-released.R. Run it with a released version first on
# the library path, and give the file to write. An existing record is never replaced.
library(pairedcrt)
file <- commandArgs(trailingOnly = TRUE)
stopifnot(!file.exists(file))
for (helper in c("trials", "released")) source(paste0("tests/testthat/helper-", helper, ".R"))
saveRDS(lapply(released_calls, function(call) call()), file, compress = "xz")
