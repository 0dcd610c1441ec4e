# The default's error over that of no adjustment, in trials made from real clustered data and in
# simulated ones with a very large pair. Writes the table of the methods vignette.
source("bench/common.R")

packaged <- function(name, package, file = name) {
  found <- new.env()
  data(list = file, package = package, envir = found)
  as.data.frame(found[[name]])
}
schools <- packaged("apipop", "survey", "api")
boston <- transform(MASS::Boston, town = paste(tax, indus))

# Each is the data, and outcome ~ covariates | cluster.
sources <- list(
  list(packaged("Hsb82", "mlmRev"), mAch ~ ses + minrty + sx + sector | school),
  list(packaged("Exam", "mlmRev"), normexam ~ standLRT + sex + schgend + intake | school),
  list(packaged("Chem97", "mlmRev"), score ~ gcsescore + gender + age | lea),
  list(packaged("Chem97", "mlmRev"), score ~ gcsescore + gender + age | school),
  list(packaged("Contraception", "mlmRev"), use == "Y" ~ age + urban + livch | district),
  list(packaged("Gcsemv", "mlmRev"), written ~ course + gender | school),
  list(packaged("guImmun", "mlmRev"), immun == "Y" ~ pcInd81 + kid2p + momEd + rural | comm),
  list(packaged("guPrenat", "mlmRev"), prenat == "Modern" ~ ssDist + indig + momEd | cluster),
  list(packaged("ScotsSec", "mlmRev"), attain ~ verbal + sex + social | primary),
  list(packaged("bdf", "mlmRev"), aritPOST ~ IQ.perf + ses + homework + satiprin | schoolNR),
  list(packaged("Mmmec", "mlmRev"), deaths / expected ~ uvb + expected | region),
  list(packaged("Socatt", "mlmRev"), as.numeric(numpos) ~ age + gender + religion | district),
  list(schools, api00 ~ meals + ell + enroll + stype | dnum),
  list(schools, growth ~ api99 + meals + ell + enroll + mobility | cnum),
  list(schools, emer ~ meals + ell + enroll | cnum),
  list(boston, medv ~ crim + rm + lstat + nox + dis | town),
  list(boston, crim ~ rm + lstat + nox + dis | town),
  list(lme4::grouseticks, TICKS ~ HEIGHT + YEAR | LOCATION),
  list(MASS::epil, y ~ base + age | subject)
)

# Some of a source's clusters, paired at random, by size, or by the first covariate.
made_trials <- function(data, formula) {
  x <- na.omit(data[all.vars(formula[[3]][[2]])])
  rows <- data[rownames(x), ]
  rows <- na.omit(data.frame(
    y = as.numeric(eval(formula[[2]], rows)), id = paste(eval(formula[[3]][[3]], rows)),
    model.matrix(~., x)[, -1]
  ))
  plans <- expand.grid(pairs = c(8, 12, 20, 30), by = 1:3)
  plans <- plans[2 * plans$pairs <= length(unique(rows$id)), ]
  Map(function(pairs, by) {
    trial <- rows[rows$id %in% sample(unique(rows$id), 2 * pairs), ]
    key <- list(runif(2 * pairs), table(trial$id), tapply(trial[[3]], trial$id, mean))[[by]]
    trial$pair <- ((rank(key, ties.method = "first") + 1) %/% 2)[factor(trial$id)]
    trial
  }, plans$pairs, plans$by)
}

# The outcome rises with the number of shops, and levels off well below the largest pair's.
towns <- function() {
  n <- c(sort(round(exp(rnorm(26, 3.5, 0.4)))), 280, 200)
  id <- rep(1:28, n)
  shops <- (n * exp(rnorm(28, 0, 0.3)))[id]
  y <- pmin(shops, 55) / 5 + rnorm(28)[id] + rnorm(length(id), 0, 3)
  data.frame(y, id, shops, pair = (id + 1) %/% 2)
}

errors <- function(trial) {
  covariates <- reformulate(setdiff(names(trial), c("y", "id", "pair")))
  automatic <- function(guard) pcrt_method("loo", NULL, covariates, learner_auto(guard))
  methods <- list(pcrt_method("loo"), automatic(TRUE), automatic(FALSE))
  mse <- suppressMessages(pcrt_simulate(
    pcrt_population(trial, "pair", control = "y", treated = "y", cluster = "id"), methods, 1, 200, 1
  ))$mse
  mse[-1] / mse[1]
}

set.seed(1)
trials <- list(
  `Real clusters` = unlist(lapply(sources, function(own) do.call(made_trials, own)), FALSE),
  `Simulated, with a very large pair` = replicate(50, towns(), FALSE)
)
table <- do.call(rbind, Map(function(data, trials) {
  ratios <- vapply(trials, errors, c(0, 0))
  data.frame(
    data, guard = c("yes", "no"), trials = length(trials),
    typical = signif(exp(rowMeans(log(ratios))), 2), harmed = rowSums(ratios > 1.15),
    worst = signif(apply(ratios, 1, max), 3)
  )
}, names(trials), trials))
print(table, row.names = FALSE)
write.csv(table, "vignettes/harm.csv", row.names = FALSE)
