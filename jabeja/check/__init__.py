"""Finds how someone's Java program differs from Ja-Be-Ja, from its output file alone.

checker        files in, verdicts out; reads them with output, names and which_graph
examination    one run: a replay that equals it, or else its course beside ours (survey, spread)
inference      the search, by stages: opening (round 0), the cooling, restarts
priors         every value that is tried, and in what order
program        the model of a program, which player, kernel and schedule run
replay         how far a program equals the file
causes         a program in words (wording), and as our settings (translation)
"""
