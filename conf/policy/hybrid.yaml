# A node looks for a partner among its neighbours, and then in the whole graph if none will do.
name: hybrid  # The method. A copy of this file keeps it.
neighbor_sample: 3  # Candidates among the neighbours.
random_sample: 6  # Candidates from the whole graph.
