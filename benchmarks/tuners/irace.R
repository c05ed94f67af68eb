# Runs irace with its default settings. Each run is asked of the parent process, through a pipe.
arguments <- commandArgs(trailingOnly = TRUE)
answers <- file("stdin", "r")
say <- function(...) {
  cat(..., "\n")
  flush(stdout())
}

parameters <- irace::readParameters("parameters.txt", digits = 6)
elites <- irace::irace(list(
  parameters = parameters,
  instances = seq_len(as.integer(arguments[1])) - 1,
  maxExperiments = as.integer(arguments[2]),
  seed = as.integer(arguments[3]),
  configurationsFile = "defaults.txt",
  logFile = "",
  quiet = TRUE,
  targetRunner = function(experiment, scenario) {
    say("run", experiment$instance, experiment$seed, unlist(experiment$configuration[parameters$names]))
    list(cost = as.numeric(readLines(answers, 1)))
  }
))
say("best", 0, 0, unlist(elites[1, parameters$names]))
