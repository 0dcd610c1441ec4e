# What multcomp, marginaleffects and modelsummary ask of a model.

# multcomp would use the normal distribution, and its t distribution needs whole df.
#' @exportS3Method multcomp::modelparm
modelparm.pcrt <- function(model, coef. = coef, vcov. = vcov, df = NULL, ...) { # nolint
  df <- df %||% df.residual(model)
  whole <- if (is.finite(df)) floor(df + 1e-9) else 0
  read <- function(given) if (is.function(given)) given(model) else given
  estimates <- read(coef.)
  structure(
    list(coef = estimates, vcov = read(vcov.), df = whole, estimable = !is.na(estimates)),
    class = "modelparm"
  )
}

# marginaleffects refuses any class that this option does not name.
.onLoad <- function(libname, pkgname) {
  classes <- getOption("marginaleffects_model_classes")
  options(marginaleffects_model_classes = union(classes, "pcrt"))
}

#' @exportS3Method marginaleffects::get_coef
get_coef.pcrt <- function(model, ...) coef(model) # nolint

# It takes derivatives by moving the estimates of a copy.
#' @exportS3Method marginaleffects::set_coef
set_coef.pcrt <- function(model, coefs, ...) { # nolint
  model$results$estimate <- unname(coefs)
  model
}
