# Analyses the Achievement Awards trial of Angrist and Lavy (2009), from the clubSandwich package.
library(pairedcrt)
data("AchievementAwardsRCT", package = "clubSandwich")
awards <- subset(AchievementAwardsRCT, year == "2001")
labels <- c(
  Bagrut_status = "Matriculation certificate", lagscore = "Prior score", sex = "Sex",
  father_ed = "Father's schooling", mother_ed = "Mother's schooling", siblings = "Siblings",
  immigrant = "Immigrant", school_type = "School type"
)
for (name in names(labels)) attr(awards[[name]], "label") <- labels[[name]]

fit <- suppressMessages(pcrt(
  Bagrut_status ~ treated, awards, pair = pair, cluster = school_id,
  covariates = ~ lagscore + father_ed + mother_ed + sex + siblings + immigrant + school_type
))
print(summary(fit))

cat("\nAs a paper would give it:\n\n")
print(pcrt_table(fit))

report <- pcrt_report(
  fit, file.path("local", "awards.html"),
  title = "The Achievement Awards trial, 2001",
  subgroups = suppressMessages(pcrt_subgroups(fit, sex)),
  units = c(clusters = "schools", individuals = "students"), overwrite = TRUE
)
cat("\nThe full report is in ", report, ".\n", sep = "")
