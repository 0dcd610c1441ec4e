# Analyses the Achievement Awards trial of Angrist and Lavy (2009), from the clubSandwich package.
library(pairedcrt)
data("AchievementAwardsRCT", package = "clubSandwich")

fit <- suppressMessages(pcrt(
  Bagrut_status ~ treated, AchievementAwardsRCT,
  pair = pair, cluster = school_id, subset = year == "2001"
))
print(fit)

cat("\nThe paper's estimators side by side, with and without the lagged score:\n\n")
print(pcrt_compare(suppressMessages(update(fit, covariates = ~lagscore))))
