"""Inference of how a student's Java program differs from Ja-Be-Ja, from its output file alone.

`checker` is the entry point. `output` reads the file, `model` simulates programs, `inference`
searches for one that reproduces the file, and `explanation` puts the result into words.
"""
