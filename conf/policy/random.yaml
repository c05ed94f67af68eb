# A node looks for a partner only in a random sample of the whole graph.
name: random  # The method. A copy of this file keeps it.
random_sample: 6  # Candidates from the whole graph.
