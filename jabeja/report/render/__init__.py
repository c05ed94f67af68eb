"""The rendering of a report's text, tables and figures as files."""
