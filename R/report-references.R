# The works that a report cites, by the estimator, variance or learner that calls for them.

references <- list(
  paper = c(
    "Mann, Sales and Gagnon-Bartsch",
    "Mann, C. Z., Sales, A. C. and Gagnon-Bartsch, J. A. A general framework for design-based",
    "treatment effect estimation in paired cluster-randomized experiments."
  ),
  ht = c(
    "Horvitz and Thompson 1952",
    "Horvitz, D. G. and Thompson, D. J. (1952). A generalization of sampling without replacement",
    "from a finite universe. *Journal of the American Statistical Association* 47, 663-685."
  ),
  ikn = c(
    "Imai, King and Nall 2009",
    "Imai, K., King, G. and Nall, C. (2009). The essential role of pair matching in",
    "cluster-randomized experiments, with application to the Mexican universal health insurance",
    "evaluation. *Statistical Science* 24, 29-53."
  ),
  ma = c(
    "Middleton and Aronow 2015",
    "Middleton, J. A. and Aronow, P. M. (2015). Unbiased estimation of the average treatment",
    "effect in cluster-randomized experiments. *Statistics, Politics and Policy* 6, 39-75."
  ),
  wls_ht = c(
    "Su and Ding 2021",
    "Su, F. and Ding, P. (2021). Model-assisted analyses of cluster-randomized experiments.",
    "*Journal of the Royal Statistical Society, Series B* 83, 994-1015."
  ),
  dcr = c(
    "de Chaisemartin and Ramirez-Cuellar 2024",
    "de Chaisemartin, C. and Ramirez-Cuellar, J. (2024). At what level should one cluster standard",
    "errors in paired and small-strata experiments? *American Economic Journal: Applied Economics*",
    "16, 193-212."
  ),
  spmk = c(
    "Schochet and others 2022",
    "Schochet, P. Z., Pashley, N. E., Miratrix, L. W. and Kautz, T. (2022). Design-based ratio",
    "estimators and central limit theorems for clustered, blocked RCTs. *Journal of the American",
    "Statistical Association* 117, 2135-2146."
  ),
  dk = c(
    "Donner and Klar 2000",
    "Donner, A. and Klar, N. (2000). *Design and Analysis of Cluster Randomization Trials in",
    "Health Research*. Arnold."
  ),
  cr2 = c(
    "Pustejovsky and Tipton 2018",
    "Pustejovsky, J. E. and Tipton, E. (2018). Small-sample methods for cluster-robust variance",
    "estimation and hypothesis testing in fixed effects models. *Journal of Business & Economic",
    "Statistics* 36, 672-683."
  ),
  hc = c(
    "MacKinnon and White 1985",
    "MacKinnon, J. G. and White, H. (1985). Some heteroskedasticity-consistent covariance matrix",
    "estimators with improved finite sample properties. *Journal of Econometrics* 29, 305-325."
  ),
  forest = c(
    "Breiman 2001", "Breiman, L. (2001). Random forests. *Machine Learning* 45, 5-32."
  )
)

# The key of the work behind each part of a fit's method, or NA.
reference_keys <- function(fit) {
  key <- function(name) {
    name <- switch(name, amw = "ikn", des_raj = , des_raj_arms = "ma", sub("^hc[0-3]$", "hc", name))
    if (name %in% names(references)) name else NA
  }
  estimator <- key(fit$results$estimator)
  c(
    estimator = if (is.na(estimator)) "paper" else estimator, variance = key(fit$results$variance),
    learner = key(fit$results[["learner"]] %||% "none")
  )
}

cite <- function(key) if (!is.na(key)) paste0(" (", references[[key]][1], ")")

reference_list <- function(keys) {
  keys <- unique(c("paper", stats::na.omit(keys)))
  entries <- vapply(references[keys], function(entry) paste(entry[-1], collapse = " "), "")
  unname(entries[order(fold(entries), method = "radix")])
}
