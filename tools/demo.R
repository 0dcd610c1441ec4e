# Analyses the Achievement Awards trial of Angrist and Lavy (2009), from the clubSandwich package.
library(pairedcrt)
data("AchievementAwardsRCT", package = "clubSandwich")

fit <- suppressMessages(pcrt(
  Bagrut_status ~ treated, AchievementAwardsRCT,
  pair = pair, cluster = school_id, subset = year == "2001",
  covariates = ~ lagscore + father_ed + mother_ed + sex + siblings + immigrant + school_type
))
print(summary(fit))

cat("\nAs a paper would give it:\n\n")
print(pcrt_table(fit))

report <- pcrt_report(
  list(`Matriculation certificate` = fit), file.path("local", "awards.html"),
  title = "The Achievement Awards trial, 2001",
  subgroups = suppressMessages(pcrt_subgroups(fit, sex)),
  units = c(clusters = "schools", individuals = "students"), overwrite = TRUE
)
cat("\nThe full report is in ", report, ".\n", sep = "")
