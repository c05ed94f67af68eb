"""What a search may try: the values of each setting, and the runs that they stand for."""
