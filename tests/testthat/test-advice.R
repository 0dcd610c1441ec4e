# The code that an error tells the user to write.
advised <- function(code) {
  message <- conditionMessage(testthat::expect_error(suppressMessages(code), class = "pcrt_error"))
  str2lang(sub("(?s).*write (.*)[.]$", "\\1", message, perl = TRUE))
}

fit_outcome <- function(outcome, data) {
  suppressMessages(pcrt(rlang::new_formula(outcome, quote(treated)), data, "pair", "school"))
}

test_that("advice on a text outcome keeps blanks missing, and counts every spelling", {
  passed <- tutoring$passed == 1
  gaps <- seq(3, length(passed), by = 7)
  answer <- ifelse(passed, "Yes", "No")
  grade <- cut(tutoring$score, c(-Inf, 40, 55, Inf), c("mild", "moderate", "severe"))
  cases <- list(
    list(answer, passed),
    list(replace(answer, gaps, c("", " ")[1 + gaps %% 2]), replace(passed, gaps, NA)),
    list(factor(replace(answer, gaps, "Don't know")), replace(passed, gaps, NA)),
    list(replace(answer, gaps, paste0(tolower(answer[gaps]), " ")), passed),
    list(as.ordered(grade), tutoring$score > 40),
    list(
      ordered(replace(as.character(grade), gaps, ""), c("", levels(grade))),
      replace(tutoring$score > 40, gaps, NA)
    )
  )
  for (case in cases) {
    data <- cbind(tutoring, `the answer` = case[[1]], truth = case[[2]])
    code <- advised(fit_outcome(quote(`the answer`), data))
    expect_numbers(fit_outcome(code, data), fit_outcome(quote(truth), data))
  }
  ranked <- cbind(tutoring, o = as.ordered(grade))
  expect_equal(advised(fit_outcome(quote(o), ranked)), quote(o >= "moderate"))
})

test_that("codes are categories where the formula says so", {
  data <- transform(tutoring, district = rep_len(1:45, nrow(tutoring)))
  fit <- function(covariates) fit_pupils(data, covariates = covariates, learner = learner_auto())
  named <- fit(~ sprintf("d%02d", district %% 30))
  expect_numbers(fit(~ factor(district %% 30)), named)
  data$code <- as.character(data$district %% 30)
  expect_numbers(fit(rlang::new_formula(NULL, advised(fit(~code)))), named)
  expect_equal(ncol(fit(~ as.factor(district))$trials[[1]]$covariates), 44)
  expect_refusal(fit(~ factor(school)), "column", "like an id")
})

test_that("covariates may be given as names, in every entry point", {
  data <- cbind(tutoring, `age 1` = sin(seq_len(nrow(tutoring))))
  schools <- aggregate(cbind(pretest, score, `age 1`) ~ school + pair + treated, data, mean)
  results <- function(x) {
    fit <- fit_pupils(data, covariates = x)
    drawn <- hush(pcrt_assign(schools[-3], "pair", 1, id = "school", balance = x, keep = 0.001))
    hush(list(
      tidy(fit), tidy(update(fit_pupils(data), covariates = x)), as.vector(drawn$treated),
      pcrt_compare(score ~ treated, data, "pair", "school", covariates = x)$estimate,
      pcrt_balance(fit_pupils(data), x, draws = 50, seed = 1)$p.value,
      printed(pcrt_table(fit_pupils(data), "baseline", covariates = x)),
      pcrt_match(schools[-2], x)$pair
    ))
  }
  expect_equal(results(c("pretest", "age 1")), results(~ pretest + `age 1`))
  expect_numbers(fit_pupils(covariates = character()), fit_pupils())
  expect_refusal(fit_pupils(covariates = "pretst"), "column", "Did you mean `pretest`")
})

test_that("a cluster's label with stray text in a few rows names its twin", {
  data <- transform(tutoring, school = paste("School", as.integer(factor(school))))
  first <- which(data$school == "School 1")
  fit <- function(label, rows) {
    data$school[first[rows]] <- label
    paste(capture_messages(pcrt(score ~ treated, data, pair, school)), collapse = "")
  }
  for (label in c("<b>School 1</b>", "School 1 (moved 2019)", "Schol 1", "\033[1mSchool 1", "1")) {
    for (rows in list(1, 1:3)) expect_match(fit(label, rows), "as \"School 1\"")
  }
  expect_false(grepl("misspelt", fit("School 101", 1:3)))
})

test_that("advice on a count is right for an expression, and a log's does not drop zeros", {
  schools <- aggregate(
    cbind(a = passed, b = 1 - passed, `all in` = 2) ~ pair + school + treated, tutoring, sum
  )
  expect_error(
    pcrt(a + b ~ treated, schools, pair, size = `all in`),
    "write (a + b) / `all in` with size = `all in`", fixed = TRUE
  )
  expect_refusal(fit_outcome(quote(log(passed)), tutoring), "value", "Leave out the log")
})
