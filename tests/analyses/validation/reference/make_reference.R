# Writes people.csv (synthetic) and values.csv (what R's packages make of it) in the current folder.
#   Rscript make_reference.R       the two samples that the tests use
#   Rscript make_reference.R 20    twenty others, of random size, coarseness and design
suppressMessages({
  library(survival); library(riskRegression); library(prodlim); library(pROC); library(survey); library(cmprsk)
})
options(survey.lonely.psu = "adjust")
h <- 10
limits <- c(0.2, 0.4)  # Some risks are exactly these

# Times are rounded up to `step`, and a share `closing` of those still followed are censored at the horizon.
draw <- function(n, step, digits, deaths, closing, lonely) {
  x <- rnorm(n)
  event <- rexp(n, 0.04 * exp(0.8 * x)); death <- rexp(n, deaths); lost <- rexp(n, 0.04)
  first <- pmin(event, death, lost)
  risk <- function(x, digits) pmax(round(0.9 - 0.9 * exp(-0.4 * exp(x)), digits), 0.01)
  d <- data.frame(
    time = ceiling(first / step) * step, exact = round(first, 6),
    status = ifelse(first == event, 1, ifelse(first == death, 2, 0)),
    a = risk(0.6 * x, digits[1]), b = risk(0.4 * (x + rnorm(n)), digits[2]),
    weight = round(exp(rnorm(n, 0, 0.5)), 2),
    stratum = sample(8, n, TRUE), cluster = sample(4, n, TRUE), female = rbinom(n, 1, 0.5)
  )
  closed <- d$time > h & runif(n) < closing
  d$time[closed] <- h; d$status[closed] <- 0
  d$cluster[d$stratum <= lonely] <- 1
  d$female[d$stratum == 8 & d$cluster == 1] <- 0  # a cluster outside the domain
  d
}

out <- NULL
keep <- function(case, metric, estimate, se = NA) {
  row <- data.frame(sample = current, case, metric, estimate = signif(c(estimate), 11), se = signif(c(se), 11))
  out <<- rbind(out, row)
}
cloglog <- function(r) log(-log(1 - r))
basis <- function(r) {
  k <- cloglog(quantile(r, c(0.1, 0.5, 0.9)))
  splines::ns(cloglog(r), knots = k[2], Boundary.knots = k[c(1, 3)])
}
distances <- function(case, gap) keep(case, c("ici", "e50", "e90"), c(mean(gap), quantile(gap, c(0.5, 0.9))))
cox_risk <- function(fit, z) 1 - c(summary(survfit(fit, data.frame(z = I(z)), se.fit = FALSE), times = h)$surv)
risk_at <- function(p, crude = FALSE, w = rep(1, nrow(p))) {
  last <- p$status[p$time == max(p$time)]
  if (max(p$time) < h && any(last == 0 | last == 2 & !crude)) return(c(NA, NA))
  if (crude) {
    s <- summary(survfit(Surv(time, state) ~ 1, p, weights = w), times = h, extend = TRUE)
    return(c(s$pstate[, 2], s$std.err[, 2]))
  }
  s <- summary(survfit(Surv(stop, case) ~ 1, p, weights = w, conf.type = "none"), times = h, extend = TRUE)
  c(1 - s$surv, s$std.err)
}

chi_squares <- function(d, case, r, crude) {
  g <- cut(r, unique(quantile(r, 0:10 / 10)), include.lowest = TRUE, labels = FALSE)
  part <- function(i) c(risk_at(d[i, ], crude), mean(r[i]), length(i))
  parts <- function(g) t(sapply(split(seq_along(r), g), part))
  p <- parts(g)
  keep(case, "hosmer_lemeshow", sum(p[, 4] * (p[, 1] - p[, 3])^2 / (p[, 3] * (1 - p[, 3]))))
  while (any(few <- tapply(d$case, g, sum) < 5 | is.na(parts(g)[, 2]))) {
    labels <- sort(unique(g)); k <- min(which(few)[1], length(labels) - 1); g[g == labels[k]] <- labels[k + 1]
  }
  p <- parts(g)
  keep(case, "gnd", sum(((p[, 1] - p[, 3]) / p[, 2])^2))
  at_predicted <- p[, 2]^2 * p[, 3] * (1 - p[, 3]) / (p[, 1] * (1 - p[, 1]))
  keep(case, "calibration_test", sum((p[, 1] - p[, 3])^2 / at_predicted))
}

benefit <- function(d, case, r, crude, w = rep(1, nrow(d))) for (p in c(0.2, 0.4)) {
  f <- risk_at(d[r >= p, ], crude, w[r >= p])[1]
  keep(case, paste0("net_benefit_", p), weighted.mean(r >= p, w) * (f - (1 - f) * p / (1 - p)))
}

net_risk <- function(d, case, r) {
  for (k in list(c("harrell_c", "n"), c("uno_c", "n/G2"))) {
    fit <- concordance(Surv(stop, case) ~ r, d, reverse = TRUE, timewt = k[2])
    keep(case, k[1], fit$concordance, sqrt(fit$var))
  }
  keep(case, "observed_risk", risk_at(d)[1], risk_at(d)[2])
  fit <- coxph(Surv(stop, case) ~ cloglog(r), d)
  keep(case, "calibration_slope", coef(fit), sqrt(vcov(fit)))
  z <- basis(r); smooth <- cox_risk(coxph(Surv(stop, case) ~ z, d), z)
  distances(case, abs(smooth - r)); keep(case, "observed_expected_adjusted", mean(smooth) / mean(r))
  for (method in c("in_the_large", "slope")) {
    x <- cloglog(r) * if (method == "slope") coef(fit) else 1
    gap <- function(intercept) mean(1 - exp(-exp(intercept + x))) - mean(smooth)
    keep(case, paste0(method, "_intercept"), uniroot(gap, c(-5, 5), tol = 1e-13)$root)
  }
  chi_squares(d, case, r, FALSE); benefit(d, case, r, FALSE)
}

crude_risk <- function(d, case, r) {
  keep(case, "observed_risk", risk_at(d, TRUE)[1], risk_at(d, TRUE)[2])
  fit <- concordance(Surv(ifelse(status == 2, h, stop), case) ~ r, d, reverse = TRUE)
  keep(case, "harrell_c", fit$concordance, sqrt(fit$var))
  truncated <- data.frame(stop = d$stop, state = factor(d$status * (d$time <= h), 0:2), id = seq_along(r))
  long <- finegray(Surv(stop, state) ~ id, truncated, etype = "1")
  x <- cloglog(r)[long$id]; z <- basis(r)[long$id, ]
  fit <- coxph(Surv(fgstart, fgstop, fgstatus) ~ x, long, weights = fgwt)
  keep(case, "calibration_slope", coef(fit))
  fit <- coxph(Surv(fgstart, fgstop, fgstatus) ~ z, long, weights = fgwt, robust = FALSE)
  smooth <- cox_risk(fit, basis(r))
  distances(case, abs(smooth - r)); keep(case, "observed_expected_adjusted", mean(smooth) / mean(r))
  chi_squares(d, case, r, TRUE); benefit(d, case, r, TRUE)
}

# Score wants controls to pass the horizon, so those censored at it are moved on. Its errors assume no ties.
scores <- function(d, kind, time, crude, errors) {
  e <- data.frame(time = time + (time == h & d$status != 1), status = if (crude) d$status else d$status %% 2)
  s <- Score(list(a = d$a, b = d$b), Hist(time, status) ~ 1, e, times = h, cause = 1, summary = "ipa")
  se <- function(row) if (errors) row$se else NA
  for (m in c("a", "b")) {
    row <- s$AUC$score[model == m]; keep(paste(kind, m), "auc", row$AUC, se(row))
    row <- s$Brier$score[model == m]; keep(paste(kind, m), c("brier", "ipa"), c(row$Brier, row$IPA), c(se(row), NA))
  }
  row <- s$AUC$contrasts; keep(paste(kind, "a"), "auc_difference", -row$delta.AUC, se(row))
  row <- s$Brier$contrasts[reference == "a"]; keep(paste(kind, "a"), "brier_difference", -row$delta.Brier, se(row))
}

fine_gray <- function(d) {
  cause <- ifelse(d$exact > h, 0, d$status)
  fit <- crr(pmin(d$exact, h), cause, cloglog(d$a), gtol = 1e-12)
  keep("exact crude a", "calibration_slope", fit$coef, sqrt(fit$var))
  z <- basis(d$a); curve <- predict(crr(pmin(d$exact, h), cause, z, gtol = 1e-12), z)
  distances("exact crude a", abs(curve[nrow(curve), -1] - d$a))
  keep("exact crude a", "observed_risk", timepoints(cuminc(d$exact, d$status), h)$est[1])
}

yes_no <- function(d) {
  rocs <- lapply(d[c("a", "b")], function(r) roc(d$case, r, direction = "<", quiet = TRUE))
  for (m in c("a", "b")) {
    r <- d[[m]]; case <- paste0("binary ", m)
    keep(case, "auc", auc(rocs[[m]]), sqrt(var(rocs[[m]])))
    keep(case, "sensitivity_0.25", coords(rocs[[m]], 0.75, "specificity", "sensitivity")[[1]])
    fit <- glm(case ~ cloglog(r), binomial("cloglog"), d, epsilon = 1e-15)
    keep(case, "calibration_slope", coef(fit)[2], sqrt(vcov(fit)[2, 2]))
    fit <- glm(case ~ qlogis(r), binomial, d, epsilon = 1e-15)
    keep(case, "logistic_slope", coef(fit)[2], sqrt(vcov(fit)[2, 2]))
    fit <- glm(case ~ offset(qlogis(r)), binomial, d, epsilon = 1e-15)
    keep(case, "logistic_intercept", coef(fit), sqrt(vcov(fit)))
    for (limit in limits) for (metric in c("sensitivity", "specificity", "ppv", "npv")) {
      keep(case, paste0(metric, "@", limit), coords(rocs[[m]], limit, "threshold", metric)[[1]])
    }
    distances(case, abs(fitted(glm(case ~ basis(r), binomial("cloglog"), d, epsilon = 1e-15)) - r))
  }
  gap <- auc(rocs$a) - auc(rocs$b)
  keep("binary a", "auc_difference", gap, gap / roc.test(rocs$a, rocs$b)$statistic)
}

# No package has these under both censoring and weights: the definitions, with survfit's censoring curve.
by_definition <- function(p, crude, w) {
  p$seen <- as.integer(p$status == 1 | crude & p$status == 2)
  curve <- survfit(Surv(time - 1e-4 * seen, 1 - seen) ~ 1, p, weights = w, se.fit = FALSE)
  known <- w * (p$seen | p$time >= h) / c(1, curve$surv)[1 + findInterval(p$stop - 1e-9, curve$time)]
  pairs <- outer(known * p$case, known * (1 - p$case))
  area <- function(r) sum(pairs * (sign(outer(r, r, "-")) + 1) / 2) / sum(pairs)
  brier <- function(r) sum(known * (p$case - r)^2) / sum(w)
  observed <- sum(known * p$case) / sum(w)
  cases <- known * p$case; controls <- known * (1 - p$case); positive <- p$a >= limits[2]
  up <- sign(findInterval(p$a, limits) - findInterval(p$b, limits))
  logistic <- function(formula) {
    rev(coef(glm(formula, quasibinomial, cbind(p, known), weights = known, epsilon = 1e-15)))[[1]]
  }
  c(
    auc = area(p$a), brier = brier(p$a), ipa = 1 - brier(p$a) / brier(observed), observed_risk = observed,
    observed_expected = observed / weighted.mean(p$a, w),
    auc_difference = area(p$a) - area(p$b), brier_difference = brier(p$a) - brier(p$b),
    `above@0.4` = weighted.mean(positive, w),
    `sensitivity@0.4` = weighted.mean(positive, cases), `specificity@0.4` = weighted.mean(!positive, controls),
    `ppv@0.4` = weighted.mean(p$case, known * positive), `npv@0.4` = weighted.mean(1 - p$case, known * !positive),
    nri_events_difference = weighted.mean(up, cases), nri_nonevents_difference = weighted.mean(-up, controls),
    nri_difference = weighted.mean(up, cases) - weighted.mean(up, controls),
    idi_difference = weighted.mean(p$a - p$b, cases) - weighted.mean(p$a - p$b, controls),
    logistic_slope = logistic(case ~ qlogis(a)), logistic_intercept = logistic(case ~ offset(qlogis(a)))
  )
}

# Women are a domain of the whole design.
surveyed <- function(d, name, whole, domain) {
  inside <- domain == "" | d$female == 1
  s <- whole[inside, ]; p <- d[inside, ]
  add <- function(kind, metric, fit, k = 1) keep(paste0(name, domain, kind), metric, coef(fit)[k], SE(fit)[k])
  total <- function(kind, metric, estimate, influence) {
    u <- numeric(nrow(d)); u[inside] <- influence
    keep(paste0(name, domain, kind), metric, estimate, SE(svytotal(u / d$weight, whole)))
  }
  add(" binary a", "mean_risk", svymean(~a, s))
  add(" binary a", "observed_risk", svymean(~case, s))
  add(" binary a", "brier", svymean(~ I((case - a)^2), s))
  add(" binary a", "observed_expected", svyratio(~case, ~a, s))
  fit <- svyglm(case ~ cloglog(a), s, family = quasibinomial("cloglog"), epsilon = 1e-15)
  add(" binary a", "calibration_slope", fit, 2)
  add(" binary a", "logistic_slope", svyglm(case ~ qlogis(a), s, family = quasibinomial, epsilon = 1e-15), 2)
  add(" binary a", "sensitivity@0.4", svyratio(~ I(case * (a >= 0.4)), ~case, s))
  # survival's own influence values, totalled by the survey package
  fit <- concordance(case ~ a, p, weights = weight, influence = 1)
  total(" binary a", "auc", fit$concordance, fit$dfbeta)
  for (k in list(c("harrell_c", "n"), c("uno_c", "n/G2"))) {
    fit <- concordance(Surv(stop, case) ~ a, p, weights = weight, reverse = TRUE, influence = 1, timewt = k[2])
    total(" net a", k[1], fit$concordance, fit$dfbeta)
  }
  fit <- coxph(Surv(stop, case) ~ cloglog(a), p, weights = weight)
  total(" net a", "calibration_slope", coef(fit), residuals(fit, "dfbeta", weighted = TRUE))
  fit <- survfit(Surv(stop, case) ~ 1, p, weights = weight, id = seq_len(nrow(p)), influence = TRUE)
  total(" net a", "observed_risk", 1 - min(fit$surv), fit$influence.surv[, length(fit$time)])
  if (name != "survey") return()
  # A cluster's influence by central differences, shared among its people
  unit <- paste(p$stratum, p$cluster)
  for (kind in c("net", "crude")) {
    at <- function(nudge) by_definition(p, kind == "crude", p$weight * (1 + nudge))
    slopes <- sapply(unique(unit), function(u) (at(1e-5 * (unit == u)) - at(-1e-5 * (unit == u))) / 2e-5)
    value <- at(0)
    for (m in names(value)) total(paste("", kind, "a"), m, value[[m]], slopes[m, unit] / c(table(unit)[unit]))
  }
}

# Without weights: the paired difference in C, the definitions above, and a cell of the reclassification table.
compared <- function(d) for (kind in c("net", "crude")) {
  crude <- kind == "crude"; case <- paste(kind, "a")
  d$until <- ifelse(crude & d$status == 2, h, d$stop)
  fit_a <- coxph(Surv(until, case) ~ a, d, init = 1, iter.max = 0)
  fit_b <- coxph(Surv(until, case) ~ b, d, init = 1, iter.max = 0)
  both <- concordance(fit_a, fit_b)
  keep(case, "harrell_c_difference", -diff(both$concordance), sqrt(c(1, -1) %*% both$var %*% c(1, -1)))
  value <- by_definition(d, crude, rep(1, nrow(d)))
  for (m in grep("@|nri|idi|logistic", names(value), value = TRUE)) keep(case, m, value[[m]])
  keep(case, "moved_up", risk_at(d[d$a >= limits[2] & d$b >= limits[1] & d$b < limits[2], ], crude)[1])
}

check <- function(d) {
  d$stop <- pmin(d$time, h); d$case <- as.integer(d$status == 1 & d$time <= h); d$state <- factor(d$status, 0:2)
  for (m in c("a", "b")) {
    net_risk(d, paste("net", m), d[[m]]); crude_risk(d, paste("crude", m), d[[m]])
  }
  for (kind in c("net", "crude")) {
    scores(d, kind, d$time, kind == "crude", FALSE); scores(d, paste("exact", kind), d$exact, kind == "crude", TRUE)
  }
  fine_gray(d); yes_no(d); compared(d); benefit(d, "weights crude a", d$a, TRUE, d$weight)
  designs <- list(
    survey = svydesign(~cluster, strata = ~stratum, weights = ~weight, data = d, nest = TRUE),
    strata = svydesign(~1, strata = ~stratum, weights = ~weight, data = d),
    weights = svydesign(~1, weights = ~weight, data = d)
  )
  for (name in names(designs)) for (domain in c("", " female")) surveyed(d, name, designs[[name]], domain)
}

set.seed(1)
samples <- list(fine = draw(400, 1 / 8, c(5, 2), 0.025, 0, 1), coarse = draw(300, 2, c(1, 1), 0.06, 0.8, 3))
if (length(count <- as.integer(commandArgs(trailingOnly = TRUE)))) {
  one <- function(...) sample(c(...), 1)
  samples <- replicate(count, simplify = FALSE, draw(
    one(150, 300, 500), one(0.1, 1, 2.5, 5), c(one(1, 2, 6), one(1, 2)), one(0.01, 0.05, 0.1), one(0, 0.5, 1), one(0:5)
  ))
  names(samples) <- paste0("random", seq_len(count))
}
for (current in names(samples)) check(samples[[current]])
write.csv(data.table::rbindlist(samples, idcol = "sample"), "people.csv", row.names = FALSE, quote = FALSE)
write.csv(out, "values.csv", row.names = FALSE, quote = FALSE, na = "")
for (package in c("survival", "riskRegression", "pROC", "survey", "cmprsk")) {
  cat(package, format(packageVersion(package)), "\n")
}
