"""A user's own rules, schedules and partitioners: loading them, their identity and their params."""
