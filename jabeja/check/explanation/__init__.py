"""The verdict on a run, and its causes in a student's terms."""
