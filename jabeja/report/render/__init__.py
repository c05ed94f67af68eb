"""How a report's text, tables and figures become files."""
