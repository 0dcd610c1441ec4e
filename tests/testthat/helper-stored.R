# What a user might go on to do with the results that data-raw/stored.R saves.
tables_from_stored <- function(saved) {
  fits <- c(saved$plottable[c("fit", "arms", "rate", "risk")], saved$others["outcomes"])
  suppressMessages(c(lapply(fits, tidy), lapply(fits, augment), lapply(fits, pcrt_means), list(
    tidy(update(fits$fit, level = 0.9)), tidy(pcrt_contrast(saved$plottable$subgroups, "pairwise")),
    tidy(pcrt_test(saved$others$constrained, design = saved$others$design)),
    tidy(pcrt_power(saved$others$plan, -0.04, NULL, pcrt_method("loo"), populations = 10, seed = 1))
  )))
}
