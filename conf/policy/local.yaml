# A node looks for a partner only among its neighbours.
name: local  # The method. A copy of this file keeps it.
neighbor_sample: 3  # Candidates among the neighbours.
