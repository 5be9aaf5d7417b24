# Writes classes.rda and labels.parquet. Every value is made up.
library(haven)

base <- data.frame(time = c(5, 8, 2, 9, 4, 7), status = c(1, 0, 1, 1, 0, 1), x = c(3, 1, 4, 1, 5, 9))
with_time <- function(value, name = "time") {
  base$time <- value
  names(base)[1] <- name
  base
}
labels <- base
attr(labels$time, "label") <- "Follow-up (months)"
attr(labels$status, "label") <- "Status (0=dead, 1=alive)"
labels$sex <- labelled(c("F", "M", "M", "F", "X", "F"), c(Femme = "F", Homme = "M", Refus = "X"))
labels$bmi <- labelled_spss(c(20, 888, 25, 31, 905, 22), na_values = 888, na_range = c(900, Inf))
labels$site <- factor(c(101, 205, 101, 317, 205, NA))

if (requireNamespace("arrow", quietly = TRUE)) {
  arrow::write_parquet(labels, "labels.parquet")
} else {
  library(lubridate)
  library(survival)
  frame_labels <- structure(base, var.labels = c("Weeks survived", "1=alive, 0=dead", ""))
  difftime_weeks <- with_time(as.difftime(base$time, units = "weeks"), "time_days")
  difftime_minutes <- with_time(as.difftime(base$time * 60, units = "mins"))
  difftime_divided <- with_time(as.difftime(base$time, units = "days") / 30.44, "months")
  period_months <- with_time(years(1) + months(base$time))
  period_hours <- with_time(days(1) + hours(base$time))
  duration <- with_time(ddays(base$time))
  integer64 <- with_time(bit64::as.integer64(base$time))

  zoned <- base[-1]
  zoned$start <- as.Date("2021-03-10")
  zoned$end <- as.POSIXct(format(zoned$start + base$time), tz = "America/New_York")
  listed <- zoned
  listed$end <- as.POSIXlt(zoned$end)
  zoneless <- base[-1]
  zoneless$start <- as.POSIXct("2021-03-30", tz = "Australia/Sydney")
  zoneless$end <- as.POSIXct(format(as.Date("2021-03-30") + base$time), tz = "Australia/Sydney")
  attr(zoneless$start, "tzone") <- attr(zoneless$end, "tzone") <- ""
  unclassed <- zoned
  unclassed$end_date <- as.numeric(zoned$start + base$time)
  unclassed$end <- NULL

  surv <- function(y) {
    frame <- base["x"]
    frame$y <- y
    frame
  }
  surv_right <- surv(Surv(base$time, base$status + 1))
  surv_counting <- surv(Surv(rep(1, 6), base$time, base$status))
  surv_states <- surv(Surv(base$time, factor(c(1, 0, 2, 1, 0, 2), 0:2, c("no", "relapse", "death"))))
  surv_interval <- surv(Surv(base$time, base$time + 1, type = "interval2"))

  odd <- base
  odd$scaled <- scale(base$x, 1, 2)
  odd$text <- as.character(c(1L, NA, 2L, 1L, 2L, 1L))
  odd$grade <- factor(c(3, 1, 2, 1, 3, 2), 3:1, ordered = TRUE)
  odd$node <- factor(c("1.1", "1.10", "1.1", "2", "2", "1.10"))
  odd$pair <- cbind(1:6, 6:1)
  study <- list(site = list(patients = base), fit = lm(time ~ x, base))
  rm(base, with_time, surv)
  save(list = ls(), file = "classes.rda")
}
