# A node looks for a partner among its neighbours, and then at the ends of random walks.
name: walk  # The method. A copy of this file keeps it.
neighbor_sample: 3  # Candidates among the neighbours.
random_sample: 6  # Walks, each of walk_length steps.
