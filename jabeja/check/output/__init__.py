"""The output files of the course's Java scaffold, which have one row for each round."""

COLUMNS = ("edge_cut", "swaps", "migrations")
Row = tuple[int, int, int]  # The values of COLUMNS after one round.
