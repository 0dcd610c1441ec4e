# The report's flow, baseline and results. A section takes the list that pcrt_section() makes.

section_flow <- function(report) {
  fit <- report$fit
  nouns <- c(unlist(report$nouns), observations = if (has_people(fit$study)) "observations")
  counts <- flow_counts(fit$study)
  total <- function(k) vapply(counts[names(nouns)], function(x) with_commas(sum(x[k, ])), "")
  rows <- counts$observations %||% counts$individuals
  lost <- 100 - 100 * rows["analysed", ] / rows["all", ]
  kept <- ifelse(total("analysed") == total("all"), "all", paste(total("analysed"), "of"))
  text <- if (identical(total("analysed"), total("all"))) {
    paste0(
      "All ", listed(nouns), if (is.null(subset_words(fit))) " in the data", " were analysed",
      if (differ_in_rows(fit$study)) " for at least one outcome" else for_first_fit(report), "."
    )
  } else {
    paste0(
      "The analysis kept ", listed(paste(kept, total("all"), nouns)),
      ". The share of ", nouns[length(nouns)], " lost or excluded was ",
      listed(sprintf("%.1f%% in %s", lost, arm_titles(fit_arms(fit))), 50), "."
    )
  }
  caption <- paste0("Flow of ", listed(nouns), for_first_fit(report), ".")
  figure <- report$figure(
    pcrt_consort(report$fits, !!report$reason, report$units, screened = report$screened), caption
  )
  text <- paste(collapse = " ", c(
    screened_sentence(report, counts), exclusion_sentence(fit, report$nouns), text,
    own_flow_sentences(report)
  ))
  c(md_text(text), figure %||% md_table(format_flow(flow_table(fit$study))))
}

screened_sentence <- function(report, counts) {
  screened <- report$screened
  if (!is.null(screened)) {
    paste0(
      "Of ", with_commas(sum(screened, counts$clusters["all", ])), " ", report$nouns$clusters,
      " assessed for eligibility, ", with_commas(sum(screened)), " were left out before the draw (",
      paste0(names(screened), ": ", with_commas(screened), collapse = "; "), ")."
    )
  }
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
  study <- report$fit$study
  table <- function(population) {
    baseline_table(report$fits, report$baseline, population, report["units"])
  }
  float <- function(table, population, whom) {
    attr(table, "notes") <- c(attr(table, "notes"), balance_sentence(report, population))
    report$table(table, paste0("Baseline characteristics of ", whom, "."))
  }
  all <- table("randomized")
  first <- float(all, "randomized", if (excludes_some(study)) "the subset" else "all randomized")
  kept <- if (any(row_stages(study) != stages[["analysed"]])) table("analysed")
  if (is.null(kept) || identical(plain_table(kept), plain_table(all))) {
    return(first)
  }
  whom <- paste0("those analysed", for_first_fit(report))
  c(first, if (is_alike(attr(all, "values"), attr(kept, "values"))) {
    md_text(paste0(
      "The balance was much the same among ", whom, ": no standardized difference changed by more ",
      "than 0.1."
    ))
  } else {
    float(kept, "analysed", whom)
  })
}

# Whether a second baseline table would say what the first has said.
is_alike <- function(all, kept) {
  counts <- all$kind == "total"
  least <- ifelse(all$level == all$level[1], 1, 0.9) * all$total
  identical(all$characteristic, kept$characteristic) &&
    all(kept$total[counts] >= least[counts]) &&
    all(abs(all$std.difference - kept$std.difference) <= 0.1, na.rm = TRUE)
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
    c("cluster size", if (more) "the outcomes and covariates at baseline")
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
  request <- c(report[c("adjust", "effect_size", "units", "draws", "seed")], crude = TRUE)
  timed <- Filter(x = report$views, function(view) {
    view$measure$timed && view$fit$results$has_means == 1 && !is_pooled(view$fit)
  })
  c(
    report$table(results_table(report$shown, request), "Outcomes by arm, and estimated effects."),
    md_notes(fit_facts(report, technical = FALSE)),
    unlist(lapply(timed, function(view) {
      report$figure(plot_survival(list(view)), paste0(
        if (view$measure$kind == "incidence") "Cumulative incidence" else "Survival", " by arm (",
        view$title, "), estimated at each time by the method of the main analysis."
      ))
    }))
  )
}
