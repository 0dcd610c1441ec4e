# Analyses the Achievement Awards trial of Angrist and Lavy (2009), from the clubSandwich package.
library(pairedcrt)
data("AchievementAwardsRCT", package = "clubSandwich")

fit <- suppressMessages(pcrt(
  Bagrut_status ~ treated, AchievementAwardsRCT,
  pair = pair, cluster = school_id, subset = year == "2001", estimator = "auto",
  covariates = ~ lagscore + father_ed + mother_ed + sex + siblings + immigrant + school_type
))
print(summary(fit))

cat("\nAs a paper would give it:\n\n")
print(pcrt_table(fit))
