# Writes people.csv (invented), and risks.csv and tests.csv (what R makes of it and of three real cohorts).
#   Rscript make_reference.R FOLDER_OF_THE_REFERENCE_DATA
suppressMessages({library(survival); library(cmprsk); library(survey)})
shared <- commandArgs(TRUE)[1]
set.seed(1988)
n <- 300
p <- data.frame(female = rbinom(n, 1, 0.5), age = sample(160:260, n, TRUE) / 4, arm = sample(1:3, n, TRUE))
ends <- cbind(runif(n, 4, 30), rexp(n, 0.02 * p$arm), rexp(n, 0.03))
p$time <- ceiling(4 * apply(ends, 1, min)) / 4  # Quarters of a year, so that everything ties.
p$status <- apply(ends, 1, which.min) - 1
p$survey_weight <- round(exp(rnorm(n, 3, 0.6)), 1)
p$stratum <- sample(1:6, n, TRUE)
p$cluster <- sample(1:4, n, TRUE)
write.csv(p, "people.csv", row.names = FALSE)

# Each data set has time, age, status (1 event, 2 death) and group. `from` is NA on the follow-up scale.
spells <- function(d, from, kind) {
  d$start <- if (is.na(from)) 0 else round(d$age, 8)
  d$stop <- round(d$time + if (is.na(from)) 0 else d$age, 8)
  if (kind == "net") d$status <- as.numeric(d$status == 1)
  if (is.null(d$w)) d$w <- 1
  d[d$stop > max(from, 0, na.rm = TRUE), ]
}

curve <- function(d, from, kind, times, se = TRUE) {
  start <- max(from, 0, na.rm = TRUE)
  if (kind == "net") {
    fit <- survfit(Surv(start, stop, status) ~ 1, d, weights = w, start.time = start, conf.type = "log-log")
    s <- summary(fit, times = times)
    return(data.frame(risk = 1 - s$surv, se = s$std.err, ci_low = 1 - s$upper, ci_high = 1 - s$lower))
  }
  d$id <- seq_len(nrow(d))
  fit <- survfit(Surv(start, stop, factor(status, 0:2)) ~ 1, d, id = id, weights = w, start.time = start, se.fit = se)
  row <- findInterval(times, fit$time)
  data.frame(risk = fit$pstate[row, 2], se = if (se) fit$std.err[row, 2] else NA, ci_low = NA, ci_high = NA)
}

# survdiff has no delayed entry, but takes each risk set as a stratum.
log_rank <- function(d) {
  if (all(d$start == 0)) return(survdiff(Surv(stop, status) ~ group, d)$chisq)
  sets <- do.call(rbind, lapply(unique(d$stop[d$status == 1]), function(t) {
    with(d[d$start < t & d$stop >= t, ], data.frame(t, group, case = status == 1 & stop == t))
  }))
  survdiff(Surv(t, case) ~ group + strata(t), sets)$chisq
}

# Gray's weighted score, from its definition.
gray_score <- function(d) {
  times <- sort(unique(d$stop[d$status > 0]))
  parts <- lapply(split(d, d$group), function(g) {
    sums <- function(chosen) colSums(chosen * g$w)
    y <- sums(outer(g$start, times, "<") & outer(g$stop, times, ">="))
    ended <- outer(g$stop, times, "==")
    events <- sums(ended & g$status == 1)
    alive <- head(c(1, cumprod(1 - ifelse(y > 0, sums(ended & g$status > 0) / y, 0))), -1)
    risk <- head(c(0, cumsum(ifelse(y > 0, alive * events / y, 0))), -1)
    cbind(events, ifelse(y > 0, y * (1 - risk) / alive, 0))
  })
  all <- Reduce(`+`, parts)
  head(sapply(parts, function(g) sum(g[, 1] - g[, 2] * all[, 1] / all[, 2])), -1)
}

# Each person's influence, by nudging their weight.
influence <- function(d, statistic) {
  nudged <- function(i, by) statistic(transform(d, w = w * (1 + by * (seq_along(w) == i))))
  do.call(rbind, lapply(seq_len(nrow(d)), function(i) (nudged(i, 1e-4) - nudged(i, -1e-4)) / 2e-4))
}

# The design's covariance of the totals of influence. Those who are not in `d` add 0.
covariance <- function(values, d, design) {
  whole <- matrix(0, n, ncol(values))
  whole[as.integer(rownames(d)), ] <- values / d$w
  vcov(svytotal(whole, design))
}

risks <- tests <- NULL
add <- function(case, data, from, times, kinds = c("crude", "net"), designs = NULL) {
  for (kind in kinds) {
    d <- spells(data, from, kind)
    for (group in c("all", sort(unique(d$group)))) {
      g <- d[group == "all" | d$group %in% group, ]
      counts <- data.frame(
        at_risk = sapply(times, function(t) sum(g$start < t & g$stop >= t)),
        events = sapply(times, function(t) sum(g$status == 1 & g$stop <= t))
      )
      found <- data.frame(case, group, risk_type = kind, from_age = from, time = times, counts, curve(g, from, kind, times))
      if (is.null(designs)) risks <<- rbind(risks, found)
      else values <- influence(g, function(x) curve(x, from, kind, times, FALSE)$risk)
      for (name in names(designs)) {
        se <- sqrt(diag(covariance(values, g, designs[[name]])))
        risks <<- rbind(risks, replace(found, c("case", "se", "ci_low", "ci_high"), list(name, se, NA, NA)))
      }
    }
    d <- d[!is.na(d$group), ]
    keep <- function(case, chi2) {
      tests <<- rbind(tests, data.frame(case, risk_type = kind, from_age = from, chi2 = drop(chi2)))
    }
    if (!is.null(designs)) {
      values <- if (kind == "crude") influence(d, gray_score) else {
        null <- coxph(Surv(start, stop, status) ~ group, d, weights = w, ties = "breslow", iter.max = 0)
        resid(null, "score", weighted = TRUE)
      }
      score <- colSums(values)
      for (name in names(designs)) keep(name, score %*% solve(covariance(values, d, designs[[name]]), score))
    } else if (kind == "net") {
      keep(case, log_rank(d))
    } else if (is.na(from)) {
      keep(case, cuminc(d$stop, d$status, d$group)$Tests[1, "stat"])
    } else if (case == "invented") {
      keep(case, gray_score(d) %*% solve(crossprod(influence(d, gray_score)), gray_score(d)))
    }
  }
}

p$group <- paste("arm =", p$arm)
designs <- list(
  weights = svydesign(~1, weights = ~survey_weight, data = p),
  strata = svydesign(~1, strata = ~stratum, weights = ~survey_weight, data = p),
  clusters = svydesign(~cluster, strata = ~stratum, weights = ~survey_weight, data = p, nest = TRUE)
)
for (from in c(NA, 50)) {
  times <- if (is.na(from)) c(2, 5, 12.1) else c(60, 70)
  add("invented", p, from, times)
  add("", transform(p, w = survey_weight), from, times, designs = designs)
}
# svylogrank breaks ties by Efron's rule, so it is given none.
untied <- update(designs$clusters, time = time + seq_len(n) / 1e4, event = status == 1)
chi2 <- svylogrank(Surv(time, event) ~ group, untied, method = "large")[[2]][[1]]
tests <- rbind(tests, data.frame(case = "untied", risk_type = "net", from_age = NA, chi2))

f <- subset(read.csv(file.path(shared, "data/framingham/frmgham2.csv")), PERIOD == 1 & PREVCHD == 0)
f <- with(f, data.frame(
  age = AGE, time = pmin(TIMECHD, TIMEDTH) / 365.25,
  status = ifelse(ANYCHD == 1, 1, 2 * (DEATH == 1 & TIMEDTH <= TIMECHD)),
  group = paste("total_cholesterol", c("<200", "200-<260", "260+"))[findInterval(TOTCHOL, c(200, 260)) + 1]
))
add("framingham", f, NA, c(4, 10, 24))
for (from in c(45, 55)) add("framingham", f, from, c(70, 85))

w <- haven::read_dta(file.path(shared, "data/cohorts/whitehall/whitehal.dta"))
w <- with(w, data.frame(
  time = (floor(as.numeric(timeout)) - floor(as.numeric(timein))) / 365.25,  # The file's dates have fractions.
  status = ifelse(chd == 1, 1, 2 * all), group = paste("grade =", grade)
))
add("whitehall", w, NA, c(5, 15))

load(file.path(shared, "data/cohorts/whas500/whas500.rda"))
h <- with(whas500, data.frame(age, time = lenfol / 365.25, status = fstat, group = c("male", "female")[gender + 1]))
add("whas500", h, NA, c(1, 5), "net")
add("whas500", h, 65, c(75, 85), "net")

rounded <- function(d) data.frame(lapply(d, function(x) if (is.numeric(x)) signif(x, 10) else x))
write.csv(rounded(risks), "risks.csv", row.names = FALSE, na = "", quote = FALSE)
write.csv(rounded(tests), "tests.csv", row.names = FALSE, na = "", quote = FALSE)
