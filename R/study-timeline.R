# Who was seen when. A timeline has each data row's `cluster`, `person` and `round`, the `earlier`
# and `later` rows, and the names of the columns that are `of_round`. Wide data have none.

read_timeline <- function(columns, rounds, placed, inside) {
  if (is.null(rounds)) {
    return(NULL)
  }
  cluster <- placed$cluster
  cluster[columns$weights$values %in% 0] <- NA
  timeline <- c(
    lapply(rounds[c("earlier", "later")], function(rows) rows[!is.na(cluster[rows])]),
    list(cluster = cluster, round = rounds$round),
    list(of_round = unlist(lapply(columns[c("round", "baseline", "treatment")], `[[`, "uses")))
  )
  if (is.null(columns$person)) {
    return(timeline)
  }
  rows <- c(inside, timeline$earlier)
  people <- read_people(columns, cluster, placed$design$arm[cluster], rows)
  timeline[c("person", "notices")] <- list(people$codes, people$notices)
  check_once_a_round(columns, timeline, if (rounds$stated) rows else timeline$earlier)
  if (length(timeline$earlier) > 0 &&
        !any(timeline$person[timeline$earlier] %in% timeline$person[timeline$later])) {
    abort(
      "design", "Nobody in ", ticked(columns$person$name), " has both a baseline and a later row. ",
      "If each round is a fresh sample, leave `person` out."
    )
  }
  timeline
}

check_once_a_round <- function(columns, timeline, rows) {
  twice <- rows[duplicated(both_codes(timeline$person[rows], timeline$round[rows]))]
  if (length(twice) > 0) {
    abort(
      "design", ticked(columns$person$name), " has the same id twice in one round, as in row ",
      twice[1], ". If people are numbered within households or the like, join the columns, as in ",
      "person = household + ", as_code(columns$person), ". If they were seen twice, give the ",
      "`round` that tells those visits apart."
    )
  }
}

# The visits that those seen at baseline have no row for: their baseline `row`, and a `donor`.
missed_visits <- function(timeline, inside, design) {
  round <- timeline$round
  once <- function(rows) !anyDuplicated(both_codes(timeline$cluster[rows], round[rows]))
  who <- timeline$person %||% if (once(c(timeline$earlier, timeline$later))) timeline$cluster
  if (is.null(who) || length(timeline$earlier) == 0) {
    return(NULL)
  }
  later <- timeline$later
  # Rounds that few share, such as dates, are no appointments. Then only never coming is a loss.
  if (length(unique(round[later])) * (length(unique(who[later])) / 2) >= length(later)) {
    round[] <- 1L
  }
  people <- timeline$earlier[!duplicated(who[timeline$earlier])]
  visits <- inside[!duplicated(round[inside])]
  row <- rep(people, length(visits))
  visit <- rep(visits, each = length(people))
  set <- design$set[timeline$cluster]
  has <- function(unit) {
    both_codes(unit[row], round[visit]) %in% both_codes(unit[later], round[later])
  }
  # Sets may join and leave the trial in different rounds.
  missed <- !has(who) & (has(set) | !set[row] %in% set[later])
  list(row = row[missed], donor = donor_rows(timeline, row[missed], visit[missed], inside, design))
}

# For each of some baseline `rows`, a later one in the round of its `visit`, and if it can its arm.
donor_rows <- function(timeline, rows, visit, inside, design) {
  if (length(rows) == 0) {
    return(NULL)
  }
  cell <- function(own, when) both_codes(design$arm[timeline$cluster[own]], timeline$round[when])
  found <- inside[match(cell(rows, visit), cell(inside, inside))]
  ifelse(is.na(found), visit, found)
}

# Whether the subset has these baseline rows, as `data` shows them in a later round.
would_choose <- function(subset, data) {
  if (is.null(subset$given) || nrow(data) == 0) {
    return(rep(TRUE, nrow(data)))
  }
  met <- evaluate_in(subset$given, data)$values
  if (!is.logical(met)) met <- in_view(seq_len(attr(data, "view")$of) %in% subset$rows, data)
  met %in% TRUE
}

# For each observation, the mean in its person's baseline rows, or else in its cluster's.
baseline_means <- function(column, study, columns) {
  timeline <- study$source$timeline
  rows <- timeline$earlier
  values <- if (!is_survival(column$values)) as_numbers(column_rows(column, rows), rows)
  rows <- rows[which(!is.na(values))]
  if (length(rows) == 0) {
    return(rep(NA_real_, length(study$rows$row)))
  }
  check_no_strays(values, column)
  amounts <- function(column) {
    own <- if (is.null(column)) 1 + 0 * rows else as_numbers(column_rows(column, rows), rows)
    refuse_rows(
      !(own > 0) %in% TRUE, column$name, "missing or not positive", rows,
      "Give it in each baseline row that has an outcome."
    )
    own
  }
  unit <- timeline$person %||% timeline$cluster
  groups <- unique(unit[rows])
  time <- amounts(columns$exposure)
  weights <- time * amounts(columns$weights) * amounts(if (study$unit == "cluster") columns$size)
  values <- values[!is.na(values)] / time
  means <- cluster_means(values, match(unit[rows], groups), length(groups), weights)
  means[match(unit[study$rows$row], groups)]
}

# Several summaries of a cluster would pass as its individuals, with a wrong spread and count.
check_rounds_of_clusters <- function(study) {
  earlier <- study$earlier$cluster
  summaries <- has_sizes(study) && !has_people(study) && !anyDuplicated(earlier)
  if (summaries && length(earlier) > 1 && anyDuplicated(study$rows$cluster)) {
    abort(
      "design", "Each cluster has a `size` and one baseline row, so rows are whole clusters, but ",
      "some have several later rows. Choose one round with `subset`, or average the later rounds ",
      "into one row."
    )
  }
}

baseline_notices <- function(study) {
  if (!has_baseline_rows(study)) {
    return(NULL)
  }
  known <- has_baseline(study)
  lacking <- vapply(study$outcomes[known], function(outcome) {
    count_people(restricted(study, is.na(outcome$before)))
  }, 0)
  c(
    notice("coding", if (any(is_missed(study$rows))) {
      paste0(
        "Those seen at baseline lack ", counted(sum(is_missed(study$rows)), "later row"),
        ", whose outcomes count as missing."
      )
    }),
    notice("covariate", sprintf(
      "`%s` has no baseline value, and is not adjusted for one.", names(known)[!known]
    )),
    notice("covariate", sprintf(
      "`%s` has no baseline for %s of %s people, who are kept.",
      names(lacking), with_commas(lacking), with_commas(count_people(study))
    )[lacking > 0]),
    notice("data", if (length(study$earlier$row) < length(study$source$timeline$earlier)) {
      "`subset` chooses among the later rows. A cluster's baseline is from all its baseline rows."
    })
  )
}
