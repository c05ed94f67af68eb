"""The partitioners: the interface that each meets, and their table."""
