# The R contenders: Rscript contenders.R NAME FOLDER. Each loads its input and returns the work.
suppressPackageStartupMessages({
  library(data.table)
  library(survival)
})
arguments <- commandArgs(trailingOnly = TRUE)
setDTthreads(0)
read <- function(name) fread(file.path(arguments[2], name))
age_breaks <- c(0, 45, 55, 65, 75, 200)

cut_periods <- function(exams, people) {
  exams[, seen := !is.na(total_cholesterol)]
  exams[, value := fifelse(seen, as.numeric(total_cholesterol), 0)]
  exams[, c("total", "count") := .(cumsum(value), cumsum(seen)), by = person]
  exams[, following := fifelse(shift(person, -1) == person, shift(time, -1), Inf, Inf)]
  periods <- people[exams, on = "person", nomatch = NULL]
  periods[, end := pmin(following, stop, event, na.rm = TRUE)]
  periods[end > time & count > 0, .(
    sex, years = end - time, age = time - birth, case = !is.na(event) & event == end,
    category = findInterval(total / count, c(200, 240))
  )]
}

pyears_rates <- function(periods) {
  cells <- pyears(
    Surv(years, case) ~ tcut(age, age_breaks + 1e-10) + sex + category, periods, scale = 1, data.frame = TRUE
  )$data
  c(sort(cells$event), sort(cells$pyears))
}

concordance_at_10 <- function(data, ...) concordance(Surv(time, event) ~ risk, data, ymax = 10, reverse = TRUE, ...)

auc_brier_at_10 <- function(data) {
  found <- riskRegression::Score(
    list(model = data$risk), Surv(time, event) ~ 1, data[, .(time, event)], times = 10, null.model = FALSE
  )
  c(found$AUC$score$AUC, found$Brier$score$Brier, found$Brier$score$se)
}

pyears_work <- function() {
  exams <- read("exams.csv")
  people <- read("people.csv")
  function() pyears_rates(cut_periods(exams, people))
}

popepi_work <- function() {
  suppressPackageStartupMessages({
    library(Epi)
    library(popEpi)
  })
  exams <- read("exams.csv")
  people <- read("people.csv")
  function() {
    lexis <- Lexis(
      entry = list(attained = age), duration = years, entry.status = 0L, exit.status = as.integer(case),
      data = cut_periods(exams, people), notes = FALSE
    )
    pieces <- as.data.table(splitMulti(lexis, attained = age_breaks + 1e-10))
    cells <- pieces[, .(events = sum(lex.Xst), years = sum(lex.dur)),
      by = .(sex, category, findInterval(attained + lex.dur / 2, age_breaks))
    ]
    c(sort(cells$events), sort(cells$years))
  }
}

survreg_work <- function() {
  data <- read("baseline.csv")
  # From its own start survreg does not converge on a million of these people.
  start <- c(log(sum(data$time) / sum(data$event)), rep(0, 11))
  function() coef(survreg(reformulate(paste0("x", 0:9), "Surv(time, event)"), data, init = start))[-1]
}

coxph_work <- function() {
  data <- read("periods.csv")
  function() {
    fit <- coxph(reformulate(paste0("x", 0:7), "Surv(start, stop, event)"), data)
    c(coef(fit), diag(vcov(fit))^-0.5)
  }
}

concordance_work <- function() {
  data <- read("baseline.csv")
  function() with(concordance_at_10(data), c(concordance, sqrt(var)))
}

riskregression_work <- function() {
  loadNamespace("riskRegression")
  data <- read("baseline.csv")
  function() auc_brier_at_10(data)
}

anderson_chd <- function(data) {
  with(data, {
    a <- log(age)
    mu <- 15.5305 + female * (28.4441 - 14.4588 * a + 1.8515 * a^2 - 0.1999 * diabetes) - 1.4792 * a -
      0.9119 * log(sbp) - 0.2767 * smoker - 0.7181 * log(total_cholesterol / hdl) - 0.1759 * diabetes - 0.5865 * lvh
    -expm1(-exp((log(10) - mu) / exp(0.9145 - 0.2784 * mu)))
  })
}

validate <- function(data) {
  observed <- function(by) summary(survfit(reformulate(by, "Surv(time, event)"), data), times = 10)
  data[, decile := cut(risk, quantile(risk, 0:10 / 10), include.lowest = TRUE)]
  groups <- data[, .(n = .N, risk = mean(risk)), keyby = decile]
  deciles <- observed("decile")
  c(
    auc_brier_at_10(data)[1:2],
    concordance_at_10(data)$concordance,
    concordance_at_10(data, timewt = "n/G2")$concordance,
    (1 - observed("1")$surv) / mean(data$risk),
    coef(coxph(Surv(pmin(time, 10), event & time <= 10) ~ log(-log1p(-risk)), data)),
    with(groups, sum(n * (1 - deciles$surv - risk)^2 / (risk * (1 - risk))))
  )
}

whole_work <- function() {
  function() {
    years <- function(date) as.numeric(date) / 365.25
    events <- read("synthetic_events.csv")
    people <- read("synthetic_people.csv")
    exams <- read("synthetic_exams.csv")[, c("person", "time") := .(id, years(date))]
    setkey(exams, person, time)
    people[events[event == "chd"], event := years(i.date), on = "id"]
    people[events[event == "death"], death := years(i.date), on = "id"]
    people <- people[, .(
      person = id, sex, event, birth = years(birth),
      stop = pmin(years(moved), death, years(as.IDate("2014-12-31")), na.rm = TRUE)
    )]
    rates <- pyears_rates(cut_periods(exams[, .(person, time, total_cholesterol)], people))

    complete <- unique(exams[!is.na(total_cholesterol + hdl + smoker)], by = "person")
    data <- people[complete, on = "person"][, c("age", "female") := .(time - birth, as.integer(sex == "female"))]
    data[, c("time", "event") := .(round(pmin(stop, event, na.rm = TRUE) - time, 9), as.integer(!is.na(event)))]
    data <- data[time > 0 & age >= 30 & age < 75]
    fit <- survreg(
      Surv(time, event) ~ female + log(age) + log(sbp) + smoker + log(total_cholesterol / hdl) + diabetes, data
    )
    data[, risk := anderson_chd(data)]
    c(rates, coef(fit), validate(data), validate(data[female == 1]), validate(data[female == 0]))
  }
}

work <- get(paste0(arguments[1], "_work"))()
seconds <- system.time(answers <- work())[["elapsed"]]
cat("RESULT", seconds, format(answers, digits = 15), "\n")
