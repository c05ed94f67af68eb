"""The public functions, which `jabeja` exports. The commands run the same code."""
