"""The search for the modelled program that best reproduces an output file."""
