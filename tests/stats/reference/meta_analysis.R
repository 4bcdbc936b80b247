# Writes meta_analysis.csv in the current folder: synthetic studies, and what metafor makes of them.
suppressMessages(library(metafor))
cases <- list(
  ordinary = list(c(0.85, 1.12, 0.64, 0.97, 1.31, 0.78), c(0.004, 0.011, 0.007, 0.002, 0.03, 0.009)),
  two_studies = list(c(-0.3, 0.2), c(0.01, 0.02)),
  two_that_agree = list(c(0.1, 0.11), c(0.01, 0.02)),
  no_heterogeneity = list(c(0.5, 0.52, 0.47, 0.55, 0.49), c(0.01, 0.02, 0.015, 0.03, 0.008)),
  identical = list(c(0.7, 0.7, 0.7), c(0.01, 0.02, 0.04)),
  unequal_variances = list(c(0.2, -0.9, 1.4, 0.25, 0.1), c(1e-6, 0.5, 4, 1e-5, 0.02)),
  tiny_variances = list(c(0.9001, 0.9004, 0.8998, 0.9009), c(1e-8, 2e-8, 3e-8, 1e-8)),
  far_apart = list(c(-30, 2, 45), c(0.01, 0.02, 0.01)),
  flat = list(c(-0.03, 0.05, 0.78), c(0.002, 0.003, 0.1)),
  peak_at_0_is_higher = list(c(0.01, 0.06, -1.17), c(9e-5, 0.005, 0.2)),
  peak_at_0_is_lower = list(c(0, 0.16, 0.06, 0.6), c(0.004, 0.03, 0.001, 0.04)),
  first_peak_is_higher = list(c(2.24, 0.04, -0.08, -4.94), c(4, 0.001, 0.007, 3)),
  second_peak_is_higher = list(c(-0.03, -1.73, -0.08), c(0.0004, 0.2, 0.004))
)
set.seed(1)
for (k in c(2, 3, 3, 4, 5, 7, 10, 20, 60)) {
  v <- signif(exp(rnorm(k, -4.5, 1.2)), 3)
  cases[[paste0("random_", length(cases))]] <- list(round(rnorm(k, 0.8, sqrt(v + runif(1, 0, 0.05))), 3), v)
}

# Fisher scoring stops at the nearest peak, and by default within 1e-5 of it. So it is started from
# several values and run to convergence, and the highest likelihood is kept.
best <- function(y, v) {
  fits <- lapply(c(0, 1e-3, 0.1, 5), function(start) {
    control <- list(tau2.init = start, threshold = min(v) * 1e-10, stepadj = 0.5, maxiter = 1e5)
    suppressWarnings(rma(y, v, method = "REML", test = "knha", control = control))
  })
  fits[[which.max(sapply(fits, logLik))]]
}
rows <- lapply(names(cases), function(name) {
  y <- cases[[name]][[1]]; v <- cases[[name]][[2]]
  fit <- best(y, v); new <- predict(fit); common <- suppressWarnings(rma(y, v, method = "EE"))
  default <- tryCatch(suppressWarnings(rma(y, v, method = "REML", test = "knha"))$tau2, error = function(e) NA)
  data.frame(
    case = name, estimates = paste(y, collapse = " "), variances = paste(v, collapse = " "),
    estimate = fit$b[1], se = fit$se, ci_low = fit$ci.lb, ci_high = fit$ci.ub,
    prediction_low = new$pi.lb, prediction_high = new$pi.ub, tau2 = fit$tau2, i2 = fit$I2,
    q = fit$QE, q_p_value = fit$QEp, common = common$b[1], common_low = common$ci.lb, common_high = common$ci.ub,
    first_weight = weights(fit)[[1]] / 100, default_tau2 = default
  )
})
write.csv(do.call(rbind, rows), "meta_analysis.csv", row.names = FALSE, na = "")
