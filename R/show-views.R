# A view is one outcome as tables, plots and reports show it. It has the `fit` and its `number`, the
# outcome's `index`, `name`, `title` and `measure`, the factor (`times`) and `unit` of its
# differences, and any `family`. A view of `effects` that were handed in, such as an index, has
# those rows and no `index`, and a `fit` only if that was handed in too.

# Fits, subgroups and tables of effects as one list, in which each subgroup is a fit.
as_shown <- function(x, argument, data = NULL) {
  items <- if (inherits(x, "pcrt") || is.data.frame(x)) list(x) else x
  usable <- function(item) inherits(item, "pcrt") || is.data.frame(item)
  if (!is.list(items) || length(items) == 0 || !all(vapply(items, usable, TRUE))) {
    refuse_argument(argument, "the result of pcrt(), or a list of them")
  }
  items <- do.call(c, unname(Map(checked_items, items, rlang::names2(items), argument)))
  # Only the first fit, or each subgroup of one, is described by further columns.
  for (k in which(!vapply(items, is.data.frame, TRUE))) {
    if (k == 1 || !is.null(items[[k]]$group)) items[[k]] <- check_fit(items[[k]], data)
  }
  check_one_level(items)
}

checked_items <- function(item, name, argument) {
  own <- if (inherits(item, "pcrt_subgroups")) {
    subgroup_fits(item)
  } else if (is.data.frame(item)) {
    effects <- check_effects(item, ticked(argument))
    list(as_pooled_fit(effects) %||% effects)
  } else {
    list(check_fit(item))
  }
  stats::setNames(own, rep(name, length(own)))
}

check_one_level <- function(items) {
  # One-sided tests may have a level of their own.
  kinds <- unique(do.call(rbind, lapply(items, function(item) {
    rows <- if (is.data.frame(item)) item else c(fit_hypotheses(item), item$analysis["level"])
    data.frame(level = rows$level, sides = rows$alternative == "two.sided")
  })))
  if (anyDuplicated(kinds$sides) || nrow(kinds) == 0) {
    abort("argument", "The fits have different levels. Give them one with update(fit, level = ).")
  }
  items
}

fits_among <- function(items) Filter(Negate(is.data.frame), items)

as_fits <- function(x, argument, data = NULL) {
  fits <- fits_among(as_shown(x, argument, data))
  if (length(fits) == 0) refuse_argument(argument, "the result of pcrt(), or a list of them")
  fits
}

# `items` are from as_shown().
outcome_views <- function(items, per = NULL, families = NULL) {
  if (!is.null(per)) check_number(per, 1e-9)
  fits <- fits_among(items)
  if (length(fits) > 0 && !is.null(fits[[1]]$group)) per <- outcome_view(1, "", fits[[1]], per)$per
  own <- unname(Map(fit_views, fits, rlang::names2(fits), seq_along(fits), list(per)))
  given <- vapply(items, is.data.frame, TRUE)
  views <- replace(items, !given, own)
  views[given] <- Map(
    effect_views, items[given], rlang::names2(items)[given], list(do.call(c, own))
  )
  views <- do.call(c, unname(views))
  titles <- of_views(views, "title")
  measures <- vapply(views, function(view) view$measure$words(view$measure), "")
  apart <- stats::ave(measures, titles, FUN = function(own) length(unique(own))) != "1"
  titles <- make.unique(ifelse(apart, paste0(titles, ", ", measures), titles), " #")
  in_families(Map(replace, views, "title", titles), families)
}

fit_views <- function(fit, given, number, per) {
  titles <- vapply(fit_outcomes(fit), label_of, "", study = fit$study, USE.NAMES = FALSE)
  titles <- under_name(titles, given)
  if (is_blank(given) && !is.null(fit$analysis$population)) {
    titles <- paste0(titles, " (", fit$analysis$population, ")")
  }
  shown <- seq_along(titles)
  if (!is.null(fit$group)) {
    titles <- paste0(titles, ", ", label_of(fit$study, fit$group$by), ": ", fit$group$label)
    shown <- which(fit_outcomes(fit) %in% fit$group$rows$outcome)
  }
  lapply(shown, function(k) c(outcome_view(k, titles[k], fit, per), number = number))
}

under_name <- function(titles, name) {
  if (is_blank(name)) titles else if (length(titles) == 1) name else paste0(name, ": ", titles)
}

outcome_view <- function(index, title, fit, per) {
  measure <- measure_of(fit$study, index)
  view <- list(
    fit = fit, index = index, name = fit_outcomes(fit)[index], title = title, measure = measure,
    times = if (measure$percent) 100 else 1, unit = if (measure$percent) "percentage points"
  )
  if (measure$by_time) {
    study <- outcome_study(fit$study, index)
    rate <- sum(outcome_values(study)) / sum(study_rows(study)$exposure)
    digits <- if (rate > 0) max(0, ceiling(-log10(rate))) else 0
    view$times <- view$per <- per %||% 10^setdiff(digits + 0:1, 1)[1]
    view$unit <- paste0(
      "per ", if (view$times == 1) "unit of" else with_commas(view$times), " ",
      label_of(study, column_name(study, "exposure"))
    )
  }
  view
}

# A view for each outcome, method and subgroup of a table of effects. `known` are the fits' views.
effect_views <- function(x, given, known) {
  if (any(x$result %in% c("means", "attrition", "tipping"))) {
    abort("argument", "Arm means and analyses of attrition need a table of their own, in rows.")
  }
  column <- function(name) if (is.null(x[[name]])) "" else or_blank(x[[name]], identity)
  keys <- paste(x$analysis, x$outcome, x$result, x$scale, column("subgroup"), column("method"))
  views <- lapply(unname(split(x, in_order(keys))), function(rows) {
    own <- Filter(function(view) view$fit$id %in% rows$analysis && is.null(view$fit$group), known)
    view <- find_view(rows, if (length(own) > 0) own)
    if (rows$scale[1] != "difference" || is_standardized(rows)) {
      view[c("times", "unit")] <- list(1, NULL)
    }
    list(
      fit = view$fit, effects = rows, name = rows$outcome[1], title = effect_title(rows, view),
      measure = described(new_measure("mean", NULL)), times = view$times, unit = view$unit,
      number = c(lapply(own, `[[`, "number"), Inf)[[1]]
    )
  })
  Map(replace, views, "title", under_name(of_views(views, "title"), given))
}

is_standardized <- function(rows) rows$result[1] %in% c("standardized", "index")

effect_title <- function(rows, view) {
  kind <- switch(rows$result[1],
    complier = "compliers", standardized = "in SDs", comparison = rows$method[1],
    if (rows$scale[1] != "difference") fold(scale_nouns(rows$scale[1]))
  )
  group <- stats::na.omit(rows[["subgroup"]][1])
  by <- if (length(group) > 0) label_of(view$fit$study, c(rows[["by"]], "subgroup")[1])
  title <- if (rows$result[1] == "index") "Index" else view$title
  paste(c(title, kind, paste0(by, ": ", group, recycle0 = TRUE)), collapse = ", ")
}

of_views <- function(views, field) vapply(views, function(view) view[[field]] %||% "", "")

is_index <- function(view) identical(view$effects$result[1], "index")

fitted_views <- function(views) Filter(function(view) is.null(view$effects), views)

# The views in order of their family, each index ahead of its outcomes.
in_families <- function(views, families) {
  own <- if (is.null(families)) rep("", length(views)) else family_of(views, families)
  index <- vapply(views, is_index, TRUE)
  number <- vapply(views, `[[`, 0, "number")
  # An index that no family names joins the first outcome of its fit.
  first <- match(number, replace(number, index, NA))
  joins <- index & is.na(own) & !is.na(first)
  own[joins] <- own[first[joins]]
  usual <- c("primary", "secondary", "harms")
  own[is.na(own)] <- if (all(names(families) %in% usual)) "secondary" else "other"
  ranks <- c(if (all(own %in% usual)) usual, "primary", names(families), own)
  place <- ifelse(index, if (is.null(families)) first - 0.5 else 0, seq_along(views))
  if (!is.null(families)) views <- Map(replace, views, "family", own)
  views[order(match(fold(own), fold(ranks)), place, na.last = FALSE)]
}

# NA for those not named. A title outranks a column's name, which fits may share.
family_of <- function(views, families) {
  given <- unlist(families, use.names = FALSE)
  if (!is.character(given) || !rlang::is_named(families)) {
    refuse_argument(
      "families", "a named list, like list(primary = \"y1\", harms = c(\"y2\", \"y3\"))"
    )
  }
  known <- c(of_views(views, "title"), of_views(views, "name"))
  wrong <- c(setdiff(given, known), given[duplicated(given)])
  if (length(wrong) > 0) {
    abort(
      "argument", "`families` has ", quoted(wrong[1]), ". Name each outcome at most once, from ",
      listed(quoted(unique(known))), "."
    )
  }
  family <- rep(names(families), lengths(families))
  vapply(
    views,
    function(view) c(family[given == view$title], family[given == view$name], NA_character_)[1], ""
  )
}

# Those of the first family.
primary_views <- function(views) views[of_views(views, "family") == of_views(views[1], "family")]

view_effects <- function(view) {
  view$effects %||% tidy(view$fit)[fit_effects(view$fit)$outcome == view$index, ]
}

# Its row of scale, hypothesis and alternative.
view_hypothesis <- function(view) {
  if (is.null(view$effects)) {
    fit_hypotheses(view$fit)[view$index, ]
  } else {
    hypotheses_in(view$effects, view$name)
  }
}

is_pooled <- function(fit) !is.null(fit$imputations)

# For each view, whom it analyses. A fit with no name for that is another population if it leaves
# some out, and another fit analyses everyone for the same outcome.
population_keys <- function(views) {
  fits <- lapply(views, `[[`, "fit")
  if (length(unique(lapply(views, `[[`, "number"))) == 1 || !is.null(fits[[1]]$group)) {
    return(rep("", length(views)))
  }
  ids <- vapply(views, function(view) trial_id(view$index, view$fit), "")
  whole <- !vapply(fits, function(fit) excludes_some(fit$study), TRUE)
  again <- !whole & ids %in% ids[whole]
  vapply(seq_along(views), function(k) {
    fits[[k]]$analysis$population %||% if (again[k]) paste("fit", views[[k]]$number) else ""
  }, "")
}

view_level <- function(view) view$effects$level[1] %||% view$fit$analysis$level

title_with_unit <- function(view) paste(c(view$title, view$unit), collapse = ", ")

view_method <- function(view) outcome_method(view$fit$method, view$name)
