# Deciding which status is the event. Labels outrank codes, and what is not clear is refused.

censoring_words <- paste0(
  "^(0|none|no event|event.free|alive|living|surviv(ed|or)|",
  "(right.)?censor(ed|ing)?(\\W.*)?)$"
)
event_words <- "^(event|dead|deaths?|died|deceased|fail(ed|ure)|(un|not )censored)$"

# These suggest that no event was seen, but might name a competing one.
doubtful_words <- paste0(
  "lost|loss to|ltfu|withdr|drop(ped)?.?out|discontinu|moved|migrat|transfer|end of|ended|",
  "administrat|consent|complet(ed|ion)|ongoing|still|in (study|follow|care|remission)|at risk|",
  "\\b(alive|well|healthy|free)\\b"
)

# list(codes = 0 for censoring, 1 for the event and 2 for a competing one, cause, notices).
read_status <- function(column, cause) {
  states <- status_states(column)
  event <- find_cause(states, cause)
  named <- length(event) == 1
  censored <- if (named) censoring_beside(event, states) else censoring_alone(states)
  if (is.null(censored)) refuse_status(column, states, named, cause)
  meaning <- replace(rep(1 + named, nrow(states)), event, 1) * !censored
  if (!is_as_is(column)) {
    check_not_censoring_flag(column, states)
    check_competing(column, states, meaning)
  }
  list(
    codes = meaning[attr(states, "rows")], cause = if (named) states$shown[event],
    notices = status_notices(column$name, states, meaning)
  )
}

# A row for each value that the status has, or that a factor may have.
status_states <- function(column) {
  values <- column$values
  found <- as_codes(values, column$name)
  codes <- found$labels
  if (is.factor(values)) codes <- setdiff(trim(levels(values)), c("", NA))
  shown <- if (is.factor(values)) codes else with_value_labels(codes, found$values, column)
  states <- data.frame(
    code = codes, shown, present = codes %in% found$labels,
    censoring = grepl(censoring_words, fold(shown)) | yes_or_no(shown) %in% 0,
    event = grepl(event_words, fold(shown)) | yes_or_no(shown) %in% 1,
    doubtful = grepl(doubtful_words, fold(shown)) | means_missing(shown)
  )
  structure(
    states, rows = match(found$labels, codes)[found$codes], numeric = is.numeric(values),
    ordered = is.factor(values)
  )
}

find_cause <- function(states, cause) {
  if (is.null(cause)) {
    return(integer())
  }
  if (!is.atomic(cause) || length(cause) != 1 || is.na(cause)) {
    refuse_argument("cause", "one label or code of the status")
  }
  wanted <- fold(as_label(without_labels(cause)))
  utils::head(c(which(fold(states$shown) == wanted), which(fold(states$code) == wanted)), 1)
}

# For each state whether it is censoring, or NULL. Unless labels say so, it is a factor's first.
censoring_beside <- function(event, states) {
  censored <- states$censoring
  if (!any(censored) && attr(states, "ordered")) censored[1] <- !states$event[1]
  if (!any(censored) && attr(states, "numeric")) censored <- states$code == "0" & !states$event
  uncensored <- attr(states, "numeric") && !"0" %in% states$code && nrow(states) == 1
  if ((any(censored) || uncensored) && !censored[event]) censored
}

# The same where there is one kind of event. Bare codes follow Surv(): 0 and 1, or 1 and 2.
censoring_alone <- function(states) {
  if (!attr(states, "numeric") || any(states$shown != states$code)) {
    return(censoring_by_label(states))
  }
  least <- if ("2" %in% states$code) 1 else 0
  if (all(states$code %in% (least + 0:1))) states$code == least
}

censoring_by_label <- function(states) {
  others <- states$present & !states$censoring
  if (any(means_missing(states$shown[others]))) {
    return(NULL)
  }
  if (sum(others) <= 1 && (any(states$censoring) || all(states$event[others]))) {
    return(states$censoring)
  }
  zero <- states$code == "0"
  if (attr(states, "numeric") && all(states$code %in% 0:1) && !any(zero & states$event)) zero
}

# In trials that follow CDISC, CNSR is 1 for the censored. Elsewhere `cens` is often 1 for an event.
check_not_censoring_flag <- function(column, states) {
  name <- fold(column$name %||% "")
  flag <- grepl("cnsr|censor|(^|[^a-z])cens($|[^a-z])", name) && !grepl("[-=!<>]|not|uncens", name)
  if (flag && nrow(states) > 1 && all(states$shown %in% 0:2 | !is.na(yes_or_no(states$shown)))) {
    abort(
      "value", "The status ", ticked(column$name), " is named for censoring, but Surv() takes the ",
      "event. If it marks the censored, follow it with == and its value for the others, as in ",
      "CNSR == 0. If it marks the event, write I(", as_code(column), ")."
    )
  }
}

check_competing <- function(column, states, meaning) {
  if (!any(meaning == 2 & states$present)) {
    return()
  }
  remedy <- paste0(
    " Name each level that is censoring \"censored\". If this reading is right, write I(",
    as_code(column), ")."
  )
  doubtful <- meaning == 2 & states$doubtful & states$present
  if (any(doubtful)) {
    abort(
      "value", "In the status ", ticked(column$name), ", ", listed(quoted(states$shown[doubtful])),
      " would be a competing event, after which the event cannot happen.", remedy
    )
  }
  # Nobody chose the first of levels that are in alphabetical order.
  by_chance <- !is.unsorted(states$shown) || !is.unsorted(fold(states$shown))
  if (attr(states, "ordered") && by_chance && !any(states$censoring, states$doubtful[1])) {
    abort(
      "value", "The status ", ticked(column$name), " has the levels ", listed(quoted(states$shown)),
      ", so ", quoted(states$shown[1]), " would be censoring, as the first.", remedy
    )
  }
}

refuse_status <- function(column, states, named, cause) {
  text <- !attr(states, "numeric")
  shown <- if (text) quoted(states$shown) else states$code
  labelled <- states$shown != states$code
  shown[labelled] <- paste0(states$code, " (", quoted(states$shown), ")")[labelled]
  advice <- if (named) {
    "It is not clear which is censoring. Make it a factor, and name that level \"censored\"."
  } else if (!is.null(cause)) {
    "Give one of them as `cause`."
  } else {
    paste0(
      "Say which is the event: in Surv(), follow ", as_code(column), " with == and that ",
      if (text) "value" else "code", ", which censors all others. For competing risks, name the ",
      "`cause`, in a factor whose first level is censoring.",
      if (!all(is.na(column$values) == is.na(attr(states, "rows"))) ||
            any(means_missing(states$shown))) {
        " First make it NA where it is blank or not known."
      }
    )
  }
  abort(
    "value", "The status ", ticked(column$name), " has the ", if (text) "values " else "codes ",
    listed(shown), ". ", advice
  )
}

# Says what was read by position or by convention, and not from a label, as a competing event is.
status_notices <- function(name, states, meaning) {
  unworded <- meaning == 0 & !states$censoring & states$code != "0"
  if (sum(meaning == 0) > 1 || any(unworded | meaning == 2)) {
    roles <- c("censoring", "the event", "competing")[meaning + 1]
    notice("data", paste0(
      "In the status ", ticked(name), ", ", listed(paste(quoted(states$shown), "is", roles)), "."
    ))
  }
}
