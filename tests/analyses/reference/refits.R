# Writes refit_people.csv (synthetic) and refit_values.csv (what R makes of it, and of two real cohorts).
#   Rscript refits.R FOLDER_OF_REFERENCE_DATA
suppressMessages({library(survival); library(cmprsk); library(survey); library(rms)})
data <- file.path(commandArgs(TRUE)[1], "data")
set.seed(1999)
n <- 500
p <- data.frame(female = rbinom(n, 1, 0.5), age = round(runif(n, 35, 70), 1), x = round(rnorm(n), 2),
                site = sample(c("north", "south", "west"), n, TRUE, c(3, 5, 2)))
onset <- rweibull(n, 1.4, with(p, exp(2.9 + 0.3 * female - 0.0009 * (age - 35)^2 - 0.4 * x + 0.3 * (site == "west"))))
death <- rexp(n, exp(-3.4 + 0.04 * (p$age - 50)))
lost <- runif(n, 3, 16)
p$time <- ceiling(4 * pmin(onset, death, lost)) / 4  # Quarters of a year, so most times are tied.
p$status <- ifelse(lost < pmin(onset, death), 0, ifelse(onset < death, 1, 2))
p$weight <- round(exp(rnorm(n, 3, 0.5)), 1)
p$stratum <- sample(1:5, n, TRUE)
p$cluster <- sample(1:4, n, TRUE)
write.csv(p, "refit_people.csv", row.names = FALSE, quote = FALSE)
p$site <- relevel(factor(p$site), "south")
p$person <- seq_len(n)

values <- NULL
keep <- function(case, quantity, value) values <<- rbind(values, data.frame(case, quantity, value = c(value)))
tight <- coxph.control(eps = 1e-11, iter.max = 50)
terms_of <- function(formula, d) model.matrix(formula, d)[, -1, drop = FALSE]

# Risks are those of the first three people, at 5 years and then at 10.
cox <- function(case, formula, d, ...) {
  z <- terms_of(formula, d)
  d <- data.frame(time = d$time, event = d$status == 1, z = I(z))
  fit <- coxph(Surv(time, event) ~ z, d, control = tight, model = TRUE, ...)
  curves <- summary(survfit(fit, d[1:3, ]), times = c(5, 10))
  keep(case, "estimate", coef(fit))
  keep(case, "se", sqrt(diag(vcov(fit))))
  keep(case, "risk", 1 - t(curves$surv))
  keep(case, "cloglog_se", t(curves$std.err / curves$surv / -log(curves$surv)))
  keep(case, "log_likelihood", fit$loglik[2])
}
fine_gray <- function(case, formula, d) {
  z <- terms_of(formula, d)
  fit <- crr(d$time, d$status, z, gtol = 1e-10, maxiter = 50)
  curves <- predict(fit, z[1:3, ])
  keep(case, "estimate", fit$coef)
  keep(case, "se", sqrt(diag(fit$var)))
  keep(case, "risk", t(curves[findInterval(c(5, 10), curves[, 1]), -1]))
}
weibull <- function(case, formula, d) {
  z <- terms_of(formula, d)
  fit <- survreg(Surv(d$time, d$status == 1) ~ z, control = survreg.control(rel.tolerance = 1e-13))
  b <- c(coef(fit), log(fit$scale))
  slopes <- 1 + seq_len(ncol(z))
  log_ratio <- function(b) -b[slopes] / exp(b[length(b)])
  gradient <- sapply(seq_along(b), function(k) Im(log_ratio(b + 1e-20i * (seq_along(b) == k))) / 1e-20)
  margin <- qnorm(0.975) * sqrt(diag(gradient %*% fit$var %*% t(gradient)))
  keep(case, "hazard_ratio", exp(log_ratio(b)))
  keep(case, "hazard_ratio_ci_low", exp(log_ratio(b) - margin))
  keep(case, "hazard_ratio_ci_high", exp(log_ratio(b) + margin))
  keep(case, "time_ratio", exp(b[slopes]))
  keep(case, "time_ratio_ci_low", exp(b - qnorm(0.975) * sqrt(diag(fit$var)))[slopes])
}
all_three <- function(cohort, formula, d) {
  cox(paste0(cohort, ".cox"), formula, d)
  fine_gray(paste0(cohort, ".fine_gray"), formula, d)
  weibull(paste0(cohort, ".weibull"), formula, d)
}

formula <- ~ female + rcs(age, 4) + x + site
all_three("invented", formula, p)

p$z <- terms_of(formula, p)
sandwich <- function(case, fit) {
  keep(case, "estimate", coef(fit))
  keep(case, "se", sqrt(diag(vcov(fit))))
}
model <- Surv(time, status == 1) ~ z
weighted <- coxph(model, p, weights = weight, robust = TRUE, control = tight)
sandwich("weighted", weighted)
keep("weighted", "risk", 1 - t(summary(survfit(weighted, p[1:3, ]), times = c(5, 10))$surv))
design <- svydesign(~cluster, strata = ~stratum, weights = ~weight, nest = TRUE, data = p)
sandwich("survey", svycoxph(model, design, control = tight))
later <- transform(subset(p, time > 3), time = time - 3, age = age + 3)
stacked <- rbind(p, later)
sandwich("stacked", coxph(Surv(time, status == 1) ~ female + age + x, stacked, cluster = person, control = tight))

# The extended model is 1 - 0.8 ^ exp(0.04 (age - 50) - 0.4 female).
p$base <- with(p, log(-log(0.8)) + 0.04 * (age - 50) - 0.4 * female)
gain <- function(case, fit, reduced) keep(case, "added_chi2", 2 * (fit$loglik[2] - reduced$loglik[2]))
full <- Surv(time, status == 1) ~ base + x + site
alone <- Surv(time, status == 1) ~ base
cox("extended.cox", ~ base + x + site, p)
gain("extended.cox", coxph(full, p, control = tight), coxph(alone, p, control = tight))
gain("extended.weibull", survreg(full, p), survreg(alone, p))
fit <- crr(p$time, p$status, terms_of(~ base + x + site, p), gtol = 1e-10, maxiter = 50)
keep("extended.fine_gray", "added_chi2", fit$coef[-1] %*% solve(fit$var[-1, -1], fit$coef[-1]))

f <- read.csv(file.path(data, "framingham/frmgham2.csv"))
f <- subset(f[order(f$RANDID), ], PERIOD == 1 & PREVCHD == 0 & !is.na(TOTCHOL) & TIMECHD > 0)
f$time <- with(f, pmin(TIMECHD, TIMEDTH) / 365.25)  # Three are censored after their death.
f <- transform(f, status = ifelse(ANYCHD == 1, 1, 2 * (DEATH == 1 & TIMEDTH <= TIMECHD)))
all_three("framingham", ~ I(SEX == 2) + AGE + rcs(SYSBP, 5) + log(TOTCHOL) + CURSMOKE, f)

w <- as.data.frame(haven::zap_labels(haven::read_dta(file.path(data, "cohorts/whitehall/whitehal.dta"))))
w <- transform(w[order(w$id), ], status = ifelse(chd == 1, 1, 2 * all))
w$time <- (floor(as.numeric(w$timeout)) - floor(as.numeric(w$timein))) / 365.25  # A date has no time of day.
all_three("whitehall", ~ rcs(sbp, 3) + chol + factor(grade), w)
write.csv(values, "refit_values.csv", row.names = FALSE, quote = FALSE)
