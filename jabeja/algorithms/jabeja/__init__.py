"""Ja-Be-Ja as the papers and the course's Java program compute it: arrays in, arrays out."""
