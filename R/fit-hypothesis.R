# What an analysis declares: a scale, a null value and a side, for all outcomes or for each.
# A fit that declares more than a two-sided test of no difference holds its table of effects on
# those terms, as `declared`.

# The parts as they were given, each NULL if it was not.
check_hypothesis <- function(scale, null, alternative) {
  each <- function(values, choices, name) {
    if (length(values) > 0) vapply(as.list(values), check_choice, "", choices, name)
  }
  list(
    scale = each(scale, names(effect_scales), "scale"),
    null = if (!is.null(null)) stats::setNames(check_numbers(unlist(null), "null"), names(null)),
    alternative = each(alternative, names(side_words), "alternative")
  )
}

no_effect <- function(scales) {
  vapply(effect_scales[scales], function(one) one$inverse(0), 0, USE.NAMES = FALSE) + 0
}

# A row for each outcome, with the columns that a table of effects has for the same.
declared_hypotheses <- function(method, outcomes) {
  each <- function(name, usual) {
    given <- method[[name]]
    if (rlang::is_named(given)) {
      # A method may speak of outcomes that other fits have, if it leaves none of these unsaid.
      if (!all(names(given) %in% outcomes) && !all(outcomes %in% names(given))) {
        refuse_argument(name, paste("named by the outcomes:", listed(ticked(outcomes), 30)))
      }
      return(ifelse(outcomes %in% names(given), given[outcomes], usual))
    }
    if (!length(given) %in% c(0, 1, length(outcomes))) {
      refuse_argument(name, "one value, or one for each outcome")
    }
    rep_len(unname(given) %||% usual, length(outcomes))
  }
  scale <- each("scale", "difference")
  if (length(method$null) == 1 && !rlang::is_named(method$null) && any(scale != scale[1])) {
    abort("argument", "The outcomes differ in their scale, so name each `null` by its outcome.")
  }
  null <- each("null", no_effect(scale))
  if (!all(is.finite(suppressWarnings(on_link(null, scale))))) {
    refuse_argument(
      "null", "a value that the scale allows: above 0 for a ratio, below 1 for efficacy"
    )
  }
  list2DF(list(
    outcome = outcomes, scale = scale, hypothesis = null,
    alternative = each("alternative", "two.sided")
  ))
}

# Refuses a null value that its scale rules out, or that is plainly a percentage. `reach` is half
# the sum of a contrast's absolute weights.
check_margins <- function(null, scale, measures, reach = 1) {
  widths <- vapply(measures, function(measure) {
    if (measure$kind == "rmst") measure$horizon else diff(as.double(measure$range))
  }, 0)
  beyond <- scale == "difference" & abs(null) >= reach * widths
  percentage <- scale == "ratio" & null >= 50 | scale == "efficacy" & null <= -5
  if (any(beyond, percentage)) {
    value <- as_label(rep_len(null, length(beyond))[beyond | percentage][1])
    abort(
      "argument", "`null` is ", value, if (any(beyond)) {
        ", which no difference in this outcome can reach. Give 5 points of risk as 0.05, and a "
      } else {
        ", which looks like a percentage. Give 125% as 1.25, an efficacy of -10% as -0.1, and a "
      }, "margin on another scale with its `scale`."
    )
  }
}

# That of the first outcome that a method speaks of.
primary_hypothesis <- function(method) declared_hypotheses(method, declared_outcomes(method))[1, ]

# By their names, or else their places.
declared_outcomes <- function(method) {
  parts <- unname(hypothesis_parts(method))
  unique(unlist(lapply(parts, names))) %||% seq_len(max(1, lengths(parts)))
}

# Each outcome's, from the first of its rows in a table of effects.
hypotheses_in <- function(effects, outcomes) {
  usual <- declared_hypotheses(NULL, outcomes)
  row <- match(outcomes, effects$outcome)
  if (!is.null(effects)) {
    usual[!is.na(row), ] <- plain_table(effects)[row[!is.na(row)], names(usual)]
  }
  usual
}

fit_hypotheses <- function(fit) hypotheses_in(fit$declared, fit_outcomes(fit))

# For each row, whether it is a two-sided test of no effect.
is_usual_test <- function(rows) {
  rows$hypothesis == no_effect(rows$scale) & rows$alternative == "two.sided"
}

is_plain_difference <- function(rows) rows$scale == "difference" & is_usual_test(rows)

with_declared <- function(fit, hypotheses) {
  if (!all(is_plain_difference(hypotheses))) fit$declared <- declared_effects(fit, hypotheses)
  fit
}

# A generic, since contrasts are made in a higher layer.
declared_effects <- function(fit, hypotheses, level = NULL) UseMethod("declared_effects")

# "non-inferiority" or "superiority" for a one-sided test against a margin, and else NA.
margin_claim <- function(rows) {
  gap <- sign(rows$hypothesis - no_effect(rows$scale))
  side <- c(less = 1, greater = -1, two.sided = 0)[rows$alternative]
  c("superiority", NA, "non-inferiority")[2 + gap * side]
}

on_differences <- function(fit) all(fit$declared$scale == "difference")

# What the declared result has to say, beyond the fit's own notices.
declared_notes <- function(fit) {
  notes <- unique(unlist(strsplit(as.character(fit$declared$remarks), "\n", fixed = TRUE)))
  Filter(function(note) !any(grepl(note, fit$notices, fixed = TRUE)), notes)
}

# A value that two arguments may each give, or NULL if neither does.
agreed <- function(given, declared, name, source = "`method`") {
  if (!is.null(given) && !is.null(declared) && !isTRUE(all.equal(given, declared))) {
    abort(
      "argument", ticked(name), " is ", one_line(given), " here, but ", one_line(declared), " in ",
      source, ". Leave it out here."
    )
  }
  declared %||% given
}

hypothesis_parts <- function(method) {
  Filter(length, unclass(method)[c("scale", "null", "alternative")])
}

declares <- function(method) length(hypothesis_parts(method)) > 0

other_side <- function(side) {
  unname(c(two.sided = "two.sided", less = "greater", greater = "less")[side])
}

unique_or_all <- function(x) if (all(x == x[1])) x[1] else x
