# Writes splines.csv: samples, with rms::rcs's knots and its basis. Run it from this folder.
set.seed(1)
samples <- list(
  smooth = round(rnorm(400, 130, 20), 1), small = round(rlnorm(40), 2), whole = rpois(300, 6),
  zeros = round(rexp(300) * rbinom(300, 1, 0.6), 3), capped = round(pmin(rnorm(300), 1), 3),
  both_ends = round(pmax(pmin(rnorm(400), 1), -1), 3), small_zeros = round(rexp(90) * rbinom(90, 1, 0.7), 3),
  heaped = c(rep(20, 170), round(runif(130, 0, 60))), one_heap = c(rep(5, 255), round(runif(45, 0, 10), 1)),
  six_values = sample(6, 120, TRUE), four_values = sample(4, 120, TRUE), tiny = c(1, 2, 3, 4, 5),
  mostly_one = c(rep(5, 290), 1:4, 6:11)
)
joined <- function(x) paste(sprintf("%.15g", x), collapse = " ")
rows <- NULL
for (name in names(samples)) {
  x <- samples[[name]]
  rows <- rbind(rows, data.frame(sample = name, count = 0, knots = "", values = joined(x)))
  for (count in 3:7) {
    capture.output(basis <- try(suppressWarnings(rms::rcs(x, count)), silent = TRUE))
    failed <- inherits(basis, "try-error")
    rows <- rbind(rows, data.frame(
      sample = name, count = count, knots = if (failed) "" else joined(attr(basis, "parms")),
      values = if (failed) "" else joined(colMeans(unclass(basis)))
    ))
  }
}
write.csv(rows, "splines.csv", row.names = FALSE, quote = FALSE)
