# Runs R CMD check --as-cran on a tarball, and fails on any error or warning.
tarball <- commandArgs(trailingOnly = TRUE)
folder <- file.path(dirname(tarball), "pairedcrt.Rcheck")

# The check must not depend on the network, so it gets an empty repository and no remote checks.
repository <- tempfile()
dir.create(file.path(repository, "src", "contrib"), recursive = TRUE)
writeLines("Package: none\nVersion: 0", file.path(repository, "src", "contrib", "PACKAGES"))
profile <- tempfile()
writeLines(sprintf("options(repos = c(CRAN = 'file://%s'))", repository), profile)
Sys.setenv(
  R_PROFILE_USER = profile, NOT_CRAN = "true", `_R_CHECK_CRAN_INCOMING_REMOTE_` = "false",
  `_R_CHECK_SYSTEM_CLOCK_` = "false"
)
# The build has just run the vignettes.
flags <- "--as-cran --no-manual --no-vignettes"
status <- system2("R", c("CMD check", flags, "-o", dirname(tarball), tarball))

output <- unlist(lapply(Sys.glob(file.path(folder, "tests", "testthat.Rout*")), readLines))
writeLines(utils::tail(output, if (status == 0) 15 else 120))
problems <- grep("^Status:.*(ERROR|WARNING)", readLines(file.path(folder, "00check.log")))
totals <- utils::tail(grep("^[[] FAIL", output, value = TRUE), 1)
counts <- as.integer(unlist(regmatches(totals, gregexpr("[0-9]+", totals))))
cat("testthat:", counts[4], "passed,", counts[1], "failed\n")
quit(status = as.integer(status != 0 || length(problems) > 0 || !isTRUE(counts[4] > 0)))
