# The constraint on a draw: the only assignments that could have happened.
#
# `kept` has a row for each cluster and a column for each assignment, and holds each arm as the byte
# of a digit. Each cluster has its set's label in `sets`, its drawn `arm`, and the `columns` that
# tell it apart. Once it is found in a study, `places` has the row of each cluster's code.

# The constraint from the argument `design`, or else from the data. NULL for a plain draw.
find_constraint <- function(design, clusters) {
  if (is.null(design)) {
    return(carried_constraint(clusters))
  }
  if (!inherits(design, "pcrt_constraint")) {
    draw <- if (is.data.frame(design)) draw_of(design)
    return(if (is.null(draw)) listed_constraint(design, clusters) else located(draw, clusters))
  }
  if (!isTRUE(design$carried)) {
    return(located(design, clusters))
  }
  # update() hands back what the old data carried, and the new data may be of another draw.
  carried_constraint(clusters) %||%
    tryCatch(located(design, clusters), pcrt_error_design = function(error) NULL)
}

# The record of pcrt_assign() in a data frame or in its `column`, or NULL. It gains the frame's
# other columns, since any of them may be what the trial's data know a cluster by.
draw_of <- function(data, column = Find(function(x) inherits(x, "pcrt_drawn"), data)) {
  draw <- attr(column, "draw") %||% if (is_assignment(data)) {
    c(check_format(attr(data, "design")), list(audit = attr(data, "audit")))
  }
  columns <- plain_columns(data)
  shared <- intersect(names(draw$columns), names(columns))
  if (is.null(draw$kept) || length(shared) == 0 || nrow(data) != length(draw$arm)) {
    return(draw)
  }
  keys <- identity_keys(draw$columns[shared])
  rows <- match(make.unique(keys), make.unique(identity_keys(columns[shared])))
  if (!anyNA(rows) && (!anyDuplicated(keys) || are_alike(draw, shared))) {
    others <- lapply(columns[!names(columns) %in% shared], function(x) without_draw(x)[rows])
    draw$columns <- c(draw$columns, others)
  }
  draw
}

is_assignment <- function(x) is.data.frame(x) && !is.null(attr(x, "audit"))

identity_keys <- function(columns) {
  texts <- lapply(unname(columns), function(x) trim(as_label(as_sortable(x))))
  do.call(paste, c(texts, sep = "\n"))
}

# Whether clusters of one set that agree in these columns are the same to the constraint.
are_alike <- function(draw, names) all(c(draw$column, all.vars(draw$balance)) %in% names)

# A draw bears on the analysis if the treatment is its column, or follows from it.
carried_constraint <- function(clusters) {
  data <- clusters$data
  drawn <- names(data)[vapply(data, inherits, TRUE, "pcrt_drawn")]
  drawn <- intersect(c(drawn, if (is_assignment(data)) attr(data, "design")$column), names(data))
  name <- Find(x = c(intersect(clusters$arms$name, drawn), drawn), function(name) {
    arms <- data[[name]][clusters$row]
    name == clusters$arms$name || length(mixed_groups(clusters$arm, match(arms, arms))) == 0
  })
  if (!is.null(name)) located(c(draw_of(data, data[[name]]), carried = TRUE), clusters)
}

located <- function(draw, clusters) {
  if (is.null(draw$kept)) {
    return(NULL)
  }
  found <- cluster_places(draw, clusters)
  draw$columns <- draw$columns[found$by]
  draw$places <- group_values(found$places, clusters$code)
  if (is.null(draw$sets)) {
    draw <- with_observed_arms(draw, found$places, clusters$arm)
  } else {
    check_drawn_arms(draw$arm[found$places], clusters)
  }
  structure(draw, class = "pcrt_constraint")
}

# list(places, by = the draw's columns that gave them). The fit's own
# labels will do, or any column that both have, or the arm with what was balanced.
cluster_places <- function(draw, clusters) {
  shared <- intersect(names(draw$columns), names(plain_columns(clusters$data)))
  own <- lapply(stats::setNames(nm = shared), function(name) {
    column_named(name, clusters$data)[clusters$row]
  })
  sets <- if (!is.null(draw$sets)) clusters$set_labels[clusters$set]
  attempt <- function(by, ours) {
    keys <- list(identity_keys(c(list(draw$sets)[!is.null(sets)], draw$columns[by])))
    keys[[2]] <- identity_keys(c(list(sets)[!is.null(sets)], ours))
    if (are_alike(draw, by) && !is.null(sets)) keys <- lapply(keys, make.unique)
    places <- match(keys[[2]], keys[[1]])
    distinct <- !anyDuplicated(keys[[1]]) && !anyDuplicated(places)
    if (distinct && !anyNA(places)) list(places = places, by = by)
  }
  names <- setdiff(names(draw$columns), draw$column)
  labels <- list(clusters$labels[clusters$code])
  found <- NULL
  for (name in if (!is.null(labels[[1]])) c(intersect(clusters$name, names), names)) {
    found <- found %||% attempt(name, labels)
  }
  for (name in intersect(names, shared)) found <- found %||% attempt(name, own[name])
  if (is.null(found) && isTRUE(draw$column %in% names(draw$columns))) {
    own[[draw$column]] <- own[[draw$column]] %||% arm_labels(clusters$arms, clusters$arm)
    joint <- intersect(c(draw$column, all.vars(draw$balance)), names(own))
    found <- attempt(draw$column, own[draw$column]) %||% attempt(joint, own[joint])
  }
  found %||% abort(
    "design", "The clusters cannot be found in the constrained draw. ", if (is.null(draw$sets)) {
      "Give `cluster`, and name a column of `design` for each of its labels."
    } else {
      paste(
        "The data need its pair labels, and a column that names its clusters. If the draw had no",
        "`id`, give the result of pcrt_assign() as `design`."
      )
    }
  )
}

# An analysis may pool the arms that were drawn, but not split one.
check_drawn_arms <- function(drawn, clusters) {
  arm <- clusters$arm
  usual <- vapply(drawn, function(one) which.max(tabulate(arm[drawn == one] + 1)) - 1, 0)
  wrong <- arm != usual
  if (any(wrong)) {
    abort(
      "design", "The arms in the data are not those that the constrained draw gave, in ",
      named("set", clusters$set_labels[unique(clusters$set[wrong])]),
      ". Analyse the arms as assigned."
    )
  }
}

# Another program's allowed assignments, with a row for each and a column for each cluster.
listed_constraint <- function(design, clusters) {
  if (is.matrix(design)) design <- as.data.frame(design, optional = TRUE)
  labels <- clusters$labels
  if (!is.data.frame(design) || nrow(design) == 0) {
    refuse_argument("design", "the result of pcrt_assign(), or a 0/1 matrix of assignments")
  }
  # read.csv() turns the name 12 into X12.
  names <- trim(rlang::names2(design))
  renamed <- !names %in% labels & names %in% make.names(labels)
  names[renamed] <- labels[match(names[renamed], make.names(labels))]
  coded <- vapply(design, function(x) (is.numeric(x) || is.logical(x)) && all(x %in% 0:1), NA)
  if (!any(names %in% labels) || !all(coded[names %in% labels])) {
    refuse_argument("design", paste(
      "the result of pcrt_assign() with its attributes, or a matrix of 0 for control and 1 for",
      "treated, with a row for each assignment and a column named for each label of `cluster`"
    ))
  }
  treated <- unique(as.matrix(design[coded]) == 1)
  located(clusters = clusters, list(
    kept = t(array(as.raw(48L + treated), dim(treated))), columns = list(`.cluster` = names[coded]),
    audit = list(kept = nrow(treated))
  ))
}

with_observed_arms <- function(draw, places, arm) {
  kept <- draw$kept[places, , drop = FALSE]
  observed <- which(colSums(kept != as.raw(48L + arm)) == 0)
  if (length(observed) == 0) {
    abort(
      "design", "No row of `design` has the arms that are in the data. It must list every ",
      "assignment of two arms that was allowed, with 1 for the treated clusters."
    )
  }
  refuse_fixed_arms(
    draw$columns[[1]][places][rowSums(kept != kept[, 1]) == 0],
    "Check `design`, or leave out their sets."
  )
  replace(draw, "arm", list(as.integer(draw$kept[, observed[1]]) - 48L))
}

refuse_fixed_arms <- function(clusters, remedy) {
  if (length(clusters) > 0) {
    abort(
      "design", "The constraint leaves ", named("cluster", clusters), " no chance of some arm, so ",
      "the trial cannot show the effect there. ", remedy
    )
  }
}

skew_notice <- function(audit, advice = NULL) {
  if (length(audit$skewed) > 0) {
    notice("selection", paste0(
      "The constraint on the draw changes the chances of ", named("cluster", audit$skewed),
      " greatly, so the estimate may be biased. A test under that design stays valid."
    ), advice)
  }
}
