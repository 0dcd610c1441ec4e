# Extracted from test-engine.R:37

# setup ------------------------------------------------------------------------
library(testthat)
test_env <- simulate_test_env(package = "pairedcrt", path = "..")
attach(test_env, warn.conflicts = FALSE)

# prequel ----------------------------------------------------------------------
in_fresh_r <- function(code, ...) {
  testthat::skip_on_cran()
  testthat::skip_if_not_installed("callr")
  callr::r(code, list(...), timeout = 120)
}

# test -------------------------------------------------------------------------
skip_on_os("windows")
end <- in_fresh_r(function() {
    library(pairedcrt)
    pcrt_sitrep()
    system(paste("(sleep 2; kill -INT", Sys.getpid(), ") &"))
    end <- tryCatch(
      pcrt_simulate(pcrt_scenario(200), populations = 1e6),
      interrupt = function(condition) "interrupted"
    )
    list(end, pairedcrt:::engine_runtime()$threads)
  })
