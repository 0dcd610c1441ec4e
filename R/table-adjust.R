# Adjusting a table's p-values within each family of outcomes.

# `values` has each view's rows. Effects that were handed in, such as an index, belong to no test.
with_adjusted <- function(values, views, request) {
  choices <- c(stats::p.adjust.methods, "max_t", "westfall_young", "sharpened")
  adjust <- check_choice(request$adjust, choices, "adjust")
  values <- lapply(values, cbind, p.adjusted = NA_real_)
  fitted <- which(vapply(views, function(view) is.null(view$effects), TRUE))
  notes <- NULL
  # Populations are ways to look at one comparison, and are not adjusted against each other.
  populations <- if (length(fitted) > 0) population_keys(views[fitted])
  for (own in split(fitted, paste(of_views(views[fitted], "family"), populations))) {
    p <- lapply(values[own], `[[`, "p.value")
    if (adjust != "none" && sum(!is.na(unlist(p))) > 1) {
      found <- switch(adjust,
        max_t = max_t_family(unlist(p), views[own]),
        westfall_young = resampled_family(values[own], views[own], request),
        list(p = adjusted_p(unlist(p), adjust))
      )
      values[own] <- Map(replace, values[own], "p.adjusted", utils::relist(found$p, p))
      notes <- union(notes, found$notes)
    }
  }
  tested <- bind_filled(values[fitted[populations == populations[1]]])
  how <- reader_facts(adjustment_note(tested$p.value, adjust, tested$family))
  alone <- length(how) > 0 && any(vapply(views, is_index, TRUE))
  structure(values, notes = c(how, notes, "An index is not among those comparisons."[alone]))
}

adjusted_title <- function(adjust, noun) {
  if (adjust == "sharpened") {
    return(paste("Sharpened", sub("^p", "q", noun)))
  }
  names <- c(max_t = "Max-t", westfall_young = "Westfall-Young", fdr = "BH")
  paste(if (adjust %in% names(names)) names[[adjust]] else capitalized(adjust), noun)
}

# list(p, notes), where `p` is NA for each control.
max_t_family <- function(p, views) {
  fit <- views[[1]]$fit
  if (length(unique(lapply(views, `[[`, "number"))) > 1 || !is.null(fit$group)) {
    abort("argument", "\"max_t\" needs one fit. Join the outcomes with cbind(), or use \"holm\".")
  }
  means <- fit_means(fit, vapply(views, `[[`, 0, "index"))
  own <- unique(do.call(rbind, lapply(views, view_hypothesis))[-1])
  if (nrow(own) > 1 || is_pooled(fit)) {
    abort("argument", "\"max_t\" needs one scale and hypothesis, and no pooling. Use \"holm\".")
  }
  found <- run_contrasts(
    means, arm_contrasts(means), own$scale,
    joint = "max_t", null = on_link(own$hypothesis, own$scale), alternative = own$alternative
  )$p_adjusted
  list(
    p = adjusted_p(p, "max_t", c(rbind(NA, matrix(found, ncol = length(views))))),
    notes = if (is_exact(fit)) reader_facts(inexact_notice("The max-t method"))
  )
}

resampled_family <- function(values, views, request) {
  p <- unlist(lapply(values, `[[`, "p.value"))
  fits <- lapply(views, `[[`, "fit")
  seed <- resolve_seed(request$seed %||% 1)
  sharp <- function(view) is_usual_test(view_hypothesis(view)) && !is_pooled(view$fit)
  found <- if (all(vapply(views, sharp, TRUE))) {
    westfall_young(fits, lapply(views, `[[`, "index"), request$draws, seed)
  }
  if (is.null(found)) {
    return(list(p = adjusted_p(p, "holm"), notes = paste(
      "Holm's method stands in for", listed(of_views(views, "title"), 99),
      "as they cannot be re-randomized together."
    )))
  }
  titles <- arm_titles(fit_arms(fits[[1]]))
  adjusted <- unlist(lapply(seq_along(values), function(k) {
    c(NA, found[, k])[match(values[[k]]$arm, titles)]
  }))
  # An exact fit's own p-value also allows for effects that follow size.
  least <- ifelse(unlist(lapply(values, `[[`, "inference")) %in% "exact", p, 0 * p)
  list(p = pmax(adjusted, least), notes = paste0(
    "They come from re-randomizing under ", describe_draws(attr(found, "draws"), seed),
    if (nrow(found) > 1) ", for each arm with the control, and allow for the arms as Holm's do", "."
  ))
}
