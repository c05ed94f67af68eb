"""Where a search's trials come from: the defaults, the starts, and Optuna's samplers or ours."""
