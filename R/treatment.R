# Deciding which arm is the treated one. Order is never a clue.

treated_words <- c("1", "true", "treatment", "treated", "intervention", "yes")
control_words <- c("0", "false", "control", "comparison", "no")

fold <- function(x) tolower(trim(as.character(x)))

# list(treated = logical per row, arms = how to speak of the two arms).
as_treatment <- function(column, rows, treated) {
  name <- column$name
  values <- column$values
  distinct <- unique(values)
  index <- match(values, distinct)
  is_text <- is.character(values) || is.factor(values)
  shown <- if (is_text) trim(as.character(distinct)) else as_label(distinct)
  blank <- is.na(distinct) | is.na(shown) | !nzchar(shown)
  if (any(blank)) refuse_gaps(name, rows[blank[index]])
  codes <- tolower(shown)
  shown <- with_value_labels(shown, distinct, column)
  arms <- !duplicated(codes)
  check_two_arms(name, shown[arms])
  words <- if (is.null(attr(values, "labels", exact = TRUE))) codes else fold(shown)
  chosen <- if (is.null(treated)) {
    recognize_treated(name, codes[arms], words[arms], shown[arms])
  } else {
    find_treated(name, treated, codes[arms], words[arms], shown[arms])
  }
  both <- which(arms)[c(chosen, 3 - chosen)]
  list(
    treated = (codes == codes[both[1]])[index],
    arms = list(
      name = name, labels = shown[both],
      values = if (is_text) shown[both] else as.vector(distinct[both]),
      # As lm() and estimatr name it, so that rows line up in a table of models.
      term = if (is.numeric(values)) name else paste0(name, shown[both[1]])
    )
  )
}

check_two_arms <- function(name, arms) {
  if (length(arms) == 1) {
    abort(
      "treatment", ticked(name), " has only the value ", quoted(arms),
      ". The data must hold both arms: check the column and any `subset`."
    )
  }
  if (length(arms) > 2) {
    abort(
      "treatment", ticked(name), " has ", length(arms), " values: ", listed(quoted(sort(arms))),
      ". Correct any misspelling, or compare two arms at a time with `subset`."
    )
  }
}

# Labels outrank the codes beneath them, and codes count only if no label says otherwise.
recognize_treated <- function(name, codes, words, shown) {
  meaning <- function(x) (x %in% treated_words) - (x %in% control_words)
  if (prod(meaning(words)) == -1) {
    return(which.max(meaning(words)))
  }
  if (prod(meaning(codes)) == -1 && all(meaning(codes) * meaning(words) >= 0)) {
    return(which.max(meaning(codes)))
  }
  abort(
    "treatment", ticked(name), " has the values ", listed(quoted(sort(shown))),
    ". Say which is the treated arm with `treated =`."
  )
}

find_treated <- function(name, treated, codes, words, shown) {
  if (!is.atomic(treated) || length(treated) != 1 || is.na(treated)) {
    refuse_argument("treated", "the one value of the treatment column that marks the treated arm")
  }
  wanted <- fold(as_label(treated))
  found <- which(words == wanted)
  if (length(found) == 0) found <- which(codes == wanted)
  if (length(found) != 1) {
    abort(
      "treatment", "`treated` is ", quoted(treated), ", but ", ticked(name), " has the values ",
      listed(quoted(sort(shown))), ". Give one of them."
    )
  }
  found
}
