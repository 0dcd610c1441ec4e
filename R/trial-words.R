# Words for how clusters are grouped.

describe_sets <- function(trial) {
  blocks <- blocks_of(trial)
  if (blocks$stratified) {
    return(if (is.null(blocks$described)) "no strata" else counted(max(trial$set), "stratum"))
  }
  paired <- is_pair(trial)
  listed(c(
    if (any(paired)) counted(sum(paired), "pair"),
    if (!all(paired)) counted(sum(!paired), "larger set")
  ))
}

# "within 18 pairs", "within 3 strata" or "without matching", for each cluster's `set`.
within_words <- function(set, blocks) {
  if (is.null(blocks$described)) {
    return("without matching")
  }
  paste(
    "within",
    if (blocks$stratified) counted(length(unique(set)), "stratum") else describe_set_sizes(set)
  )
}

# " in 18 pairs" or " in 3 strata", or NULL with no blocks.
in_sets <- function(trial) {
  blocks <- blocks_of(trial)
  if (!is.null(blocks$described)) {
    paste(" in", if (blocks$stratified) describe_sets(trial) else describe_set_sizes(trial$set))
  }
}

# "18 pairs and 1 set of 3".
describe_set_sizes <- function(set) {
  shapes <- table(tabulate(set))
  pairs <- names(shapes) == "2"
  if (length(shapes) > 3) {
    return(paste(counted(sum(shapes), "set"), "of", names(shapes)[1], "to", max(tabulate(set))))
  }
  listed(paste0(
    mapply(counted, shapes, ifelse(pairs, "pair", "set")),
    ifelse(pairs, "", paste(" of", names(shapes)))
  ))
}
