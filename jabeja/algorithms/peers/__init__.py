"""The partitioners to compare with: optional libraries, and users' own functions."""
