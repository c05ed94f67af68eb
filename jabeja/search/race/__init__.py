"""The search method: racing trials over seeds, and selecting and judging the winners."""
