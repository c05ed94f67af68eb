"""METIS and KaHIP, the partitioners to compare with. Both are optional extras."""
