"""Figures that are drawn from something other than a table of runs."""
