# Three invented people in each format, written by R and haven, which share no code with our R reader.
library(haven)
d <- data.frame(id = c(7, 8, 100000), chol = c(5.2, 0, NA), note = c("a", "", "b"))
d$born <- as.Date(c("1950-03-04", NA, "1969-12-31"))
d$seen <- as.POSIXct(c("2001-02-03 00:30:00", "1955-06-07 23:30:00", NA), tz = "UTC")

labelled_data <- function(chol) {
  d$chol <- chol
  d$sex <- labelled(c(2, 1, 2), c(Female = 1, Male = 2), label = "Sex at birth")
  d$smoker <- labelled(c(1, 2, NA), c(Yes = 1, No = 2))
  d
}
plain <- cbind(d, sex = c("M", "F", "M"), smoker = c(1, 0, NA))
write_dta(labelled_data(c(5.2, 0, tagged_na("a"))), "a.dta")
write_dta(labelled_data(d$chol), "old.dta", version = 10)
write_sav(labelled_data(labelled_spss(c(5.2, 0, 99), c(Refused = 99), na_values = 99)), "a.sav")
write_sav(labelled_data(d$chol), "a.zsav", compress = "zsav")
saveRDS(labelled_data(labelled_spss(c(5.2, 0, 99), na_range = c(90, 99))), "haven.rds")
write.csv(plain, "a.csv")
write.csv2(plain, "semicolons.csv", row.names = FALSE)
write.table(plain[-5], "spaces.txt")
plain$chol[3] <- tagged_na("A")
write_xpt(plain, "a.xpt", version = 5)
write_xpt(plain, "eight.xpt", version = 8)
suppressWarnings(write_sas(plain, "a.sas7bdat"))

cohort <- transform(plain, id = as.integer(id), sex = factor(sex, c("M", "F")), smoker = smoker == 1)
cohort$seen <- as.POSIXct(format(d$seen), tz = "Asia/Tokyo")
saveRDS(cohort, "a.rds")
saveRDS(cohort, "ascii.rds", ascii = TRUE, compress = FALSE)
other <- 1:3
save(cohort, other, file = "a.rda", compress = "xz", version = 2)
second <- data.frame(
  row = 1:2, gap = as.difftime(c(1, 2), units = "weeks"), site = c(iconv("Z\u00fcrich", "UTF-8", "latin1"), NA),
  local = .POSIXct(as.numeric(as.POSIXct(c("2001-02-03", "2001-08-03"), tz = "Europe/Oslo")))
)
second$nested <- list(1, 2)
save(cohort, second, file = "two.RData")
zones <- c(
  "GMT+2", "UTC0", "PST", "utc", "XYZ-5:30", "<+13>-13", "CET-1CEST,M3.5.0,M10.5.0/3", "EST5EDT", ":Asia/Tokyo",
  "Etc/GMT+11", "Eastern Standard Time", "NZST-12NZDT,M9.5.0,M4.1.0/3", "ABC4DEF"
)
seconds <- c(NA, as.numeric(as.POSIXct("2011-01-01", tz = "UTC")) + 3600 * 7.25 * 0:1300)
zoned <- as.data.frame(lapply(zones, function(zone) .POSIXct(seconds, zone)), col.names = seq_along(zones))
saveRDS(zoned, "zones.rds")
write.csv(lapply(zoned, format, "%Y-%m-%d"), "zones.csv", row.names = FALSE, na = "")
midnights <- function(zone) .POSIXct(as.numeric(as.POSIXct(c("2011-01-15", "2011-07-15"), tz = zone)))
saveRDS(data.frame(east = midnights("Pacific/Auckland"), west = midnights("Pacific/Honolulu")), "midnights.rds")

long <- data.frame(id = 1:300, sex = rep(c(2, 1, 1), 100), arm = rep(c("p", "t"), 150))
attr(long$sex, "format.sas") <- "SEXF8"
attr(long$arm, "format.sas") <- "$ARM"
suppressWarnings(write_sas(long, "long.sas7bdat"))
write_xpt(long, "long.xpt", version = 5)
saveRDS(other, "vector.rds")
