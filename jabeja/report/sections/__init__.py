"""What a report runs: the sweep files that make up its sections."""
