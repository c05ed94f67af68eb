"""Search spaces: the values that each setting may take, and the runs that they stand for."""
