# Writes people.csv (synthetic) and values.csv (what R makes of it) in the current folder.
#   Rscript make_reference.R
suppressMessages(library(survival))
set.seed(1966)
n <- 240
p <- data.frame(male = rbinom(n, 1, 0.5), age = round(runif(n, 40, 75), 2))
# Exams are at years 0 and 4, and follow-up ends at year 9.
level <- function(age) findInterval(age + rnorm(n, 0, 14), c(52, 64))
p$x0 <- level(p$age)
p$x4 <- level(p$age + 4)
p$event <- round(rexp(n, 0.04 * exp(0.05 * (p$age - 55) + 0.4 * p$male + 0.3 * p$x0)), 3) + 0.001
write.csv(p, "people.csv", row.names = FALSE)

period <- function(from, to, x) {
  rows <- data.frame(male = p$male, x = x, start = p$age + from, stop = p$age + pmin(p$event, to),
                     case = p$event <= to, next_exam = p$age + if (to == 4) 4 else from + ceiling(p$event - from))
  rows[p$event > from, ]
}
d <- rbind(period(0, 4, p$x0), period(4, 9, p$x4))
d[c("start", "stop")] <- round(d[c("start", "stop")], 6)
d <- survSplit(Surv(start, stop, case) ~ ., d, cut = 1:120, episode = "year")
d$exact <- d$stop - d$start
d$kahn <- ifelse(d$case == 1, pmin(d$next_exam, d$year) - d$start, d$exact)

values <- NULL
add <- function(convention, what, x) values <<- rbind(values, data.frame(convention, what, t(unname(x))))
for (convention in c("exact", "kahn")) {
  fit <- function(x) glm(case ~ x + male + factor(year), poisson, data.frame(d[c("case", "male", "year")], x),
                         offset = log(d[[convention]]), control = list(epsilon = 1e-12, maxit = 100))
  ratio <- function(model, term) exp(c(coef(model)[term], confint.default(model, term)))
  for (k in 1:2) add(convention, paste("ratio", k), ratio(fit(factor(d$x)), paste0("x", k)))
  add(convention, "trend", ratio(fit(d$x), "x"))
}

# Direct standardisation for sex and the classes <60 and 60+, with Fay and Feuer's limits.
d$old <- d$year > 60
cohort <- xtabs(exact ~ old + male, d)
standards <- list(own = prop.table(cohort), given = c(0.7, 0.3) * prop.table(cohort, 1))
for (name in names(standards)) for (k in 0:2) {
  w <- standards[[name]] / xtabs(exact ~ old + male, d[d$x == k, ])
  events <- xtabs(case ~ old + male, d[d$x == k, ])
  limit <- function(q, m, v) qgamma(q, m^2 / v, scale = v / m)
  m <- sum(w * events)
  v <- sum(w^2 * events)
  add("exact", paste(name, k), c(m, limit(0.025, m, v), limit(0.975, m + max(w), v + max(w)^2)))
}
names(values)[3:5] <- c("estimate", "ci_low", "ci_high")
write.csv(values, "values.csv", row.names = FALSE)
