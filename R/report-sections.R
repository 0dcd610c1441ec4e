# The report's flow, baseline and results. Each takes the list that pcrt_section() makes, and returns Markdown.

section_flow <- function(report) {
  fit <- report$fit
  nouns <- report$nouns
  counts <- flow_counts(fit$records, fit$trial)
  people <- counts$individuals
  share <- function(counts, noun) {
    if (!is.null(noun)) {
      paste(with_commas(sum(counts[4, ])), "of", with_commas(sum(counts[1, ])), noun)
    }
  }
  text <- if (length(fit$trial$lost$row) == 0) {
    paste("All", listed(unlist(nouns)), "in the data were analysed.")
  } else {
    lost <- sprintf(
      "%.1f%% in %s", 100 - 100 * people[4, ] / people[1, ], arm_titles(fit$records$arms)
    )
    paste0(
      listed(c(share(counts$clusters, nouns$clusters), share(people, nouns$individuals))),
      " in the data were analysed. The share of ", nouns$individuals %||% nouns$clusters,
      " lost or excluded was ", listed(lost, 50), "."
    )
  }
  figure <- function(plot = pcrt_consort(fit, !!report$reason, report$units)) {
    caption <- paste0("Flow of ", listed(unlist(nouns)), for_first_fit(report), ".")
    report$figure(plot, caption)
  }
  c(md_text(text), figure() %||% md_table(format_flow(flow_table(fit))))
}

for_first_fit <- function(report) {
  if (length(report$fits) > 1) paste(", for", Find(function(view) view$number == 1, report$views)$title)
}

section_balance <- function(report) {
  populations <- c("randomized", if (length(report$fit$trial$lost$row) > 0) "analysed")
  unlist(lapply(populations, function(population) {
    table <- baseline_table(report$fits, report$baseline, population, report$units)
    whom <- if (population == "analysed") {
      paste0("those analysed", for_first_fit(report))
    } else {
      "all randomized"
    }
    attr(table, "notes") <- c(attr(table, "notes"), balance_sentence(report, population))
    report$table(table, paste0("Baseline characteristics of ", whom, "."))
  }))
}

balance_sentence <- function(report, population) {
  fit <- report$fit
  balance <- pcrt_balance(fit, NULL, report$draws, report$seed, population = population)
  test <- attr(balance, "test")
  tested <- c(
    if (length(unique(fit$trial$size)) > 1) "cluster size",
    if (length(method_terms(fit$method)) > 0) "the covariates adjusted for"
  )
  if (length(tested) > 0 && is.null(report$design)) {
    arms <- if (nrow(test) > 1) paste(" for", titles_of_arms(test$arm, fit$records$arms))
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
  shares <- shares[order(-shares$importance), ]
  names <- vapply(
    sub("^[.]size$", "cluster size", shares$covariate), variable_label, "", view$fit$records$data
  )
  paste0(
    describe_leaning(replace(leaning, "outcome", view$title)),
    if (nrow(shares) > 0) {
      paste0(
        " Its adjustment came mostly from ",
        listed(utils::head(paste0(names, " (", percent(shares$importance), ")"), 5)), "."
      )
    }
  )
}
