# The exact test on the 18 Angrist-Lavy pairs, against refitting in plain R.
source("bench/common.R")
source("bench/plain-replicate.R")

pairs <- subset(clubSandwich::AchievementAwardsRCT, year == "2001" & pair != 7)
fit <- suppressMessages(
  pcrt(Bagrut_status ~ treated, pairs, pair, school_id, NULL, ~ lagscore + .size, "loo")
)
say("First p-value of the process: %.2f s", system.time(pcrt_test(fit, conf.int = FALSE))[[3]])
times <- race(function() pcrt_test(fit, conf.int = FALSE), function() pcrt_test(fit), rounds = 3)
say("All 262,144 assignments: p-value %.2f s; with the interval %.1f s", times[1], times[2])

trial <- clusters(18)
plain <- 2^18 * race(function() plain_blend(trial, c("n", "x1")), calls = 20)
say("Plain R would take %.0f s for the p-value, or %.0f times as long", plain, plain / times[1])
