# Writes invented.csv and expected.csv, for the cases of ../cases.yaml. No code of cohortrisk is used.
# Usage, in this folder: Rscript make_reference.R FOLDER_OF_PUBLIC_DATA
suppressMessages({library(survival); library(survey); library(cmprsk); library(Hmisc); library(haven)})
public <- commandArgs(TRUE)[1]
tight <- coxph.control(eps = 1e-13, toler.chol = 1e-14, iter.max = 50)
found <- list()
keep <- function(case, adjustment, quantity, subject, value, group = "all")
  found[[length(found) + 1]] <<- data.frame(case, adjustment, group, quantity, subject, value = unname(value))
# `names` maps our names of terms to R's.
terms_of <- function(case, adjustment, b, v, names, group = "all") {
  at <- match(names, names(b))
  keep(case, adjustment, "log_ratio", names(names), b[at], group)
  keep(case, adjustment, "se", names(names), sqrt(diag(as.matrix(v)))[at], group)
}
fit_of <- function(case, adjustment, fit, names, group = "all") terms_of(case, adjustment, coef(fit), vcov(fit), names, group)
wald <- function(fit, which) drop(coef(fit)[which] %*% solve(vcov(fit)[which, which], coef(fit)[which]))
zph_of <- function(case, adjustment, fit, names)
  keep(case, adjustment, "proportional_hazards", c(names(names), "global"), cox.zph(fit)$table[c(names, "GLOBAL"), "chisq"])
counts_of <- function(case, adjustment, level, id, event, years) {
  keep(case, adjustment, "people", levels(level), tapply(id, level, function(x) length(unique(x))))
  keep(case, adjustment, "events", levels(level), tapply(event, level, sum))
  keep(case, adjustment, "person_years", levels(level), tapply(years, level, sum))
}
crr_of <- function(case, adjustment, time, status, x, names) {
  fit <- crr(time, status, x, gtol = 1e-12, maxiter = 50)
  terms_of(case, adjustment, fit$coef, fit$var, names)
}
so_far <- function(x, id, f) ave(x, id, FUN = function(v) sapply(seq_along(v), function(k) {
  known <- na.omit(v[1:k]); if (length(known)) f(known) else NA }))
by_year <- function(rows) {
  rows <- survSplit(Surv(from, to, event) ~ ., rows, cut = 1:120)
  middle <- ceiling(rows$to - 1e-9) - 0.5
  rows$age_terms <- rcspline.eval(middle, rcspline.eval(middle[rows$event == 1], nk = 4, knots.only = TRUE), inclx = TRUE)
  rows
}
exact <- glm.control(epsilon = 1e-14, maxit = 100)

# An invented survey, timed in quarters of a year, so with many ties.
set.seed(13); n <- 500
p <- data.frame(id = 1:n, sex = sample(c("F", "M"), n, TRUE), age = sample(160:280, n, TRUE) / 4,
                site = sample(c("north", "south", "west"), n, TRUE, c(.3, .5, .2)), smoker = rbinom(n, 1, .35),
                level = round(rnorm(n, 50, 10)), weight = sample(500:4000, n, TRUE),
                layer = sample(4, n, TRUE), unit = sample(6, n, TRUE))
ill <- rexp(n, .04 * exp(.04 * (p$level - 50) + .5 * p$smoker + .03 * (p$age - 55)))
dies <- rexp(n, .025 * exp(.5 * p$smoker)); leaves <- pmin(runif(n, 2, 30), 15)
p$end <- ceiling(4 * pmin(ill, dies, leaves)) / 4
p$status <- ifelse(ill < pmin(dies, leaves), 1, ifelse(dies < leaves, 2, 0)); p$event <- as.numeric(p$status == 1)
v <- merge(p, data.frame(visit = c(0, 4, 8)))
v$time <- v$visit + (v$visit > 0) * sample(-2:2, nrow(v), TRUE) / 4
v <- v[v$time < v$end, ]; v <- v[order(v$id, v$time), ]
v$x <- v$level + sample(-6:6, nrow(v), TRUE); v$x[runif(nrow(v)) < .08] <- NA
v$z <- round(rnorm(nrow(v), 25, 3), 1); v$z[runif(nrow(v)) < .08] <- NA
write.csv(v[c("id", "sex", "age", "site", "smoker", "weight", "layer", "unit", "time", "x", "z", "end", "status")],
          "invented.csv", row.names = FALSE, quote = FALSE, na = "")
p$female <- as.numeric(p$sex == "F"); p$site <- relevel(factor(p$site), "south")
v$mean_x <- so_far(v$x, v$id, mean); v$age_then <- v$age + v$time
periods <- tmerge(p[setdiff(names(p), "event")], p, id = id, event = event(end, event))
periods <- tmerge(periods, v, id = id, x = tdc(time, x), z = tdc(time, z), mean_x = tdc(time, mean_x), age_then = tdc(time, age_then))
whole <- periods[complete.cases(periods), ]

f <- coxph(Surv(tstart, tstop, event) ~ I(mean_x / 10) + age_then + z + site + strata(sex), whole, control = tight)
named <- c("mean of x" = "I(mean_x/10)", age = "age_then", z = "z")
fit_of("updated", "full", f, c(named, "site = 'north'" = "sitenorth", "site = 'west'" = "sitewest"))
zph_of("updated", "full", f, c(named, site = "site"))
fit_of("updated", "crude", update(f, . ~ I(mean_x / 10) + strata(sex)), named[1])

lagged <- tmerge(periods, v, id = id, earlier = tdc(time + 1.5, x)); lagged <- lagged[!is.na(lagged$earlier + lagged$z), ]
lagged$band <- cut(lagged$earlier, c(-Inf, 45, 55, Inf), c("<45", "45-<55", "55+"), right = FALSE)
f <- coxph(Surv(age + tstart, age + tstop, event) ~ relevel(band, "45-<55") + z, lagged, control = tight)
fit_of("lagged", "full", f, c("x: <45" = names(coef(f))[1], "x: 55+" = names(coef(f))[2], z = "z"))
keep("lagged", "full", "overall", "x", wald(f, 1:2))
keep("lagged", "full", "trend", "x", wald(update(f, . ~ as.numeric(band) + z), 1))
counts_of("lagged", "full", lagged$band, lagged$id, lagged$event, lagged$tstop - lagged$tstart)

f <- coxph(Surv(end, event) ~ smoker + age, p[p$end > 2, ], control = tight)
fit_of("landmark", "full", f, c(smoker = "smoker", age = "age"))
keep("landmark", "full", "person_years", "", sum(pmax(p$end - 2, 0)))

x <- model.matrix(~ smoker + age + site, p)[, -1]
crr_of("competing", "full", p$end, p$status, x, c(smoker = "smoker", age = "age", "site = 'west'" = "sitewest"))

split <- by_year(transform(whole, from = age + tstart, to = age + tstop))
f <- glm(event ~ x + z + site + age_terms + offset(log(to - from)), poisson, split, control = exact)
fit_of("poisson", "full", f, c(x = "x", z = "z"))

sampled <- function(rows) svydesign(ids = ~unit, strata = ~layer, weights = ~weight, data = rows, nest = TRUE)
f <- svycoxph(Surv(age + tstart, age + tstop, event) ~ x + z + smoker + strata(sex), sampled(whole), control = tight)
fit_of("survey", "full", f, c(x = "x", z = "z", smoker = "smoker"))
f <- svyglm(event ~ x + z + age_terms + offset(log(to - from)), sampled(split), family = quasipoisson, control = exact)
fit_of("survey_poisson", "full", f, c(x = "x", z = "z"))
f <- svycoxph(Surv(end, event) ~ smoker + age, subset(sampled(p), sex == "F"), control = tight)
fit_of("survey_groups", "full", f, c(smoker = "smoker"), "female")
f <- svycoxph(Surv(end, event) ~ (smoker + age) * female - female + strata(sex), sampled(p), control = tight)
keep("survey_groups", "full", "interaction", "sex", wald(f, "smoker:female"))
rate <- svyratio(~event, ~end, subset(sampled(p), smoker == 1))
keep("survey_groups", "", "rate", "1", coef(rate))
keep("survey_groups", "", "rate_high", "1", coef(rate) * exp(qt(.975, degf(sampled(p))) * SE(rate) / coef(rate)))
f <- svycoxph(Surv(end, event) ~ smoker + age, svydesign(ids = ~1, weights = ~weight, data = p), control = tight)
fit_of("weights", "full", f, c(smoker = "smoker", age = "age"))

# Framingham. Times stay in days, where ties are exact.
e <- read.csv(file.path(public, "framingham/frmgham2.csv")); e <- e[order(e$RANDID, e$TIME), ]
e$TIMECHD <- pmin(e$TIMECHD, e$TIMEDTH)  # Three people are followed after their death.
e$female <- as.numeric(e$SEX == 2); e$mean_sbp <- so_far(e$SYSBP, e$RANDID, mean)
first <- e[!duplicated(e$RANDID) & e$PREVCHD == 0 & e$TIMECHD > 0, ]
periods <- tmerge(first[c("RANDID", "female")], first, id = RANDID, event = event(TIMECHD, ANYCHD))
periods <- tmerge(periods, e, id = RANDID, sbp = tdc(TIME, SYSBP), mean_sbp = tdc(TIME, mean_sbp), smoker = tdc(TIME, CURSMOKE), bmi = tdc(TIME, BMI))
periods <- periods[complete.cases(periods), ]
for (case in c("latest", "mean")) {
  periods$x <- (if (case == "mean") periods$mean_sbp else periods$sbp) / 20
  named <- setNames(c("x", "smoker", "log(bmi)"), c(if (case == "mean") "mean of sbp" else "sbp", "smoker", "ln(bmi)"))
  f <- coxph(Surv(tstart, tstop, event) ~ x + female + smoker + log(bmi), periods, control = tight)
  fit_of(case, "full", f, named); zph_of(case, "full", f, named)
}
fit_of("mean", "full", update(f, . ~ . - female, data = periods[periods$female == 0, ]), named, "male")
f <- update(f, . ~ (x + smoker + log(bmi)) * female - female + strata(female))
keep("mean", "full", "interaction", "sex", wald(f, "x:female"))

knots <- rcspline.eval(first$SYSBP, nk = 5, knots.only = TRUE); basis <- function(x) rcspline.eval(x, knots, inclx = TRUE)
f <- coxph(Surv(TIMECHD, ANYCHD) ~ basis(SYSBP) + rcspline.eval(AGE, nk = 4, inclx = TRUE) + female, first, control = tight)
keep("spline", "full", "nonlinearity", "sbp", wald(f, 2:4)); keep("spline", "full", "overall", "sbp", wald(f, 1:4))
away <- sweep(basis(c(110, 150, 190)), 2, basis(120))
keep("spline", "full", "curve", c(110, 150, 190), exp(drop(away %*% coef(f)[1:4])))
keep("spline", "full", "curve_low", c(110, 150, 190),
     exp(drop(away %*% coef(f)[1:4]) - qnorm(.975) * sqrt(rowSums(away %*% vcov(f)[1:4, 1:4] * away))))

first$quarter <- cut(first$SYSBP, c(-Inf, quantile(first$SYSBP, 1:3 / 4), Inf), paste0("Q", 1:4), right = FALSE)
f <- coxph(Surv(AGE * 1461, AGE * 1461 + TIMECHD * 4, ANYCHD) ~ quarter + strata(SEX), first, control = tight)
fit_of("quartiles", "full", f, c("sbp: Q2" = "quarterQ2", "sbp: Q4" = "quarterQ4"))
zph_of("quartiles", "full", f, c(sbp = "quarter"))
counts_of("quartiles", "full", first$quarter, first$RANDID, first$ANYCHD, first$TIMECHD / 365.25)
keep("quartiles", "full", "fraction", "", 1 - sum(prop.table(tapply(first$ANYCHD, first$quarter, sum)) / exp(c(0, coef(f)))))

status <- with(first, ifelse(ANYCHD == 1, 1, ifelse(DEATH == 1 & TIMEDTH <= TIMECHD, 2, 0)))
crr_of("fine_gray", "full", first$TIMECHD, status, with(first, cbind(sbp = SYSBP / sd(SYSBP), age = AGE, female)), c(sbp = "sbp", age = "age"))

w <- as.data.frame(zap_formats(zap_labels(read_dta(file.path(public, "cohorts/whitehall/whitehal.dta")))))
w[c("timein", "timeout", "timebth")] <- lapply(w[c("timein", "timeout", "timebth")], function(x) floor(as.numeric(x)))  # Whole days
f <- coxph(Surv(timein - timebth, timeout - timebth, chd) ~ factor(grade) + sbp + I(smok >= 3), w, control = tight)
fit_of("whitehall", "full", f, c("grade: 2" = "factor(grade)2", sbp = "sbp"))

load(file.path(public, "cohorts/whas500/whas500.rda"))
f <- coxph(Surv(lenfol, fstat) ~ chf + age + rcspline.eval(bmi, nk = 3, inclx = TRUE) + strata(gender), whas500, control = tight)
fit_of("whas500", "full", f, c(chf = "chf", age = "age", "spline(bmi, 3) 2" = names(coef(f))[4]))
zph_of("whas500", "full", f, c(chf = "chf", age = "age"))

load(file.path(public, "cohorts/paquid/paquid.rda")); paquid <- paquid[order(paquid$ID, paquid$age), ]
first <- paquid[!duplicated(paquid$ID), ]; first <- first[first$agedem > first$age + 1e-9, ]
periods <- tmerge(first[c("ID", "CEP", "male")], first, id = ID, tstart = age, tstop = agedem, event = event(agedem, dem))
periods <- tmerge(periods, paquid, id = ID, lowest = tdc(age, so_far(paquid$MMSE, paquid$ID, min)))
f <- coxph(Surv(tstart, tstop, event) ~ lowest + CEP + male, periods[periods$tstop - periods$tstart > 1e-9, ], control = tight)
fit_of("paquid", "full", f, c("min of mmse" = "lowest", cep = "CEP"))

load(file.path(public, "cohorts/heartvalve/heart.valve.rda")); h <- heart.valve[order(heart.valve$num, heart.valve$time), ]
first <- h[!duplicated(h$num) & h$fuyrs > h$time, ]
periods <- tmerge(transform(first[c("num", "sex")], origin = first$time), first, id = num, tstart = time, tstop = fuyrs, event = event(fuyrs, status))
periods <- tmerge(periods, h, id = num, lvmi = tdc(time, lvmi))
f <- coxph(Surv(tstart - origin, tstop - origin, event) ~ I(lvmi / 50) + sex, periods, control = tight)
fit_of("heartvalve", "full", f, c(lvmi = "I(lvmi/50)", female = "sex"))

found <- do.call(rbind, found); found$value <- signif(found$value, 12)
write.csv(found, "expected.csv", row.names = FALSE)
