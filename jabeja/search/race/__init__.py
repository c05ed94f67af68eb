"""The search method: proposing trials, racing them over seeds, and selecting the winners."""
