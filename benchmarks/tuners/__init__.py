"""A benchmark of our search against irace, SMAC3 and plain Optuna, at equal numbers of runs."""
