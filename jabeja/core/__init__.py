"""What every layer builds on: declarations, errors, text, files, numba and child processes."""
