# The design: the set and arm of every cluster as randomized, by its code. Records say who is in an
# analysis. A subset, a subgroup, an outcome's own rows and two arms of several are all the same
# design with other people in, so nothing here but two_arm_records() touches it.

# `whole` has the columns before any row was left out. Clusters that have no row left get the last
# codes.
read_design <- function(records, whole) {
  inside <- lapply(records[c("set", "arm")], group_values, records$cluster)
  if (length(records$row) == nrow(records$data)) {
    return(inside)
  }
  design <- Map(c, inside, absent_clusters(records, whole))
  # Rows without labels may be the same clusters at other times, which changes no chance.
  shares <- function(own) prop.table(table(own$set, own$arm), 1)
  if (is.null(whole$cluster) && identical(shares(inside), shares(design))) inside else design
}

# Those of the records' sets and arms. The other rows are not checked, so they count only if they
# agree with the records: those of a year before the trial may well have everyone untreated.
absent_clusters <- function(records, whole) {
  codes <- function(column) {
    values <- without_labels(column$values)
    distinct <- unique(values)
    text <- trim(as_label(distinct))
    replace(match(text, text), is_blank(distinct), NA)[match(values, distinct)]
  }
  as_inside <- function(own, inside) inside[match(own, own[records$row])]
  set <- as_inside(codes(whole$pair), records$set)
  arm <- as_inside(codes(whole$treatment), records$arm)
  label <- if (is.null(whole$cluster)) seq_along(set) else codes(whole$cluster)
  known <- which(!is.na(set + arm + label))
  cluster <- as.double(set) * length(set) + label
  first <- known[match(cluster[known], cluster[known])]
  absent <- unique(first[!cluster[first] %in% cluster[records$row]])
  if (any(arm[first] != arm[known])) absent <- integer()
  list(set = set[absent], arm = arm[absent])
}

# The records where `keep` is TRUE. Codes keep their meaning.
filter_records <- function(records, keep) {
  for (field in c("row", "set", "arm", "cluster", "person", "exposure", "weights")) {
    records[field] <- list(records[[field]][keep])
  }
  for (field in c("outcomes", "times")) records[field] <- list(lapply(records[[field]], `[`, keep))
  if (!is.null(records$before)) records$before <- lapply(records$before, `[`, keep)
  records["size"] <- list(column_rows(records[["size"]], which(keep)))
  records
}

# The records of some outcomes alone.
with_outcomes <- function(records, chosen) {
  for (field in c("outcomes", "keys", "before", "times", "measures", "sampled")) {
    records[field] <- list(records[[field]][chosen])
  }
  records
}

# The records of one arm and another as its control. The other arms' clusters leave their sets.
two_arm_records <- function(records, arm, control = 0) {
  arms <- records$arms
  if (length(arms$labels) == 2 && control == 0) {
    return(records)
  }
  records <- filter_records(records, records$arm %in% c(control, arm))
  records$arm <- match(records$arm, c(control, arm)) - 1L
  records$design$arm <- match(records$design$arm, c(control, arm)) - 1L
  both <- match(c(arm, control), c(treated_arms(arms), 0))
  records$arms[c("labels", "values")] <- list(arms$labels[both], arms$values[both])
  records$arms$term <- arms$term[both[1]]
  records
}

is_analysed <- function(records, trial) !records$row %in% trial$lost$row

# The records of those whom a fit analysed, for any outcome.
fitted_records <- function(fit) filter_records(fit$records, is_analysed(fit$records, fit$trial))

# The records that one outcome's analysis used, with the weights that it gave them.
outcome_records <- function(fit, outcome) {
  records <- with_outcomes(fit$records, outcome)
  trial <- fit$parts[[outcome]] %||% fit$trial
  records <- filter_records(records, is_analysed(records, trial))
  if (is_reweighted(records)) {
    records$weights <- (records$weights %||% 1) * trial$reweighted$weights
    records$response <- NULL
  }
  records
}

# With one outcome, which only says whether a row is in any of the trials.
with_presence <- function(records, trials) {
  present <- Reduce(`|`, lapply(trials, is_analysed, records = records))
  with_values(records, list(any = ifelse(present, 0, NA)))
}

# A function that gives the records of some of those whom a fit analysed. Whoever was out of an
# outcome's analysis stays out. `sampled` has each cluster's whole weight, to share its size by.
group_records <- function(fit) {
  records <- fit$records
  records["notices"] <- list(NULL)
  weights <- records$weights %||% rep(1, length(records$row))
  records$sampled <- vector("list", length(records$outcomes))
  for (k in seq_along(records$outcomes)) {
    trial <- fit$parts[[k]] %||% fit$trial
    records$outcomes[[k]][!is_analysed(records, trial)] <- NA
    own <- ifelse(is_counted(records, trial), weights, 0)
    records$sampled[[k]] <- group_sums(own, records$cluster)
  }
  counted <- is_counted(records, fit$trial)
  function(member) filter_records(records, counted & member)
}

# The design with a cluster for each arm that a set lacks altogether, after the real ones.
completed_design <- function(records) {
  design <- records$design
  arms <- length(records$arms$labels)
  lacking <- setdiff(seq_len(max(design$set) * arms) - 1, (design$set - 1) * arms + design$arm)
  list(set = c(design$set, lacking %/% arms + 1), arm = c(design$arm, lacking %% arms))
}

# Adds, with size 0, the design's clusters in these `sets` that have no outcome.
with_empty_clusters <- function(clusters, records, sets) {
  design <- completed_design(records)
  lost <- setdiff(which(design$set %in% sets & !is.na(design$arm)), clusters$cluster)
  empty <- list(set = match(design$set[lost], sets), cluster = lost, arm = design$arm[lost])
  for (field in names(clusters)) {
    old <- clusters[[field]]
    # Covariates that no model sees should still not stand out.
    new <- take_rows(old, rep(1, length(lost))) * (field == "covariates")
    clusters[[field]] <- if (is.matrix(old)) rbind(old, new) else c(old, empty[[field]] %||% new)
  }
  clusters
}
