library(testthat)
library(shigen)

test_check("shigen")
