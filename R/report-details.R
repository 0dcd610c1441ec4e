# The appendix on methods, which alone uses the package's own terms.

section_details <- function(report) {
  subgroups <- unlist(lapply(report$subgroups, technical_remarks))
  c(
    md_text(c(
      shared_paragraphs(report$views, detail_sentences),
      paste(unlist(lapply(report$views, leaning_sentence)), collapse = " ")
    )),
    md_notes(c(fit_facts(report, technical = TRUE), subgroups))
  )
}

detail_sentences <- function(view) {
  fit <- view$fit
  c(
    paste0(
      "The estimator is ", describe_estimator(fit),
      paste0(", as in estimator \"", fit$results$preset, "\" of pairedcrt", recycle0 = TRUE), "."
    ),
    learner_sentence(fit, reference_keys(fit)),
    paste0("Standard errors come from ", fit$results$variance_words, "."),
    if (any(view_effects(view)$inference %in% "exact")) {
      "The randomization test is of the same learner's residuals, trained blind to the assignment."
    }
  )
}

automatic_words <- function(unbiased) {
  paste0(
    "It weighs regressions on the individuals, regressions on the clusters and no adjustment by ",
    "their evidence there", if (unbiased) ", which keeps the estimate unbiased", "."
  )
}

learner_sentence <- function(fit, keys) {
  words <- fit_blocks(fit)
  if (is_given(fit$method)) {
    "The predicted outcomes were supplied with the data."
  } else if (!is.null(fit_learner(fit))) {
    paste0(
      "Each ", words$unit, "'s outcomes were predicted from the other ", words$unit, "s by ",
      describe_fit_learner(fit), cite(keys[["learner"]]), ".",
      if (learner_is(fit$method, "individuals")) {
        paste("", automatic_words(fit$results$bias == "none"))
      }
    )
  }
}

leaning_sentence <- function(view) {
  leaning <- leaning_table(view$fit)[view$index, ]
  shares <- importance_table(view$fit)
  shares <- shares[shares$outcome == view$name & shares$importance >= 0.05, ]
  if (is.null(leaning) || is.null(shares)) {
    return(NULL)
  }
  shares <- utils::head(shares[order(-shares$importance), ], 5)
  # A factor's column is named "variable: level".
  names <- vapply(strsplit(for_readers(shares$covariate), ": "), function(x) {
    paste(c(label_of(view$fit$study, x[1]), x[-1]), collapse = ": ")
  }, "")
  sources <- listed(paste0(names, " (", percent(shares$importance), ")", recycle0 = TRUE))
  paste0(
    describe_leaning(replace(leaning, "outcome", view$title)),
    paste0(" Its adjustment came mostly from ", sources, ".", recycle0 = TRUE)
  )
}

# Notices on the workings of a method belong here, and those on the trial in the main text.
is_technical <- function(one) one$kind %in% c("covariate", "crowding", "method", "variance")

fit_facts <- function(report, technical) {
  first <- Filter(function(view) view$index == 1, report$views)
  unlist(lapply(first, function(view) {
    facts <- reader_facts(Filter(function(one) is_technical(one) == technical, view$fit$noted))
    several <- length(first) > 1 && length(fit_outcomes(view$fit)) == 1
    paste0(if (several) paste0(view$title, ": ") else "", facts, recycle0 = TRUE)
  }))
}

# Those of a table of subgroups, as its rows have them.
technical_remarks <- function(x) {
  fits <- do.call(c, lapply(attr(x, "groupings"), `[[`, "fits"))
  intersect(notes_of(x), unlist(lapply(fits, function(fit) {
    reader_facts(with_prefix(Filter(is_technical, fit$noted), paste0(describe_group(fit), ": ")))
  })))
}
