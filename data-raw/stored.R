# Saves one of each kind of result, as the fixture of the installed version's format. An existing
# fixture is never replaced.
library(pairedcrt)
for (helper in c("trials", "rounds", "stored")) {
  source(paste0("tests/testthat/helper-", helper, ".R"))
}
file <- sprintf("tests/testthat/fixtures/format-%d.rds", fit_pupils()$format)
stopifnot(!file.exists(file))

people <- within(followed(1, rep(list(0:1), 6)), time[c(4, 90)] <- event[c(4, 90)] <- NA)
lossy <- with_losses()
fit <- fit_pupils(lossy, covariates = ~ x1 + group, learner = learner_auto())
arms <- fit_pupils(random_pupils(1, rep(list(0:2), 5)), control = 0, estimator = "wls")
rate <- pcrt(event ~ treated, people, pair, school, exposure = time, weights = w)
schools <- random_trial(1)
design <- pcrt_assign(schools[c("pair", "n", "x1", "y")], pair, 1, balance = ~x1)
plan <- pcrt_plan(8, outcome = "rate", control_mean = 0.1, k = 0.2, person_time = 300)
declared <- pcrt_method(covariates = ~x1, scale = "ratio", null = 0.8, alternative = "greater")
imputed <- lapply(1:2, function(value) {
  fit_pupils(within(lossy, score[is.na(score)] <- 5 + value), covariates = ~x1)
})
saved <- list(
  plottable = list(
    declared = pcrt(score > 8 ~ treated, lossy, pair, school, method = declared),
    long = pcrt(y ~ arm, cohort(), pair, village, person = child, baseline = round == 0),
    pooled = pcrt_pool(imputed),
    fit = fit, arms = arms, rate = rate, test = pcrt_test(rate, scale = "ratio"),
    risk = pcrt(survival::Surv(time, event) ~ treated, people, pair, school, horizon = 2),
    subgroups = pcrt_subgroups(fit, group, "keep"), tipping = pcrt_tipping(fit, -1:1),
    comparison = pcrt_compare(fit),
    match = pcrt_match(schools[c("n", "x1")], ~x1, set_size = 3),
    power = pcrt_power(plan, 0.6, scale = "ratio", populations = 10, seed = 1),
    study = pcrt_simulate(plan, pcrt_method("loo"), 4, 10, seed = 1)
  ),
  others = list(
    outcomes = pcrt(cbind(score, x1) ~ treated, lossy, pair, school, missing = "by_outcome"),
    balance = pcrt_balance(fit, draws = 200, seed = 1),
    constrained = pcrt(y ~ treated, design, pair, size = n), design = design, plan = plan,
    contrast = pcrt_contrast(arms, "pairwise"), attrition = pcrt_attrition(fit),
    two_stage = pcrt_two_stage(rate), icc = pcrt_icc(fit), table = pcrt_table(fit),
    loop = with(schools, p_loop(y, treated, x1, pair, n, pred = p_ols_po))
  )
)
saved$tables <- tables_from_stored(saved)
saveRDS(saved, file, compress = "xz")
