"""How trials are proposed, raced over seeds, and chosen among at the end."""
