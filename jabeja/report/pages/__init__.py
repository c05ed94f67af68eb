"""Whole pages: a report on runs with its claims and method, and the page on a study."""
