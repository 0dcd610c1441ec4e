library(testthat)
library(pairedcrt)

test_check("pairedcrt")
