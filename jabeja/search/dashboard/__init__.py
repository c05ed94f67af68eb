"""Optuna Dashboard, with a server of ours in front of it that mends what it gets wrong.

server       listens on loopback, and answers or corrects the requests that need it
study_view   changes what the page is told about a study: its winner, and the ranges of its axes
sweeps       serves each stored sweep beside the studies, as a view that cannot be changed
sweep_study  makes the study of such a view
script       repairs the faults in the page's script that no answer of a server can avoid
"""
