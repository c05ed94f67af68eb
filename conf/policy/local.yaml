# A node looks for a partner only among its neighbours.
name: local
neighbor_sample: 3  # Candidates among the neighbours.
