# Times EpiEstim on the counts in a file, and prints the median time in seconds and the last mean R.
suppressMessages(library(EpiEstim))
counts <- scan(commandArgs(trailingOnly = TRUE)[1], quiet = TRUE)
fit <- function() {
  config <- make_config(list(mean_si = 4.7, std_si = 2.9))
  suppressWarnings(suppressMessages(estimate_R(counts, method = "parametric_si", config = config)))
}
result <- fit()
seconds <- replicate(15, system.time(fit(), gcFirst = FALSE)[["elapsed"]])
cat(median(seconds), format(tail(result$R[["Mean(R)"]], 1), digits = 15), "\n")
