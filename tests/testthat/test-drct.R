test_that("p_loop() takes dRCT's call", {
  trial <- random_trial(4)
  loop <- function(...) hush(p_loop(trial$y, trial$treated, P = trial$pair, n = trial$n, ...))
  as_loop <- function(fit) c(tauhat = unname(coef(fit)), varhat = c(vcov(fit)))
  both <- c("tauhat", "varhat")
  expect_equal(loop()[both], as_loop(fit_clusters(trial)))
  unweighted <- fit_clusters(
    trial,
    covariates = ~x1, learner = learner_wls("differences", FALSE), df = Inf
  )
  for (z in list(trial$x1, cbind(trial$x1), trial["x1"])) {
    expect_equal(loop(Z = z, pred = p_ols_v12)[both], as_loop(unweighted))
  }
  expect_equal(c(confint(loop(Z = trial$x1, pred = "p_ols_v12"))), c(confint(unweighted)))
  expect_equal(
    loop(Z = trial$x1, pred = p_ols_interp, weighted_imp = TRUE)[both],
    as_loop(fit_clusters(trial, covariates = ~x1))
  )
  from_list <- lapply(list(p_loomi, p_ols_v12), function(pred) loop(Z = trial$x1, pred = pred))
  expect_equal(from_list[[1]][both], as_loop(fit_clusters(trial)))
  expect_equal(from_list[[2]][both], as_loop(unweighted))
  expect_output(print(loop(Z = trial$x1)), "Std. Error")
  expect_refusal(loop(Z = trial$x1, pred = p_other), "argument", "`pred`")
})

test_that("p_loop() drops larger sets with a warning, and refuses two treated", {
  trial <- random_trial(5, c(2, 2, 3, 2, 2))
  expect_warning(fit <- hush(with(trial, p_loop(y, treated, P = pair, n = n))), "set 3")
  expect_equal(fit[["tauhat"]], unname(coef(fit_clusters(trial[trial$pair != 3, ]))))
  expect_refusal(p_loop(1:6, c(1, 0, 1, 1, 0, 1), P = rep(1:3, each = 2)), "design", "pair 2")
})

# The expected values are those that dRCT 1.0.0 gives for these made-up pairs.
five <- list(
  Y = c(4.4, 5.2, 4.2, 6.6, 5.3, 4.2, 5.5, 5.7, 5.6, 4.7), Tr = c(1, 0, 0, 1, 0, 1, 1, 0, 0, 1),
  P = rep(c(5, 2, 9, 7, 1), each = 2), n = 11:20
)

test_that("the mean's options give dRCT's results, without looking at `pred`", {
  loop <- function(...) unname(with(five, p_loop(Y, Tr, P = P, n = n, pred = undefined, ...))[1:2])
  expect_equal(loop(loo = FALSE), c(-0.195354838710, 0.284421194589))
  expect_equal(loop(loo = FALSE, weighted_imp = 1), c(-0.195720945721, 0.280588062659))
  expect_warning(
    fit <- with(five, p_loop(Y, Tr, P = replace(P, 1:2, NA), n = n)), "2 units without `P`"
  )
  expect_equal(unname(fit[1:2]), c(-0.1015152, 0.7023865), tolerance = 1e-6)
})

test_that("pair() has dRCT's tables, and a user's predictions give its results", {
  paired <- with(five, pair(Y, Tr, cbind(a = 1:10, b = 0), P, n))
  expect_named(paired$agg, c("P", "Y1", "Y2", "Tr", "Z.a1", "Z.a2", "Z.b1", "Z.b2", "n1", "n2"))
  expect_equal(paired$agg$Tr, c(0, 0, 1, 1, 0))
  expect_equal(paired$ordered$Z.a1, c(10, 4, 1, 7, 6))
  expect_equal(paired$n_ordered$n2, c(19, 13, 12, 18, 15))
  second <- c(-2, 7, 1, 0, 3)
  own <- function(ordered, assigned, n_assigned, first) list(v1 = first, v2 = second)
  fit <- with(five, p_loop(Y, Tr, 1:10, P, n, own, TRUE, first = 1:5))
  expect_equal(unname(fit[1:2]), c(-0.167741935484, 0.291612903226))
  expect_equal(attr(fit, "fitInfo")[1:2], list(v1 = 1:5, v2 = second))
  expect_equal(p_loop_var(paired$agg, 1:5, second, paired$n_assigned), 0.291612903226)
  expect_refusal(with(five, p_loop(Y, Tr, 1:10, P, n, own, first = 1)), "learner", "every pair")
})

test_that("the result reads as dRCT's does", {
  fit <- with(five, p_loop(Y, Tr, 1:10, P, n, pred = p_ols_po))
  expect_match(printed(fit), "Estimate Std. Error t value.*ATE: -0.242")
  expect_equal(data.frame(fit)[[1]], c(-0.2420782, 0.6121635), tolerance = 1e-6)
  expect_equal(unname(c(test.loopEst(fit))), c(-0.3094011, 0.7570164), tolerance = 1e-6)
  expect_true(is.loopEst(fit) && !is.loopEst(1))
  expect_equal(attr(fit, "call")$pred, quote(p_ols_po))
})

test_that("forests take dRCT's settings, and errors advise only what p_loop() has", {
  loop <- function(...) with(random_trial(1), p_loop(y, treated, x1, pair, n, seed = 1, ...))[1:2]
  expect_equal(loop(ntree = 20, nodesize = 2, reparm = TRUE), loop(trees = 20, min_node = 2))
  expect_refusal(loop(reparm = FALSE), "unsupported", "Leave `reparm` out")
  expect_refusal(with(five, p_loop(Y, replace(Tr, 2, 1), P = P)), "design", "Correct the data.$")
  expect_refusal(with(five, p_loop(Y, Tr + 1, P = P)), "treatment", "Code `Tr` as 0 and 1")
})
