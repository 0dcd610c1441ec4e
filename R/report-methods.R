# The report's account of the design and the methods.

section_methods <- function(report) {
  fit <- report$fit
  nouns <- report$nouns
  titles <- arm_titles(fit_arms(fit))
  words <- fit_blocks(fit)
  opening <- paste0(
    capitalized(nouns$clusters), " were randomized ",
    if (is.null(words$described)) "without matching" else paste("within", words$described), " to ",
    listed(c(titles[-1], titles[1]), 50, "or"),
    if (excludes_some(fit$study)) ". " else ", and were analysed as assigned. ",
    if (!is.null(fit_constraint(fit))) paste(draw_sentence(fit_constraint(fit)$audit), ""),
    "The analysis", for_first_fit(report), " covers ", cluster_words(overall_trial(fit), nouns),
    if (!is.null(nouns$individuals)) paste(", with", count_words(fit, nouns)), "."
  )
  opening <- paste(c(opening, exclusion_sentence(fit, nouns)), collapse = " ")
  c(
    md_text(c(opening, shared_paragraphs(report$views, method_sentences, report$units))),
    if (!is.null(report$planned)) departure_blocks(report$planned, report$views)
  )
}

# Each of the views' sentences is given once, in a paragraph for the outcomes that it is true of.
shared_paragraphs <- function(views, describe, ...) {
  each <- lapply(views, describe, ...)
  sentences <- unique(unlist(each))
  whose <- lapply(sentences, function(one) which(vapply(each, is.element, TRUE, el = one)))
  groups <- unique(whose[order(-lengths(whose))])
  vapply(groups, function(group) {
    text <- paste(sentences[vapply(whose, identical, TRUE, group)], collapse = " ")
    if (length(group) == length(each)) {
      return(text)
    }
    outcomes <- listed(of_views(views[group], "title"), 99)
    paste0("For ", outcomes, ", ", fold(substr(text, 1, 1)), substring(text, 2))
  }, "")
}

# Whom `subset` left out of each arm. Without that, a reader would take it for intention to treat.
exclusion_sentence <- function(fit, nouns) {
  if (!excludes_some(fit$study)) {
    return(subset_sentence(fit))
  }
  unit <- if (is.null(nouns$individuals)) "clusters" else "individuals"
  counts <- flow_counts(fit$study)[[unit]]
  shares <- paste(with_commas(counts["subset", ]), "of", with_commas(counts["all", ]))
  paste0(
    "Only ", subset_words(fit), " were analysed, which excluded ",
    listed(rev(paste(shares, nouns[[unit]], "in", arm_titles(fit_arms(fit)))), 50),
    ", so this is not an analysis of all who were randomized."
  )
}

cluster_words <- function(trial, nouns) {
  paste0(with_commas(count_clusters(trial)), " ", nouns$clusters, in_sets(trial))
}

count_words <- function(fit, nouns) {
  people <- if (has_people(fit$study)) {
    c("observations of", with_commas(count_people(analysed(fit$study))))
  }
  paste(
    c(with_commas(sum(study_rows(analysed(fit$study))$people)), people, nouns$individuals),
    collapse = " "
  )
}

method_sentences <- function(view, units) {
  fit <- view$fit
  keys <- reference_keys(fit)
  measure <- view$measure
  inference <- view_effects(view)$inference
  own <- view_hypothesis(view)
  sides <- if (own$alternative == "two.sided") "two-sided" else "one-sided"
  df <- unique(range(round(view_effects(view)$df, 1)))
  c(
    paste0("The estimand is the average effect over ", estimand_words(fit, units), "."),
    if (!is_plain(measure)) paste0("Each cluster's outcome is ", measure$derived(measure), "."),
    if (borrows_hazards(fit)[view$index]) {
      "A cluster whose follow-up ends early goes on with the hazards of its whole arm."
    },
    paste0("Effects were estimated by ", estimator_phrase(fit), cite(keys[["estimator"]]), "."),
    covariate_sentence(view), baseline_sentence(view), timing_sentence(fit), missing_sentence(fit),
    paste0("Standard errors ", variance_phrase(fit, units), cite(keys[["variance"]]), "."),
    if (view$number > 1 && excludes_some(fit$study)) {
      exclusion_sentence(fit, unit_words(fit$study, units))
    },
    if (!is_plain_difference(own)) {
      paste0("The primary result is ", result_words(own, view$times, view$unit), ".")
    },
    paste("Confidence intervals and", sides, "p-values use", if (all_exact(inference)) {
      paste0(
        "a randomization test", cite(keys[["inference"]]), ". They are ", exact_assumption, "."
      )
    } else if (any(inference %in% "exact")) {
      paste0(
        "an exact randomization test, or where the results say so ", other_sources(inference), "."
      )
    } else if (any(inference %in% "poisson")) {
      paste0(other_sources(inference), ".")
    } else if (all(is.infinite(df))) {
      "the normal distribution."
    } else {
      paste("the t distribution on", paste(df, collapse = " to "), "degrees of freedom.")
    })
  )
}

estimator_phrase <- function(fit) {
  if (fit$results$estimator != "loo") {
    return(describe_estimator(fit))
  }
  "a design-based method, which rests on the randomization and on no model of the outcome"
}

estimand_words <- function(fit, units) {
  study <- fit$study
  nouns <- unit_words(study, units)
  if (fit$analysis$estimand == "cluster") {
    return(paste0(nouns$clusters, ", each counted once"))
  }
  paste0(
    if (is_rate(fit)) "person-time" else row_words(study, units),
    if (has_weights(study)) paste(", weighted by", label_of(study, column_name(study, "weights")))
  )
}

covariate_words <- function(method, data) {
  vapply(term_words(method, "cluster size"), variable_label, "", data, USE.NAMES = FALSE)
}

baseline_sentence <- function(view) {
  if (".baseline" %in% all.vars(view_method(view)$covariates)) {
    paste(
      "The outcome at baseline is",
      if (has_people(view$fit$study)) "the same person's value" else "its mean in the cluster",
      "before assignment, and nobody was left out for lack of one."
    )
  }
}

timing_sentence <- function(fit) {
  study <- fit$study
  later <- if (has_baseline_rows(study)) columns_read(study, adjusting_columns(fit), "later")
  if (length(later) > 0) {
    paste0(
      "For lack of a baseline value, ",
      covariate_list(list(covariates = check_one_sided(later)), study),
      if (length(later) > 1) " were" else " was", " taken at follow-up."
    )
  }
}

covariate_sentence <- function(view) {
  fit <- view$fit
  terms <- covariate_list(view_method(view), fit$study)
  averaged <- !has_single_rows(fit) && !learner_is(fit$method, "individuals")
  if (!nzchar(terms)) {
    return("No baseline covariates were specified.")
  }
  paste0("Adjustment was for ", if (averaged) "the cluster means of ", terms, ".")
}

missing_sentence <- function(fit) {
  trials <- fit$trials
  joint <- fit$analysis$missing == "listwise" && length(fit_outcomes(fit)) > 1
  all_or_none <- if (joint) ", and those who lack any were left out of all"
  c(
    if (is_pooled(fit)) {
      paste(
        "Missing values were imputed", length(fit$imputations), "times, and the results pooled by",
        "Rubin's rules, with Barnard and Rubin's degrees of freedom."
      )
    } else if (has_missing(fit$study)) {
      paste0("Missing outcomes were not imputed", all_or_none, ".")
    },
    describe_response(fit, function(method) covariate_words(method, study_columns(fit$study))),
    if (any(unlist(lapply(trials, `[[`, "size")) == 0)) {
      "Sets that lost a cluster were kept, which assumes that it would have been lost in any arm."
    }
  )
}

section_software <- function(report) {
  engine_start()
  md_text(paste0(
    "This report was made with pairedcrt ", utils::packageVersion("pairedcrt"), ", R ",
    getRversion(), " and Java ", java_property("java.version"), "."
  ))
}

section_references <- function(report) reference_list(unlist(lapply(report$fits, reference_keys)))
