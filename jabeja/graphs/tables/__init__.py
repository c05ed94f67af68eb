"""Delimited text: its rows, what its columns mean, and the ids and weights in its cells."""
