# The report's flow, baseline and results. A section takes the list that pcrt_section() makes.

section_flow <- function(report) {
  fit <- report$fit
  nouns <- c(unlist(report$nouns), observations = if (has_people(fit$study)) "observations")
  counts <- flow_counts(fit$study)
  total <- function(k) vapply(counts[names(nouns)], function(x) with_commas(sum(x[k, ])), "")
  rows <- counts$observations %||% counts$individuals
  lost <- 100 - 100 * rows["analysed", ] / rows["all", ]
  text <- if (identical(total("analysed"), total("all"))) {
    paste0(
      "All ", listed(nouns), if (is.null(subset_words(fit))) " in the data", " were analysed",
      if (differ_in_rows(fit$study)) " for at least one outcome" else for_first_fit(report), "."
    )
  } else {
    paste0(
      "The analysis kept ", listed(paste(total("analysed"), "of", total("all"), nouns)),
      ". The share of ", nouns[length(nouns)], " lost or excluded was ",
      listed(sprintf("%.1f%% in %s", lost, arm_titles(fit_arms(fit))), 50), "."
    )
  }
  caption <- paste0("Flow of ", listed(nouns), for_first_fit(report), ".")
  figure <- report$figure(pcrt_consort(fit, !!report$reason, report$units), caption)
  text <- paste(
    c(exclusion_sentence(fit, report$nouns), text, own_flow_sentences(report)), collapse = " "
  )
  c(md_text(text), figure %||% md_table(format_flow(flow_table(fit$study))))
}

# The flow counts whoever is in any outcome of the first fit, and one alone may lose whole clusters.
own_flow_sentences <- function(report) {
  covers <- function(study, trial) {
    covered <- paste0("covers ", cluster_words(trial, report$nouns), ".")
    paste(c(covered, lost_units(study)), collapse = " ")
  }
  each <- vapply(report$views, function(view) {
    covers(with_outcomes(view$fit$study, view$index), view$fit$trials[[view$index]])
  }, "")
  vapply(setdiff(each, covers(report$fit$study, overall_trial(report$fit))), function(text) {
    paste("The analysis of", listed(of_views(report$views[each == text], "title"), 99), text)
  }, "")
}

for_first_fit <- function(report) {
  first <- Find(function(view) view$number == 1, report$views)
  if (length(report$fits) > 1) paste(" for", first$title)
}

section_balance <- function(report) {
  whom <- c(randomized = if (excludes_some(report$fit$study)) "the subset" else "all randomized")
  if (any(row_stages(report$fit$study) != stages[["analysed"]])) {
    whom["analysed"] <- paste0("those analysed", for_first_fit(report))
  }
  unlist(lapply(names(whom), function(population) {
    table <- baseline_table(report$fits, report$baseline, population, report$units)
    attr(table, "notes") <- c(attr(table, "notes"), balance_sentence(report, population))
    report$table(table, paste0("Baseline characteristics of ", whom[[population]], "."))
  }))
}

balance_sentence <- function(report, population) {
  fit <- report$fit
  balance <- tryCatch(
    quietly(pcrt_balance(fit, NULL, report$draws, report$seed, population = population)),
    pcrt_error_too_few = function(error) NULL
  )
  if (is.null(balance)) {
    return("Too few clusters have these rows for a test of balance.")
  }
  test <- attr(balance, "test")
  tested <- if (!has_baseline_rows(fit$study)) {
    c(
      if (length(unique(fit$trials[[1]]$size)) > 1) "cluster size",
      if (length(method_terms(fit$method)) > 0) "the covariates adjusted for"
    )
  } else {
    more <- any(balance$covariate != "cluster size")
    c("cluster size", if (more) "these rows' outcomes and covariates")
  }
  if (length(tested) > 0) {
    arms <- if (nrow(test) > 1) paste(" for", titles_of_arms(test$arm, fit_arms(fit)))
    paste0(
      "A joint test of balance on ", listed(tested), ", under ",
      describe_draws(test, attr(balance, "seed")), ", has p-value ",
      listed(paste0(format_p(test$p.value), arms), 50), "."
    )
  }
}

section_estimate <- function(report) {
  table <- results_table(report$views, report$adjust, report$effect_size, report$units)
  first <- Filter(function(view) view$index == 1, report$views)
  notes <- lapply(first, function(view) {
    facts <- reader_facts(view$fit$noted)
    several <- length(first) > 1 && length(fit_outcomes(view$fit)) == 1
    paste0(if (several) paste0(view$title, ": ") else "", facts, recycle0 = TRUE)
  })
  c(
    report$table(table, "Outcomes by arm, and estimated effects."),
    md_text(unlist(lapply(report$views, leaning_sentence))), md_notes(unlist(notes))
  )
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
  names <- vapply(strsplit(in_words(shares$covariate, "cluster size"), ": "), function(x) {
    paste(c(label_of(view$fit$study, x[1]), x[-1]), collapse = ": ")
  }, "")
  sources <- listed(paste0(names, " (", percent(shares$importance), ")", recycle0 = TRUE))
  paste0(
    describe_leaning(replace(leaning, "outcome", view$title)),
    paste0(" Its adjustment came mostly from ", sources, ".", recycle0 = TRUE)
  )
}
