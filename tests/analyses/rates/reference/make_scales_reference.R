# Writes dated_people.csv and national.csv (both invented), and scales_values.csv: what R makes of them and of
# two real cohorts, whose folder is the argument.
#   Rscript make_scales_reference.R ../../../../../shared/data
suppressMessages({library(survival); library(survey); library(Epi); library(popEpi); library(haven)})
options(survey.lonely.psu = "adjust")
data <- commandArgs(TRUE)[1]
years <- function(date) as.numeric(as.Date(date)) / 365.25
new_year <- function(year) years(paste0(year, "-01-01"))

national <- expand.grid(age_low = seq(45, 85, 5), year_low = seq(1970, 2000, 5), sex = c("female", "male"))
national$rate <- with(national, signif(0.004 * exp(0.08 * (age_low - 45) - 0.01 * (year_low - 1970) +
                                                   0.5 * (sex == "male")), 4))
write.csv(national[c("sex", "age_low", "year_low", "rate")], "national.csv", row.names = FALSE, quote = FALSE)

values <- NULL
add <- function(cohort, what, keys, ...) {
  rows <- data.frame(cohort, what, key = do.call(paste, c(unname(as.list(keys)), sep = "|")))
  numbers <- list(...)
  for (k in 1:4) rows[[paste0("v", k)]] <- if (k <= length(numbers)) signif(as.numeric(numbers[[k]]), 12) else NA
  values <<- rbind(values, rows)
}

# Periods have id, sex, birth, entry, start, stop, case, scheduled and x, with times in years.
# Keys are positions from 0: of the category, and of the class of age (under 60, or 60 and over).
split_at <- function(d, origin, cuts, name) {
  d$origin <- origin
  d$from <- round(d$start - origin, 10)
  d$to <- round(d$stop - origin, 10)
  d <- survSplit(Surv(from, to, case) ~ ., d, cut = round(cuts, 10), episode = "band")
  d$start <- d$origin + d$from
  d$stop <- d$origin + d$to
  d$scheduled <- ifelse(d$case == 1, pmin(d$scheduled, d$origin + c(cuts, Inf)[d$band]), d$stop)
  d[[name]] <- d$band - 1
  d[setdiff(names(d), c("origin", "from", "to", "band"))]
}
with_times <- function(d) transform(d, exact = stop - start, kahn = scheduled - start)

time_scales <- function(cohort, d, calendar, since) {
  d$age <- tcut(round(d$start - d$birth, 10), c(0, 60, 200), labels = 0:1)
  d$since <- tcut(round(d$start - d$entry, 10), c(-1, since, 200), labels = 0:length(since))
  scales <- list(since = "since")
  if (length(calendar)) {
    d$period <- tcut(d$start, c(-200, calendar, 200), labels = 0:length(calendar))
    scales <- c(scales, list(period = "period", both = c("period", "since")))
  }
  for (name in names(scales)) {
    formula <- reformulate(c(scales[[name]], "sex", "age"), "Surv(stop - start - 1e-11, case)")
    p <- pyears(formula, d, scale = 1, data.frame = TRUE)$data
    p <- p[p$pyears > 1e-7, ]
    p$category <- as.integer(paste(p[[scales[[name]][1]]]))
    if (name == "both") p$category <- p$category * (length(since) + 1) + as.integer(paste(p$since))
    add(cohort, "pyears", data.frame(name, p[c("category", "sex", "age")]), p$event, p$pyears)
  }
  d <- d[setdiff(names(d), c("age", "since", "period"))]
  d <- split_at(d, d$entry, since, "since")
  by_class <- with_times(split_at(d, d$birth, 60, "age"))
  k <- aggregate(cbind(case, kahn, squares = kahn^2) ~ since + sex + age, by_class, sum)
  p <- k$case / k$kahn
  add(cohort, "kahn", data.frame("since", k[1:3]), k$case, k$kahn, p * (k$kahn - p * k$squares) / k$kahn^2)
  by_year <- with_times(split_at(d, d$birth, 1:120, "year"))
  by_year <- by_year[ave(by_year$case, by_year$year, FUN = sum) > 0, ]
  for (convention in c("exact", "kahn")) {
    cells <- aggregate(cbind(case, time = by_year[[convention]]) ~ since + sex + year, by_year, sum)
    fit <- glm(case ~ factor(since) + I(0 + (sex == "male")) + factor(year), poisson, cells, offset = log(time),
               control = list(epsilon = 1e-10, maxit = 100))
    terms <- 1 + seq_along(since)
    limits <- exp(confint.default(fit)[terms, ])
    add(cohort, "ratio", data.frame(convention, terms - 1), exp(coef(fit)[terms]), limits[, 1], limits[, 2])
  }
}

# Pieces with the rate of their band, which is NA where there is none. The last year band ends with 2004.
with_rates <- function(d, dated) {
  d <- split_at(d, d$birth, seq(45, 85, 5), "age_low")
  d$age_low <- 40 + 5 * d$age_low
  d <- if (dated) split_at(d, 0, new_year(seq(1970, 2005, 5)), "year_low") else transform(d, year_low = 1)
  d$year_low <- 1965 + 5 * d$year_low
  with_times(merge(d, national, all.x = TRUE))
}

smr <- function(cohort, d, dated, since) {
  d <- with_rates(split_at(d, d$entry, since, "since"), dated)
  d$all <- 0
  for (name in c("all", "x", "since")) for (category in sort(unique(d[[name]]))) for (sex in c("all", unique(d$sex))) {
    own <- d[d[[name]] == category & (sex == "all" | d$sex == sex), ]
    covered <- own[!is.na(own$rate), c("sex", "age_low", "year_low", "case", "exact")]
    s <- sir(covered, coh.obs = "case", coh.pyrs = "exact", ref.data = national, ref.rate = "rate",
             adjust = c("sex", "age_low", "year_low"), conf.type = "univariate")
    keys <- data.frame(name, category, sex)
    # sir rounds to four decimals, so its values are worked out again in full.
    expected <- sum(own$exact * own$rate, na.rm = TRUE)
    limits <- poisson.test(s$observed, expected)$conf.int
    stopifnot(abs(c(expected, limits) - c(s$expected, s$sir.lo, s$sir.hi)) < 1e-4)
    add(cohort, "smr", keys, s$observed, expected, limits[1], limits[2])
    add(cohort, "uncovered", keys, sum(own$case[is.na(own$rate)]), sum(own$exact[is.na(own$rate)]))
  }
}

# `people` have id, w, stratum and cluster. Totals by person stand for each cell, so every cell is a domain.
weighted <- function(cohort, d, people, dated, designs) {
  by_class <- with_times(split_at(d, d$birth, 60, "age"))
  by_year <- with_times(split_at(d, d$birth, 1:120, "year"))
  by_year <- merge(by_year[ave(by_year$case, by_year$year, FUN = sum) > 0, ], people)
  expected <- subset(with_rates(d, dated), !is.na(rate))
  total <- function(rows, x) as.numeric(tapply(x, factor(rows$id, people$id), sum, default = 0))
  cells <- unique(by_class[order(by_class$x, by_class$sex, by_class$age), c("x", "sex", "age")])
  for (design in designs) {
    ids <- if (design == "clusters") ~cluster else ~id
    strata <- if (design == "weights") NULL else ~stratum
    sampled <- function(rows) svydesign(ids, strata = strata, weights = ~w, data = rows, nest = TRUE)
    for (convention in c("exact", "kahn")) {
      p <- people
      for (k in seq_len(nrow(cells))) {
        own <- merge(by_class, cells[k, ])
        p[paste0(c("y", "t"), k)] <- list(total(own, own$case), total(own, own[[convention]]))
      }
      s <- sampled(p)
      n <- seq_len(nrow(cells))
      r <- svyratio(reformulate(paste0("y", n)), reformulate(paste0("t", n)), s, covmat = TRUE)
      own <- (n - 1) * length(n) + n
      rate <- as.numeric(coef(r))[own]
      v <- vcov(r)[own, own]
      df <- sapply(n, function(k) if (design == "weights") Inf else degf(s[p[[paste0("t", k)]] > 0, ]))
      reach <- exp(qt(0.975, df) * sqrt(diag(v)) / rate)
      add(cohort, "rate", data.frame(design, convention, cells), rate, diag(v), rate / reach, rate * reach)
      spread <- function(a) sqrt(drop(a %*% v %*% a))
      for (k in n[cells$x > 0]) {
        j <- which(cells$x == 0 & cells$sex == cells$sex[k] & cells$age == cells$age[k])
        add(cohort, "contrast", data.frame(design, convention, cells[k, ]), rate[k] - rate[j],
            spread((n == k) - (n == j)), v[k, j], spread((n == k) / rate[k] - (n == j) / rate[j]))
      }
      # Standardised to the whole cohort's weighted person-time, by sex and class.
      time <- ave(colSums(p[paste0("t", n)] * p$w), cells$sex, cells$age, FUN = sum)
      for (x in unique(cells$x)) {
        share <- (cells$x == x) * time / sum((cells$x == x) * time)
        add(cohort, "standardised", data.frame(design, convention, x), sum(share * rate), spread(share))
      }
      # People with no time in a year that has an event stay in the design, with no weight.
      absent <- people[!people$id %in% by_year$id, ]
      rows <- by_year[c(seq_len(nrow(by_year)), rep(1, nrow(absent))), ]
      rows[nrow(by_year) + seq_len(nrow(absent)), names(people)] <- transform(absent, w = 0 * w)
      rows$time <- rows[[convention]]
      for (term in c("factor(x)", "x")) {
        fit <- svyglm(reformulate(c(term, "sex", "factor(year)", "offset(log(time))"), "case"), sampled(rows),
                      family = quasipoisson, control = list(epsilon = 1e-12, maxit = 100))
        terms <- if (term == "x") 2 else 1 + seq_len(max(cells$x))
        add(cohort, "adjusted", data.frame(design, convention, if (term == "x") "trend" else terms - 1),
            coef(fit)[terms], SE(fit)[terms])
      }
    }
    for (x in unique(cells$x)) {
      own <- expected[expected$x == x, ]
      s <- sampled(transform(people, o = total(own, own$case), e = total(own, own$exact * own$rate)))
      r <- svyratio(~o, ~e, s)
      df <- if (design == "weights") Inf else degf(s[s$variables$e > 0, ])
      reach <- exp(qt(0.975, df) * SE(r) / coef(r))
      add(cohort, "weighted smr", data.frame(design, x), coef(r), coef(r) / reach, coef(r) * reach)
    }
  }
}

# Rows of exams (id, time, x) and of people (id, sex, birth, entry, end, died), as periods.
periods <- function(exams, people, cutoff) {
  exams <- exams[order(exams$id, exams$time), ]
  exams$following <- ave(exams$time, exams$id, FUN = function(time) c(time[-1], NA))
  d <- merge(exams, people)
  d$following[d$following > d$end] <- NA
  d$start <- pmax(d$time, d$entry)
  d$stop <- pmin(d$following, d$end, na.rm = TRUE)
  d <- d[d$stop > d$start, ]
  d$case <- as.numeric(d$died & d$stop == d$end)
  anniversary <- pmin(d$start + ceiling(d$stop - d$start - 1e-9), cutoff)
  d$scheduled <- ifelse(d$case == 1 & is.na(d$following), anniversary, d$stop)
  d[c("id", "sex", "birth", "entry", "start", "stop", "case", "scheduled", "x")]
}

set.seed(1987)
n <- 400
p <- data.frame(id = 1:n, sex = sample(c("female", "male"), n, TRUE))
p$first <- as.Date("1988-01-01") + sample(0:3650, n, TRUE)
p$first[1:10] <- as.Date("1995-01-01")
p$born <- p$first - round(runif(n, 40, 72) * 365.25)
p$entry <- p$first + sample(c(0, 400), n, TRUE)
p$second <- p$first + 1461
p$x1 <- rbinom(n, 2, 0.5)
p$x2 <- rbinom(n, 2, 0.5)
p$stratum <- sample(1:5, n, TRUE)
p$cluster <- sample(1:6, n, TRUE)
p$w <- round(exp(rnorm(n, 0.3 * p$x1, 0.5)), 2)
hazard <- 0.04 * exp(0.04 * (as.numeric(p$first - p$born) / 365.25 - 55) + 0.3 * p$x2 + 0.1 * p$cluster - 0.5)
p$end <- p$entry + ceiling(rexp(n, hazard) * 365.25)
# Deaths on a new year's day that is a break, and on the anniversary of entry that is one.
p$end[11:14] <- as.Date("2000-01-01")
p$end[15:18] <- p$entry[15:18] + 1461
p$died <- as.numeric(p$end <= as.Date("2009-12-31"))
p$end <- pmin(p$end, as.Date("2009-12-31"))
p[p$second > p$end, c("second", "x2")] <- NA
write.csv(p, "dated_people.csv", row.names = FALSE, quote = FALSE, na = "")
exams <- na.omit(data.frame(id = p$id, time = years(c(p$first, p$second)), x = c(p$x1, p$x2)))
d <- periods(exams, with(p, data.frame(id, sex, birth = years(born), entry = years(entry), end = years(end), died)),
             years("2009-12-31"))
time_scales("invented", d, new_year(c(1995, 2000)), c(4, 10))
smr("invented", d, TRUE, c(4, 10))
weighted("invented", d, p[c("id", "w", "stratum", "cluster")], TRUE, c("weights", "strata", "clusters"))

w <- zap_labels(read_dta(file.path(data, "cohorts/whitehall/whitehal.dta")))
day <- function(date) floor(as.numeric(date)) / 365.25
d <- periods(data.frame(id = w$id, time = day(w$timein), x = w$grade - 1),
             with(w, data.frame(id, sex = "male", birth = day(timebth), entry = day(timein), end = day(timeout),
                                died = all)), Inf)
time_scales("whitehall", d, new_year(c(1975, 1980)), c(4, 10))
smr("whitehall", d, TRUE, c(4, 10))

# The weights and the design are made up from the ids.
f <- read.csv(file.path(data, "framingham/frmgham2.csv"))
p <- with(f[f$TIME == 0, ], data.frame(id = RANDID, sex = c("male", "female")[SEX], birth = -AGE, entry = 0,
                                       end = TIMEDTH / 365.25, died = DEATH, w = 1 + RANDID %% 7,
                                       stratum = RANDID %% 5, cluster = RANDID %% 11))
d <- periods(data.frame(id = f$RANDID, time = f$TIME / 365.25, x = f$CURSMOKE), p, 24)
time_scales("framingham", d, NULL, c(4, 10))
smr("framingham", d, FALSE, c(4, 10))
weighted("framingham", d, p[c("id", "w", "stratum", "cluster")], FALSE, "clusters")

write.csv(values, "scales_values.csv", row.names = FALSE, quote = FALSE, na = "")
