# Deciding which arm is the control. Order is never a clue.

# list(arm = 0 for the control and 1, 2, ... for the others, arms = how to speak of them). The
# labels and values have the control last.
as_treatment <- function(column, rows, treated, control = NULL) {
  name <- column$name
  values <- as_code_values(column$values, name)
  is_text <- is.character(values) || is.factor(values)
  found <- if (is_text) distinct_texts(values) else distinct_numbers(values)
  distinct <- found$values
  shown <- if (is_text) trim(as.character(distinct)) else as_label(distinct)
  blank <- is.na(shown) | !nzchar(shown)
  if (any(blank) || anyNA(found$codes)) refuse_gaps(name, rows[!blank[found$codes] %in% FALSE])
  codes <- if (is.numeric(values)) shown else fold(shown)
  shown <- with_value_labels(shown, distinct, column)
  first <- which(!duplicated(codes))
  arms <- list(name = name, codes = codes[first], shown = shown[first])
  arms$words <- if (is.null(value_labels(column$values))) arms$codes else fold(arms$shown)
  reference <- find_control(arms, treated, control)
  ordered <- c(first[-reference], first[reference])
  others <- shown[first[-reference]]
  list(
    arm = (match(codes, codes[ordered]) %% length(ordered))[found$codes],
    arms = list(
      name = name, labels = shown[ordered],
      values = if (is_text) shown[ordered] else as.vector(distinct[ordered]),
      # As lm() and estimatr name it, so that rows line up in a table of models.
      term = if (is.numeric(values) && length(others) == 1) name else paste0(name, others),
      by_arm = !is.null(control)
    )
  )
}

distinct_texts <- function(values) {
  distinct <- unique(values)
  keys <- if (is.factor(values)) distinct else trim(distinct)
  distinct <- distinct[order(keys, method = "radix")]
  list(values = distinct, codes = match(values, distinct))
}

find_control <- function(arms, treated, control) {
  count <- length(arms$codes)
  if (count == 1) {
    abort(
      "treatment", ticked(arms$name), " has only the value ", quoted(arms$shown), ".",
      advice = "The data must hold both arms: check the column and any `subset`."
    )
  }
  if (count > 2 && (is.null(control) || !is.null(treated))) {
    abort(
      "treatment", ticked(arms$name), " has ", count, " values: ", listed(quoted(arms$shown)),
      ". Correct any misspelling.",
      advice = paste(
        "Then name the control arm with `control =` and no `treated`, or compare two arms with",
        "`subset`."
      )
    )
  }
  if (count > 50) {
    abort("treatment", ticked(arms$name), " has ", count, " values, too many for arms. Check it.")
  }
  found <- c(
    if (!is.null(control)) find_arm(arms, control, "control"),
    if (!is.null(treated)) 3 - find_arm(arms, treated, "treated")
  )
  if (length(unique(found)) > 1) abort("treatment", "`treated` and `control` must differ.")
  found[1] %||% (3 - recognize_treated(arms$name, arms$codes, arms$words, arms$shown))
}

# Labels outrank the codes beneath them, and codes count only if no label says otherwise.
recognize_treated <- function(name, codes, words, shown) {
  meaning <- function(x) (x %in% treated_words) - (x %in% control_words)
  if (prod(meaning(words)) == -1) {
    return(which.max(meaning(words)))
  }
  untreated <- grepl("\\b(control|comparison|placebo|sham|usual|standard|wait|no(t|ne)?\\b)", words)
  agree <- all(meaning(codes) * meaning(words) >= 0) && sum(meaning(codes) * untreated) <= 0
  if (prod(meaning(codes)) == -1 && agree) {
    return(which.max(meaning(codes)))
  }
  abort(
    "treatment", ticked(name), " has the values ", listed(quoted(shown)), ".",
    advice = "Say which is the treated arm with `treated =`."
  )
}

find_arm <- function(arms, value, argument) {
  if (!is.atomic(value) || length(value) != 1 || is.na(value)) {
    refuse_argument(argument, "one value of the treatment column")
  }
  wanted <- fold(as_label(without_labels(as_plain(value))))
  found <- which(arms$words == wanted)
  if (length(found) == 0) found <- which(arms$codes == wanted)
  if (length(found) != 1) {
    abort(
      "treatment", ticked(argument), " has ", quoted(value), ", but ", ticked(arms$name),
      " has the values ", listed(quoted(arms$shown)), ". Give one of them."
    )
  }
  found
}

# The code, from 0 for the control, of the arm that a user names by label or by value.
arm_code <- function(arms, value, argument) {
  known <- list(
    name = arms$name, words = fold(arms$labels), codes = fold(as_label(arms$values)),
    shown = arms$labels
  )
  find_arm(known, value, argument) %% length(arms$labels)
}

# The label of each code.
arm_labels <- function(arms, codes = seq_along(arms$labels) - 1) {
  arms$labels[replace(codes, codes == 0, length(arms$labels))]
}

treated_arms <- function(arms) seq_len(length(arms$labels) - 1)

# From the control up.
arm_words <- function(arms) {
  if (length(arms$labels) == 2) c("control", "treated") else arm_labels(arms)
}

describe_arms <- function(arms) paste(arms$name, "=", arms$labels)
